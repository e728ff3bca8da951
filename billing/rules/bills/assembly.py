"""The one function that decides a bill, and the one that cancels it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import cache
from itertools import groupby
from typing import TypeVar

from billing.rules.bills import months as priced_months
from billing.rules.bills.content import FINAL, Cancelled, Content, Entry, Kind, Month, PastMonth, Payable
from billing.rules.bills.extras import Extras
from billing.rules.bills.facts import Facts, Tables
from billing.rules.metering.consumption import Piece
from billing.rules.metering.readings import Basis
from common.money import CENT, ZERO, to_cents, total
from common.workdays import month_end, plus, plus_months

Days = TypeVar("Days", Month, Piece)

PRESCRIPTION_MONTHS = 24
ACTUAL_READING_MONTHS = 12
HISTORY_MONTHS = 18
CAN_WAIT = ("interest", "postage", "reminder_fee", "notice_fee", "deposit")


def next_bill(facts: Facts, month: date, today: date, tables: Tables) -> Content | None:
    """For the periods that have ended by the end of `month`, or None if no bill is due.

    Raises `Missing`, `Backwards` or `NothingToEstimateFrom` where it would otherwise have to guess.
    """
    through = facts.cycle.billable_through(month)
    has_ended = through == facts.cycle.supply_ends_on
    if through < facts.first_unbilled and not (has_ended and facts.billed):
        return None
    months = priced_months.to_price(facts, through)
    new = [each for each in months if not each.is_settlement]
    known = facts.billed | {each.first: each for each in months}
    standing = [known[first] for first in sorted(known) if known[first].pieces]
    kind = _kind(facts, new, has_ended=has_ended)
    given_back = [each for each in months if not each.pieces]
    extras = Extras(facts, tables, kind, new, given_back, (standing or [*facts.billed.values()])[-1], today)

    entries = [entry for each in months for entry in priced_months.entries(facts, each, tables)]
    entries += extras.entries(entries)
    duty = extras.stamp_duty(entries)
    span = new or months or [extras.latest]
    content = Content(
        kind=kind,
        issued_on=today,
        first=span[0].first,
        last=span[-1].last,
        heading=facts.heading,
        months=tuple(months),
        entries=(*entries, *duty),
        payable=facts.payable,
        split_payment=facts.supply.split_payment,
        stamp_duty=total(entry.amount for entry in duty),
        deposit_change=extras.deposit_change,
        history=tuple(_history(facts, standing, through)),
        peak_kw=_peak_kw(facts, span[0].first, span[-1].last),
        no_actual_reading_since=_no_actual_reading_since(facts, through),
        messages=tuple(facts.messages),
    )
    # After the closing bill, a few cents are not worth a bill of their own, but a fee or an indemnity is.
    has_news = any(item.kind not in CAN_WAIT for item in facts.waiting)
    if (
        kind == Kind.SETTLEMENT
        and not has_news
        and 0 <= content.to_pay < max(facts.terms.smallest_debt, CENT)
    ):
        return None
    prescribed = _prescribed(content)
    return replace(content, prescribed=prescribed) if prescribed else content


def _kind(facts: Facts, new: Sequence[Month], *, has_ended: bool) -> Kind:
    if has_ended:
        is_closed = facts.earlier and facts.earlier[-1].kind in FINAL
        return Kind.SETTLEMENT if is_closed and not new else Kind.CLOSING
    return Kind.OPENING if new[0].first == facts.supply.starts_on else Kind.PERIODIC


def prescription_limit(issued_on: date) -> date:
    """Consumption of the days before this one is over two years old."""
    return plus_months(issued_on, -PRESCRIPTION_MONTHS)


def _prescribed(content: Content) -> Decimal:
    limit = prescription_limit(content.issued_on)

    def old_part(entry: Entry) -> Decimal:
        days = (entry.last - entry.first).days + 1
        share = Decimal(min(max((limit - entry.first).days, 0), days)) / days
        return entry.amount * share * (1 if content.split_payment else 1 + entry.vat_rate)

    old = to_cents(total(old_part(entry) for entry in content.entries if entry.month and entry.first < limit))
    return max(min(old, content.to_pay), ZERO) if old else ZERO


def _peak_kw(facts: Facts, first: date, last: date) -> Decimal | None:
    """As read, or else the busiest quarter of an hour."""
    read = [kw for day, kw in facts.peaks if first <= day <= last]
    busiest = (max(wh) for day, wh in facts.metering.curve.items() if first <= day <= last)
    return max(read or (Decimal(4 * wh).scaleb(-3) for wh in busiest), default=None)


def _history(facts: Facts, standing: Sequence[Month], through: date) -> Iterator[PastMonth]:
    """What was billed and, before that, what was measured."""
    shown = _history_months(through)
    billed = _by_month(standing)
    measured: dict[date, list[Piece]] = {}
    if others := [first for first in shown if first not in billed]:
        since = max(others[0], facts.supply.starts_on)
        measured = _by_month(facts.metering.measured(since, month_end(others[-1])))
    for first in shown:
        if parts := billed.get(first):
            yield PastMonth(
                first, total(each.total for each in parts), any(each.is_estimated for each in parts)
            )
        elif pieces := measured.get(first):
            yield PastMonth(first, total(piece.total for piece in pieces), is_estimated=False)


@cache
def _history_months(through: date) -> tuple[date, ...]:
    return tuple(plus_months(through.replace(day=1), -back) for back in reversed(range(HISTORY_MONTHS)))


def _by_month(in_order: Iterable[Days]) -> dict[date, list[Days]]:
    return {first: list(same) for first, same in groupby(in_order, lambda each: each.first.replace(day=1))}


def _no_actual_reading_since(facts: Facts, through: date) -> date | None:
    actual = [reading.day for reading in facts.metering.readings if reading.basis == Basis.ACTUAL]
    since = max([*actual, *facts.metering.curve, plus(facts.billed_from, -1)])
    is_long = plus_months(plus(since, 1), ACTUAL_READING_MONTHS) <= plus(through, 1)
    return since if facts.is_small and is_long else None


def credit_note(bill: Content, reason: str, today: date, payable: Payable | None = None) -> Content:
    return replace(
        bill,
        kind=Kind.CREDIT_NOTE,
        number="",
        issued_on=today,
        entries=tuple(entry.undone() for entry in bill.entries),
        payable=payable or Payable(due_on=today + (bill.payable.due_on - bill.issued_on)),
        stamp_duty=ZERO,
        deposit_change=-bill.deposit_change,
        prescribed=ZERO,
        no_actual_reading_since=None,
        messages=(),
        cancels=Cancelled(bill.number, bill.issued_on, reason),
    )
