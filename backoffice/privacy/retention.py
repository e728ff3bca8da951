"""When a customer may be anonymised: ten years after the last entry in the accounts (art. 2220 c.c.)."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Exists, Max, OuterRef, Q, QuerySet
from django.utils.translation import gettext as _

from backoffice.privacy import inventory
from billing.models import Adjustment, Invoice, Payment, Reversal
from billing.services.receivables import items
from common.templatetags.fornitura import day
from common.workdays import plus, plus_months
from contracts.models import Application, Contract, Customer, Matter, Voltura
from dunning.models import IS_OPEN, Case

KEPT_FOR_MONTHS = 120
APPLICANTS_KEPT_FOR_MONTHS = 12  # our own choice, in case they complain of the refusal

# Each table of the accounts, and the date of an entry in it.
ENTRIES: dict[inventory.Table, str] = {
    Contract: "ends_on",
    Invoice: "issued_on",
    Payment: "paid_on",
    Reversal: "reversed_on",
    Adjustment: "decided_on",
}


def _own(table: inventory.Table, customer: Customer | OuterRef) -> QuerySet:
    key = customer.pk if isinstance(customer, Customer) else customer
    return table._base_manager.filter(**{str(inventory.path_to_customer(table)): key})


def free_from(customer: Customer) -> date | None:
    """None for someone who never had a contract or a payment, whom no rule makes us keep."""
    days = [_own(table, customer).aggregate(last=Max(field))["last"] for table, field in ENTRIES.items()]
    last = max(filter(None, days), default=None)
    return last and plus(plus_months(last, KEPT_FOR_MONTHS), 1)


def obstacles(customer: Customer, today: date) -> Iterator[str]:
    if customer.anonymised_on:
        yield _("This customer was anonymised on %(day)s.") % {"day": day(customer.anonymised_on)}
    elif customer.contracts.filter(Q(ends_on=None) | Q(ends_on__gte=today)).exists():
        yield _("A contract has not ended.")
    elif (first := free_from(customer)) and today < first:
        message = _("The accounts must be kept for ten years. They can be anonymised from %(day)s.")
        yield message % {"day": day(first)}
    if _own(Invoice, customer).filter(unpaid__gt=0).exists():
        yield _("An invoice is unpaid. Write it off first.")
    if _own(Payment, customer).filter(unallocated__gt=0).exists():
        yield _("The customer has a credit. Refund it first.")
    if customer.contracts.filter(deposit__gt=0).exists():
        yield _("A deposit is still held. Return it first.")
    if items.waiting().filter(contract__customer=customer).exists():
        yield _("An item is still to be billed.")
    if _own(Case, customer).filter(IS_OPEN).exists():
        yield _("A case is open.")
    for table in Matter.__subclasses__():
        for matter in _own(table, customer).filter(closed_on=None):
            yield _("%(number)s is still in hand.") % {"number": matter.number}


def past_retention(today: date) -> QuerySet[Customer]:
    """Former customers with no entry in ten years, and old applicants. `obstacles` has the last word."""
    limit = plus_months(today, -KEPT_FOR_MONTHS)
    turned_away = {"closed_on__lt": plus_months(today, -APPLICANTS_KEPT_FOR_MONTHS), "contract": None}
    left = Contract.objects.filter(ends_on__lt=limit).values("customer")
    never_came = (table.objects.filter(**turned_away).values("customer") for table in (Application, Voltura))
    found = Customer.objects.filter(
        ~Exists(_own(Contract, OuterRef("pk")).filter(ends_on=None)),
        anonymised_on=None,
        pk__in=left.union(*never_came),
    )
    for table, field in ENTRIES.items():
        found = found.filter(~Exists(_own(table, OuterRef("pk")).filter(**{f"{field}__gte": limit})))
    return found
