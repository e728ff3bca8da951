from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from billing.models import GasTax, Tariff
from billing.rules.pricing import Supply, Usage, Use, price
from billing.rules.pricing.electricity import BTA_LIMITS_KW
from billing.rules.pricing.gas import BRACKETS
from billing.services.pricing import tariffs
from billing.services.pricing.tariff_import import TariffsImporter
from billing.services.pricing.tariff_keys import meaning
from common import clock
from common.admin.actions import Button
from common.admin.columns import badge, two_lines
from common.admin.screens import Editable
from common.money import format_number
from common.workdays import month_end, plus_months
from contracts.rules.bands import Band
from contracts.rules.market import Market, Missing
from contracts.rules.offer import Charge, Phase, Prices, Source

MONTHS_BACK, MONTHS_AHEAD = 8, 3

# Each row stands for every class that has tariffs of its own.
SUPPLIES: dict[Any, list[dict[str, Any]]] = {
    _("Households, electricity"): [{}, {"resident": False}],
    _("Other low voltage"): [{"use": Use.OTHER, "power_kw": Decimal(kw)} for kw in (*BTA_LIMITS_KW, 20)],
    _("Medium voltage"): [{"use": Use.OTHER, "voltage": "MT"}],
    _("Gas"): [{"is_gas": True, "region": "Lombardia", "use": use} for use in (Use.DOMESTIC, Use.OTHER)],
}
# Gas offers pass the CCR through, and the Portale's file doesn't have it.
WITH_CCR = Prices(phases=(Phase(charges=(Charge(label="CCR", source=Source.CCR),)),))
EVERY_BRACKET = {Band.F0: Decimal(BRACKETS[-1])}


def coverage(months: list[date]) -> Iterator[tuple[Any, list[tuple[date, str]]]]:
    """For each kind of supply and month, what the engine would find missing first."""
    known = tariffs.load(months[0], plus_months(months[-1], 1))

    def missing(month: date, classes: list[dict[str, Any]]) -> str:
        usage = Usage(first=month, last=month_end(month), amounts=EVERY_BRACKET)
        try:
            for values in classes:
                supply = Supply(starts_on=month, **values)
                price(WITH_CCR if supply.is_gas else Prices(), supply, [usage], Market(), known)
        except Missing as gap:
            return gap.name
        return ""

    for label, classes in SUPPLIES.items():
        yield label, [(month, missing(month, classes)) for month in months]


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
        this_month = clock.today().replace(day=1)
        months = [plus_months(this_month, offset) for offset in range(-MONTHS_BACK, MONTHS_AHEAD + 1)]
        return context | {"months": months, "coverage": list(coverage(months))}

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
