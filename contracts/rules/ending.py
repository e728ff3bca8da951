"""The earliest day on which a contract can lawfully end."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum, auto

from common.workdays import Calendar, month_end, plus, plus_months
from contracts.rules.price_notice import RECEIPT_DAYS

SWITCH_WORD_BY = 10
CLOSING_MONTHS = 1
OTHERS_MONTHS = 12
# By whether the customer is small.
SELLERS_MONTHS = {True: 6, False: 3}


class Rule(StrEnum):
    SWITCH = auto()
    CLOSING = auto()
    TWELVE_MONTHS = auto()
    FREE_EXIT = auto()  # after a unilateral change
    SELLER = auto()
    CAUSE = auto()


@dataclass(frozen=True, kw_only=True)
class Notice:
    """The earliest last day of supply, and how it was reached."""

    rule: Rule
    word_on: date  # when the customer's word arrived, or our letter left
    counts_from: date  # for a switch, that month's deadline
    months: int = 0
    earliest: date


def for_customer(
    word_on: date,
    starts_on: date,
    calendar: Calendar,
    *,
    is_small: bool,
    is_switch: bool,
    after_the_tenth: bool = False,
) -> Notice:
    if not is_small:
        # The day of the word does not count (art. 2963 c.c.), but the first day of supply does.
        earliest = max(plus_months(word_on, OTHERS_MONTHS), plus(plus_months(starts_on, OTHERS_MONTHS), -1))
        return Notice(
            rule=Rule.TWELVE_MONTHS,
            word_on=word_on,
            counts_from=max(word_on, starts_on),
            months=OTHERS_MONTHS,
            earliest=earliest,
        )
    if not is_switch:
        earliest = max(plus_months(word_on, CLOSING_MONTHS), starts_on)
        return Notice(
            rule=Rule.CLOSING, word_on=word_on, counts_from=word_on, months=CLOSING_MONTHS, earliest=earliest
        )
    tenth = word_on.replace(day=SWITCH_WORD_BY)
    deadline = calendar.after(tenth) if after_the_tenth else tenth
    earliest = month_end(word_on if word_on <= deadline else plus_months(word_on, 1))
    return Notice(rule=Rule.SWITCH, word_on=word_on, counts_from=deadline, earliest=max(earliest, starts_on))


def with_free_exit(notice: Notice, last_day: date | None) -> Notice:
    """A unilateral change can only shorten the notice."""
    if last_day is None or last_day >= notice.earliest:
        return notice
    return Notice(rule=Rule.FREE_EXIT, word_on=notice.word_on, counts_from=notice.word_on, earliest=last_day)


def for_seller(sent_on: date, starts_on: date, *, is_small: bool, for_cause: bool) -> Notice:
    """From the letter's presumed receipt, and on to a month's end, when another service can take over."""
    received_on = plus(sent_on, RECEIPT_DAYS[is_small])
    months = 0 if for_cause else SELLERS_MONTHS[is_small]
    return Notice(
        rule=Rule.CAUSE if for_cause else Rule.SELLER,
        word_on=sent_on,
        counts_from=received_on,
        months=months,
        earliest=month_end(max(plus_months(received_on, months), starts_on)),
    )
