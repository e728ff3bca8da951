"""How long before a change of prices the customer must be told, and what they may do about it."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import lru_cache

from common.workdays import month_end, plus, plus_months

INDEMNITY = Decimal(30)
DAYS_TO_ANSWER = 5
RECEIPT_DAYS = {True: 10, False: 5}  # by whether the customer is small
# A letter is written this long before its deadline: paper must be posted, and a daily run can be missed.
MARGIN_DAYS = 15


@dataclass(frozen=True, kw_only=True)
class Notice:
    is_small: bool
    is_written: bool = False  # a rise that the offer already holds, not a renewal or a unilateral change
    promised_months: int = 0

    @property
    def receipt_days(self) -> int:
        return RECEIPT_DAYS[self.is_small]

    @property
    def legal_months(self) -> int:
        return (2 if self.is_written else 3) if self.is_small else 1

    @property
    def months(self) -> int:
        return max(self.legal_months, self.promised_months)

    @property
    def is_promised(self) -> bool:
        return self.months > self.legal_months

    @property
    def counts_whole_months(self) -> bool:
        """An offer's promise is about renewals, so it is counted like one."""
        return self.is_small and (self.is_promised or not self.is_written)

    def received_on(self, sent_on: date) -> date:
        return plus(sent_on, self.receipt_days)

    def runs_from(self, sent_on: date) -> date:
        received_on = self.received_on(sent_on)
        return plus(month_end(received_on) if self.counts_whole_months else received_on, 1)

    def earliest_change(self, sent_on: date) -> date:
        """The first day on which the new prices may apply."""
        return plus_months(self.runs_from(sent_on), self.months)

    def send_by(self, change_on: date) -> date:
        """The last day on which the letter can leave."""
        return _send_by(self, change_on)

    def write_on(self, change_on: date) -> date:
        return plus(self.send_by(change_on), -MARGIN_DAYS)

    def answer_by(self, sent_on: date) -> date:
        return plus(self.received_on(sent_on), DAYS_TO_ANSWER)

    def free_exit(self, change_on: date, sent_on: date | None, word_on: date) -> date | None:
        """After a unilateral change: the earliest last day of supply, if word came in time."""
        if word_on >= change_on:
            return None
        if self.is_small:
            return plus_months(word_on, 1)
        return plus(change_on, -1) if sent_on is None or word_on <= self.answer_by(sent_on) else None


@lru_cache(maxsize=10_000)
def _send_by(notice: Notice, change_on: date) -> date:
    # Months differ in length, so counting forwards is the only definition.
    day = plus_months(change_on, -notice.months)
    while notice.earliest_change(day) > change_on:
        day = plus(day, -1)
    return day
