"""What a price file holds, whatever its layout, with the checks that all layouts share."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple, TypeVar

from django.utils.translation import gettext as _

from common.errors import Invalid, Refusal
from common.money import format_number
from common.tables import Problem
from contracts.rules import bands, means
from contracts.rules.bands import Band
from contracts.rules.market import Index
from contracts.rules.means import QUARTERS, Series, Unit

K = TypeVar("K")

# In our units. Wide enough for 2022, and narrow enough to catch a wrong unit.
_POWER, _GAS = (Decimal("0.005"), Decimal(2)), (Decimal("0.02"), Decimal(5))
_PLAUSIBLE = {
    Index.PUN: _POWER,
    Index.PE: _POWER,
    Index.GO: (Decimal("0.00001"), Decimal("0.05")),
    Index.PSV: _GAS,
    Index.CMEM: _GAS,
}
# One hour may be free, or negative. A whole day that never reaches 1 €/MWh is in €/kWh.
_PLAUSIBLE_HOUR = (Decimal(-1), Decimal(5))
_LOWEST_PEAK = Decimal("0.001")


class NotPrices(Refusal):
    """The file is something else."""


class Quote(NamedTuple):
    price: Decimal
    file: str  # inside a ZIP
    line: int


def in_our_unit(index: Index, value: Decimal, unit: Unit, *, is_hourly: bool = False) -> Decimal:
    """Raises Invalid, about `unit` or `value`."""
    own = means.unit_of(index)
    if unit not in (own, Unit.MWH):
        raise Invalid("unit", _("%(index)s is in %(unit)s or in €/MWh."), index=index, unit=own)
    price = value if unit == own else means.from_mwh(index, value)
    least, most = _PLAUSIBLE_HOUR if is_hourly else _PLAUSIBLE[index]
    if not least <= price <= most:
        message = _("%(value)s %(unit)s is not plausible for %(index)s. Check the figure and its unit.")
        raise Invalid("value", message, value=format_number(value), unit=unit, index=index)
    return means.rounded(price)


@dataclass
class Prices:
    """Readers add each figure with its line; `close` then puts the days together."""

    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    days: dict[tuple[Series, date], list[Decimal]] = field(default_factory=dict)
    file: str = ""  # the member of a ZIP that is being read

    _months: dict[tuple[Index, date, bool], dict[Band, Quote]] = field(
        default_factory=lambda: defaultdict(dict)
    )
    # By day and number of prices to the hour, then by position in the day, from 1.
    _pun: dict[tuple[date, int], dict[int, Quote]] = field(default_factory=lambda: defaultdict(dict))
    _psv: dict[tuple[Series, date], Quote] = field(default_factory=dict)

    def add_month(
        self, line: int, index: Index, month: date, band: Band, price: Decimal, *, is_forward: bool = False
    ) -> None:
        self._once(self._months[index, month, is_forward], band, line, price)

    def add_pun(self, line: int, day: date, position: int, price: Decimal, *, is_quarter: bool) -> None:
        per_hour = QUARTERS if is_quarter else 1
        most = len(bands.of_day(day)) * per_hour
        if not 1 <= position <= most:
            message = (
                _("The quarter hours of %(day)s count from 1 to %(most)d.")
                if is_quarter
                else _("The hours of %(day)s count from 1 to %(most)d.")
            )
            raise Invalid("", message, day=f"{day:%d/%m/%Y}", most=most)
        self._once(self._pun[day, per_hour], position, line, price)

    def add_psv(self, line: int, series: Series, day: date, price: Decimal) -> None:
        self._once(self._psv, (series, day), line, price)

    def fault(self, line: int | None, column: str, message: str, file: str = "") -> None:
        file = file or self.file
        self.problems.append(Problem(line, column, f"{file}: {message}" if file else message))

    def close(self) -> None:
        self.file = ""
        self.days = {key: [quote.price] for key, quote in self._psv.items()}
        # Where a day comes both ways, its quarters come last and stay.
        for (day, per_hour), quotes in sorted(self._pun.items()):
            if message := _fault_of_day(day, per_hour, quotes):
                first = quotes[min(quotes)]
                self.fault(first.line, "", message, first.file)
            else:
                self.days[Series.PUN, day] = [quotes[position].price for position in sorted(quotes)]

    @property
    def months(self) -> dict[tuple[Index, date, bool], dict[Band, Decimal]]:
        """The monthly values that the file states, by index, month, and whether they are forwards."""
        return {
            key: {band: quote.price for band, quote in quotes.items()} for key, quotes in self._months.items()
        }

    def indices(self) -> list[Index]:
        return sorted({key[0] for key in self._months} | {series.of for series, _day in self.days})

    def pun_means(self) -> dict[date, dict[Band, Decimal]]:
        """Each month's PUN as stated, or else over the hours that the file has, however few."""
        hours: dict[date, dict[tuple[date, int], list[Decimal]]] = defaultdict(lambda: defaultdict(list))
        for (day, per_hour), quotes in self._pun.items():
            if per_hour == QUARTERS or (day, QUARTERS) not in self._pun:
                for position, quote in quotes.items():
                    hours[day.replace(day=1)][day, (position - 1) // per_hour].append(quote.price)
        found = {month: means.of_hours(own) for month, own in hours.items()}
        for (index, month, is_forward), values in self.months.items():
            if index == Index.PUN and not is_forward:
                found[month] = found.get(month, {}) | means.with_all_hours(month, values)
        return dict(sorted(found.items()))

    def incomplete(self) -> list[date]:
        """The months of which the file has some hours of PUN, but not all."""
        months = sorted({day.replace(day=1) for day, _per_hour in self._pun})
        return [
            month
            for month in months
            if any((Series.PUN, day) not in self.days for day in means.days_of(month))
        ]

    def _once(self, quotes: dict[K, Quote], key: K, line: int, price: Decimal) -> None:
        first = quotes.setdefault(key, Quote(price, self.file, line))
        if first.price != price:
            where = first.line if first.file == self.file else f"{first.line} ({first.file})"
            raise Invalid("", _("Line %(line)s has another value for the same period. Keep one."), line=where)


def _fault_of_day(day: date, per_hour: int, quotes: dict[int, Quote]) -> str:
    expected = len(bands.of_day(day)) * per_hour
    details: dict[str, object] = {"day": f"{day:%d/%m/%Y}", "expected": expected, "count": len(quotes)}
    if gap := next((position for position in range(1, expected + 1) if position not in quotes), None):
        message = _(
            "%(day)s needs %(expected)d prices and has %(count)d. The first missing is number %(gap)d."
        )
        return message % (details | {"gap": gap})
    if max(quote.price for quote in quotes.values()) < _LOWEST_PEAK:
        return _("No price of %(day)s reaches 1 €/MWh. Check the figures and their unit.") % details
    return ""
