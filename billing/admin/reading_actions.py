"""What people do to readings: on a supply point, and on a reading itself."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.admin import reading_forms
from billing.admin.actions import ReasonForm
from billing.models import Reading
from billing.services.metering import reading_words, readings
from billing.services.metering.logbook import LIVE
from billing.services.metering.reading_import import ReadingsImporter
from common.admin.actions import Action
from common.errors import Refusal
from contracts.models import SupplyPoint
from contracts.rules.bands import BANDS, Band

MOST_PROBLEMS = 5


def point_url(point_id: int, page: str = "consumption") -> str:
    return reverse(f"admin:contracts_supplypoint_{page}", args=[point_id])


def _in_words(reading: Reading) -> str:
    return f"{reading_words.dials(reading.dials)} ({reading.read_on:%d/%m/%Y}, {reading.get_kind_display()})"


class OnPoint(Action):
    """Offered on a supply point, and ends on its consumption page."""

    permission = "billing.add_reading"

    @property
    def point(self) -> SupplyPoint:
        return self.record

    def summary(self) -> list[Any]:
        contract = self.point.contracts.filter(starts_on__lte=self.today).order_by("starts_on").last()
        last = readings.latest(self.point, self.today)
        return [
            (_("Supply"), self.point),
            *([(_("Customer"), contract.customer)] if contract else []),
            *([(_("Serial number"), self.point.meter)] if self.point.meter else []),
            (_("Last reading"), _in_words(last) if last else "–"),
        ]

    def get_success_url(self) -> str:
        return super().get_success_url() if "next" in self.request.GET else point_url(self.point.pk)

    def tell(self, rows: Sequence[Reading], if_accepted: str) -> str:
        """A held reading gets a warning, and no word of success."""
        held = [row for row in rows if row.state == Reading.State.HELD]
        for row in held:
            message = _("The reading is held, and no bill uses it until someone accepts it. %(doubt)s")
            messages.warning(self.request, message % {"doubt": row.remark})
        return "" if held else if_accepted


class TakeSelfReading(OnPoint):
    name = "self-reading"
    label = gettext_lazy("Take a self-reading")
    icon = "edit_note"
    intro = gettext_lazy("Type what the meter shows, not what was used. For gas, leave out the red digits.")
    form_class = reading_forms.DialsForm

    def get_initial(self) -> dict[str, Any]:
        return {"read_on": self.today}

    def get_form_kwargs(self) -> dict[str, Any]:
        last = readings.latest(self.point, self.today)
        bands = tuple(last.dials) if last else reading_forms.possible_dials(self.point)
        return super().get_form_kwargs() | {"bands": bands}

    def perform(self, **data: Any) -> str:
        row = readings.record_self_reading(self.point, data["read_on"], data["dials"], self.today, self.user)
        return self.tell([row], _("The reading is accepted."))


class ChangeMeter(OnPoint):
    name = "meter-change"
    label = gettext_lazy("Record a meter change")
    icon = "swap_horiz"
    intro = gettext_lazy(
        "From the distributor's report. Held readings that the change explains are accepted."
    )
    form_class = reading_forms.MeterChangeForm

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"bands": reading_forms.possible_dials(self.point)}

    def get_initial(self) -> dict[str, Any]:
        last = readings.latest(self.point, self.today)
        usual = last.dials if last else BANDS if self.point.is_electricity else (Band.F0,)
        return {f"first_{band}": 0 for band in usual}

    def perform(self, **data: Any) -> str:
        day = data.pop("read_on")
        rows = readings.change_meter(self.point, day, today=self.today, author=self.user, **data)
        return self.tell(rows, _("The meter change is recorded."))


class UploadCurve(OnPoint):
    name = "curve"
    label = gettext_lazy("Upload a load curve")
    icon = "upload"
    permission = ReadingsImporter.permission
    intro = gettext_lazy("The file from e-distribuzione's portal. Days that are already known are replaced.")
    form_class = reading_forms.CurveForm

    @classmethod
    def is_offered(cls, record: SupplyPoint) -> bool:
        return record.is_electricity

    def perform(self, **data: Any) -> str:
        report = ReadingsImporter(self.today, self.user, self.point.code).run(*data["file"])
        if report.problems:
            raise Refusal(" ".join(map(str, report.problems[:MOST_PROBLEMS])))
        return " ".join([_("Imported (%(counts)s).") % {"counts": report}, *report.notes])


class FindPoint(Action):
    """The way in for an operator with a customer on the phone."""

    name = TakeSelfReading.name
    label = TakeSelfReading.label
    icon = TakeSelfReading.icon
    permission = TakeSelfReading.permission
    primary = True
    form_class = reading_forms.PointForm

    def form_valid(self, form: forms.Form) -> HttpResponse:
        return redirect(point_url(form.cleaned_data["code"].pk, self.name))


class OnReading(OnPoint):
    permission = "billing.change_reading"

    @classmethod
    def is_offered(cls, record: Reading) -> bool:
        return record.state in LIVE

    @property
    def point(self) -> SupplyPoint:
        return self.record.point

    def summary(self) -> list[Any]:
        remark = [(_("Remark"), self.record.remark)] if self.record.remark else []
        return [(_("Supply"), self.point), (_("Reading"), _in_words(self.record)), *remark]


class Accept(OnReading):
    name = "accept"
    label = gettext_lazy("Accept")
    icon = "check_circle"
    primary = True
    intro = gettext_lazy("Accept it once you have checked it. The next bill will use it.")

    @classmethod
    def is_offered(cls, record: Reading) -> bool:
        return record.state == Reading.State.HELD

    def perform(self, **data: Any) -> str:
        readings.accept(self.record, self.user)
        return _("The reading is accepted.")


class Correct(OnReading):
    name = "correct"
    label = gettext_lazy("Correct")
    icon = "edit"
    intro = gettext_lazy("The old reading stays on record. The next bill settles any difference.")
    form_class = reading_forms.CorrectionForm

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"bands": reading_forms.possible_dials(self.point)}

    def get_initial(self) -> dict[str, Any]:
        dials = {f"dials_{band}": value for band, value in self.record.dials.items()}
        return {"read_on": self.record.read_on, "meter": self.record.meter, **dials}

    def perform(self, **data: Any) -> str:
        row = readings.correct(
            self.record, data["read_on"], data["dials"], data["meter"], self.today, self.user
        )
        return self.tell([row], _("The reading is corrected."))


class Discard(OnReading):
    name = "discard"
    label = gettext_lazy("Discard")
    icon = "cancel"
    intro = gettext_lazy("It stays on record, but no longer counts. The next bill settles any difference.")
    form_class = ReasonForm

    def perform(self, **data: Any) -> str:
        readings.discard(self.record, data["reason"], self.user)
        return _("The reading is discarded.")
