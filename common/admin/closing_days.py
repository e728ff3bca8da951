"""Closing days."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from common.admin.screens import Editable, Screen
from common.models import ClosingDay


@admin.register(ClosingDay)
class ClosingDayAdmin(Editable):
    hint = _(
        "Saturdays, Sundays and national holidays are already known. Add the other days on which you close."
    )
    list_display = ("day", "name")

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return Screen.has_delete_permission(self, request, obj)
