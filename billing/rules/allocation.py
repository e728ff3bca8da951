"""Where a payment goes."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple


class Part(StrEnum):
    """The parts of an invoice, in the order in which they are paid."""

    SUPPLY = "supply"
    TV_LICENCE = "tv_licence"
    EXTRAS = "extras"  # fees, interest, and anything else that is not the supply


_PART_ORDER = {part: position for position, part in enumerate(Part)}


class Owed(NamedTuple):
    invoice_id: int
    part: Part
    amount: Decimal
    due_on: date
    is_gas: bool


class Credit(NamedTuple):
    payment_id: int
    amount: Decimal
    invoice_id: int | None = None  # the invoice that it names


class Share(NamedTuple):
    payment_id: int
    invoice_id: int
    part: Part
    amount: Decimal


def allocate(credits: Sequence[Credit], debts: Iterable[Owed], today: date) -> list[Share]:
    """Share one customer's credits, oldest first, among their debts. What is left stays credit.

    A payment goes to the invoice that it names. Else to electricity, then gas, then the TV licence,
    then extras, each by oldest due date. What is already due comes before what is not, so that
    paying the overdue gas bill can't be swallowed by next month's electricity.
    """
    queue = sorted(
        debts,
        key=lambda debt: (
            debt.due_on > today,
            _PART_ORDER[debt.part],
            debt.is_gas,
            debt.due_on,
            debt.invoice_id,
        ),
    )
    owed = [debt.amount for debt in queue]
    left = [credit.amount for credit in credits]
    shares = []
    for only_the_named in (True, False):
        for turn, credit in enumerate(credits):
            for place, debt in enumerate(queue):
                if only_the_named and debt.invoice_id != credit.invoice_id:
                    continue
                if amount := min(left[turn], owed[place]):
                    left[turn] -= amount
                    owed[place] -= amount
                    shares.append(Share(credit.payment_id, debt.invoice_id, debt.part, amount))
    return shares
