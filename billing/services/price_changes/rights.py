"""What other flows need to know of a contract's prices."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from django.db.models import Q

from contracts.models import Contract, Offer, PriceChange


class PricesOn(NamedTuple):
    offer: Offer | None  # None if billed elsewhere
    since: date  # the offer's months count from here


def prices_on(contract: Contract, day: date) -> PricesOn:
    changes = contract.price_changes.firm().select_related("old_offer", "new_offer")
    return among(contract, list(changes), day)


def among(contract: Contract, firm: Sequence[PriceChange], day: date) -> PricesOn:
    """The same, for a caller that has read the contract's firm changes."""
    if begun := [each for each in firm if each.effective_on <= day]:
        return PricesOn(begun[-1].new_offer, begun[-1].effective_on)
    return PricesOn(firm[0].old_offer if firm else contract.offer, contract.starts_on)


def free_exit(contract: Contract, word_on: date) -> date | None:
    """The earliest last day with no fee or penalty, if a unilateral change was pending when word came."""
    pending = contract.price_changes.filter(
        Q(closed_on=None)
        | Q(closed_on__gt=word_on)
        | (Q(closed_on=word_on) & ~Q(state=PriceChange.State.WITHDRAWN)),
        kind=PriceChange.Kind.UNILATERAL,
        opened_on__lte=word_on,
    )
    days = (each.notice.free_exit(each.effective_on, each.sent_on, word_on) for each in pending)
    return min(filter(None, days), default=None)
