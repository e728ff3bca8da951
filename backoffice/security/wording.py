"""What a request did, and to which record. The words are our own labels, never the request's."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

from django.apps import apps
from django.db import models
from django.http import HttpResponse
from django.urls import Resolver404, ResolverMatch, resolve
from django.utils.text import capfirst, format_lazy
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from django_stubs_ext import StrOrPromise

from backoffice.files import EXPORTS, IMPORTERS
from backoffice.models import ReportFile
from backoffice.privacy.inventory import path_to_customer
from backoffice.reports.library import REPORTS
from common.access import Subject
from common.models import Access, User
from contracts.models import Customer, CustomerFile, Offer
from dunning.models import Hold, Letter

Table = type[models.Model]

ADDED, EDITED = pgettext_lazy("activity", "New record"), pgettext_lazy("activity", "Details edited")
DELETED = pgettext_lazy("activity", "Record deleted")
BY_ADMIN_PAGE = {"add": ADDED, "change": EDITED, "edit": EDITED, "delete": DELETED}
BY_API_ACTION: dict[str, StrOrPromise] = {
    "create": ADDED,
    "lift": _("Lift the hold"),
    "pdf": "PDF",
    "xml": "XML",
}
# Routes whose name tells neither the model nor the deed.
BY_ROUTE: dict[str, tuple[StrOrPromise, Table]] = {
    "attachment": (_("Attachment"), CustomerFile),
    "api:deliveries-list": (_("Delivery recorded"), Letter),
    "api:reported-payments-list": (_("Payment reported by the customer"), Hold),
    "admin:password_change": (_("Own password changed"), User),
    "admin:auth_user_password_change": (_("Set a new password"), User),
}
# Otherwise its `number`. A POD or an IBAN would say who the customer is.
REFERENCES: dict[Any, str] = {Customer: "code", Offer: "code", User: "username"}


def change(
    request: Any, response: HttpResponse, created: Sequence[models.Model]
) -> tuple[StrOrPromise, Subject | None]:
    match = request.resolver_match
    model = _model(match)
    subject = _subject(model, _lookup(match, match.kwargs))
    if model and not subject:
        new = next(({"pk": each.pk} for each in created if isinstance(each, model)), None)
        subject = _subject(model, new or _lookup(match, getattr(response, "data", None))) or _led_to(response)
    if match.view_name == "admin:password_change":
        subject = Subject.of_user(request.user)
    return _about(_deed(request), model, subject), subject


def file(request: Any) -> tuple[Access.Kind, StrOrPromise, Subject | None]:
    match = request.resolver_match
    model = _model(match)
    subject = _subject(model, _lookup(match, match.kwargs))
    name = match.kwargs.get("kind") or match.kwargs.get("slug")
    if subject and model is ReportFile:
        name = ReportFile.objects.values_list("subject", flat=True).get(pk=subject.pk)
    if listing := EXPORTS.get(name) or REPORTS.get(name):
        return Access.Kind.EXPORT, listing.title, subject
    kind = Access.Kind.EXPORT if match.url_name.endswith("_export") else Access.Kind.DOWNLOAD
    return kind, _about(_deed(request), model, subject), subject


def _about(deed: StrOrPromise, model: Table | None, subject: Subject | None) -> StrOrPromise:
    """With no record to point at, the deed names the list that it was done on."""
    if subject or not model:
        return deed
    return format_lazy("{}: {}", capfirst(model._meta.verbose_name_plural), deed)


def _deed(request: Any) -> StrOrPromise:
    """A route that has no words yet goes by its name."""
    match, view = request.resolver_match, request.resolver_match.func
    if match.view_name in BY_ROUTE:
        return BY_ROUTE[match.view_name][0]
    if label := getattr(getattr(view, "view_class", None), "label", None):
        return label
    if action := getattr(view, "actions", {}).get(request.method.lower()):
        return BY_API_ACTION.get(action, _("Document") if request.method == "GET" else match.view_name)
    if match.url_name.endswith("_process_import") and (importer := IMPORTERS.get(request.GET.get("kind"))):
        return format_lazy("{}: {}", _("Import"), importer.title)
    if match.url_name.endswith("_changelist"):
        bulk = view.model_admin.get_actions(request)
        return next((bulk[name][2] for name in request.POST.getlist("action") if name in bulk), EDITED)
    return BY_ADMIN_PAGE.get(match.url_name.rpartition("_")[2], match.view_name)


def _model(match: ResolverMatch) -> Table | None:
    if match.view_name in BY_ROUTE:
        return BY_ROUTE[match.view_name][1]
    if match.namespace == "admin":
        with suppress(LookupError, ValueError):
            app, name, _page = (match.url_name or "").split("_", 2)
            return apps.get_model(app, name)
    queryset = getattr(getattr(match.func, "cls", None), "queryset", None)
    return None if queryset is None else queryset.model


def _lookup(match: ResolverMatch, values: Any) -> dict[str, Any] | None:
    """How to find the record that an address, or an answer of the API, names."""
    if not isinstance(values, dict):
        return None
    field = getattr(getattr(match.func, "cls", None), "lookup_field", "id")
    if field != "id" and field in values:
        return {f"{field}__in": (values[field], values[field].upper())}
    keys = (str(values.get(name)) for name in ("pk", "object_id", "id", "file_id"))
    return next(({"pk": int(key)} for key in keys if key.isdecimal()), None)


def _led_to(response: HttpResponse) -> Subject | None:
    """An action on a list usually ends on the page of what it made."""
    try:
        match = resolve(urlsplit(response.get("Location", "")).path)
    except Resolver404:
        return None
    return _subject(_model(match), _lookup(match, match.kwargs))


def _subject(model: Table | None, lookup: dict[str, Any] | None) -> Subject | None:
    if model is None or lookup is None:
        return None
    has_number = any(field.name == "number" for field in model._meta.concrete_fields)
    reference = REFERENCES.get(model, "number" if has_number else "pk")
    path = path_to_customer(model)
    customer = f"{path.removesuffix('pk')}code" if path else "pk"
    if row := model._base_manager.filter(**lookup).values(*{"pk", reference, customer}).first():
        return Subject(model, row["pk"], str(row[reference]), row[customer] if path else "")
    return Subject(model, lookup["pk"]) if "pk" in lookup else None  # it has just been deleted
