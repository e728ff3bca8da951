"""Which bills a person should see before they leave."""

from collections.abc import Iterator
from decimal import Decimal
from enum import StrEnum, auto

from billing.rules.bills.content import Content, Kind
from billing.rules.bills.facts import Facts

TIMES_THE_USUAL = 3
# Under this many euros, a surprise is not worth a person's time.
SMALL_CHANGE = Decimal(100)
RECENT_BILLS = 12


class Doubt(StrEnum):
    HIGH = auto()
    HIGH_FOR_A_FIRST = auto()
    LARGE_CREDIT = auto()
    PRESCRIBED = auto()
    START_MOVED = auto()
    DEPOSIT_AFTER_CLOSING = auto()


def doubts(content: Content, facts: Facts) -> Iterator[Doubt]:
    amount = content.for_energy
    recent = [bill for bill in facts.earlier if bill.new_months][-RECENT_BILLS:]
    if recent:
        # Against every recent bill, so that each winter's gas is no surprise. The latest mostly settles it.
        usual = (bill.for_energy / bill.days * content.days for bill in reversed(recent))
        if all(amount > max(TIMES_THE_USUAL * each, each + SMALL_CHANGE) for each in usual):
            yield Doubt.HIGH
    elif facts.metering.declared and amount > SMALL_CHANGE:
        expected = facts.metering.declared * facts.metering.share_of_year(content.first, content.last)
        if content.consumption > TIMES_THE_USUAL * expected:
            yield Doubt.HIGH_FOR_A_FIRST
    if amount < -SMALL_CHANGE:
        yield Doubt.LARGE_CREDIT
    if content.prescribed:
        yield Doubt.PRESCRIBED
    if facts.earlier and facts.earlier[-1].supplied_from != facts.supply.starts_on:
        yield Doubt.START_MOVED
    if content.kind == Kind.SETTLEMENT and content.deposit_change:
        yield Doubt.DEPOSIT_AFTER_CLOSING
