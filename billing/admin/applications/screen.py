from django.contrib import admin

from contracts.admin.matters import MatterScreen
from contracts.models import Application


@admin.register(Application)
class ApplicationAdmin(MatterScreen):
    pass
