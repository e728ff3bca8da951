"""Each contract's accepted readings and curves, as the rules take them."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Exists, OuterRef, QuerySet

from billing.models import Curve, Reading
from billing.models.reading import Reconstruction
from billing.rules.metering import readings
from billing.rules.metering.consumption import Metering
from billing.rules.metering.readings import Basis
from common.db.bulk import fetch, grouped
from common.workdays import plus
from contracts.models import Contract, SupplyPoint


class Supplied(NamedTuple):
    """One of a point's contracts."""

    pk: int
    point_id: int
    starts_on: date
    ends_on: date | None
    is_rebuilt: bool


class Meters:
    """Three queries, and one more after a fraud, given contracts that come with their points."""

    def __init__(self, contracts: Sequence[Contract]) -> None:
        point_ids = [contract.point_id for contract in contracts]
        accepted = fetch(Reading.objects.filter(state=Reading.State.ACCEPTED), "point_id", point_ids)
        self.read = grouped(accepted, lambda reading: reading.point_id)
        curves = fetch(Curve.objects.all(), "point_id", point_ids)
        self.curves, self.has_curves = grouped(curves, lambda curve: curve.point_id), bool(curves)
        standing = Reconstruction.objects.filter(cancelled_on=None)
        marked: QuerySet[Any] = Contract.objects.annotate(
            is_rebuilt=Exists(standing.filter(contract=OuterRef("pk")))
        )
        rows = marked.values_list(*Supplied._fields)
        supplies = [Supplied(*row) for row in fetch(rows, "point_id", point_ids)]
        self.on_point = grouped(supplies, lambda supply: supply.point_id)
        frauds = fetch(standing, "contract_id", [supply.pk for supply in supplies if supply.is_rebuilt])
        self.rebuilt = grouped(frauds, lambda each: each.contract_id)

    def of(self, contract: Contract) -> Metering:
        """Unpacked, curves take much room, so a run asks for one contract's at a time."""
        return Metering(
            readings=_readings(contract, self.read[contract.point_id], self.on_point[contract.point_id]),
            curve={
                day: quarters
                for curve in self.curves[contract.point_id]
                for day, quarters in curve.days.items()
                if contract.starts_on <= day <= (contract.ends_on or day)
            },
            rebuilt=[month for each in self.rebuilt[contract.pk] for month in each.working.months],
            declared=None if contract.yearly_use is None else Decimal(contract.yearly_use),
            is_gas=not contract.point.is_electricity,
            use_category=contract.point.use_category,
            is_single_rate=contract.point.bands == SupplyPoint.Bands.SINGLE,
        )

    def peaks(self, contract: Contract) -> list[tuple[date, Decimal]]:
        return [(row.read_on, row.peak_kw) for row in self.read[contract.point_id] if row.peak_kw]


def _readings(
    contract: Contract, rows: Sequence[Reading], on_point: Sequence[Supplied]
) -> list[readings.Reading]:
    """From the eve of the supply through the first actual reading that closes it."""
    eve = plus(contract.starts_on, -1)
    first_days = {contract.starts_on, *(each.starts_on for each in on_point)}
    since = eve
    if any(each.ends_on == eve for each in on_point) and not any(
        eve <= row.read_on <= contract.starts_on for row in rows
    ):
        # A change of customer with no reading: the two share by days what was used between readings.
        since = max(
            (row.read_on for row in rows if row.read_on < eve and row.kind == Basis.ACTUAL), default=eve
        )
    own = [row.as_rules(contract.point) for row in rows if row.read_on >= since]
    days = {reading.day for reading in own}
    # One taken on a first day opens that supply, and so closes the one before, unless the eve has its own.
    moved = {day: plus(day, -1) for day in first_days if day > eve and plus(day, -1) not in days}
    own = [replace(each, day=moved[each.day]) if each.day in moved else each for each in own]
    last = contract.ends_on or date.max
    closed_on = min(
        (each.day for each in own if each.day >= last and each.basis == Basis.ACTUAL), default=date.max
    )
    return [each for each in own if each.day <= closed_on]
