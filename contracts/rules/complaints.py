"""The standards of service quality (TIQV): how long each thing may take, and what lateness costs."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum, auto

from common.money import ZERO
from common.workdays import plus

FOUR_MONTHLY_CORRECTION_DAYS = 90
HIGHEST_MULTIPLE = 3


class Standard(StrEnum):
    ANSWER = auto()
    CORRECTION = auto()
    DOUBLE_BILLING = auto()
    INFORMATION = auto()


class Topic(StrEnum):
    ANOMALOUS_AMOUNT = auto()
    REBUILT_CONSUMPTION = auto()
    WRONG_BILL = auto()
    DOUBLE_BILLING = auto()
    BILL_DELIVERY = auto()
    PAYMENTS = auto()
    ARREARS = auto()
    CONTRACT = auto()
    METER = auto()
    WORKS = auto()
    BONUS = auto()
    OTHER = auto()


# No request leaves for the distributor while a complaint about these has no answer.
PROTECTED = (Topic.ANOMALOUS_AMOUNT, Topic.REBUILT_CONSUMPTION)

# If a complaint about these is upheld, money is owed under this standard.
CORRECTIONS = {
    Topic.ANOMALOUS_AMOUNT: Standard.CORRECTION,
    Topic.REBUILT_CONSUMPTION: Standard.CORRECTION,
    Topic.WRONG_BILL: Standard.CORRECTION,
    Topic.DOUBLE_BILLING: Standard.DOUBLE_BILLING,
}


@dataclass(frozen=True)
class Table:
    since: date
    days: dict[Standard, int]
    indemnity: Decimal


_DAYS = {Standard.ANSWER: 30, Standard.CORRECTION: 60, Standard.INFORMATION: 30}
TABLES = (
    Table(date.min, _DAYS | {Standard.DOUBLE_BILLING: 20}, Decimal(25)),
    Table(date(2026, 1, 1), _DAYS | {Standard.DOUBLE_BILLING: 15}, Decimal(30)),
)


def table_on(day: date) -> Table:
    return [table for table in TABLES if table.since <= day][-1]


@dataclass(frozen=True)
class Limit:
    """Calendar days from receipt, whose own day is not counted."""

    received_on: date
    days: int
    base: Decimal

    def last_day(self, multiple: int = 1) -> date:
        return plus(self.received_on, self.days * multiple)

    def multiple(self, done_on: date) -> int:
        """0 in time, 1 when late, 2 past twice the time, and 3 past three times."""
        return sum(done_on > self.last_day(each) for each in range(1, HIGHEST_MULTIPLE + 1))

    def indemnity(self, done_on: date) -> Decimal:
        return self.base * self.multiple(done_on)


def limit_for(standard: Standard, received_on: date, *, four_monthly: bool = False) -> Limit:
    """The table in force on the day of receipt holds to the end."""
    table = table_on(received_on)
    is_longer = four_monthly and standard == Standard.CORRECTION
    return Limit(
        received_on,
        FOUR_MONTHLY_CORRECTION_DAYS if is_longer else table.days[standard],
        ZERO if standard == Standard.INFORMATION else table.indemnity,
    )


def standards_for(topic: Topic, *, is_complaint: bool) -> list[Standard]:
    if not is_complaint:
        return [Standard.INFORMATION]
    return [Standard.ANSWER, CORRECTIONS[topic]] if topic in CORRECTIONS else [Standard.ANSWER]


def protects(topic: Topic, *, is_complaint: bool) -> bool:
    return is_complaint and topic in PROTECTED
