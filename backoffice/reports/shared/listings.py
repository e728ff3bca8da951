"""The invoices and credits behind a figure."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django.db.models import Count, F, QuerySet
from django.utils.translation import gettext as _

from backoffice.reports.shapes import Cell, Column, Kind, Table, total_row
from backoffice.reports.shared.ledger import Ledger
from backoffice.reports.shared.picks import record
from billing.models import Invoice, Payment
from common.models.fields import money_sum
from common.money import format_euros
from contracts.models import Customer


def late_warnings(ledger: Ledger) -> list[str]:
    """It can be most of the ledger, on a day before a history was imported."""
    text = _(
        "Payments of %(amount)s made by this date were recorded later, so their invoices show as unpaid."
    )
    amount = ledger.recorded_later()
    return [text % {"amount": format_euros(amount)}] if amount > 0 else []


def warnings(ledger: Ledger) -> list[str]:
    text = _("Customers' credit is left out: it belongs to no commodity and no distributor.")
    return late_warnings(ledger) + ([] if ledger.sees_credit else [text])


def size_and_sum(rows: QuerySet[Any], field: str) -> dict[str, Any]:
    return rows.aggregate(size=Count("pk"), sum=money_sum(field))


def _invoices(rows: QuerySet[Any], field: str) -> Iterator[Any]:
    fields = ("pk", "number", "issued_on", "due_on", "total", "customer_pk", "customer_name", "figure")
    named = rows.annotate(
        customer_pk=F("contract__customer"), customer_name=F("contract__customer__name"), figure=F(field)
    )
    return named.order_by("due_on", "pk").values_list(*fields, named=True).iterator()


def _credits(rows: QuerySet[Any], field: str) -> Iterator[Any]:
    fields = ("pk", "reference", "kind", "paid_on", "amount", "customer_id", "customer_name", "figure")
    named = rows.annotate(customer_name=F("customer__name"), figure=F(field))
    return named.order_by("paid_on", "pk").values_list(*fields, named=True).iterator()


def owed(title: str, invoices: QuerySet[Any], day: date) -> Table:
    """Open invoices, the longest overdue first."""

    def rows() -> Iterator[list[Cell]]:
        for each in _invoices(invoices, "owed"):
            yield [
                record(each.number, Invoice, each.pk),
                record(each.customer_name, Customer, each.customer_pk),
                each.issued_on,
                each.due_on,
                max((day - each.due_on).days, 0),
                each.total,
                each.figure,
            ]

    columns = [
        Column(_("Invoice")),
        Column(_("Customer")),
        Column(_("Issued on"), Kind.DAY),
        Column(_("Due on"), Kind.DAY),
        Column(_("Days overdue"), Kind.COUNT),
        Column(_("Invoice total"), Kind.MONEY),
        Column(_("Still to pay"), Kind.MONEY),
    ]
    found = size_and_sum(invoices, "owed")
    return Table(title, columns, rows(), total_row(columns, found["sum"]), found["size"])


def netted(title: str, invoices: QuerySet[Any], credits: QuerySet[Any], fields: tuple[str, str]) -> Table:
    """Invoices, and then credits with a minus sign. `fields` name the amount of each."""

    def rows() -> Iterator[list[Cell]]:
        for each in _invoices(invoices, fields[0]):
            customer = record(each.customer_name, Customer, each.customer_pk)
            yield [record(each.number, Invoice, each.pk), _("Invoice"), customer, each.issued_on, each.figure]
        for each in _credits(credits, fields[1]):
            customer = record(each.customer_name, Customer, each.customer_id)
            kind = Payment.Kind(each.kind).label
            yield [record(each.reference, Payment, each.pk), kind, customer, each.paid_on, -each.figure]

    columns = [
        Column(_("Document")),
        Column(_("Kind")),
        Column(_("Customer")),
        Column(_("Date"), Kind.DAY),
        Column(_("Amount"), Kind.MONEY),
    ]
    plus, minus = size_and_sum(invoices, fields[0]), size_and_sum(credits, fields[1])
    total = total_row(columns, plus["sum"] - minus["sum"])
    return Table(title, columns, rows(), total, plus["size"] + minus["size"])


def balance(title: str, invoices: QuerySet[Any], credits: QuerySet[Any]) -> Table:
    return netted(title, invoices, credits, ("owed", "left"))


def allocated(title: str, shares: QuerySet[Any]) -> Table:
    """What each credit paid of each invoice."""
    fields = (
        "payment",
        "payment__reference",
        "payment__kind",
        "payment__paid_on",
        "invoice",
        "invoice__number",
    )

    def rows() -> Iterator[list[Cell]]:
        ordered = shares.order_by("payment__paid_on", "pk")
        for each in ordered.values(
            *fields, "amount", "payment__customer", "payment__customer__name"
        ).iterator():
            yield [
                record(each["payment__reference"], Payment, each["payment"]),
                Payment.Kind(each["payment__kind"]).label,
                record(each["payment__customer__name"], Customer, each["payment__customer"]),
                record(each["invoice__number"], Invoice, each["invoice"]),
                each["payment__paid_on"],
                each["amount"],
            ]

    columns = [
        Column(_("Document")),
        Column(_("Kind")),
        Column(_("Customer")),
        Column(_("Invoice")),
        Column(_("Date"), Kind.DAY),
        Column(_("Amount"), Kind.MONEY),
    ]
    found = size_and_sum(shares, "amount")
    return Table(title, columns, rows(), total_row(columns, found["sum"]), found["size"])
