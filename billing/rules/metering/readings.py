"""Which readings count, and what the meter measured between them."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum, auto
from itertools import pairwise

from contracts.rules.bands import Band

# A dial with fewer digits would wrap within weeks, so a smaller number that falls is a mistake.
FEWEST_DIGITS = 4
NEAR_THE_END = Decimal("0.8")


class Basis(StrEnum):
    """Where a quantity comes from, the most trusted first."""

    CURVE = auto()
    ACTUAL = auto()
    SELF = auto()
    ESTIMATED = auto()  # by the distributor
    HISTORY = auto()  # by us, from past consumption
    DECLARED = auto()  # by us, from the declared yearly use
    REBUILT = auto()  # after a fraud. No reading will correct it

    @property
    def rank(self) -> int:
        return _RANKS[self]

    @property
    def is_estimate(self) -> bool:
        return self in _ESTIMATES

    @property
    def is_ours(self) -> bool:
        return self in _OURS


_RANKS = {basis: rank for rank, basis in enumerate(Basis)}
_OURS = (Basis.HISTORY, Basis.DECLARED)
_ESTIMATES = (Basis.ESTIMATED, *_OURS, Basis.REBUILT)


class MeterEvent(StrEnum):
    NONE = ""
    REMOVED = auto()
    INSTALLED = auto()


_IN_A_DAY = {MeterEvent.REMOVED: 0, MeterEvent.INSTALLED: 1, MeterEvent.NONE: 2}


@dataclass(frozen=True, kw_only=True)
class Reading:
    """The dials at the end of a day. Gas, and a single-rate meter, have one: F0."""

    day: date
    basis: Basis
    dials: Mapping[Band, Decimal]
    meter: str = ""
    event: MeterEvent = MeterEvent.NONE
    factor: Decimal = Decimal(1)  # from m³ to Smc
    id: int | None = None

    @property
    def total(self) -> Decimal:
        return sum(self.dials.values(), Decimal(0))


@dataclass(frozen=True)
class Interval:
    """From the day after `opening` through the day of `closing`."""

    opening: Reading
    closing: Reading
    amounts: Mapping[Band, Decimal]

    @property
    def days(self) -> int:
        return (self.closing.day - self.opening.day).days

    @property
    def basis(self) -> Basis:
        return max(self.opening.basis, self.closing.basis, key=lambda basis: basis.rank)


class Backwards(Exception):
    """Two actual readings of one meter, of which the later is lower."""

    def __init__(self, opening: Reading, closing: Reading) -> None:
        super().__init__(opening.day, closing.day)
        self.opening, self.closing = opening, closing


def _turned(before: Decimal, after: Decimal) -> Decimal | None:
    """A dial that was near its end, and is now near zero, has rolled over."""
    if after >= before:
        return after - before
    digits = len(str(int(before)))
    full = 10**digits
    has_rolled = digits >= FEWEST_DIGITS and before - after >= NEAR_THE_END * full
    return full - before + after if has_rolled else None


def used_between(opening: Reading, closing: Reading) -> dict[Band, Decimal] | None:
    """None if a dial went backwards."""
    if opening.dials.keys() == closing.dials.keys():
        turns = {band: _turned(opening.dials[band], value) for band, value in closing.dials.items()}
    else:
        turns = {Band.F0: _turned(opening.total, closing.total)}
    used = {band: turn * closing.factor for band, turn in turns.items() if turn is not None}
    return used if len(used) == len(turns) else None


def serials_differ(one: str, other: str) -> bool:
    """An unknown serial differs from none. Spreadsheets drop leading zeros."""
    return bool(one and other) and one.lstrip("0") != other.lstrip("0")


def is_change(opening: Reading, closing: Reading) -> bool:
    return opening.event == MeterEvent.REMOVED or closing.event == MeterEvent.INSTALLED


def by_meter(readings: Iterable[Reading]) -> Iterator[list[Reading]]:
    """Each meter's readings in order, with only the most trusted of each day."""
    run: list[Reading] = []
    serial = ""
    for reading in sorted(readings, key=lambda each: (each.day, _IN_A_DAY[each.event], each.basis.rank)):
        if run and run[-1].day == reading.day and not _follows_removal(run[-1], reading):
            continue
        if run and (is_change(run[-1], reading) or serials_differ(serial, reading.meter)):
            yield run
            run, serial = [], ""
        run.append(reading)
        serial = reading.meter or serial
    if run:
        yield run


def _follows_removal(last: Reading, reading: Reading) -> bool:
    """On the day of a change, a plain reading could be of either meter, unless its serial tells."""
    is_new = reading.event == MeterEvent.INSTALLED or serials_differ(last.meter, reading.meter)
    return last.event == MeterEvent.REMOVED and is_new


def trusted(run: list[Reading]) -> list[Reading]:
    """The customer's readings count where they fit the actual ones; estimates, only beyond them all."""
    kept = [each for each in run if each.basis == Basis.ACTUAL]
    for basis in (Basis.SELF, Basis.ESTIMATED):
        real = list(kept)
        for reading in run:
            is_inside = bool(real) and real[0].day < reading.day < real[-1].day
            if reading.basis == basis and not (is_inside and basis == Basis.ESTIMATED):
                _insert_if_it_fits(kept, reading)
    return kept


def _insert_if_it_fits(kept: list[Reading], reading: Reading) -> None:
    position = sum(each.day < reading.day for each in kept)
    row = [*kept[max(position - 1, 0) : position], reading, *kept[position : position + 1]]
    if all(used_between(*pair) is not None for pair in pairwise(row)) and not _adds_a_turn(row):
        kept.insert(position, reading)


def _adds_a_turn(row: list[Reading]) -> bool:
    """A reading past zero, between two that are not, would count a whole turn of the dial."""
    return any(_rolls(*pair) for pair in pairwise(row)) and not _rolls(row[0], row[-1])


def _rolls(opening: Reading, closing: Reading) -> bool:
    if opening.dials.keys() != closing.dials.keys():
        return closing.total < opening.total
    return any(closing.dials[band] < value for band, value in opening.dials.items())


def intervals(readings: Iterable[Reading]) -> list[Interval]:
    """In order. The days between one meter's last reading and the next one's first are in none."""
    found = []
    for run in by_meter(readings):
        for opening, closing in pairwise(trusted(run)):
            if (amounts := used_between(opening, closing)) is None:
                raise Backwards(opening, closing)
            found.append(Interval(opening, closing, amounts))
    return found
