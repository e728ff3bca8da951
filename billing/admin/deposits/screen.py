from django.contrib import admin

from billing.models import SecurityRequest
from contracts.admin.matters import MatterScreen


@admin.register(SecurityRequest)
class SecurityRequestAdmin(MatterScreen):
    pass
