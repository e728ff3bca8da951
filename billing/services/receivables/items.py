"""Fees, interest and indemnities, waiting for a bill. The caller holds the customers' lock."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from billing.models import Bill, Item
from common.db.bulk import fetch, insert
from common.errors import Refusal
from common.models import User
from contracts.models import Customer


def waiting() -> QuerySet[Item]:
    """An item that was cancelled before it left never needs to, and nor does its cancellation.

    So too if a credit note has brought it back. But once its cancellation is billed, it must be as well.
    """
    is_here = Q(batch=None, bill=None)
    cancelled_here = Q(cancellation__isnull=False, cancellation__batch=None, cancellation__bill=None)
    cancels_one_here = Q(cancels__isnull=False, cancels__batch=None, cancels__bill=None)
    return Item.objects.filter(is_here).exclude(cancelled_here).exclude(cancels_one_here)


def left_by(day: date) -> QuerySet[Item]:
    """Those that were on a standing bill at the end of the day, or had gone to the system that bills."""
    # A credit note frees a bill's items, so only the bill remembers that it carried them.
    cancelled_since = Bill.objects.filter(issued_on__lte=day, credit_note__issued_on__gt=day)
    freed = {entry.item_id for bill in cancelled_since.iterator(200) for entry in bill.content.entries}
    return Item.objects.filter(
        Q(bill__issued_on__lte=day) | Q(batch__made_on__lte=day) | Q(pk__in=freed - {None})
    )


def add_once(items: Sequence[Item]) -> list[Item]:
    """Store those whose cause has never had an item, not even one that was cancelled."""
    known = {
        item.cause for item in fetch(Item.objects.only("cause"), "cause", (item.cause for item in items))
    }
    new = [item for item in items if item.amount and item.cause not in known]
    return insert(new)


def top_up(items: Sequence[Item]) -> None:
    """Each is the total that its cause should reach. Store the difference; a waiver stays."""
    posted: dict[str, Decimal] = defaultdict(Decimal)
    for stored in fetch(Item.objects.filter(cancels=None), "cause", (item.cause for item in items)):
        posted[stored.cause] += stored.amount
    for item in items:
        item.amount -= posted[item.cause]
    insert(item for item in items if item.amount)


def cancel_causes(causes: Iterable[str], today: date) -> None:
    standing = fetch(Item.objects.filter(cancels=None, cancellation=None), "cause", causes)
    insert(_cancellation(item, item.about, today) for item in standing)


def _cancellation(item: Item, about: str, today: date, author: User | None = None) -> Item:
    return Item(
        contract_id=item.contract_id,
        kind=item.kind,
        amount=-item.amount,
        arose_on=today,
        about=about[:300],
        cause=item.cause,
        cancels=item,
        author=author,
    )


@transaction.atomic
def waive(item: Item, reason: str, today: date, author: User) -> None:
    Customer.objects.lock([item.contract.customer_id])
    if item.cancels_id or Item.objects.filter(cancels=item).exists():
        raise Refusal(_("This item is already cancelled."))
    _cancellation(item, f"{item.about}: {reason}", today, author).save()


def add_by_hand(item: Item) -> None:
    item.cause = f"{item.kind}:typed"
    item.save()
