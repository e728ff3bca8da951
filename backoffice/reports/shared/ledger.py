"""The ledger as it stood at the end of a day, derived from its rows.

An invoice counts from its issue and a payment from the day it was paid. Allocations, reversals and refunds
count from the day they were recorded. So a payment recorded late is a credit until then.

The cached balances give no amount. They only spare us the rows that are settled, and have not moved since.
"""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import groupby
from typing import Any

from django.db.models import CharField, Exists, F, OuterRef, Q, QuerySet, Value
from django.db.models.functions import Cast, Concat

from backoffice.reports.base import Query, Report, Shelf
from billing.models import REFUNDED, Adjustment, Allocation, Invoice, Link, Payment, Reversal, SecurityRequest
from common.models.fields import money, money_sum, sum_of
from common.money import ZERO


def returns_a_deposit(path: str = "") -> Q:
    """Credits that give back or cancel a deposit. They are neither less revenue nor cash."""
    prefix = f"{path}__" if path else ""
    returned = SecurityRequest.objects.exclude(credit=None).values("credit")
    cancelled = Payment.objects.filter(kind=Payment.Kind.CREDIT_NOTE, invoice__is_deposit=True).values("pk")
    return Q(**{f"{prefix}pk__in": returned.union(cancelled)})


def replacements() -> dict[int, date]:
    """Payments that enter the same money again with its old date, each with the day it takes over."""
    copy = Concat(Value("RIPRISTINO-"), Cast("payment_id", CharField()))
    reversals = Reversal.objects.annotate(copy=copy)
    copies = dict(
        Payment.objects.filter(reference__in=reversals.values("copy")).values_list("reference", "pk")
    )
    restored = reversals.values_list("copy", "reversed_on").iterator()
    return {copies[reference]: day for reference, day in restored if reference in copies} | _reassigned()


def _reassigned() -> dict[int, date]:
    """A bank credit is shared out in full each time, so the links after a full share are a new decision."""
    undone = Link.objects.exclude(undone_on=None).values("movement")
    links = Link.objects.filter(movement__in=undone, made_the_payment=True).order_by("movement", "pk")
    found = {}
    for movement, own in groupby(links.select_related("movement", "payment"), lambda link: link.movement):
        shared, undone_on, since = ZERO, date.min, None
        for link in own:
            if link.payment.reference.startswith("BANCA-"):
                if shared >= movement.amount:
                    shared, since = ZERO, undone_on
                shared += link.payment.amount
                if since:
                    found[link.payment_id] = since
            undone_on = max(undone_on, link.undone_on or date.min)
    return found


@dataclass(frozen=True)
class Ledger:
    """What the query's filters let through, on one day."""

    query: Query
    day: date

    @property
    def sees_credit(self) -> bool:
        """A credit is a customer's, so it has no commodity and no distributor."""
        return not (self.query.commodity or self.query.distributor)

    @cached_property
    def replacements(self) -> dict[int, date]:
        return replacements()

    def invoices(self) -> QuerySet[Invoice]:
        return Invoice.objects.filter(self.query.contracts(), issued_on__lte=self.day)

    def sales(self) -> QuerySet[Invoice]:
        return self.invoices().filter(is_deposit=False)

    def allocations(self) -> QuerySet[Allocation]:
        """With those that undo others, which are negative."""
        return Allocation.objects.filter(
            self.query.contracts("invoice__contract"), made_on__lte=self.day, invoice__issued_on__lte=self.day
        )

    def standing_allocations(self) -> QuerySet[Allocation]:
        """They add up to the same, without the pairs that cancel out."""
        stands = ~Exists(Allocation.objects.filter(undoes=OuterRef("pk"), made_on__lte=self.day))
        # By sign, because `undoes=None` leads SQLite to read every allocation through that column's index.
        return self.allocations().filter(stands, amount__gt=0)

    def recorded_later(self) -> Decimal:
        """What had been paid by the day on its open invoices, and was allocated to them only afterwards."""
        later = Allocation.objects.filter(made_on__gt=self.day)
        reopened = Exists(
            later.filter(invoice=OuterRef("invoice"), amount__lt=0, undoes__made_on__lte=self.day)
        )
        shares = later.filter(invoice__in=self.invoices(), payment__paid_on__lte=self.day)
        return summed(shares.exclude(reopened))

    def open_invoices(self) -> QuerySet[Any]:
        """Each with what was `owed` on it."""
        paid = sum_of(Allocation.objects.filter(made_on__lte=self.day), "invoice")
        moved = Allocation.objects.filter(made_on__gt=self.day).values("invoice")
        maybe = Invoice.objects.filter(unpaid__gt=0).values("pk").union(moved, all=True)
        rows: QuerySet[Any] = self.invoices().filter(pk__in=maybe).annotate(owed=money(F("total") - paid))
        return rows.filter(owed__gt=0)

    def payments(self) -> QuerySet[Payment]:
        """Credits of every kind, even if they had been reversed by then."""
        if not self.sees_credit:
            return Payment.objects.none()
        later = [pk for pk, since in self.replacements.items() if since > self.day]
        rows = Payment.objects.filter(paid_on__lte=self.day).exclude(pk__in=later)
        return rows.filter(customer__kind=self.query.customer_kind) if self.query.customer_kind else rows

    def standing_payments(self) -> QuerySet[Payment]:
        return self.payments().filter(Q(reversal=None) | Q(reversal__reversed_on__gt=self.day))

    def refunds(self) -> QuerySet[Adjustment]:
        return Adjustment.objects.filter(REFUNDED, decided_on__lte=self.day)

    def open_credits(self) -> QuerySet[Any]:
        """Each with what was `left` of it: neither allocated nor refunded."""
        used = Allocation.objects.filter(made_on__lte=self.day, invoice__issued_on__lte=self.day)
        left = money(F("amount") - sum_of(used, "payment") - sum_of(self.refunds(), "payment"))
        moved = (
            Allocation.objects.filter(made_on__gt=self.day),
            Allocation.objects.filter(invoice__issued_on__gt=self.day),
            Adjustment.objects.filter(REFUNDED, decided_on__gt=self.day),
            Reversal.objects.filter(reversed_on__gt=self.day),
        )
        unused = Payment.objects.filter(unallocated__gt=0).values("pk")
        maybe = unused.union(*(each.order_by().values("payment") for each in moved), all=True)
        rows: QuerySet[Any] = self.standing_payments().filter(pk__in=maybe).annotate(left=left)
        return rows.filter(left__gt=0)

    def net_balance(self) -> Decimal:
        """Charges less credits plus refunds. It reads no allocation, so it checks the figures that do."""
        standing = self.standing_payments()
        refunded = self.refunds().filter(payment__in=standing)
        return summed(self.invoices(), "total") - summed(standing) + summed(refunded)


class OfLedger(Report):
    """A report that reads the whole ledger, as it stood on the query's `as_of`."""

    shelf = Shelf.RECEIVABLES

    @cached_property
    def ledger(self) -> Ledger:
        return Ledger(self.query, self.query.as_of)

    def weight(self) -> int:
        return self.ledger.invoices().count() + self.ledger.payments().count()


def summed(rows: QuerySet[Any], field: str = "amount") -> Decimal:
    amount: Decimal = rows.aggregate(sum=money_sum(field))["sum"]
    return amount
