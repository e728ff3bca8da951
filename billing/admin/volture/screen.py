from django.contrib import admin

from contracts.admin.matters import MatterScreen
from contracts.models import Voltura


@admin.register(Voltura)
class VolturaAdmin(MatterScreen):
    pass
