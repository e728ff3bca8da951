"""What the matcher knows of our invoices and customers."""

import re
from collections.abc import Collection, Iterator
from datetime import date
from typing import Any

from django.db.models import BigIntegerField, ExpressionWrapper, F, Q, QuerySet

from billing.models import Invoice, Link, Mandate, Movement
from billing.rules.matching import Book, Invoices, KnownPayer
from common.db.bulk import BATCH, id_list
from common.models.fields import money_sum
from common.workdays import plus_months
from contracts.models import Contract, Customer
from contracts.rules import search

# People do pay an invoice twice, or quote last month's number.
PAID_INVOICES_MONTHS = 6

_WORD = re.compile(r"\w+(?:[-/]\w+)*")
_MOST_WORDS = 200
_MOST_EACH_WAY = 30


def open_book(today: date, customer_ids: Collection[int] | None = None) -> Book:
    """Of these customers, or of all."""

    def theirs(rows: QuerySet[Any], customer: str, *columns: Any) -> Iterator[Any]:
        if customer_ids is not None:
            rows = rows.filter(**{f"{customer}__in": id_list(customer_ids)})
        return rows.values_list(*columns).iterator(BATCH)

    def codes(rows: QuerySet[Any], customer: str, code: str) -> dict[int, tuple[str, ...]]:
        found: dict[int, tuple[str, ...]] = {}
        for pk, each in theirs(rows.order_by().distinct(), customer, customer, code):
            found[pk] = (*found.get(pk, ()), each)
        return found

    points = codes(Contract.objects.all(), "customer", "point__code")
    mandated = codes(Mandate.objects.all(), "customer", "iban")
    used = codes(_credits_with_an_iban(), "payment__customer", "movement__iban")
    customers = theirs(Customer.objects.all(), "pk", "pk", "code", "name", "tax_code", "vat_number")
    payers = [
        KnownPayer(
            pk,
            code,
            name,
            tax_ids=tuple(filter(None, tax_ids)),
            point_codes=points.get(pk, ()),
            ibans=mandated.get(pk, ()) + used.get(pk, ()),
        )
        for pk, code, name, *tax_ids in customers
    ]
    recent = Q(unpaid__gt=0) | Q(issued_on__gte=plus_months(today, -PAID_INVOICES_MONTHS))
    invoices = Invoice.objects.filter(recent).order_by("due_on", "pk")
    columns = ("pk", "number", "contract__customer", _cents("unpaid"), _cents("total"))
    return Book(Invoices(theirs(invoices, "contract__customer", *columns)), payers)


def shortlist(movement: Movement) -> set[int]:
    """The customers whom a movement plainly points at, found without the whole book, which takes seconds.

    It leaves out one who is known only by a mistyped or reformatted number. The daily run finds them.
    """
    words = _WORD.findall(f"{movement.text} {movement.end_to_end_id}")[:_MOST_WORDS]
    quoted = {*words, *map(str.upper, words)}
    unpaid = Invoice.objects.filter(unpaid__gt=0)
    in_all = unpaid.values("contract__customer").annotate(owed=money_sum("unpaid"))
    by_code = Q(code__in=quoted) | Q(tax_code__in=quoted) | Q(vat_number__in=quoted)
    ways: list[tuple[QuerySet[Any, Any], str]] = [
        (movement.links.all(), "payment__customer"),
        (unpaid.filter(unpaid=movement.amount).order_by("due_on", "pk"), "contract__customer"),
        (in_all.filter(owed=movement.amount).order_by("contract__customer_id"), "contract__customer"),
        (Invoice.objects.filter(number__in=quoted), "contract__customer"),
        (Contract.objects.filter(point__code__in=quoted), "customer"),
        (Customer.objects.filter(by_code), "pk"),
    ]
    if name := search.needles(movement.counterparty):
        ways.append((Customer.objects.containing(name), "pk"))
    if movement.iban:
        ways.append((Mandate.objects.filter(iban=movement.iban), "customer"))
        ways.append((_credits_with_an_iban().filter(movement__iban=movement.iban), "payment__customer"))
    return {pk for rows, customer in ways for pk in rows.values_list(customer, flat=True)[:_MOST_EACH_WAY]}


def _cents(field: str) -> ExpressionWrapper:
    return ExpressionWrapper(F(field), BigIntegerField())


def _credits_with_an_iban() -> QuerySet[Link]:
    return Link.objects.filter(undone_on=None, movement__amount__gt=0).exclude(movement__iban="")
