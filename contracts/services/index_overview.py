"""One index, month by month: what is known, what is missing, and its charts."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum

from django.utils.translation import gettext as _

from common.charts import Drawing, draw
from common.workdays import plus_months
from contracts.models import IndexDay, IndexValue
from contracts.rules import means
from contracts.rules.bands import BANDS, Band
from contracts.rules.market import Index
from contracts.services import indices

CHART_MONTHS = 24  # on either side of today
CHART_SIZE = (440, 130)  # for half the page

ByMonth = dict[date, dict[str, IndexValue]]  # then by band


class State(StrEnum):
    KNOWN = "known"
    INVENTED = "invented"
    INCOMPLETE = "incomplete"
    CARRIED = "carried"
    MISSING = "missing"
    FORWARD = "forward"
    NOT_DUE = "not-due"


@dataclass(frozen=True)
class Month:
    start: date
    state: State
    value: Decimal | None = None
    remark: str = ""

    @property
    def is_due(self) -> bool:
        return self.state not in (State.FORWARD, State.NOT_DUE)


class Overview:
    def __init__(self, index: Index, today: date) -> None:
        self.index, self.unit = index, means.unit_of(index)
        self.this_month = today.replace(day=1)
        self.actual: ByMonth = {}
        self.forward: ByMonth = {}
        for row in IndexValue.objects.filter(index=index).order_by("month"):
            (self.forward if row.is_forward else self.actual).setdefault(row.month, {})[row.band] = row
        days = IndexDay.objects.filter(series__in=[each for each in means.Series if each.of == index])
        self.with_days = set(days.dates("day", "month"))
        self.with_invented_days = set(days.filter(is_invented=True).dates("day", "month"))
        # Only a month without its mean needs its days counted.
        waiting = {month for month in self.with_days if _value(self.actual, month) is None}
        self.daily = indices.daily_market(min(waiting), max(waiting)) if waiting else None

    def years(self) -> list[tuple[int, list[Month]]]:
        months = [
            plus_months(self.this_month, -1),
            self.this_month,
            *self.actual,
            *self.forward,
            *self.with_days,
        ]
        return [
            (year, [self.month(date(year, number, 1)) for number in range(1, 13)])
            for year in range(min(months).year, max(months).year + 1)
        ]

    def month(self, start: date) -> Month:
        if (value := _value(self.actual, start)) is not None:
            if _is_invented(self.actual, start):
                return Month(start, State.INVENTED, value, _("invented"))
            if start in self.with_invented_days:
                return Month(start, State.INVENTED, value, _("invented days"))
            if self.index == Index.PUN and len(self.actual[start]) < len(Band):
                return Month(start, State.INCOMPLETE, value, _("no bands"))
            return Month(start, State.KNOWN, value, _("day by day") if start in self.with_days else "")
        if self.daily and (known := len(means.priced_days(self.daily, self.index, start))):
            remark = _("%(known)d of %(days)d days") % {"known": known, "days": len(means.days_of(start))}
            return Month(
                start, State.INVENTED if start in self.with_invented_days else State.INCOMPLETE, None, remark
            )
        if start in self.actual:
            return Month(start, State.INCOMPLETE, None, _("some bands"))
        if start < self.this_month:
            if self.index == Index.GO and any(month < start for month in self.actual):
                return Month(start, State.CARRIED, None, _("as before"))
            return Month(start, State.MISSING, None, _("missing"))
        if start in self.forward:
            remark = _("invented") if _is_invented(self.forward, start) else _("forward")
            return Month(start, State.FORWARD, _value(self.forward, start), remark)
        return Month(start, State.NOT_DUE)

    def latest(self) -> list[IndexValue]:
        """The last few monthly means, newest first."""
        return [rows[Band.F0] for rows in reversed(self.actual.values()) if Band.F0 in rows][:5]

    def chart(self) -> Drawing | None:
        return self._chart({_("Monthly mean"): (self.actual, Band.F0), _("Forward"): (self.forward, Band.F0)})

    def band_chart(self) -> Drawing | None:
        return self._chart({band.value: (self.actual, band) for band in BANDS})

    def _chart(self, lines: dict[str, tuple[ByMonth, Band]]) -> Drawing | None:
        window = means.months(*(plus_months(self.this_month, side * CHART_MONTHS) for side in (-1, 1)))
        filled = [
            month for month in window if any(band in table.get(month, ()) for table, band in lines.values())
        ]
        if not filled:
            return None
        months = list(means.months(filled[0], filled[-1]))
        series = {
            name: [_value(table, month, band) for month in months] for name, (table, band) in lines.items()
        }
        labels = [f"{month:%m/%y}" for month in months]
        drawn = {name: values for name, values in series.items() if any(values)}
        return draw("line", labels, drawn, size=CHART_SIZE)


def _value(table: ByMonth, month: date, band: Band = Band.F0) -> Decimal | None:
    row = table.get(month, {}).get(band)
    return row.value if row else None


def _is_invented(table: ByMonth, month: date) -> bool:
    return any(row.is_invented for row in table[month].values())
