"""A supply point's consumption page, and the buttons that lead to it from the screens of `contracts`."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.contrib import admin
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.utils.translation import pgettext_lazy

from billing.admin import reading_actions as actions
from billing.models import Reading
from billing.models.reading import BASES
from billing.rules.metering.readings import Backwards
from billing.services.metering import consumption, reading_words
from billing.services.metering.consumption import Month
from common.admin.actions import Action
from common.admin.columns import first_those
from common.workdays import plus, plus_months
from contracts.admin.supplies import ContractAdmin, SupplyPointAdmin
from contracts.rules.bands import BANDS, Band

MONTHS_SHOWN = 18
MOST_PAGES = 30
READINGS_SHOWN = 60


@dataclass(frozen=True)
class Bar:
    month: Month
    parts: list[tuple[str, Decimal, int]]  # its class, its amount, and its height in thousandths
    by_band: list[Decimal | None]
    sources: str


def bars_of(months: Sequence[Month]) -> list[Bar]:
    highest = max((month.total for month in months), default=0) or 1
    return [
        Bar(
            month,
            [
                (name.lower(), amount, int(1000 * amount / highest))
                for name, amount in (*month.measured.items(), ("estimated", month.estimated))
                if amount
            ],
            [month.measured.get(band) for band in BANDS],
            ", ".join(str(BASES[basis]) for basis in month.bases),
        )
        for month in months
    ]


class Consumption(Action):
    name = "consumption"
    label = pgettext_lazy("page", "Consumption")
    icon = "bar_chart"
    permission = "billing.view_reading"
    template_name = "billing/consumption.html"
    http_method_names = ["get"]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        point, request = self.record, self.request
        contracts = list(point.contracts.select_related("customer").order_by("starts_on"))
        asked = request.GET.get("earlier", "")
        page = min(int(asked[:4]), MOST_PAGES) if asked.isdecimal() else 0
        began = contracts[0].starts_on if contracts else self.today
        end = min(plus(self.today, -1), (contracts[-1].ends_on if contracts else None) or date.max)
        first = plus_months(end.replace(day=1), 1 - MONTHS_SHOWN * (page + 1))
        last = min(end, plus(plus_months(first, MONTHS_SHOWN), -1))
        return super().get_context_data(**kwargs) | {
            "point": point,
            "contract": contracts[-1] if contracts else None,
            "unit": reading_words.unit(point),
            "buttons": [each for each in self.screen.buttons(request, point) if each.url != request.path],
            "earlier": page + 1 if began < first else None,
            "later": page - 1 if page else None,
            **self._chart(max(first, began.replace(day=1)), last),
            **self._readings(),
        }

    def _chart(self, first: date, last: date) -> dict[str, Any]:
        try:
            months = consumption.monthly(self.record, first, last)
        except Backwards as found:
            message = _("The reading of %(later)s is lower than that of %(earlier)s. Correct or discard one.")
            days = {"later": f"{found.closing.day:%d/%m/%Y}", "earlier": f"{found.opening.day:%d/%m/%Y}"}
            return {"fault": message % days}
        return {
            "bars": bars_of(months) if any(month.bases for month in months) else [],
            "has_bands": any(Band.F1 in month.measured for month in months),
            "has_single": any(Band.F0 in month.measured for month in months),
        }

    def _readings(self) -> dict[str, Any]:
        screen: Any = admin.site.get_model_admin(Reading)
        rows = self.record.readings.order_by(first_those(Q(state=Reading.State.HELD)), "-read_on", "-pk")
        return {
            "readings": [
                (row, screen.shown(row), screen.progress(row), screen.buttons(self.request, row))
                for row in rows[:READINGS_SHOWN]
            ]
        }


class ContractConsumption(Action):
    """A contract's buttons lead to its point's."""

    name = Consumption.name
    label = Consumption.label
    icon = Consumption.icon
    permission = Consumption.permission
    http_method_names = ["get"]

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        url = actions.point_url(self.record.point_id, self.name)
        return redirect(f"{url}?{request.GET.urlencode()}" if request.GET else url)


class ContractSelfReading(ContractConsumption):
    name = actions.TakeSelfReading.name
    label = actions.TakeSelfReading.label
    icon = actions.TakeSelfReading.icon
    permission = actions.TakeSelfReading.permission


# `contracts` can't know of readings, so its screens get their buttons from here.
SupplyPointAdmin.record_actions = (
    *SupplyPointAdmin.record_actions,
    Consumption,
    actions.TakeSelfReading,
    actions.ChangeMeter,
    actions.UploadCurve,
)
ContractAdmin.record_actions = (*ContractAdmin.record_actions, ContractConsumption, ContractSelfReading)
