from django.contrib import admin

from contracts.admin.matters import MatterScreen
from contracts.models import Complaint


@admin.register(Complaint)
class ComplaintAdmin(MatterScreen):
    pass
