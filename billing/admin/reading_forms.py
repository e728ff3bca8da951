"""Forms that take a meter's dials."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from billing.services.metering.readings import SERIAL_LENGTH
from common.forms import NumberField, StyledForm
from common.tables.limits import MAX_FILE_BYTES
from contracts.models import SupplyPoint
from contracts.rules.bands import BANDS, Band


def possible_dials(point: SupplyPoint) -> Sequence[Band]:
    return tuple(Band) if point.is_electricity else (Band.F0,)


class SerialField(forms.CharField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(max_length=SERIAL_LENGTH, **kwargs)

    def to_python(self, value: Any) -> str:
        return (super().to_python(value) or "").upper()


class DialsForm(StyledForm):
    """Each group's fields clean to one mapping, under the group's name."""

    groups: Sequence[tuple[str, Any]] = (("dials", ""),)  # name and heading
    read_on = forms.DateField(label=_("Date"))

    def __init__(self, *args: Any, bands: Sequence[Band], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.bands = bands
        has_choice = len(bands) == len(Band)
        rows: list[tuple[Any, Sequence[str]]] = [("", list(self.fields))]
        for group, heading in self.groups:
            for band in bands:
                single = _("Or the single dial") if has_choice else _("Reading")
                self.fields[f"{group}_{band}"] = NumberField(
                    label=single if band == Band.F0 else band.value,
                    required=not has_choice,
                    min_value=Decimal(0),
                    max_digits=13,
                    decimal_places=3,
                )
            rows.append((heading, [f"{group}_{band}" for band in (*BANDS, Band.F0)]))
        self.rows = rows

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        for group, _heading in self.groups:
            values = {band: data.pop(f"{group}_{band}", None) for band in self.bands}
            data[group] = {band: value for band, value in values.items() if value is not None}
        return data


class CorrectionForm(DialsForm):
    meter = SerialField(label=_("Serial number"), required=False)


class MeterChangeForm(DialsForm):
    groups = (("last", _("The old meter's last reading")), ("first", _("The new meter's first reading")))
    serial = SerialField(label=_("The new meter's serial number"), required=False)


class CurveForm(StyledForm):
    file = forms.FileField(label=_("File"))

    def clean_file(self) -> tuple[str, bytes]:
        file = self.cleaned_data["file"]
        return file.name, file.read(MAX_FILE_BYTES + 1)  # enough for the reader to refuse it


class PointForm(StyledForm):
    code = forms.CharField(label=_("POD or PDR"), max_length=30)

    def clean_code(self) -> SupplyPoint:
        code = "".join(self.cleaned_data["code"].split()).upper()
        if point := SupplyPoint.objects.filter(code=code).first():
            return point
        raise forms.ValidationError(_("No supply point has this code. Check it on the customer's bill."))
