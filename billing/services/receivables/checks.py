"""Does the ledger add up? Each balance is derived again, and each movement followed to its payments."""

from collections.abc import Iterator

from django.db.models import F, Q, QuerySet
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _

from billing.models import Allocation, Bill, Debit, Invoice, Link, Movement, Payment
from billing.services.receivables import ledger
from common.models.fields import money, sum_of

MOST_NAMED = 100


def _named(rows: QuerySet, message: str) -> Iterator[str]:
    for row in rows[:MOST_NAMED]:
        yield message % {"name": row}


def findings() -> Iterator[str]:
    balances = ledger.invoice_balances()
    agree = Q(**{field: F(f"true_{field}") for field in balances})
    invoices = Invoice.objects.alias(**{f"true_{field}": value for field, value in balances.items()})
    yield from _named(
        invoices.exclude(agree), _("Invoice %(name)s: its balance does not match its allocations.")
    )

    payments = Payment.objects.alias(true=ledger.payment_balance()).exclude(unallocated=F("true"))
    yield from _named(payments, _("Payment %(name)s: its credit does not match its allocations."))

    strays = Allocation.objects.exclude(payment__customer=F("invoice__contract__customer"))
    yield from _named(
        strays.values_list("payment__reference", flat=True),
        _("Payment %(name)s pays another customer's invoice."),
    )

    idle = Payment.objects.filter(unallocated__gt=0, customer__contracts__invoices__unpaid__gt=0).distinct()
    yield from _named(idle, _("Payment %(name)s is left as credit, though its customer has unpaid invoices."))

    linked = sum_of(Link.objects.filter(undone_on=None), "movement", "payment__amount")
    credits = Movement.objects.filter(amount__gt=0, debit_batch=None).alias(linked=linked)
    is_matched = Q(state=Movement.State.MATCHED)
    wrong = credits.filter((is_matched & ~Q(linked=F("amount"))) | (~is_matched & ~Q(linked=0)))
    yield from _named(wrong, _("The bank movement of %(name)s does not match its payments."))

    adrift = Bill.objects.alias(posted=money(Coalesce("invoice__total", -F("credit__amount"))))
    adrift = adrift.exclude(to_pay=F("posted"))
    yield from _named(adrift, _("Bill %(name)s: the ledger has another amount for it."))

    unpaid = Debit.objects.filter(state=Debit.State.COLLECTED, payment=None)
    yield from _named(
        unpaid.values_list("end_to_end_id", flat=True),
        _("Direct debit %(name)s is collected, but has no payment."),
    )
