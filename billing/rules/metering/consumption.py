"""What a point used in any run of days: measured where that is known, and estimated elsewhere."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import groupby
from operator import attrgetter

from billing.rules.metering.readings import Basis, Interval, Reading, intervals
from billing.rules.pricing import typical
from common.workdays import month_end, plus
from contracts.rules import bands
from contracts.rules.bands import Band

PLACES = Decimal("0.001")
HISTORY_DAYS = 365
# Less than this share of a year's use, such as a summer of gas, says too little about the rest.
LEAST_HISTORY = {False: Decimal("0.07"), True: Decimal("0.25")}
USUAL_SMC = Decimal(1400)

Amounts = Mapping[Band, Decimal]


class NothingToEstimateFrom(Exception):
    """There are no readings for some days, too little history, and no declared yearly use."""


@dataclass(frozen=True)
class Piece:
    """Days of one month whose quantity has one origin."""

    first: date
    last: date
    basis: Basis
    amounts: Amounts
    opening: Reading | None = None
    closing: Reading | None = None
    yearly: Decimal | None = None  # what an estimate took a year's use to be

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1

    @property
    def total(self) -> Decimal:
        return sum(self.amounts.values(), Decimal(0))


@dataclass(frozen=True)
class Rebuilt:
    """Days of one month whose use was rebuilt after a fraud. It stands in for whatever the meter says."""

    first: date
    last: date
    amounts: Amounts
    counted: Decimal  # what it replaced

    @property
    def total(self) -> Decimal:
        return sum(self.amounts.values(), Decimal(0))

    @property
    def taken(self) -> Decimal:
        return self.total - self.counted

    def piece(self, first: date, last: date) -> Piece:
        share = Decimal((last - first).days + 1) / ((self.last - self.first).days + 1)
        amounts = {band: (each * share).quantize(PLACES) for band, each in self.amounts.items()}
        return Piece(first, last, Basis.REBUILT, amounts)


Source = Rebuilt | Interval | Basis | None  # of a day's use: None if it must be estimated


def added(amounts: Iterable[Amounts]) -> dict[Band, Decimal]:
    sums: dict[Band, Decimal] = defaultdict(Decimal)
    for each in amounts:
        for band, amount in each.items():
            sums[band] += amount
    return dict(sorted(sums.items()))


def months(first: date, last: date) -> Iterator[tuple[date, date]]:
    """The days, cut at each month's end."""
    while first <= last:
        end = month_end(first)
        yield first, min(end, last)
        first = plus(end, 1)


@dataclass(frozen=True, kw_only=True)
class Metering:
    """One supply's readings. Raises `Backwards` when first asked, if two actual ones contradict."""

    readings: Sequence[Reading] = ()
    curve: Mapping[date, Sequence[int]] = field(default_factory=dict)  # Wh in each quarter of an hour
    rebuilt: Sequence[Rebuilt] = ()
    declared: Decimal | None = None
    is_gas: bool = False
    is_single_rate: bool = False
    use_category: str = ""

    @cached_property
    def intervals(self) -> list[Interval]:
        return intervals(self.readings)

    def pieces(self, first: date, last: date) -> list[Piece]:
        return [
            self._piece(source, *days)
            for start, end, source in self._runs(first, last)
            for days in months(start, end)
        ]

    def measured(self, first: date, last: date) -> list[Piece]:
        """Without estimates of any kind, and so perhaps with gaps."""
        found = (
            self._piece(source, *days)
            for start, end, source in self._runs(first, last)
            if source is not None
            for days in months(start, end)
        )
        return [piece for piece in found if not piece.basis.is_estimate]

    def amounts(self, pieces: Sequence[Piece]) -> dict[Band, Decimal]:
        """By band if any piece is. A total without bands is then split by the hours in each."""
        if self.is_gas or self.is_single_rate or all(Band.F0 in piece.amounts for piece in pieces):
            return {Band.F0: sum((piece.total for piece in pieces), Decimal(0))}
        return added(_by_hours(piece) if Band.F0 in piece.amounts else piece.amounts for piece in pieces)

    def daily(self, pieces: Sequence[Piece]) -> dict[date, list[Decimal]]:
        """The engine's curve, if every day was metered on its own."""
        if all(piece.basis == Basis.CURVE for piece in pieces):
            days = bands.days(pieces[0].first, pieces[-1].last)
            return {day: [Decimal(wh).scaleb(-3) for wh in self.curve[day]] for day in days}
        if self.is_gas and all(map(_is_one_metered_day, pieces)):
            return {piece.first: [piece.total] for piece in pieces}
        return {}

    def _runs(self, first: date, last: date) -> Iterator[tuple[date, date, Source]]:
        """Each run of days with one source."""
        ends = [*_within(self._possible_ends, first, plus(last, -1)), last] if first <= last else []
        for source, run in groupby(ends, self._source):
            *_, end = run
            yield first, end, source
            first = plus(end, 1)

    def _piece(self, source: Source, first: date, last: date) -> Piece:
        if isinstance(source, Interval):
            return self._share(source, first, last)
        if isinstance(source, Rebuilt):
            return source.piece(first, last)
        if source is None:
            return self._estimate(first, last)
        return Piece(first, last, source, self._in_curve(bands.days(first, last)))

    @cached_property
    def _possible_ends(self) -> list[date]:
        """The only days after which the source can change, in order."""
        days = {reading.day for reading in self.readings}
        days |= {day for each in self.rebuilt for day in (plus(each.first, -1), each.last)}
        days |= self.curve.keys() ^ {plus(day, -1) for day in self.curve}
        return sorted(days)

    @cached_property
    def _curve_days(self) -> list[date]:
        return sorted(self.curve)

    def _source(self, day: date) -> Source:
        for each in self.rebuilt:
            if each.first <= day <= each.last:
                return each
        if day in self.curve:
            return Basis.CURVE
        position = bisect_left(self.intervals, day, key=attrgetter("closing.day"))
        return next(
            (each for each in self.intervals[position : position + 1] if each.opening.day < day), None
        )

    def _in_curve(self, days: Iterable[date]) -> dict[Band, Decimal]:
        wh = dict.fromkeys(bands.BANDS, 0)
        for day in days:
            for hour, band in enumerate(bands.of_day(day)):
                wh[band] += sum(self.curve[day][4 * hour : 4 * hour + 4])
        return {band: Decimal(each).scaleb(-3) for band, each in wh.items()}

    def _share(self, interval: Interval, first: date, last: date) -> Piece:
        """Even by day, over what the curve leaves. Running totals are rounded, so that shares add up."""
        since, amounts = plus(interval.opening.day, 1), interval.amounts
        if known := _within(self._curve_days, since, interval.closing.day):
            by_curve = self._in_curve(known)
            by_curve[Band.F0] = sum(by_curve.values(), Decimal(0))
            amounts = {band: max(amount - by_curve[band], Decimal(0)) for band, amount in amounts.items()}
        days = interval.days - len(known)
        before = (first - since).days - bisect_left(known, first)
        after = before + (last - first).days + 1
        shares = {
            band: (each * after / days).quantize(PLACES) - (each * before / days).quantize(PLACES)
            for band, each in amounts.items()
        }
        return Piece(first, last, interval.basis, shares, interval.opening, interval.closing)

    def _weight(self, first: date, last: date) -> Decimal:
        """The share of a year's use that falls on these days of one month."""
        days = (last - first).days + 1
        if not self.is_gas:
            return Decimal(days) / 365
        yearly = self.declared or USUAL_SMC
        month_days = month_end(first).day
        return typical.gas_in_month(yearly, first.month, self.use_category) / yearly * days / month_days

    @cached_property
    def yearly(self) -> tuple[Basis, Amounts]:
        """From the last year that was measured, else as declared."""
        ends = [each.closing.day for each in self.intervals if not each.basis.is_estimate]
        if latest := max([*ends, *self.curve], default=None):
            history = self.measured(plus(latest, 1 - HISTORY_DAYS), latest)
            weight = sum((self._weight(piece.first, piece.last) for piece in history), Decimal(0))
            if weight >= LEAST_HISTORY[self.is_gas] or (weight and self.declared is None):
                return Basis.HISTORY, {band: each / weight for band, each in self.amounts(history).items()}
        if self.declared is None:
            raise NothingToEstimateFrom
        return Basis.DECLARED, {Band.F0: self.declared}

    def share_of_year(self, first: date, last: date) -> Decimal:
        return sum((self._weight(*month) for month in months(first, last)), Decimal(0))

    def expected(self, first: date, last: date) -> Decimal:
        return sum((self._estimate(*month).total for month in months(first, last)), Decimal(0))

    def _estimate(self, first: date, last: date) -> Piece:
        basis, yearly = self.yearly
        weight = self._weight(first, last)
        amounts = {band: (each * weight).quantize(PLACES) for band, each in yearly.items()}
        return Piece(first, last, basis, amounts, yearly=sum(yearly.values(), Decimal(0)).quantize(1))


def _within(days: Sequence[date], first: date, last: date) -> Sequence[date]:
    """Of days that are in order."""
    return days[bisect_left(days, first) : bisect_right(days, last)]


def _is_one_metered_day(piece: Piece) -> bool:
    is_a_day = piece.opening and piece.closing and plus(piece.opening.day, 1) == piece.closing.day
    return bool(is_a_day) and piece.basis == Basis.ACTUAL


def _by_hours(piece: Piece) -> dict[Band, Decimal]:
    hours = bands.hours(piece.first, piece.last)
    split = {
        band: (piece.total * hours[band] / hours.total()).quantize(PLACES) for band in (Band.F1, Band.F2)
    }
    return split | {Band.F3: piece.total - sum(split.values())}
