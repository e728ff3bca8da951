"""What the matcher knows of our invoices and customers."""

from collections.abc import Iterable
from datetime import date

from django.db.models import Q

from billing.models import Invoice, Link, Mandate
from billing.rules.matching import Book, KnownInvoice, KnownPayer
from common.bulk import BATCH, grouped
from common.workdays import plus_months
from contracts.models import Contract, Customer

# People do pay an invoice twice, or quote last month's number.
PAID_INVOICES_MONTHS = 6


def open_book(today: date) -> Book:
    recent = Q(unpaid__gt=0) | Q(issued_on__gte=plus_months(today, -PAID_INVOICES_MONTHS))
    oldest_first = Invoice.objects.filter(recent).order_by("due_on", "pk")
    invoices = oldest_first.values_list("pk", "number", "contract__customer_id", "unpaid", "total", "due_on")
    points = _by_customer(Contract.objects.values_list("customer_id", "point__code"))
    earlier = Link.objects.filter(undone_on=None, movement__amount__gt=0).exclude(movement__iban="")
    ibans = _by_customer(
        [
            *Mandate.objects.values_list("customer_id", "iban"),
            *earlier.values_list("payment__customer_id", "movement__iban").distinct(),
        ]
    )
    customers = Customer.objects.values_list("pk", "code", "name", "tax_code", "vat_number")
    return Book(
        map(KnownInvoice._make, invoices.iterator(BATCH)),
        (
            KnownPayer(pk, code, name, tuple(filter(None, tax_ids)), points.get(pk, ()), ibans.get(pk, ()))
            for pk, code, name, *tax_ids in customers.iterator()
        ),
    )


def _by_customer(pairs: Iterable[tuple[int, str]]) -> dict[int, tuple[str, ...]]:
    return {
        pk: tuple(sorted({code for _, code in own}))
        for pk, own in grouped(pairs, lambda pair: pair[0]).items()
    }
