"""The `indices` import: GME's files, tables of monthly values, and our own table."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common.importing import Importer
from common.workdays import Calendar, plus
from contracts.formats.prices import Prices, plain_table, read_prices
from contracts.models import IndexDay
from contracts.rules import means
from contracts.rules.bands import Band
from contracts.rules.market import Index
from contracts.rules.means import Series
from contracts.services import indices

Days = dict[tuple[Series, date], Sequence[Decimal]]
Months = dict[tuple[Index, date, bool], dict[Band, Decimal]]

# An hour's published price and the mean of its quarters may differ by their rounding.
_SAME_PRICE = Decimal("0.00001")


class Difference(NamedTuple):
    what: str
    period: str
    before: Decimal | None
    after: Decimal
    unit: str


class IndicesImporter(Importer):
    kind = "indices"
    title = gettext_lazy("Market indices")
    description = gettext_lazy(
        "GME's yearly workbook or daily XML, zipped or not; the Portale Offerte's monthly indices; "
        "the monthly PUN by band; or a table like the template."
    )
    permission = "contracts.add_indexvalue"
    columns = plain_table.COLUMNS

    SAMPLE_ROWS = 100

    def load(self, content: bytes) -> None:
        prices = read_prices(content)
        self.report.problems += prices.problems
        self.report.notes += prices.notes
        if prices.problems:
            return
        self.differences: list[Difference] = []
        # Its lock comes first, so that two files which complete a month between them can't both miss it.
        stored = indices.MonthlyValues(self.name, self.author)
        months = self._means(self._store_days(prices))
        for key, values in prices.months.items():
            months[key] = months.get(key, {}) | values
        self._store_months(months, stored)
        self._describe()

    def _store_days(self, prices: Prices) -> Days:
        """Returns those that are new or changed."""
        if not prices.days:
            return {}
        dates = [day for _series, day in prices.days]
        rows = IndexDay.objects.filter(day__range=(min(dates), max(dates)))
        known = {(Series(row.series), row.day): row for row in rows}
        fresh: Days = {}
        for (series, day), new in sorted(prices.days.items()):
            row = known.get((series, day))
            is_same = row is not None and not row.is_invented and _says_nothing_new(day, new, row.prices)
            self.report.count(is_new=row is None, changed=not is_same)
            if not is_same:
                fresh[series, day] = new
                what = _("PUN, mean of the day") if series == Series.PUN else series.value
                before = means.rounded(means.mean(row.prices)) if row else None
                after = means.rounded(means.mean(new))
                self.differences.append(
                    Difference(what, f"{day:%d/%m/%Y}", before, after, means.unit_of(series.of))
                )
        indices.set_days(fresh, origin=self.name)
        return fresh

    def _means(self, fresh: Days) -> Months:
        """Of the months that these days touch, if every day is now known from this file or an earlier one."""
        touched = sorted(
            {(series.of, month) for series, day in fresh for month in _months_priced(series, day)}
        )
        if not touched:
            return {}
        starts = [month for _index, month in touched]
        market = indices.daily_market(min(starts), max(starts), with_invented=False)
        found: Months = {}
        for index, month in touched:
            days, expected = means.priced_days(market, index, month), len(means.days_of(month))
            if len(days) == expected:
                found[index, month, False] = means.means_of(index, days)
            else:
                message = _(
                    "%(index)s %(month)s has %(known)d of %(days)d days. Its mean waits for the rest."
                )
                details = {"index": index, "month": f"{month:%m/%Y}", "known": len(days), "days": expected}
                self.report.notes.append(message % details)
        return found

    def _store_months(self, months: Months, stored: indices.MonthlyValues) -> None:
        differences = []
        for (index, month, is_forward), values in sorted(months.items()):
            for written in stored.put(index, month, values, is_forward=is_forward):
                self.report.count(is_new=written.before is None, changed=written.is_changed)
                if written.is_changed:
                    name = f"{index} {written.band}" if index == Index.PUN else index.value
                    what = _("%(index)s, forward") % {"index": name} if is_forward else name
                    differences.append(
                        Difference(
                            what, f"{month:%m/%Y}", written.before, written.after, means.unit_of(index)
                        )
                    )
        stored.save()
        if stored.stale:
            message = _("These older forwards are dropped, as the file gives their month anew: %(names)s.")
            self.report.notes.append(message % {"names": ", ".join(sorted(map(str, stored.stale)))})
        self.differences[:0] = differences
        if early := [month for _index, month, is_forward in months if month > self.today and not is_forward]:
            message = _("%(month)s has not begun, yet the file gives it an actual value. Is it a forward?")
            self.report.notes.append(message % {"month": f"{min(early):%m/%Y}"})

    def _describe(self) -> None:
        """What changes comes before what is new, and months before days."""
        shown = sorted(self.differences, key=lambda each: each.before is None)[: self.SAMPLE_ROWS]
        self.report.headers = [_("Index"), _("Period"), _("Old value"), _("New value"), _("Unit")]
        self.report.sample = [
            [what, period, "–" if before is None else before, after, unit]
            for what, period, before, after, unit in shown
        ]


def _says_nothing_new(day: date, new: Sequence[Decimal], known: Sequence[Decimal]) -> bool:
    """Hourly prices don't replace the quarter hours that they agree with."""
    if len(new) >= len(known):
        return tuple(new) == tuple(known)
    return all(abs(a - b) <= _SAME_PRICE for a, b in zip(new, means.by_hour(day, known), strict=True))


def _months_priced(series: Series, day: date) -> set[date]:
    """A weekend quote prices the days off after it, which may run into the next month."""
    if series != Series.PSV_WEEKEND:
        return {day.replace(day=1)}
    return set(means.months(plus(day, 1), plus(Calendar().after(day), -1)))
