"""The admin site: the theme's own, less some work that no page of ours shows."""

from functools import partial
from typing import Any

from django.apps import AppConfig
from django.contrib import admin
from django.contrib.admin import sites
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.functional import SimpleLazyObject
from unfold.sites import UnfoldAdminSite


class Site(UnfoldAdminSite):
    def get_app_list(self, request: HttpRequest, app_label: str | None = None) -> Any:
        """Django lists every model for every page, but the menu is `navigation.menu`."""
        return SimpleLazyObject(partial(super().get_app_list, request, app_label))

    def app_index(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        """Django's list of an app's tables."""
        return redirect("admin:index")

    def get_sidebar_list(self, request: HttpRequest) -> list[dict[str, Any]]:
        return self._get_value("backoffice.admin.navigation.menu", request)  # it needs the models loaded


class Theme(AppConfig):
    """It installs the site as the theme would its own."""

    name = "unfold"

    def ready(self) -> None:
        admin.site = sites.site = Site()
