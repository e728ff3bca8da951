from collections.abc import Sequence
from datetime import date
from functools import cached_property
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from billing.models import GasTax, Tariff
from billing.services.pricing import tariff_gaps
from billing.services.pricing.tariff_import import TariffsImporter
from billing.services.pricing.tariff_keys import meaning
from common import clock
from common.admin.actions import Action, Button
from common.admin.columns import badge, two_lines
from common.admin.screens import Editable
from common.db.bulk import batched
from common.forms import NumberField, StyledForm
from common.money import format_number
from common.templatetags.fornitura import day
from common.workdays import month_end, plus_months

MONTHS_BACK, MONTHS_AHEAD = 8, 3
FIELDS_A_ROW = 4


def months_shown(today: date) -> list[date]:
    return [plus_months(today.replace(day=1), offset) for offset in range(-MONTHS_BACK, MONTHS_AHEAD + 1)]


class GapForm(StyledForm):
    """A field for each component that is missing."""

    ends_on = forms.DateField(label=_("Valid until"))
    origin = Tariff._meta.get_field("origin").formfield(help_text=_("Who published the figure, and when."))

    def __init__(self, *args: Any, keys: Sequence[str], month: date, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        earlier = Tariff.objects.filter(key__in=keys, starts_on__lt=month).order_by("starts_on")
        before = {each.key: format_number(each.value) for each in earlier}
        for key in keys:
            unit = found.unit if (found := meaning(key)) else ""
            self.fields[key] = NumberField(
                label=f"{key} ({unit})" if unit else key,
                help_text=_("Before: %(value)s") % {"value": before[key]} if key in before else "",
                required=False,
            )
        self.rows = [("", row) for row in (*batched(keys, FIELDS_A_ROW), ("ends_on", "origin"))]


class FillGap(Action):
    name = "gap"
    label = _("Enter the missing tariffs")
    permission = "billing.add_tariff"
    intro = _("Import the Portale Offerte's files first: this is for what they don't have.")
    is_button = False
    form_class: Any = GapForm

    @cached_property
    def group(self) -> tariff_gaps.Group:
        return tariff_gaps.GROUPS.get(self.request.GET.get("group", ""), tariff_gaps.GROUPS["households"])

    @cached_property
    def month(self) -> date:
        months = {month.isoformat(): month for month in months_shown(self.today)}
        return months.get(self.request.GET.get("month", ""), self.today.replace(day=1))

    def summary(self) -> list[Any]:
        return [(_("Supplies"), self.group.label), (_("Valid from"), day(self.month))]

    def get_initial(self) -> dict[str, Any]:
        return {"ends_on": month_end(plus_months(self.month, -self.month.month % 3))}  # the quarter's

    def get_form_kwargs(self) -> dict[str, Any]:
        keys = tariff_gaps.missing_keys(self.group, self.month)
        return super().get_form_kwargs() | {"keys": keys, "month": self.month}

    def perform(self, **data: Any) -> str:
        ends_on, origin = data.pop("ends_on"), data.pop("origin")
        values = {key: value for key, value in data.items() if value is not None}
        tariff_gaps.enter(self.group, values, self.month, ends_on, origin, self.user)
        return _("Tariffs saved: %(count)d.") % {"count": len(values)}


class TariffForm(forms.ModelForm):
    def clean(self) -> None:
        super().clean()
        # The engine goes by the key alone, so one key under both services would be two answers.
        found = meaning(self.cleaned_data.get("key", ""))
        if found and self.cleaned_data.get("commodity", found.commodity) != found.commodity:
            self.add_error("commodity", _("This component is for the other service."))


class InForce(admin.SimpleListFilter):
    title = _("month")
    parameter_name = "month"

    def lookups(self, request: HttpRequest, model_admin: Any) -> Any:
        this_month = clock.today().replace(day=1)
        months = [plus_months(this_month, offset) for offset in range(MONTHS_AHEAD, -24, -1)]
        return [(month.isoformat(), f"{month:%m/%Y}") for month in months]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Tariff]) -> QuerySet[Tariff]:
        month = self.value()
        return (
            queryset.filter(starts_on__lte=month, ends_on__gte=month)
            if month in dict(self.lookup_choices)
            else queryset
        )


@admin.register(Tariff)
class TariffAdmin(Editable):
    list_before_template = "billing/tariff_coverage.html"
    list_actions = (FillGap,)
    importer = TariffsImporter
    form = TariffForm
    list_display = ("key", "what", "starts_on", "ends_on", "figure", "unit", "source")
    list_filter = (InForce, "commodity")
    search_fields = ("key", "origin")
    search_help_text = _("Component or origin")
    fixed_fields = ("commodity", "key", "starts_on")
    fields = (("commodity", "key"), ("starts_on", "ends_on"), ("value", "origin"))

    @admin.display(description=_("Charge"), ordering="commodity")
    def what(self, tariff: Tariff) -> str:
        found, service = meaning(tariff.key), tariff.get_commodity_display()
        return two_lines(found.part, service) if found else service

    @admin.display(description=_("Unit"))
    def unit(self, tariff: Tariff) -> str:
        return str(found.unit) if (found := meaning(tariff.key)) else ""

    @admin.display(description=_("value"), ordering="value")
    def figure(self, tariff: Tariff) -> str:
        return format_html('<span class="f-amount">{}</span>', format_number(tariff.value))

    @admin.display(description=_("origin"), ordering="origin")
    def source(self, tariff: Tariff) -> str:
        return badge(tariff.origin, "warn") if tariff.is_invented else tariff.origin

    def list_context(self, request: HttpRequest) -> dict[str, Any]:
        context = super().list_context(request)
        context["buttons"].insert(
            0, Button(_("Gas taxes"), reverse("admin:billing_gastax_changelist"), "location_on")
        )
        months = months_shown(clock.today())
        return context | {"months": months, "coverage": list(tariff_gaps.coverage(months))}

    def save_model(self, request: HttpRequest, obj: Tariff, form: Any, change: bool) -> None:
        obj.is_invented = False
        super().save_model(request, obj, form, change)


def _by_bracket(taxes: GasTax, tax: str) -> str:
    figures = " · ".join(map(format_number, taxes.by_bracket(tax)))
    return format_html('<span class="f-nowrap">{}</span>', figures)


@admin.register(GasTax)
class GasTaxAdmin(Editable):
    hint = _(
        "In €/Smc. A town's row comes before its region's. Rates vary inside Abruzzo, Lazio and Liguria."
    )
    list_display = ("region", "town", "starts_on", "excise", "surcharge")
    search_fields = ("region", "town")
    search_help_text = _("Region or town")
    fieldsets = (
        (None, {"fields": (("region", "town"), ("starts_on", "origin"))}),
        (_("Excise"), {"fields": (("excise_1", "excise_2", "excise_3"), ("excise_4", "reduced_excise"))}),
        (
            _("Regional surcharge"),
            {"fields": (("surcharge_1", "surcharge_2", "surcharge_3"), ("surcharge_4", "reduced_surcharge"))},
        ),
    )

    @admin.display(description=_("Excise"))
    def excise(self, taxes: GasTax) -> str:
        return _by_bracket(taxes, "excise")

    @admin.display(description=_("Regional surcharge"))
    def surcharge(self, taxes: GasTax) -> str:
        return _by_bracket(taxes, "surcharge")
