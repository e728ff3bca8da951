"""The yearly table of service quality, as it stood on any day."""

from collections import defaultdict
from datetime import date
from decimal import Decimal

from django.db.models import Q

from billing.services.receivables import items
from common.db.bulk import fetch
from contracts.models.complaint import Deadline, State
from contracts.rules import quality
from contracts.rules.complaints import Standard
from contracts.rules.quality import Cause, CustomerType, Row, Service


def table(year: int, day: date) -> list[Row]:
    return quality.table((service for _deadline, service in with_deadlines(year, day)), day)


def with_deadlines(year: int, day: date) -> list[tuple[Deadline, Service]]:
    """What was received in the year. Nothing counts that was recorded after the day."""
    deadlines = list(
        Deadline.objects.filter(complaint__received_on__year=year, owed_on__lte=day)
        .exclude(Q(complaint__state=State.VOID) & Q(complaint__closed_on__lte=day))
        .select_related("complaint")
        .defer("complaint__facts")
        .order_by("complaint__received_on", "pk")
    )
    paid = _paid([each.item_cause for each in deadlines if each.indemnity], day)

    def by_then(recorded_on: date | None) -> bool:
        return recorded_on is not None and recorded_on <= day

    def service(each: Deadline) -> Service:
        return Service(
            Standard(each.standard),
            CustomerType(each.complaint.customer_type),
            each.limit,
            done_on=each.met_on if by_then(each.met_recorded_on) else None,
            cause=Cause(each.cause) if by_then(each.excused_on) else Cause.SELLER,
            paid=each.indemnity if by_then(each.paid_by_hand_on) else paid[each.item_cause],
        )

    return [(each, service(each)) for each in deadlines]


def _paid(causes: list[str], day: date) -> dict[str, Decimal]:
    """An indemnity is paid once it is on a bill, or has been passed to the system that bills."""
    paid: dict[str, Decimal] = defaultdict(Decimal)
    for item in fetch(items.left_by(day), "cause", causes):
        paid[item.cause] -= item.amount
    return paid
