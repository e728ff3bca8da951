"""Some points' readings, loaded under their customers' lock, changed in memory, and written together."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.models import Reading
from billing.rules.metering import plausibility, readings
from billing.rules.metering.plausibility import Doubt, Habits
from billing.rules.metering.readings import MeterEvent, serials_differ
from billing.services.metering import reading_words
from common.db.bulk import BATCH, fetch, grouped, save_all
from common.db.history import Changes
from common.models import User
from contracts.models import Contract, Customer, SupplyPoint

State = Reading.State
LIVE = (State.ACCEPTED, State.HELD)
REMARK_LENGTH = 300


def slot(row: Reading) -> tuple[date, str, str]:
    """Of a point's readings that share this, only one is accepted."""
    return row.read_on, row.kind, row.event


def _in_order(row: Reading) -> tuple[date, bool, bool, int]:
    return row.read_on, row.event != MeterEvent.REMOVED, not row.event, readings.Basis(row.kind).rank


def says_the_same(new: Reading, old: Reading) -> bool:
    """A detail that the new one leaves out is no difference."""
    return (
        new.dials == old.dials
        and new.factor in (None, old.factor)
        and new.peak_kw in (None, old.peak_kw)
        and not serials_differ(new.meter, old.meter)
    )


class Page:
    """One point's readings."""

    def __init__(self, point: SupplyPoint, contracts: Sequence[Contract], rows: Sequence[Reading]) -> None:
        self.point = point
        self.contracts = sorted(contracts, key=lambda contract: contract.starts_on)
        self.slots = grouped(rows, slot)
        self.accepted = {slot(row): row.as_rules(point) for row in rows if row.state == State.ACCEPTED}
        self.new: list[Reading] = []
        self.changed: dict[int, Reading] = {}

    def rows(self, *states: str) -> list[Reading]:
        return sorted(
            (row for rows in self.slots.values() for row in rows if row.state in states), key=_in_order
        )

    def twins(self, new: Reading) -> list[Reading]:
        return [old for old in self.slots[slot(new)] if says_the_same(new, old)]

    def doubts(self, row: Reading, accepted: Iterable[readings.Reading] | None = None) -> Iterator[Doubt]:
        begun = [each for each in self.contracts if each.starts_on < row.read_on] or self.contracts[:1]
        declared = begun[-1].yearly_use if begun else None
        habits = Habits(
            is_gas=not self.point.is_electricity,
            declared=Decimal(declared) if declared else None,
            available_kw=self.point.available_kw,
        )
        others = list(self.accepted.values() if accepted is None else accepted)
        return plausibility.doubts(row.as_rules(self.point), others, habits)

    def add(self, rows: Iterable[Reading], user: User | None = None) -> None:
        """Each is accepted or held. One that comes already held stays so."""
        rows = sorted(rows, key=_in_order)
        for row in rows:
            for old in self.slots[slot(row)]:
                if old.state == State.ACCEPTED:
                    row.meter, row.factor = row.meter or old.meter, row.factor or old.factor
                    row.peak_kw = old.peak_kw if row.peak_kw is None else row.peak_kw
        are_sound = self._correct_together(rows)
        for row in rows:
            if row.state != State.HELD and not are_sound and (doubt := next(self.doubts(row), None)):
                row.state, row.remark = State.HELD, reading_words.doubt(doubt, self.point)
            self._displace(row, user)
            self.slots[slot(row)].append(row)
            self.new.append(row)

    def _correct_together(self, rows: Sequence[Reading]) -> bool:
        """A run of corrections may agree with each other, though each contradicts the old next one."""
        corrected = self.accepted.keys() & map(slot, rows)
        if len(corrected) < 2:
            return False
        kept = [each for key, each in self.accepted.items() if key not in corrected]
        for row in rows:
            if row.state == State.HELD or any(self.doubts(row, kept)):
                return False
            kept.append(row.as_rules(self.point))
        return True

    def _displace(self, row: Reading, user: User | None) -> None:
        """An accepted reading gives way only to an accepted one."""
        for old in self.slots[slot(row)]:
            if old is not row and old.state in (State.HELD, row.state):
                remark = _("Replaced by %(dials)s.") % {"dials": reading_words.dials(row.dials)}
                self.decide(old, State.REPLACED, remark, user)
        if row.state == State.ACCEPTED:
            self.accepted[slot(row)] = row.as_rules(self.point)

    def decide(self, row: Reading, state: str, remark: str, user: User | None) -> None:
        if row.state == State.ACCEPTED:
            del self.accepted[slot(row)]
        row.state, row.remark, row.decided_by = state, remark[:REMARK_LENGTH], user
        if row.pk:
            self.changed[row.pk] = row
        if state == State.ACCEPTED:
            self._displace(row, user)

    def installed_meter(self) -> str:
        """The serial of the latest meter change, if that was accepted just now."""
        changes = [row for row in self.rows(State.ACCEPTED) if row.event == MeterEvent.INSTALLED]
        return next((row.meter for row in changes[-1:] if not row.pk or row.pk in self.changed), "")


class Logbook:
    """Use it inside a transaction. The number of queries does not grow with the points."""

    def __init__(self, points: Iterable[SupplyPoint]) -> None:
        by_id = {point.pk: point for point in points}
        contracts = fetch(Contract.objects.all(), "point_id", by_id)
        Customer.objects.lock(contract.customer_id for contract in contracts)
        supplies = grouped(contracts, lambda contract: contract.point_id)
        rows = grouped(fetch(Reading.objects.order_by("pk"), "point_id", by_id), lambda row: row.point_id)
        self.pages = {pk: Page(point, supplies[pk], rows[pk]) for pk, point in by_id.items()}

    def save(self, author: User | None) -> None:
        pages = self.pages.values()
        points = Changes(SupplyPoint)
        for page in pages:
            if serial := page.installed_meter():
                points.update(page.point, {"meter": serial})
        # What gives way is written first, or the constraint would see two accepted readings.
        changed = [row for page in pages for row in page.changed.values()]
        for is_accepted in (False, True):
            rows = [row for row in changed if (row.state == State.ACCEPTED) == is_accepted]
            save_all(rows, ["state", "remark", "decided_by"])
        Reading.objects.bulk_create([row for page in pages for row in page.new], batch_size=BATCH)
        points.save(author, _("Meter change"))
