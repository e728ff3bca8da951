"""The page on which an operator compares the offers on sale, for a caller's consumption."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminCheckboxSelectMultipleWidget

from billing.models import GasTax
from billing.rules.pricing import Bill, Section, Supply
from billing.services.pricing.estimates import Estimator, use_of
from common.admin.actions import Action
from common.errors import Refusal
from common.forms import NumberField, StyledForm
from common.money import total
from contracts.models import Commodity, Customer, Offer, SupplyPoint
from contracts.rules.regions import REGIONS, plain
from contracts.services import offer_words

YEARS = 4

SECTIONS = {
    Section.SALE: _("Sale"),
    Section.NETWORK: _("Network"),
    Section.SYSTEM: _("System charges"),
    Section.EXCISE: _("Excise"),
}


class CallerForm(StyledForm):
    commodity = forms.ChoiceField(label=_("Service"), choices=Commodity.choices)
    kind = forms.ChoiceField(label=_("Customer"), choices=Customer.Kind.choices)
    yearly = forms.IntegerField(
        label=_("kWh or Smc a year"), min_value=0, max_value=100_000_000, initial=2700
    )
    power_kw = NumberField(
        label=_("Power (kW)"),
        initial=Decimal(3),
        min_value=Decimal("0.5"),
        max_value=Decimal(100_000),
        required=False,
    )
    voltage = forms.ChoiceField(label=_("Voltage"), choices=SupplyPoint.Voltage.choices)
    region = forms.ChoiceField(
        label=_("Region"), choices=[("", "–"), *((each, each) for each in REGIONS)], required=False
    )
    town = forms.CharField(label=_("Town"), required=False, max_length=100)
    resident = forms.BooleanField(label=_("Resident"), required=False, initial=True)
    dual_fuel = forms.BooleanField(label=_("Takes both electricity and gas"), required=False)
    options = forms.MultipleChoiceField(
        label=_("Options"), required=False, widget=UnfoldAdminCheckboxSelectMultipleWidget
    )

    def clean(self) -> None:
        needed = "region" if self.cleaned_data.get("commodity") == Commodity.GAS else "power_kw"
        if not self.cleaned_data.get(needed) and needed not in self.errors:
            self.add_error(needed, self.fields[needed].error_messages["required"])
        if needed == "region" and not self.errors:
            self._check_town(self.cleaned_data["region"], self.cleaned_data["town"])

    def _check_town(self, region: str, town: str) -> None:
        towns = sorted(set(GasTax.objects.filter(region=region).values_list("town", flat=True)))
        if towns and "" not in towns and plain(town) not in map(plain, towns):
            message = _("In this region the taxes depend on the town. These are known: %(towns)s.")
            self.add_error(None, message % {"towns": ", ".join(towns)})


@dataclass
class Quote:
    offer: Offer
    years: list[Bill] = field(default_factory=list)
    gap: str = ""  # why the later years can't be priced

    @property
    def total(self) -> Decimal | None:
        return None if self.gap else total(bill.total for bill in self.years)

    @property
    def cells(self) -> list[Decimal | None]:
        return [*(bill.total for bill in self.years), *[None] * (YEARS - len(self.years))]

    @property
    def phases(self) -> list[offer_words.WordedPhase]:
        return offer_words.phases(self.offer)

    @property
    def first_year(self) -> list[tuple[Any, Decimal]]:
        return [
            *((label, self.years[0].of(section)) for section, label in SECTIONS.items()),
            (_("VAT"), self.years[0].vat),
        ]


class CompareOffers(Action):
    name = "compare"
    label = _("Compare offers")
    icon = "balance"
    permission = "contracts.view_offer"
    template_name = "billing/comparison.html"
    http_method_names = ["get"]

    def get_form(self, form_class: Any = None) -> CallerForm:
        form: Any = CallerForm(self.request.GET or None)
        self.on_sale = list(Offer.objects.on_sale(self.today))
        names = sorted({name for offer in self.on_sale for name in offer.prices.options})
        form.fields["options"].choices = [(name, name) for name in names]
        return form

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context = super().get_context_data(**kwargs)
        context["options"] = [
            (box, {each.commodity for each in self.on_sale if box.data["value"] in each.prices.options})
            for box in context["form"]["options"]
        ]
        if not context["form"].is_valid():
            return context
        caller = context["form"].cleaned_data
        estimator = Estimator(self.today, years=YEARS, carry=True)
        suitable = [
            each
            for each in self.on_sale
            if each.suits(caller["kind"], caller["commodity"], caller["voltage"])
        ]
        quotes = [_quote(offer, caller, estimator) for offer in suitable]
        quotes.sort(key=lambda quote: (quote.total is None, quote.total or 0, quote.cells[0] or 0))
        return context | {
            "quotes": quotes,
            "years": range(1, YEARS + 1),
            "is_invented": estimator.is_invented,
        }


def _quote(offer: Offer, caller: dict[str, Any], estimator: Estimator) -> Quote:
    supply = Supply(
        starts_on=estimator.first,
        is_gas=offer.is_gas,
        use=use_of(caller["kind"]),
        options=frozenset(caller["options"]),
        power_kw=caller["power_kw"] or Decimal(0),
        **{name: caller[name] for name in ("voltage", "resident", "region", "town")},
    )
    quote, yearly = Quote(offer), Decimal(caller["yearly"])
    try:
        for number in range(1, YEARS + 1):
            quote.years.append(
                estimator.year(
                    offer.prices,
                    supply,
                    yearly,
                    number=number,
                    dual_fuel=caller["dual_fuel"],
                    with_taxes=True,
                )
            )
    except Refusal as refusal:
        quote.gap = str(refusal)
    return quote
