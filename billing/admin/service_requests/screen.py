from django.contrib import admin

from contracts.admin.matters import MatterScreen
from contracts.models import ServiceRequest


@admin.register(ServiceRequest)
class ServiceRequestAdmin(MatterScreen):
    pass
