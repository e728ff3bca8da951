from copy import deepcopy
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from common.forms import EuroField, NumberField, StyledForm
from contracts.models import Offer
from contracts.rules.offer import GAS_SOURCES, Audience, ExitFee, LoyaltyStep, Per, Source
from contracts.services import offer_words
from contracts.services.offers import validate_year

BAND_FIELDS = ("f1", "f2", "f3")
MOST_PER_UNIT = 5


class CodeField(forms.CharField):
    def __init__(self) -> None:
        stored = Offer._meta.get_field("code")
        super().__init__(
            label=_("Internal code"),
            help_text=stored.help_text,
            validators=stored.validators,
            widget=forms.TextInput({"placeholder": "LUCE-CASA"}),
        )

    def to_python(self, value: Any) -> str:
        return "-".join((super().to_python(value) or "").upper().split())


class CopyForm(StyledForm):
    name = Offer._meta.get_field("name").formfield()
    code = CodeField()


class DetailsForm(StyledForm, forms.ModelForm):
    code = CodeField()

    class Meta:
        model = Offer
        fields = (
            "name",
            "code",
            "commodity",
            "regulator_code",
            "valid_from",
            "valid_until",
            "for_households",
            "for_condominiums",
            "for_businesses",
            "for_public_bodies",
            "voltage",
            "frequency",
            "by_direct_debit",
            "by_card",
            "by_transfer",
            "terms",
            "renewal_notice_months",
        )

    rows = (
        ("", ("name", "commodity")),
        ("", ("code", "regulator_code")),
        ("", ("valid_from", "valid_until", "voltage")),
        (_("Who may take it"), ("for_households", "for_condominiums", "for_businesses", "for_public_bodies")),
        (_("How they may pay"), ("by_direct_debit", "by_card", "by_transfer")),
        (_("Bills and terms"), ("frequency",)),
        ("", ("terms", "renewal_notice_months")),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in ("code", "commodity") if self.instance.pk else ():
            self.fields[name].disabled = True


class PhaseForm(StyledForm):
    through_month = forms.IntegerField(
        label=_("It ends with this month of supply"), min_value=1, max_value=120, required=False
    )
    through_day = forms.DateField(label=_("Or on this day"), required=False, validators=[validate_year])
    through_thermal_year = forms.BooleanField(
        label=_("Or with the thermal year, on 30 September"), required=False
    )

    def clean(self) -> None:
        if sum(map(bool, self.cleaned_data.values())) > 1:
            raise forms.ValidationError(_("Choose one end, or none."))


def _price(label: Any, **options: Any) -> NumberField:
    return NumberField(
        label=label, required=False, min_value=Decimal(-100_000), max_value=Decimal(100_000), **options
    )


class ChargeForm(StyledForm):
    label = forms.CharField(label=_("Name on the bill"), max_length=60)
    per = forms.TypedChoiceField(label=_("Charged"), coerce=Per)
    source = forms.TypedChoiceField(label=_("Index"), coerce=Source, required=False, empty_value=None)
    price = _price(_("Price or spread, in euros"), help_text=_("Negative for a discount or a premium."))
    factor = NumberField(
        label=_("Factor on the monthly mean"),
        initial=Decimal(1),
        min_value=Decimal("0.1"),
        max_value=Decimal(10),
    )
    f1, f2, f3 = (_price(band.upper()) for band in BAND_FIELDS)
    adds_losses = forms.BooleanField(label=_("Network losses are added"), required=False)
    by_days = forms.BooleanField(label=_("A yearly fee goes by days, not by months"), required=False)
    has_loyalty = forms.BooleanField(label=_("The loyalty discount applies to it"), required=False)
    audience = forms.TypedChoiceField(
        label=_("Who pays it"), coerce=Audience, choices=offer_words.AUDIENCES.items()
    )
    option = forms.CharField(label=_("Only with this option"), max_length=40, required=False)
    needs_dual_fuel = forms.BooleanField(label=_("Only with both electricity and gas"), required=False)
    is_premium = forms.BooleanField(label=_("It is a premium"), required=False)

    rows = (
        ("", ("label", "per")),
        ("", ("source", "price", "factor")),
        (_("Prices by band, if they differ"), BAND_FIELDS),
        ("", ("adds_losses", "by_days", "has_loyalty")),
        (_("Conditions"), ("audience", "option")),
        ("", ("needs_dual_fuel", "is_premium")),
    )

    def __init__(self, *args: Any, offer: Offer, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        fields: Any = self.fields
        fields["per"].choices = [
            (Per.UNIT, _("Per %(unit)s") % {"unit": offer.unit}),
            (Per.YEAR, _("Per year")),
        ]
        sources = [pair for pair in offer_words.SOURCES.items() if (pair[0] in GAS_SOURCES) == offer.is_gas]
        fields["source"].choices = [("", _("None: a fixed price")), *sources]
        if offer.is_gas:
            for name in (*BAND_FIELDS, "adds_losses"):
                del fields[name]
        else:
            fields["per"].choices += [(Per.KW_YEAR, _("Per kW and year"))]

    def clean(self) -> None:
        data = self.cleaned_data
        if self.errors:
            return
        bands = [data[name] for name in BAND_FIELDS if data.get(name) is not None]
        if len(bands) not in (0, len(BAND_FIELDS)):
            raise forms.ValidationError(_("Give a price for each of the three bands, or for none."))
        if data["price"] is None and not bands and not data["source"]:
            raise forms.ValidationError(_("Give a price, an index, or both."))
        if data["per"] != Per.UNIT and (data["source"] or bands or data.get("adds_losses")):
            raise forms.ValidationError(_("A yearly charge has no index, bands or losses."))
        if data["per"] == Per.UNIT and (data["by_days"] or data["has_loyalty"]):
            raise forms.ValidationError(
                _("Only a yearly charge can go by days, or have the loyalty discount.")
            )
        if data["per"] == Per.UNIT and any(
            abs(price) >= MOST_PER_UNIT for price in (*bands, data["price"] or 0)
        ):
            raise forms.ValidationError(
                _("That looks like a price per MWh, or in cents. Give it in euros per kWh or Smc.")
            )


class ClausesForm(StyledForm):
    """Two small tables, as numbered fields, and what else holds across the phases."""

    ROWS = 6

    withholds_premiums = forms.BooleanField(label=_("Premiums are withheld while in arrears"), required=False)
    clawback_months = forms.IntegerField(
        label=_("Months within which premiums are clawed back"),
        min_value=0,
        max_value=60,
        help_text=_("From medium-voltage and public-lighting customers who leave. 0 means never."),
    )
    reference_pcs = NumberField(
        label=_("Reference PCS (GJ/Smc)"), min_value=Decimal("0.03"), max_value=Decimal("0.05")
    )

    def __init__(self, *args: Any, offer: Offer, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not offer.is_gas:
            del self.fields["reference_pcs"]
        self.rows = [("", [name]) for name in self.fields]
        self._add(
            _("Loyalty discount"),
            "from_month",
            NumberField(label=_("From month"), decimal_places=0, min_value=1, max_value=240),
        )
        self._add("", "percent", NumberField(label=_("Percent"), min_value=0, max_value=100))
        if not offer.is_gas:
            self._add(
                _("Highest fee for leaving a fixed price early"),
                "up_to_kw",
                NumberField(label=_("Up to kW"), min_value=0),
            )
            self._add("", "at_most", EuroField(label=_("At most")))

    def _add(self, heading: Any, name: str, field: forms.Field) -> None:
        field.required = False
        cells = {f"{name}_{row}": deepcopy(field) for row in range(self.ROWS)}
        self.fields.update(cells)
        self.rows = [*self.rows, (heading, list(cells))]

    def table(self, first: str, second: str) -> list[tuple[Any, Any]]:
        pairs = [
            (self.cleaned_data.get(f"{first}_{row}"), self.cleaned_data.get(f"{second}_{row}"))
            for row in range(self.ROWS)
        ]
        filled = [pair for pair in pairs if pair != (None, None)]
        if any(None in pair for pair in filled) or len({key for key, _value in filled}) < len(filled):
            raise forms.ValidationError(
                _("Each step needs both its figures, and no two may start at the same point.")
            )
        return sorted(filled)

    def clean(self) -> dict[str, Any]:
        if self.errors:
            return self.cleaned_data
        single = {name: self.cleaned_data[name] for name in self.declared_fields if name in self.cleaned_data}
        return single | {
            "loyalty": tuple(
                LoyaltyStep(int(month), percent) for month, percent in self.table("from_month", "percent")
            ),
            "exit_fees": tuple(ExitFee(*pair) for pair in self.table("up_to_kw", "at_most")),
        }
