"""Whatever moves a customer's account, in one shape, read in chunks however much there is."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from heapq import merge
from operator import attrgetter

import msgspec
from django.db import models
from django.db.models import Case, Q, QuerySet, TextField, Value, When
from django.db.models.functions import Cast
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext_lazy

from backoffice.reports.base import Query
from backoffice.reports.shapes import Cell, Column, Figure, Kind
from backoffice.reports.shared import ledger, picks
from backoffice.reports.shared.tally import Tallied
from billing.models import REFUNDED, Adjustment, Bill, Invoice, Payment
from billing.rules.bills.content import Content, Month
from common.db.bulk import batched
from common.models.fields import money_sum, sum_of
from common.money import ZERO, format_euros, format_number

CHUNK = 200  # a bill's content can be tens of kilobytes
# Opening a bill's content is about as much work as reading this many plain rows.
BILL_WEIGHT = 10

_DAY = attrgetter("day")
_decode = msgspec.json.Decoder(Content).decode


class Origin(models.TextChoices):
    BILL = "bill", pgettext_lazy("document", "Bill")
    CREDIT_NOTE = "credit_note", gettext_lazy("Credit note")
    IMPORTED = "imported", gettext_lazy("Imported invoice")
    IMPORTED_CREDIT = "imported_credit", gettext_lazy("Imported credit note")
    CORRECTION = "correction", gettext_lazy("Credit after a complaint")
    DEPOSIT_ASKED = "deposit_asked", gettext_lazy("Deposit asked for")
    DEPOSIT_CANCELLED = "deposit_cancelled", gettext_lazy("Deposit no longer asked for")
    DEPOSIT_RETURNED = "deposit_returned", gettext_lazy("Deposit returned")
    MONEY = "money", gettext_lazy("Payment")
    DEPOSIT = "deposit", gettext_lazy("Drawn from the deposit")
    GUARANTEE = "guarantee", gettext_lazy("Drawn from the guarantee")
    WRITE_OFF = "write_off", gettext_lazy("Write-off")
    REFUND = "refund", gettext_lazy("Refund")


IMPORTED = (Origin.IMPORTED, Origin.IMPORTED_CREDIT)
DEPOSITS = (Origin.DEPOSIT_ASKED, Origin.DEPOSIT_CANCELLED, Origin.DEPOSIT_RETURNED)

COLUMNS = (
    Column(gettext_lazy("Document")),
    Column(gettext_lazy("Date"), Kind.DAY),
    Column(gettext_lazy("Kind")),
    Column(gettext_lazy("Customer")),
)


@dataclass(frozen=True, slots=True)
class Document:
    origin: Origin
    model: type[models.Model]
    pk: int
    day: date
    number: str
    customer_code: str
    customer: str
    amount: Decimal  # what it adds to the customer's debt
    content: Content | None = None  # of our own bills and credit notes
    is_reversal: bool = False
    tv_licence: Decimal = ZERO  # as the ledger has it
    interest: Decimal = ZERO  # of a returned deposit
    refunded: Decimal = ZERO  # of a reversed payment: we had given it back, so it is not in `amount`

    @property
    def kind(self) -> str:
        label = str(self.origin.label)
        return _("Reversal: %(kind)s") % {"kind": label} if self.is_reversal else label

    @property
    def link(self) -> Figure:
        return picks.record(self.number, self.model, self.pk)

    @property
    def cells(self) -> list[Cell]:
        return [self.link, self.day, self.kind, self.customer]


def issued(query: Query) -> QuerySet[Bill]:
    return Bill.objects.filter(query.contracts(), issued_on__range=query.days)


def bills(rows: QuerySet[Bill], *, by_number: bool = False) -> Iterator[Document]:
    """The database sorts only their ids, and msgspec reads their JSON straight from its text."""
    ordered = rows.order_by("number") if by_number else rows.order_by("issued_on", "number")
    for ids in batched(ordered.values_list("pk", flat=True).iterator(), CHUNK):
        chunk = Bill.objects.filter(pk__in=ids)
        found = {
            row[0]: row for row in chunk.values_list("pk", Cast("data", TextField()), "invoice__tv_licence")
        }
        for pk, text, tv_licence in map(found.pop, ids):
            content = _decode(text)
            yield Document(
                Origin.CREDIT_NOTE if content.cancels else Origin.BILL,
                Bill,
                pk,
                content.issued_on,
                content.number,
                content.heading.customer.code,
                content.heading.customer.name,
                content.to_pay,
                content,
                tv_licence=tv_licence or ZERO,
            )


def billed_use(bill: Content, month: Month) -> Decimal:
    """What this bill adds to a month's kWh or Smc. A credit note keeps its bill's months as they were."""
    return -month.difference if bill.cancels else month.difference


def other_invoices(query: Query) -> QuerySet[Invoice]:
    return Invoice.objects.filter(query.contracts(), bill=None, issued_on__range=query.days)


def invoices(rows: QuerySet[Invoice]) -> Iterator[Document]:
    fields = ("pk", "issued_on", "number", "contract__customer__code", "contract__customer__name", "total")
    found = rows.order_by("issued_on", "pk").values_list("is_deposit", "tv_licence", *fields)
    for is_deposit, tv_licence, pk, day, number, code, name, amount in found.iterator():
        origin = Origin.DEPOSIT_ASKED if is_deposit else Origin.IMPORTED
        yield Document(origin, Invoice, pk, day, number, code, name, amount, tv_licence=tv_licence)


def other_credits(query: Query) -> QuerySet[Payment]:
    """A credit belongs to a service or a distributor only through the invoice that it names."""
    rows = Payment.objects.filter(replace(query, customer_kind="").contracts("invoice__contract"), bill=None)
    return rows.filter(customer__kind=query.customer_kind) if query.customer_kind else rows


_ORIGIN = Case(
    When(deposit_return__isnull=False, then=Value(Origin.DEPOSIT_RETURNED)),
    When(
        kind__in=(Payment.Kind.CREDIT_NOTE, Payment.Kind.WRITE_OFF),
        invoice__is_deposit=True,
        then=Value(Origin.DEPOSIT_CANCELLED),
    ),
    When(~Q(kind=Payment.Kind.CREDIT_NOTE), then="kind"),
    When(reference__startswith="RETTIFICA-", then=Value(Origin.CORRECTION)),
    default=Value(Origin.IMPORTED_CREDIT),
    output_field=models.CharField(),
)
_OF_A_CREDIT = ("pk", "reference", "customer__code", "customer__name", "amount")


def _paid(rows: QuerySet[Payment], query: Query) -> QuerySet[Payment]:
    return rows.filter(paid_on__range=query.days)


def _reversed(rows: QuerySet[Payment], query: Query) -> QuerySet[Payment]:
    return rows.filter(reversal__reversed_on__range=query.days)


def _credits(rows: QuerySet[Payment]) -> Iterator[Document]:
    found = rows.order_by("paid_on", "pk").values_list(
        _ORIGIN, "paid_on", "deposit_return__interest", *_OF_A_CREDIT
    )
    for origin, day, interest, pk, number, code, name, amount in found.iterator():
        yield Document(
            Origin(origin), Payment, pk, day, number, code, name, -amount, interest=interest or ZERO
        )


def credits(rows: QuerySet[Payment], query: Query) -> Iterator[Document]:
    """Money entered again with its old date counts from the day it takes over, as it does in the ledger."""
    since = ledger.replacements()
    again = (replace(each, day=max(each.day, since[each.pk])) for each in _credits(rows.filter(pk__in=since)))
    in_period = sorted((each for each in again if query.first <= each.day <= query.last), key=_DAY)
    return in_order(_credits(_paid(rows, query).exclude(pk__in=since)), iter(in_period))


def reversals(rows: QuerySet[Payment], query: Query) -> Iterator[Document]:
    refunds = sum_of(Adjustment.objects.filter(REFUNDED), "payment")
    undone = _reversed(rows, query).order_by("reversal__reversed_on", "pk")
    found = undone.values_list(_ORIGIN, "reversal__reversed_on", refunds, *_OF_A_CREDIT)
    for origin, day, refunded, pk, number, code, name, amount in found.iterator():
        owed = amount - refunded
        yield Document(
            Origin(origin), Payment, pk, day, number, code, name, owed, is_reversal=True, refunded=refunded
        )


def refunds(query: Query) -> Iterator[Document]:
    rows = Adjustment.objects.filter(REFUNDED, decided_on__range=query.days)
    fields = ("pk", "decided_on", "payment__reference", "customer__code", "customer__name", "amount")
    for row in rows.order_by("decided_on", "pk").values_list(*fields).iterator():
        yield Document(Origin.REFUND, Adjustment, *row)


def in_order(*streams: Iterator[Document]) -> Iterator[Document]:
    return merge(*streams, key=_DAY)


def charges(query: Query) -> Iterator[Document]:
    """The ledger's invoices and credit notes: all but payments, write-offs and refunds."""
    notes = other_credits(query).filter(kind=Payment.Kind.CREDIT_NOTE)
    return in_order(
        bills(issued(query)), invoices(other_invoices(query)), credits(notes, query), reversals(notes, query)
    )


def weight_of_charges(query: Query) -> int:
    notes = other_credits(query).filter(kind=Payment.Kind.CREDIT_NOTE)
    return BILL_WEIGHT * issued(query).count() + other_invoices(query).count() + _paid(notes, query).count()


def everything(query: Query) -> Iterator[Document]:
    rows = other_credits(query)
    return in_order(
        bills(issued(query)),
        invoices(other_invoices(query)),
        credits(rows, query),
        refunds(query),
        reversals(rows, query),
    )


def weight_of_everything(query: Query) -> int:
    paid = _paid(other_credits(query), query)
    return BILL_WEIGHT * issued(query).count() + other_invoices(query).count() + paid.count()


def left_out(query: Query) -> list[str]:
    """A warning, for a report that needs a bill's lines."""
    imported = other_invoices(query).filter(is_deposit=False)
    found = imported.aggregate(count=models.Count("pk"), amount=money_sum("total"))
    text = _(
        "Invoices imported from another billing system have no lines, so their consumption and taxes are "
        "not here. In this period: %(count)s, for %(amount)s."
    )
    values = {"count": format_number(found["count"]), "amount": format_euros(found["amount"])}
    return [text % values] if found["count"] else []


class OfDocuments(Tallied[Document]):
    """A report whose rows are documents: by default, those that charge or credit a customer."""

    record_columns = COLUMNS

    def weight(self) -> int:
        return weight_of_charges(self.query.so_far)

    def records(self, query: Query) -> Iterator[Document]:
        return charges(query)

    def cells(self, record: Document) -> list[Cell]:
        return record.cells
