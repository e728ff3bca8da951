"""What was really used while a meter was tampered with or bypassed."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from enum import StrEnum, auto

from billing.rules.metering.consumption import PLACES, Metering, NothingToEstimateFrom, Rebuilt, months
from billing.rules.metering.readings import Basis
from contracts.rules.bands import Band


class Method(StrEnum):
    DISTRIBUTOR = auto()  # the figure is its total for the whole period
    METER_ERROR = auto()  # the figure is the percentage that the meter missed
    HISTORY = auto()
    DECLARED = auto()


class CannotRebuild(Exception):
    """The method needs readings, or a declared use, that are not there."""


@dataclass(frozen=True)
class Rebuilding:
    method: Method
    figure: Decimal  # for the last two methods, a year's use
    months: tuple[Rebuilt, ...]

    @property
    def counted(self) -> Decimal:
        return sum((month.counted for month in self.months), Decimal(0))

    @property
    def total(self) -> Decimal:
        return sum((month.total for month in self.months), Decimal(0))

    @property
    def taken(self) -> Decimal:
        return self.total - self.counted


def rebuild(meter: Metering, first: date, last: date, method: Method, figure: Decimal) -> Rebuilding:
    if method in (Method.HISTORY, Method.DECLARED):
        figure = _yearly(meter, first, method)
    rows = []
    whole, so_far = meter.share_of_year(first, last), Decimal(0)
    for start, end in months(first, last):
        counted = _counted(meter, start, end)
        share = meter.share_of_year(start, end)
        if method == Method.METER_ERROR:
            if sum(piece.days for piece in meter.measured(start, end)) <= (end - start).days:
                raise CannotRebuild
            used = sum(counted.values(), Decimal(0)) * 100 / (100 - figure)
        elif method == Method.DISTRIBUTOR:
            # Running totals are rounded, so that the months add up to its figure.
            spread = meter.share_of_year(first, end) / whole if whole else Decimal(end == last)
            used = round(figure * spread, 0) - so_far if end < last else figure - so_far
        else:
            used = round(figure * share, 0)
        so_far += used
        rows.append(Rebuilt(start, end, _like(counted, used), sum(counted.values(), Decimal(0))))
    return Rebuilding(method, figure, tuple(rows))


def _yearly(meter: Metering, first: date, method: Method) -> Decimal:
    if method == Method.DECLARED:
        if not meter.declared:
            raise CannotRebuild
        return meter.declared
    before = replace(
        meter,
        readings=[each for each in meter.readings if each.day < first],
        curve={day: each for day, each in meter.curve.items() if day < first},
        declared=meter.declared or Decimal(0),  # so that too short a history is not believed
    )
    basis, amounts = before.yearly
    if basis != Basis.HISTORY:
        raise CannotRebuild
    return round(sum(amounts.values(), Decimal(0)), 0)


def _counted(meter: Metering, first: date, last: date) -> dict[Band, Decimal]:
    try:
        return meter.amounts(meter.pieces(first, last))
    except NothingToEstimateFrom:
        return meter.amounts(meter.measured(first, last))


def _like(counted: dict[Band, Decimal], used: Decimal) -> dict[Band, Decimal]:
    """In the meter's own proportions between bands, or evenly if it stood still."""
    weights = counted if any(counted.values()) else dict.fromkeys(counted, Decimal(1))
    whole = sum(weights.values(), Decimal(0))
    *others, last = weights
    shares = {band: (used * weights[band] / whole).quantize(PLACES) for band in others}
    return shares | {last: used.quantize(PLACES) - sum(shares.values())}
