from datetime import date
from decimal import Decimal
from typing import Any, cast

from django import forms
from django.utils.translation import gettext_lazy as _

from common.errors import Invalid
from common.forms import StyledForm
from common.money import format_number
from common.tables import parse_number
from common.workdays import plus_months
from contracts.formats.prices.cells import Month
from contracts.formats.prices.found import in_our_unit
from contracts.models.index import ORIGIN_LENGTH
from contracts.rules.bands import BANDS, Band
from contracts.rules.market import Index
from contracts.rules.means import Unit, unit_of

MOST_FORWARD_MONTHS = 120


class MonthField(forms.Field):
    widget = forms.TextInput({"placeholder": _("mm/yyyy"), "autocomplete": "off"})

    def prepare_value(self, value: Any) -> Any:
        return f"{value:%m/%Y}" if isinstance(value, date) else value

    def to_python(self, value: Any) -> date | None:
        try:
            return Month().parse(value) if value else None
        except ValueError as error:
            raise forms.ValidationError(str(error)) from None


class PriceField(forms.Field):
    widget = forms.TextInput({"inputmode": "decimal", "autocomplete": "off"})

    def prepare_value(self, value: Any) -> Any:
        return format_number(value) if isinstance(value, Decimal) else value

    def to_python(self, value: Any) -> Decimal | None:
        # No index is in the thousands, so either mark is the decimal one.
        text = (value or "").strip()
        try:
            return parse_number(text, "," if "," in text else ".") if text else None
        except ValueError as error:
            raise forms.ValidationError(str(error)) from None


class ValuesForm(StyledForm):
    """One price, or for the PUN one for each band. It cleans to `values`, in the index's own unit."""

    unit = forms.ChoiceField(label=_("Unit"))
    F0 = PriceField(
        label=_("All hours (F0)"),
        required=False,
        help_text=_("If empty, it is worked out from the three bands."),
    )
    F1 = PriceField(label="F1", required=False)
    F2 = PriceField(label="F2", required=False)
    F3 = PriceField(label="F3", required=False)
    origin = forms.CharField(
        label=_("Origin"), max_length=ORIGIN_LENGTH, help_text=_("Who published the figure, and when.")
    )

    rows = (("", ("month", "first", "last", "unit")), ("", tuple(Band)), ("", ("origin",)))

    def __init__(self, *args: Any, index: Index, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.index = index
        unit = cast(forms.ChoiceField, self.fields["unit"])
        unit.choices = [(each.value, each.value) for each in (unit_of(index), Unit.MWH)]
        if index != Index.PUN:
            price = self.fields[Band.F0]
            price.label, price.help_text, price.required = _("Price"), "", True
            for band in BANDS:
                del self.fields[band]

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if self.errors:
            return data
        given = {band: data[band] for band in Band if data.get(band) is not None}
        if not given or len(given.keys() - {Band.F0}) not in (0, len(BANDS)):
            raise forms.ValidationError(
                _("Enter one price for all hours, or one for each of the three bands.")
            )
        data["values"] = {}
        for band, value in given.items():
            try:
                data["values"][band] = in_our_unit(self.index, value, Unit(data["unit"]))
            except Invalid as error:
                self.add_error(band.value, str(error))
        return data


class MonthForm(ValuesForm):
    month = MonthField(label=_("Month"))


class ForwardsForm(ValuesForm):
    first = MonthField(label=_("First month"))
    last = MonthField(label=_("Last month"))

    def clean_last(self) -> date:
        first, last = self.cleaned_data.get("first"), self.cleaned_data["last"]
        if first and not first <= last < plus_months(first, MOST_FORWARD_MONTHS):
            raise forms.ValidationError(
                _("Choose a month from the first one on, and within ten years of it.")
            )
        return last
