"""Says what a request did, and to which record. The words come from our own labels, never from the request."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

from django.apps import apps
from django.contrib import admin
from django.db import models
from django.http import HttpResponse
from django.urls import Resolver404, ResolverMatch, resolve
from django.utils.text import capfirst, format_lazy
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from django_stubs_ext import StrOrPromise

from backoffice.files import EXPORTS, IMPORTERS
from backoffice.privacy.inventory import path_to_customer
from backoffice.reports.library import REPORTS
from common.access import Subject
from common.models import Access, User
from contracts.models import Customer, CustomerFile, Offer

Table = type[models.Model]

ADDED, EDITED = pgettext_lazy("activity", "New record"), pgettext_lazy("activity", "Details edited")
DELETED = pgettext_lazy("activity", "Record deleted")
BY_ADMIN_PAGE = {"add": ADDED, "change": EDITED, "edit": EDITED, "delete": DELETED}
BY_METHOD = {"POST": ADDED, "PUT": EDITED, "PATCH": EDITED, "DELETE": DELETED}
# Routes whose name tells neither the model nor the deed.
BY_ROUTE: dict[str, tuple[StrOrPromise, Table]] = {
    "attachment": (_("Attachment"), CustomerFile),
    "admin:password_change": (_("Own password changed"), User),
    "admin:auth_user_password_change": (_("Set a new password"), User),
}
# Otherwise its `number`. A POD or an IBAN would say who the customer is.
REFERENCES: dict[Any, str] = {Customer: "code", Offer: "code", User: "username"}
TABLE_TYPES = ("csv", "spreadsheet", "excel")


def change(
    request: Any, response: HttpResponse, created: Sequence[models.Model]
) -> tuple[StrOrPromise, Subject | None]:
    model = _model(request.resolver_match, response)
    subject = _subject(model, _key(request.resolver_match))
    if model and not subject:
        new = next((each.pk for each in created if isinstance(each, model)), None)
        subject = _subject(model, new or _key_in_answer(response))
    return _about(_deed(request, response), model, subject), subject or _led_to(response)


def file(request: Any, response: HttpResponse) -> tuple[Access.Kind, StrOrPromise, Subject | None]:
    match = request.resolver_match
    listing = EXPORTS.get(match.kwargs.get("kind")) or REPORTS.get(match.kwargs.get("slug"))
    if listing:
        return Access.Kind.EXPORT, listing.title, None
    model = _model(match, response)
    subject = _subject(model, _key(match))
    is_table = not subject and any(name in response.get("Content-Type", "") for name in TABLE_TYPES)
    kind = Access.Kind.EXPORT if is_table else Access.Kind.DOWNLOAD
    return kind, _about(_deed(request, response), model, subject), subject


def _about(deed: StrOrPromise, model: Table | None, subject: Subject | None) -> StrOrPromise:
    """With no record to point at, the deed names the list that it was done on."""
    if subject or not model:
        return deed
    return format_lazy("{}: {}", capfirst(model._meta.verbose_name_plural), deed)


def _deed(request: Any, response: HttpResponse) -> StrOrPromise:
    match = request.resolver_match
    if match.view_name in BY_ROUTE:
        return BY_ROUTE[match.view_name][0]
    if match.url_name.endswith("_process_import") and (importer := IMPORTERS.get(request.GET.get("kind"))):
        return importer.title
    if report := REPORTS.get(match.kwargs.get("slug")):
        return report.title
    if label := getattr(getattr(match.func, "view_class", None), "label", None):
        return label
    if view := _api_view(response):
        return _api_deed(view)
    if (model := _model(match, response)) and match.url_name.endswith("_changelist"):
        bulk = admin.site.get_model_admin(model).get_actions(request)
        chosen = next((bulk[name] for name in request.POST.getlist("action") if name in bulk), None)
        return chosen[2] if chosen else EDITED
    return BY_ADMIN_PAGE.get(match.url_name.rpartition("_")[2], match.view_name)


def _api_view(response: HttpResponse) -> Any:
    return (getattr(response, "renderer_context", None) or {}).get("view")


def _api_deed(view: Any) -> StrOrPromise:
    return BY_METHOD.get(view.request.method, _("Document"))


def _model(match: ResolverMatch, response: HttpResponse | None = None) -> Table | None:
    if match.view_name in BY_ROUTE:
        return BY_ROUTE[match.view_name][1]
    if match.namespace == "admin":
        with suppress(LookupError, ValueError):
            app, name, _page = (match.url_name or "").split("_", 2)
            return apps.get_model(app, name)
    queryset = getattr(getattr(match.func, "cls", None), "queryset", None)
    return None if queryset is None else queryset.model


def _key(match: ResolverMatch) -> Any:
    return next(
        (match.kwargs[name] for name in ("pk", "object_id", "id", "file_id") if name in match.kwargs), None
    )


def _key_in_answer(response: HttpResponse) -> Any:
    data = getattr(response, "data", None)
    return data.get("id") if isinstance(data, dict) else None


def _led_to(response: HttpResponse) -> Subject | None:
    """An action on a list usually ends on the page of what it made."""
    try:
        match = resolve(urlsplit(response.get("Location", "")).path)
    except Resolver404:
        return None
    return _subject(_model(match), _key(match))


def _subject(model: Table | None, key: Any) -> Subject | None:
    if model is None or not str(key).isdecimal():
        return None
    has_number = any(field.name == "number" for field in model._meta.concrete_fields)
    reference = REFERENCES.get(model, "number" if has_number else "pk")
    path = path_to_customer(model)
    customer = path.removesuffix("pk") + "code" if path else "pk"
    row = model._base_manager.filter(pk=key).values(*{reference, customer}).first() or {}
    return Subject(model, int(key), str(row.get(reference) or key), row.get(customer, "") if path else "")
