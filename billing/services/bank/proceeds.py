"""Our direct debits as the statements show them, and what is credited against what they have paid."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal

from django.db.models import Exists, F, OuterRef, Q, QuerySet

from billing.models import Debit, DebitBatch, Link, Movement, Payment, Statement
from billing.rules.duplicates import NEAR_DAYS
from common.db.bulk import batched, fetch
from common.models.fields import money, money_sum, sum_of
from common.money import total
from common.workdays import plus

_BATCH_NUMBER = re.compile(r"SDD-\d{4}-\d{6}(?!-\d)")
_SAYS_DIRECT_DEBIT = re.compile(r"\b(SDD|RID|direct debit|addebit[oi] dirett[oi])\b", re.IGNORECASE)


def own_debits(movements: Sequence[Movement]) -> Iterator[tuple[Movement, Debit]]:
    """Credits that are one of our debits, and returns that name one, with or without the bank's fee.

    A debit comes in once and goes back once. Another movement with its id is other money.
    """
    ids = {movement.end_to_end_id for movement in movements if movement.end_to_end_id}
    ours = {
        each.end_to_end_id: each
        for each in fetch(Debit.objects.select_related("mandate"), "end_to_end_id", ids)
    }
    seen = set()
    for batch in batched(ours):
        matched = Movement.objects.filter(end_to_end_id__in=batch, debit_batch__isnull=False)
        linked = Link.objects.filter(payment__debit__end_to_end_id__in=batch, undone_on=None)
        for rows in (
            matched.values_list("end_to_end_id", "amount"),
            linked.values_list("payment__debit__end_to_end_id", "movement__amount"),
        ):
            seen |= {(name, amount > 0) for name, amount in rows}
    for movement in movements:
        debit, key = ours.get(movement.end_to_end_id), (movement.end_to_end_id, movement.amount > 0)
        if (
            debit
            and key not in seen
            and (debit.amount == movement.amount or debit.amount <= -movement.amount)
        ):
            seen.add(key)
            yield movement, debit


def batch_totals(credits: Sequence[Movement]) -> Iterator[tuple[Movement, DebitBatch]]:
    """Credits that are a whole batch not yet credited: all its debits, or all but those rejected."""
    confirmed = Movement.objects.filter(debit_batch=OuterRef("pk"), amount__gt=0)
    standing = money_sum("debits__amount", filter=~Q(debits__state=Debit.State.FAILED))
    batches = list(DebitBatch.objects.filter(~Exists(confirmed)).annotate(standing=standing))
    for movement in credits if batches else ():
        names = {movement.batch_id, *_BATCH_NUMBER.findall(f"{movement.text} {movement.end_to_end_id}")}
        for batch in batches:
            is_near = 0 <= (movement.booked_on - batch.collect_on).days <= NEAR_DAYS
            says_so = batch.number in names or (is_near and _SAYS_DIRECT_DEBIT.search(movement.text))
            if says_so and movement.amount in (batch.amount, batch.standing):
                batches.remove(batch)
                yield movement, batch
                break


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
