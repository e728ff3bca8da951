from django.contrib import admin

from backoffice.models import ApiToken
from common.admin.screens import Register


@admin.register(ApiToken)
class ApiTokenAdmin(Register):
    pass
