"""Filters for lists. One that is misspelt or empty is refused: ignoring it would show everyone's records."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework.exceptions import ErrorDetail, ValidationError
from rest_framework.request import Request

from common.api.fields import LARGEST_ID
from common.tables.dates import FIRST_YEAR, LAST_YEAR

FilterSet = filters.FilterSet


def check_parameters(request: Request, known: Iterable[str]) -> None:
    names, problems = sorted(known), {}
    for name, values in request.query_params.lists():
        if name not in names:
            message = _("This parameter is not known. There are: %(known)s.")
            problems[name] = ErrorDetail(message % {"known": ", ".join(names) or "–"}, "unknown")
        elif len(values) > 1 or not str(values[0]).strip():
            problems[name] = ErrorDetail(_("Give this parameter one value, or leave it out."), "invalid")
    if problems:
        raise ValidationError(dict(problems))


class Backend(filters.DjangoFilterBackend):
    def filter_queryset(self, request: Request, queryset: QuerySet, view: Any) -> QuerySet:
        check_parameters(request, [*view.filterset_class.base_filters, *view.paginator.parameters])
        return super().filter_queryset(request, queryset, view)


def _in_range(day: Any) -> None:
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        message = _("The year must be from %(first)d to %(last)d.")
        raise forms.ValidationError(message % {"first": FIRST_YEAR, "last": LAST_YEAR}, "invalid")


class Exact(filters.CharFilter):
    def __init__(self, field: str, about: str = "", **options: Any) -> None:
        super().__init__(field, help_text=about, max_length=254, **options)


class Code(Exact):
    def filter(self, rows: QuerySet, value: str) -> QuerySet:
        return super().filter(rows, value.upper())


def customer(path: str) -> Code:
    return Code(f"{path}__code", "Only this customer's.")


def point(path: str) -> Code:
    return Code(f"{path}__code", "Only those of this POD or PDR.")


@extend_schema_field(OpenApiTypes.INT64)
class Id(filters.Filter):
    field_class = forms.IntegerField

    def __init__(self, field: str, about: str) -> None:
        super().__init__(field, help_text=about, min_value=1, max_value=LARGEST_ID)


class OneOf(filters.ChoiceFilter):
    def __init__(self, field: str, choices: Any, **options: Any) -> None:
        super().__init__(field, choices=list(dict(choices).items()), **options)


class Day(filters.DateFilter):
    def __init__(self, field: str, lookup: str, about: str, **options: Any) -> None:
        super().__init__(
            field,
            lookup,
            help_text=about,
            input_formats=["%Y-%m-%d"],
            validators=[_in_range],
            error_messages={"invalid": gettext_lazy("Write the date as YYYY-MM-DD.")},
            **options,
        )


def since(field: str) -> Day:
    return Day(field, "gte", "On this day or later.")


def until(field: str) -> Day:
    return Day(field, "lte", "On this day or earlier.")


class Instant(filters.IsoDateTimeFilter):
    def __init__(self, about: str, **options: Any) -> None:
        super().__init__(help_text=about, validators=[_in_range], **options)


class ChangedSince(Instant):
    """For a model that keeps its history."""

    def __init__(self) -> None:
        super().__init__("Only those added or changed since this instant, such as `2026-02-02T08:00:00Z`.")

    def filter(self, rows: QuerySet, value: Any) -> QuerySet:
        if value is None:
            return rows
        return rows.filter(pk__in=rows.model.history.filter(history_date__gte=value).values("id"))


class _YesOrNo(forms.Field):
    def to_python(self, value: Any) -> bool | None:
        if value not in (None, "true", "false"):
            raise forms.ValidationError(_("Write one of: %(words)s.") % {"words": "true, false"}, "invalid")
        return value and value == "true"


@extend_schema_field(OpenApiTypes.BOOL)
class Whether(filters.Filter):
    """True keeps the rows that meet a condition, and false the others. A function makes it when asked."""

    field_class = _YesOrNo

    def __init__(self, condition: Any, about: str) -> None:
        self.condition = condition
        super().__init__(help_text=about)

    def filter(self, rows: QuerySet, value: bool | None) -> QuerySet:
        if value is None:
            return rows
        condition = self.condition if isinstance(self.condition, Q) else self.condition()
        return rows.filter(condition if value else ~condition)
