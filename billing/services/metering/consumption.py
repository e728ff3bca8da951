"""A point's consumption month by month, as its bills would see it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from billing.rules.metering.consumption import Metering, NothingToEstimateFrom, Piece, added, months
from billing.rules.metering.readings import Basis
from billing.services.metering.meters import Meters
from contracts.models import SupplyPoint
from contracts.rules.bands import Band


@dataclass(frozen=True)
class Month:
    first: date
    measured: dict[Band, Decimal]
    estimated: Decimal
    bases: list[Basis]

    @property
    def total(self) -> Decimal:
        return sum(self.measured.values(), self.estimated)


def monthly(point: SupplyPoint, first: date, last: date) -> list[Month]:
    """Over all the point's contracts. Raises `Backwards` if two actual readings contradict."""
    contracts = list(point.contracts.select_related("point"))
    meters = Meters(contracts)
    supplies = [(contract, meters.of(contract)) for contract in contracts]
    found = []
    for start, end in months(first, last):
        pieces: list[Piece] = []
        measured = []
        for contract, meter in supplies:
            own = _pieces(meter, max(start, contract.starts_on), min(end, contract.ends_on or end))
            if real := [piece for piece in own if not piece.basis.is_estimate]:
                measured.append(meter.amounts(real))
            pieces += own
        estimated = sum((piece.total for piece in pieces if piece.basis.is_estimate), Decimal(0))
        bases = sorted({piece.basis for piece in pieces}, key=lambda basis: basis.rank)
        found.append(Month(start, added(measured), estimated, bases))
    return found


def _pieces(meter: Metering, first: date, last: date) -> Sequence[Piece]:
    try:
        return meter.pieces(first, last)
    except NothingToEstimateFrom:
        return meter.measured(first, last)
