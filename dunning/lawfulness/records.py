"""A contract's stored rows, and what they said at an earlier moment."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from billing.models import Allocation
from common.db.bulk import grouped
from common.models import ClosingDay
from contracts.models import Contract, SupplyPoint
from dunning.lawfulness.days import WorkingDays
from dunning.models import Delivery, Event, Hold, Letter, LetterLine, Outcome, Request

# The kinds of event that tell when a row was written, and the column that names the row.
STAMPED = {
    Event.Kind.REQUEST_ISSUED: "request_id",
    Event.Kind.REQUEST_HANDED_OVER: "request_id",
    Event.Kind.DELIVERY: "delivery_id",
    Event.Kind.OUTCOME: "outcome_id",
    Event.Kind.HOLD_PLACED: "hold_id",
    Event.Kind.HOLD_LIFTED: "hold_id",
    Event.Kind.CLOSED: "case_id",
}


@dataclass(frozen=True)
class Moment:
    """A business day, and the real instant that orders it among edits. With no instant, it is now."""

    day: date
    instant: datetime | None = None

    def knew(self, written_at: datetime | None, written_on: date) -> bool:
        if self.instant is None:
            return True
        return written_at <= self.instant if written_at else written_on < self.day


@dataclass(frozen=True)
class Proof:
    posted_on: date | None
    notified_on: date | None


@dataclass(frozen=True)
class Records:
    contract: Contract
    requests: list[Request]
    outcomes: list[Outcome]
    letters: list[Letter]
    holds: list[Hold]
    contract_versions: list[Any]
    point_versions: list[Any]

    # Shared by the whole batch.
    lines: dict[int, list[LetterLine]]  # by letter
    deliveries: dict[int, list[Delivery]]  # by letter
    supply_allocations: dict[int, list[Allocation]]  # by invoice
    closing_day_versions: list[Any]
    stamps: dict[tuple[str, int], datetime]

    def moment(self, kind: Event.Kind, request: Request, day: date) -> Moment:
        return Moment(day, self.stamps.get((kind, request.pk)))

    def contract_at(self, moment: Moment) -> Contract:
        return _version(self.contract_versions, moment, self.contract)

    def point_at(self, moment: Moment) -> SupplyPoint:
        return _version(self.point_versions, moment, self.contract.point)

    def working_days_at(self, moment: Moment) -> WorkingDays:
        latest = {row.id: row for row in _written_by(self.closing_day_versions, moment)}
        return WorkingDays(frozenset(row.day for row in latest.values() if row.history_type != "-"))

    def outcomes_at(self, moment: Moment) -> list[Outcome]:
        return [
            outcome
            for outcome in self.outcomes
            if moment.knew(self.stamps.get((Event.Kind.OUTCOME, outcome.pk)), outcome.recorded_on)
            and outcome.happened_on <= moment.day
        ]

    def holds_at(self, moment: Moment) -> Iterator[Hold]:
        # A hold leaves no event while no case is open, so it may have been backdated after the last closure.
        closures = [self.stamps.get((Event.Kind.CLOSED, request.case_id)) for request in self.requests]
        last_closed_at = max(filter(None, closures), default=None)
        for hold in self.holds:
            placed_at = self.stamps.get((Event.Kind.HOLD_PLACED, hold.pk), last_closed_at)
            lifted_at = self.stamps.get((Event.Kind.HOLD_LIFTED, hold.pk))
            lifted = hold.released_on and (
                moment.knew(lifted_at, hold.released_on) if lifted_at else hold.released_on <= moment.day
            )
            covers_the_day = hold.starts_on <= moment.day <= (hold.ends_on or date.max)
            if covers_the_day and moment.knew(placed_at, hold.starts_on) and not lifted:
                yield hold

    def proof_at(self, letter: Letter, moment: Moment) -> Proof:
        """A correction replaces the reports before it. The first notification counts, unless it came back."""
        reports: list[Delivery] = []
        for report in self.deliveries[letter.pk]:
            if moment.knew(self.stamps.get((Event.Kind.DELIVERY, report.pk)), report.recorded_on):
                reports = [report] if report.correction else [*reports, report]
        came_back = any(report.result == "returned" for report in reports)
        return Proof(
            _earliest(report.posted_on for report in reports),
            None if came_back else _earliest(report.result_on for report in reports),
        )


def _earliest(days: Iterable[date | None]) -> date | None:
    return min(filter(None, days), default=None)


def _written_by(versions: list[Any], moment: Moment) -> list[Any]:
    return [row for row in versions if moment.instant is None or row.history_date <= moment.instant]


def _version(versions: list[Any], moment: Moment, current: Any) -> Any:
    known = _written_by(versions, moment) if moment.instant else []
    return known[-1] if known else current


def load(contract_ids: Sequence[int]) -> list[Records]:
    """The contracts that ever had a case, in a fixed number of queries."""
    contracts = list(
        Contract.objects.filter(pk__in=contract_ids, cases__isnull=False)
        .distinct()
        .select_related("point")
        .order_by("pk")
    )
    ids = [contract.pk for contract in contracts]

    def by_contract(rows: Any) -> dict[int, list[Any]]:
        own = rows.filter(case__contract_id__in=ids).select_related("case")
        return grouped(own, lambda row: row.case.contract_id)

    def versions(model: Any, **only: Any) -> Any:
        return model.history.filter(**only).order_by("history_date", "history_id")

    requests = by_contract(Request.objects.select_related("handover").order_by("pk"))
    outcomes = by_contract(Outcome.objects.order_by("happened_on", "pk"))
    letters = by_contract(Letter.objects.exclude(kind=Letter.Kind.REMINDER).defer("content").order_by("pk"))
    holds = grouped(
        Hold.objects.filter(customer_id__in={contract.customer_id for contract in contracts}),
        lambda hold: hold.customer_id,
    )
    contract_versions = grouped(versions(Contract, id__in=ids), lambda row: row.id)
    point_ids = {contract.point_id for contract in contracts}
    point_versions = grouped(versions(SupplyPoint, id__in=point_ids), lambda row: row.id)
    lines = LetterLine.objects.filter(letter__case__contract_id__in=ids).select_related("invoice")
    deliveries = Delivery.objects.filter(letter__case__contract_id__in=ids).order_by("pk")
    allocations = Allocation.objects.filter(invoice__contract_id__in=ids, part="supply").order_by("pk")
    shared: dict[str, Any] = {
        "lines": grouped(lines, lambda line: line.letter_id),
        "deliveries": grouped(deliveries, lambda delivery: delivery.letter_id),
        "supply_allocations": grouped(allocations, lambda allocation: allocation.invoice_id),
        "closing_day_versions": list(versions(ClosingDay)),
        "stamps": _stamps(ids),
    }
    return [
        Records(
            contract=contract,
            requests=requests[contract.pk],
            outcomes=outcomes[contract.pk],
            letters=letters[contract.pk],
            holds=[hold for hold in holds[contract.customer_id] if hold.contract_id in (None, contract.pk)],
            contract_versions=contract_versions[contract.pk],
            point_versions=point_versions[contract.point_id],
            **shared,
        )
        for contract in contracts
    ]


def _stamps(contract_ids: list[int]) -> dict[tuple[str, int], datetime]:
    events = Event.objects.filter(case__contract_id__in=contract_ids, kind__in=STAMPED).order_by("pk")
    rows = events.values("kind", "recorded_at", *set(STAMPED.values()))
    return {(row["kind"], row[STAMPED[row["kind"]]]): row["recorded_at"] for row in rows}
