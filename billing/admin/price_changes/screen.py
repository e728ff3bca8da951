from django.contrib import admin

from contracts.admin.matters import MatterScreen
from contracts.models import PriceChange


@admin.register(PriceChange)
class PriceChangeAdmin(MatterScreen):
    pass
