"""The exports of the ledger, the bank and the bills."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import F, Prefetch
from django.utils.translation import gettext_lazy as _

from billing.models import Adjustment, Allocation, Bill, Invoice, Link, Movement, Payment
from billing.rules.bills.content import Group
from billing.services.receivables import interest
from common.db.bulk import batched, id_list
from common.exporting import Coded, Export, coded
from common.money import ZERO
from contracts.models import Customer

# With many more, PostgreSQL reads the whole ledger for each batch instead of using its indexes.
CUSTOMERS_AT_ONCE = 200


def _ever_late(today: date) -> set[int]:
    """Only these customers can owe interest."""
    overdue = Invoice.objects.filter(unpaid__gt=0, due_on__lt=today).values_list("contract__customer")
    paid_late = Allocation.objects.filter(payment__paid_on__gt=F("invoice__due_on"))
    return {pk for (pk,) in overdue.union(paid_late.values_list("invoice__contract__customer"))}


def _invoices(today: date) -> Iterator[dict[str, Any]]:
    rows = Invoice.objects.order_by("contract__customer__code", "issued_on", "number").values(
        "pk",
        "number",
        "issued_on",
        "due_on",
        "total",
        "tv_licence",
        "is_deposit",
        outstanding=F("unpaid"),
        supply_point=F("contract__point__code"),
        customer_code=F("contract__customer__code"),
    )
    customer_ids = list(Customer.objects.order_by("code").values_list("pk", flat=True))
    late = _ever_late(today)
    for batch in batched(customer_ids, CUSTOMERS_AT_ONCE):
        own = list(rows.filter(contract__customer_id__in=id_list(batch)))
        accrued = interest.of_customers(late.intersection(batch), today)
        for row in own:
            found = accrued.get(row["pk"])
            amount, missing = (found.amount, found.missing) if found else (ZERO, None)
            yield {**row, "interest": amount, "rate_missing_from": missing and missing[1]}


def _bills(today: date) -> Iterator[dict[str, Any]]:
    for bill in Bill.objects.order_by("pk").iterator(chunk_size=500):
        content = bill.content
        sign = -1 if content.cancels else 1
        yield {
            "number": bill.number,
            "kind": coded(bill, "kind"),
            "customer_code": content.heading.customer.code,
            "supply_point": content.heading.point.code,
            "offer": content.heading.offer.code,
            "issued_on": bill.issued_on,
            "first_day": bill.first,
            "last_day": bill.last,
            "consumption": sign * sum((month.difference for month in content.months), Decimal(0)),
            **{group.value: content.of(group) for group in Group},
            "vat": content.vat,
            "total": content.total,
            "to_pay": content.to_pay,
            "cancels": content.cancels and content.cancels.number,
        }


def _movements(today: date) -> Iterator[dict[str, Any]]:
    links = Prefetch("links", Link.objects.filter(undone_on=None).select_related("payment"))
    movements = (
        Movement.objects.select_related("statement").prefetch_related(links).order_by("booked_on", "pk")
    )
    for movement in movements.iterator(chunk_size=2000):
        yield vars(movement) | {
            "account": movement.statement.account,
            "state": coded(movement, "state"),
            "payments": [link.payment.reference for link in movement.links.all()],
        }


def _adjustments(today: date) -> Iterator[dict[str, Any]]:
    adjustments = Adjustment.objects.select_related("customer", "invoice", "payment", "decider")
    for each in adjustments.order_by("pk").iterator():
        yield vars(each) | {
            "kind": coded(each, "kind"),
            "state": coded(each, "state"),
            "customer_code": each.customer.code,
            "customer_name": each.customer.name,
            "about": str(each.invoice or each.payment),
            "decider": each.decider and str(each.decider),
        }


def _payments(today: date) -> Iterator[dict[str, Any]]:
    rows = Payment.objects.order_by("paid_on", "pk").values(
        "reference",
        "kind",
        "paid_on",
        "amount",
        "unallocated",
        customer_code=F("customer__code"),
        invoice_number=F("invoice__number"),
        reversed_on=F("reversal__reversed_on"),
    )
    kinds = {kind.value: Coded(kind.value, str(kind.label)) for kind in Payment.Kind}
    for row in rows.iterator():
        yield {**row, "kind": kinds[row["kind"]]}


INVOICES = Export(
    "invoices",
    _("Invoices"),
    "billing.export_invoice",
    {
        "number": "Numero",
        "supply_point": "POD/PDR",
        "customer_code": "Codice cliente",
        "issued_on": "Data emissione",
        "due_on": "Data scadenza",
        "total": "Importo",
        "tv_licence": "Di cui canone TV",
        "outstanding": "Residuo",
        "interest": "Interessi",
        "rate_missing_from": "Tasso mancante dal",
        "is_deposit": "Deposito cauzionale",
    },
    _invoices,
)

PAYMENTS = Export(
    "payments",
    _("Payments"),
    "billing.export_payment",
    {
        "reference": "Riferimento",
        "kind": "Tipo",
        "paid_on": "Data",
        "amount": "Importo",
        "invoice_number": "Numero fattura",
        "customer_code": "Codice cliente",
        "unallocated": "Credito residuo",
        "reversed_on": "Data storno",
    },
    _payments,
)

MOVEMENTS = Export(
    "movements",
    _("Bank movements"),
    "billing.export_movement",
    {
        "account": "Conto",
        "booked_on": "Data contabile",
        "amount": "Importo",
        "counterparty": "Ordinante",
        "text": "Causale",
        "state": "Stato",
        "payments": "Incassi",
        "note": "Nota",
    },
    _movements,
)

ADJUSTMENTS = Export(
    "adjustments",
    _("Write-offs and refunds"),
    "billing.export_adjustment",
    {
        "kind": "Tipo",
        "customer_code": "Codice cliente",
        "customer_name": "Denominazione",
        "about": "Fattura o incasso",
        "amount": "Importo",
        "iban": "IBAN",
        "reason": "Motivo",
        "state": "Stato",
        "decided_on": "Deciso il",
        "decider": "Deciso da",
    },
    _adjustments,
)

BILLS = Export(
    "bills",
    _("Bills"),
    "billing.export_bill",
    {
        "number": "Numero",
        "kind": "Tipo",
        "customer_code": "Codice cliente",
        "supply_point": "POD/PDR",
        "offer": "Offerta",
        "issued_on": "Data emissione",
        "first_day": "Dal",
        "last_day": "Al",
        "consumption": "Consumo con i ricalcoli",
        "sale": "Vendita",
        "network": "Rete",
        "system": "Oneri di sistema",
        "excise": "Accise",
        "bonus": "Bonus sociale",
        "other": "Altre partite",
        "tv_licence": "Canone TV",
        "vat": "IVA",
        "total": "Totale",
        "to_pay": "Da pagare",
        "cancels": "Annulla la bolletta",
    },
    _bills,
)
