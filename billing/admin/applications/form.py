"""The whole application as one form. Its steps are parts of one page, so going back loses nothing."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from datetime import date
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from unfold.widgets import UnfoldAdminCheckboxSelectMultipleWidget

from billing.services.applications.orders import POINT_DETAILS, TECHNICAL, Order, Review, Supply
from common.forms import NumberField, StyledForm
from contracts.admin.party_forms import DETAILS, CodeField, PartyForm
from contracts.models import Application, Commodity, Customer, Distributor, Offer, SupplyPoint
from contracts.models.application import CHANNELS, STARTS
from contracts.rules.starting import Start

BOTH = "both"
SERVICES = {**dict(Commodity.choices), BOTH: _("Electricity and gas")}
FOR_FIRMS = ("small_firm", "contact_person", "recipient_code", "cig", "split_payment")
NO_CHOICE = [("", "")]


class OfferField(forms.ModelChoiceField):
    def label_from_instance(self, obj: Offer) -> str:
        price = _("fixed price") if obj.prices.is_fixed else _("variable price")
        return f"{obj.name} · {price}"


def _like(name: str, **options: Any) -> Any:
    field: Any = SupplyPoint._meta.get_field(name)
    return field.formfield(**{"help_text": ""} | options)


class SupplyForm(StyledForm):
    """Only lends its fields, once for each service."""

    kind = forms.ChoiceField(label=_("What is asked for"), choices=STARTS)
    code = CodeField()
    previous_seller = forms.CharField(label=_("Present seller"), max_length=200)
    street = _like("street")
    postcode = _like("postcode", form_class=CodeField)
    city = _like("city")
    province = _like("province", form_class=CodeField)
    title = forms.ChoiceField(label=_("Title to the premises"), choices=NO_CHOICE + Application.Title.choices)
    cadastral_data = _like("cadastral_data")
    resident = forms.TypedChoiceField(
        label=_("Resident there"),
        choices=[*NO_CHOICE, ("yes", _("Yes")), ("no", _("No"))],
        coerce="yes".__eq__,
        empty_value=None,
    )
    pays_tv_licence = forms.BooleanField(label=_("TV licence on this bill"), initial=True)
    voltage = forms.ChoiceField(label=_("Voltage"), choices=SupplyPoint.Voltage.choices)
    power_kw = NumberField(label=_("Committed power (kW)"), decimal_places=3)
    bands = forms.ChoiceField(
        label=_("Band treatment"), choices=SupplyPoint.Bands.choices, initial=SupplyPoint.Bands.BANDS
    )
    meter_class = _like("meter_class", form_class=CodeField, initial="G4")
    use_category = _like("use_category")
    withdrawal_class = _like("withdrawal_class")
    volume_coefficient = NumberField(label=_("Coefficient C"), decimal_places=6)
    meter = _like("meter")
    distributor = forms.ModelChoiceField(
        Distributor.objects.all(), label=_("Distributor"), empty_label=_("Told by the code")
    )
    offer = OfferField(Offer.objects.published(), label=_("Offer"), empty_label="")
    yearly_use = forms.IntegerField(min_value=1, max_value=10**9)
    options = forms.MultipleChoiceField(label=_("Options"), widget=UnfoldAdminCheckboxSelectMultipleWidget)

    rows = (
        ("", ("kind", "code", "previous_seller")),
        (_("Address, if it is not the customer's"), ("street", "postcode", "city", "province")),
        (_("The premises"), ("title", "cadastral_data", "resident", "pays_tv_licence")),
        (_("The meter"), (*TECHNICAL[Commodity.ELECTRICITY], *TECHNICAL[Commodity.GAS])),
        ("", ("meter", "distributor")),
        (_("Offer"), ("offer", "yearly_use", "options")),
    )

    def __init__(self, commodity: Commodity) -> None:
        super().__init__()
        is_gas = commodity == Commodity.GAS
        other = TECHNICAL[Commodity.ELECTRICITY if is_gas else Commodity.GAS]
        for name in (*other, *(("resident", "pays_tv_licence") if is_gas else ())):
            del self.fields[name]
        own: Any = self.fields
        own["code"].label = "PDR" if is_gas else "POD"
        own["yearly_use"].label = _("Yearly use (Smc)") if is_gas else _("Yearly use (kWh)")
        # A POD's prefix starts with IT, and a PDR's with a digit.
        own["distributor"].queryset = Distributor.objects.exclude(prefix__regex="^IT" if is_gas else "^[0-9]")
        own["offer"].queryset = offers = Offer.objects.published().filter(commodity=commodity)
        own["options"].choices = sorted({(name, name) for each in offers for name in each.prices.options})


@dataclass(frozen=True)
class Section:
    heading: Any
    rows: list[tuple[Any, list[forms.BoundField]]]


class ApplicationForm(PartyForm):
    """The service says what is missing or wrong, so no field is required here."""

    services = forms.ChoiceField(label=_("What they sign for"), choices=SERVICES)
    payment = forms.ChoiceField(label=_("Way to pay"), choices=Application.Payment.choices)
    iban = CodeField(label="IBAN")
    holder = forms.CharField(label=_("Account holder, if another"), max_length=200)
    channel = forms.ChoiceField(label=_("How it is signed"), choices=[*NO_CHOICE, *CHANNELS.items()])
    signed_on = forms.DateField(label=_("Signed on"))
    early_start = forms.BooleanField(
        label=_("The customer asks not to wait for the cooling-off period"),
        help_text=_("They can still withdraw, and then pay for what they have had."),
    )

    order: Order
    review: Review

    def __init__(self, *args: Any, today: date, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.today = today
        self.unused: set[str] = set()
        for commodity in Commodity:
            self.fields |= {
                f"{commodity}-{name}": each for name, each in SupplyForm(commodity).fields.items()
            }
        for name, field in self.fields.items():
            field.required = name in ("kind", "services", "signed_on")

    def _section(self, heading: Any, rows: Sequence[tuple[Any, Sequence[str]]], prefix: str = "") -> Section:
        return Section(
            heading,
            [
                (title, [self[prefix + name] for name in names if prefix + name in self.fields])
                for title, names in rows
            ],
        )

    def steps(self) -> list[tuple[Any, list[Section]]]:
        supplies = [self._section(each.label, SupplyForm.rows, f"{each}-") for each in Commodity]
        signing = [
            (pgettext_lazy("application", "Payment"), ("payment", "iban", "holder")),
            (_("Signature"), ("channel", "signed_on")),
            ("", ("early_start",)),
        ]
        return [
            (_("Customer"), [self._section("", PartyForm.rows)]),
            (_("Supplies and offers"), [self._section("", [("", ["services"])]), *supplies]),
            (_("Payment and signature"), [self._section("", signing)]),
        ]

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if data.get("kind") == Customer.Kind.HOUSEHOLD:
            self._drop(*FOR_FIRMS, *([] if self.data.get("vat_number") else ["vat_number"]))
        super().clean()
        chosen = [each for each in Commodity if data.get("services") in (each, BOTH)]
        self.order = Order(
            party=self.party,
            supplies=[self._supply(each) for each in chosen],
            signed_on=data.get("signed_on") or self.today,
            **{
                name: data[name]
                for name in ("channel", "payment", "iban", "holder", "early_start")
                if name in data
            },
        )
        self.review = Review(self.order, self.today)
        for name, message in self.review.problems.items():
            if name in self.fields and name not in self.errors:
                self.add_error(name, message)
        self._drop(*self._beside_the_point(chosen))
        return data

    def _supply(self, commodity: Commodity) -> Supply:
        values = {each.name: self.cleaned_data.get(f"{commodity}-{each.name}") for each in fields(Supply)}
        given: dict[str, Any] = {name: value for name, value in values.items() if value not in (None, "")}
        return Supply(commodity=commodity, **given)

    def _drop(self, *names: str) -> None:
        """What the page hides can't be wrong."""
        self.unused.update(names)
        for name in names:
            self.errors.pop(name, None)
            self.cleaned_data.pop(name, None)

    def _beside_the_point(self, chosen: Sequence[Commodity]) -> Iterator[str]:
        review = self.review
        if review.customer and review.customer.pk:
            yield from DETAILS
        for commodity in set(Commodity) - set(chosen):
            yield from (name for name in self.fields if name.startswith(f"{commodity}-"))
        for line in review.lines:
            supply, is_home = line.supply, review.kind == Customer.Kind.HOUSEHOLD
            applies = {
                "previous_seller": supply.kind == Start.SWITCH,
                "resident": is_home,
                "pays_tv_licence": is_home and supply.resident,
                "options": supply.options or (supply.offer and supply.offer.prices.options),
            } | dict.fromkeys((*POINT_DETAILS, *TECHNICAL[supply.commodity]), not line.point.pk)
            yield from (f"{supply.commodity}-{name}" for name, is_used in applies.items() if not is_used)
        if self.order.payment != Application.Payment.DIRECT_DEBIT:
            yield from ("iban", "holder")
        if not review.cooling_off_ends_on:
            yield "early_start"
