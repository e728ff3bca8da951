"""Indemnities as dated lines, from the three places that hold them: items, bills and complaints."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any, Literal

import msgspec
from django.db.models import F, Model, Q, QuerySet, TextField
from django.db.models.functions import Cast

from backoffice.reports.base import Query
from backoffice.reports.shared import documents
from billing.models import Bill, Item
from billing.rules.bills.content import Entry
from billing.services.receivables.items import left_by
from common.money import ZERO
from common.workdays import plus
from contracts.models.complaint import Complaint, Deadline, State
from contracts.rules.quality import Cause

KINDS = (Item.Kind.INDEMNITY, Item.Kind.NETWORK_INDEMNITY)
CAUSES = {"indemnity:case:": "dunning", "indemnity:deadline:": "complaints", "indemnity:prices:": "prices"}

Stage = Literal["accrued", "paid", "waiting"]


@dataclass(frozen=True)
class Line:
    stage: Stage
    source: str
    day: date
    amount: Decimal  # in the customer's favour; a cancellation is negative
    about: str
    customer: str
    record: tuple[str, type[Model], int]  # its label, its model and its id


def source_of(kind: str, cause: str) -> str:
    if kind == Item.Kind.NETWORK_INDEMNITY:
        return "network"
    return next((source for prefix, source in CAUSES.items() if cause.startswith(prefix)), "other")


@dataclass(frozen=True)
class Lines:
    """What accrued and what was paid in the period, and all that was waiting on the query's `as_of`."""

    query: Query

    def __iter__(self) -> Iterator[Line]:
        yield from self._of_items()
        yield from self._of_bills()
        yield from self._of_complaints_with_no_contract()

    def _in_period(self, day: date | None) -> bool:
        return day is not None and self.query.first <= day <= self.query.so_far.last

    def items(self) -> QuerySet[Item]:
        return Item.objects.filter(self.query.contracts(), kind__in=KINDS, arose_on__lte=self.query.as_of)

    def bills(self) -> QuerySet[Bill]:
        return documents.issued(self.query.so_far)

    @cached_property
    def _items(self) -> list[Any]:
        fields = ("pk", "kind", "cause", "amount", "arose_on", "about", "cancels", "point", "name")
        items = self.items().annotate(
            point=F("contract__point__code"),
            name=F("contract__customer__name"),
            passed_on=F("batch__made_on"),
        )
        return list(items.order_by("arose_on", "pk").values_list(*fields, "passed_on", named=True))

    def _of_items(self) -> Iterator[Line]:
        left = set(left_by(self.query.as_of).filter(kind__in=KINDS).values_list("pk", flat=True))
        void = {
            each.cancels: each.pk
            for each in self._items
            if each.cancels and not {each.pk, each.cancels} & left
        }
        gone = left | set(void) | set(void.values())

        for item in self._items:
            source, record = source_of(item.kind, item.cause), (item.point, Item, item.pk)
            rest = (-item.amount, item.about, item.name, record)
            if self._in_period(item.arose_on):
                yield Line("accrued", source, item.arose_on, *rest)
            if self._in_period(item.passed_on):
                yield Line("paid", source, item.passed_on, *rest)
            if item.pk not in gone:
                yield Line("waiting", source, item.arose_on, *rest)

    def _of_bills(self) -> Iterator[Line]:
        """A late bill's indemnity has no item: it arises on that bill. A credit note takes its lines back."""
        sources = {each.pk: source_of(each.kind, each.cause) for each in self._items}
        for bill, entry in _entries(self.bills()):
            rest = (bill.issued_on, -entry.amount, entry.formula, bill.name, (bill.number, Bill, bill.pk))
            if entry.item_id is None:
                yield Line("accrued", "late-bills", *rest)
            yield Line("paid", sources.get(entry.item_id, "other") if entry.item_id else "late-bills", *rest)

    def _of_complaints_with_no_contract(self) -> Iterator[Line]:
        """No bill can carry these, so they are paid by transfer. They count from the first day late."""
        day = self.query.as_of
        deadlines = (
            Deadline.objects.filter(self.query.contracts("complaint__contract"), complaint__contract=None)
            .filter(Q(met_on=None) | Q(met_on__gt=F("due_on")) | Q(met_recorded_on__gt=day))
            .filter(owed_on__lte=day, due_on__lt=day)
        )
        for each in deadlines.select_related("complaint").defer("complaint__facts"):
            complaint, paid_on = each.complaint, each.paid_by_hand_on
            is_paid = paid_on is not None and paid_on <= day
            if not (amount := each.indemnity if is_paid else _owed(each, day)):
                continue
            record = (complaint.number, Complaint, complaint.pk)
            rest = (amount, each.get_standard_display(), complaint.name, record)
            if self._in_period(late_on := plus(each.due_on, 1)):
                yield Line("accrued", "complaints", late_on, *rest)
            if paid_on and self._in_period(paid_on):
                yield Line("paid", "complaints", paid_on, *rest)
            if not is_paid:
                yield Line("waiting", "complaints", late_on, *rest)


def _owed(deadline: Deadline, day: date) -> Decimal:
    def by_then(recorded_on: date | None) -> bool:
        return recorded_on is not None and recorded_on <= day

    is_void = deadline.complaint.state == State.VOID and by_then(deadline.complaint.closed_on)
    if is_void or (deadline.cause != Cause.SELLER and by_then(deadline.excused_on)):
        return ZERO
    return deadline.limit.indemnity((by_then(deadline.met_recorded_on) and deadline.met_on) or day)


def _entries(bills: QuerySet[Bill]) -> Iterator[tuple[Any, Entry]]:
    """The database finds the few bills that name an indemnity, and only their lines are decoded."""
    naming = bills.alias(text=Cast("data", TextField())).filter(text__contains='indemnity"')
    found = naming.annotate(name=F("contract__customer__name"), entries=F("data__entries")).order_by("pk")
    for bill in found.values_list("pk", "number", "issued_on", "name", "entries", named=True).iterator(200):
        for entry in bill.entries:
            if entry.get("item_kind") in KINDS:
                yield bill, msgspec.convert(entry, Entry)
