from django.contrib import admin

from contracts.admin.matters import MatterScreen
from contracts.models import Ending


@admin.register(Ending)
class EndingAdmin(MatterScreen):
    pass
