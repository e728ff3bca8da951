"""What the bank has credited for a direct-debit batch, against what its debits have paid."""

from decimal import Decimal

from django.db.models import Exists, F, OuterRef, QuerySet

from billing.models import Debit, DebitBatch, Link, Movement, Payment, Statement
from billing.services.bank.automatch import NEAR_DAYS
from common.models.fields import money, sum_of
from common.money import total
from common.workdays import plus


def not_fully_credited(at_least: Decimal) -> QuerySet[DebitBatch]:
    credited = sum_of(Movement.objects.filter(amount__gt=0), "debit_batch")
    return DebitBatch.objects.alias(left=money(F("amount") - credited)).filter(left__gte=at_least)


def unreturned(batches: QuerySet[DebitBatch]) -> dict[DebitBatch, Decimal]:
    """Money still in the account for debits that count as rejected. Their customers may have paid."""
    failed = Debit.objects.filter(batch=OuterRef("pk"), state=Debit.State.FAILED)
    by_hand = Link.objects.filter(undone_on=None, movement__amount__lt=0, movement__debit_batch=None)
    surplus = money(
        sum_of(Movement.objects.all(), "debit_batch")
        + sum_of(by_hand, "payment__debit__batch", "movement__amount")
        - sum_of(Debit.objects.exclude(state=Debit.State.FAILED), "batch")
    )
    found: dict[DebitBatch, Decimal] = {}
    for batch in batches.filter(Exists(failed)).annotate(surplus=surplus).filter(surplus__gt=0):
        typed = Payment.objects.filter(reference__startswith=batch.number, debit=None, reversal=None)
        if (left := batch.surplus - total(payment.amount for payment in typed)) > 0:
            found[batch] = left
    return found


def long_unreturned() -> dict[DebitBatch, Decimal]:
    """A return follows its rejection by a few days, so wait until the statements have got that far."""
    last = Statement.objects.order_by("closed_on").last()
    if last is None:
        return {}
    return unreturned(DebitBatch.objects.filter(collect_on__lt=plus(last.closed_on, -NEAR_DAYS)))
