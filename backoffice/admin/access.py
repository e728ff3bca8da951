from django.contrib import admin

from common.admin.screens import Register
from common.models import Access


@admin.register(Access)
class AccessAdmin(Register):
    pass
