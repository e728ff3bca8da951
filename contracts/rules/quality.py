"""The yearly table of service quality, by indicator, customer type and month of receipt."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from enum import StrEnum, auto

from common.money import ZERO, total
from contracts.rules.complaints import Limit, Standard

INFORMATION_TARGET_PERCENT = 95


class CustomerType(StrEnum):
    LOW_VOLTAGE_HOME = auto()
    LOW_VOLTAGE_OTHER = auto()
    MEDIUM_VOLTAGE = auto()
    GAS = auto()


class Cause(StrEnum):
    SELLER = auto()
    OUTSIDE = auto()
    FORCE_MAJEURE = auto()


def customer_type(*, is_gas: bool, is_medium_voltage: bool, is_household: bool) -> CustomerType:
    if is_gas:
        return CustomerType.GAS
    if is_medium_voltage:
        return CustomerType.MEDIUM_VOLTAGE
    return CustomerType.LOW_VOLTAGE_HOME if is_household else CustomerType.LOW_VOLTAGE_OTHER


@dataclass(frozen=True)
class Service:
    """One answer or correction that was owed, as it stood on the table's day."""

    standard: Standard
    customer_type: CustomerType
    limit: Limit
    done_on: date | None = None
    cause: Cause = Cause.SELLER
    paid: Decimal = ZERO

    def accrued(self, day: date) -> Decimal:
        """What has been paid is never taken back."""
        due = self.limit.indemnity(self.done_on or day) if self.cause == Cause.SELLER else ZERO
        return max(due, self.paid)


@dataclass(frozen=True)
class Figures:
    """Those received are the unanswered, those in time, and the three kinds of late."""

    received: int
    unanswered: int
    overdue: int  # of the unanswered
    in_time: int
    late_seller: int
    late_outside: int
    late_force_majeure: int
    mean_days: Decimal | None
    indemnities_accrued: int
    amount_accrued: Decimal
    indemnities_paid: int
    amount_paid: Decimal

    @property
    def _judged(self) -> int:
        """A delay that is not the seller's counts neither way, and nor does time that still runs."""
        return self.in_time + self.late_seller + self.overdue

    @property
    def percent_in_time(self) -> Decimal | None:
        return _ratio(100 * self.in_time, self._judged)

    @property
    def meets_information_target(self) -> bool:
        return 100 * self.in_time >= INFORMATION_TARGET_PERCENT * self._judged


@dataclass(frozen=True)
class Row:
    standard: Standard
    customer_type: CustomerType
    month: int
    figures: Figures


def figures(services: Sequence[Service], day: date) -> Figures:
    done = [(each, each.done_on) for each in services if each.done_on]
    late = Counter(each.cause for each, done_on in done if each.limit.multiple(done_on))
    waiting = [each for each in services if not each.done_on]
    accrued = [amount for each in services if (amount := each.accrued(day))]
    paid = [each.paid for each in services if each.paid]
    return Figures(
        received=len(services),
        unanswered=len(waiting),
        overdue=sum(each.cause == Cause.SELLER and day > each.limit.last_day() for each in waiting),
        in_time=len(done) - late.total(),
        late_seller=late[Cause.SELLER],
        late_outside=late[Cause.OUTSIDE],
        late_force_majeure=late[Cause.FORCE_MAJEURE],
        mean_days=_ratio(sum((done_on - each.limit.received_on).days for each, done_on in done), len(done)),
        indemnities_accrued=len(accrued),
        amount_accrued=total(accrued),
        indemnities_paid=len(paid),
        amount_paid=total(paid),
    )


def table(services: Iterable[Service], day: date) -> list[Row]:
    """A row for each indicator, customer type and month in which something was received."""
    groups = defaultdict(list)
    for each in services:
        groups[each.standard, each.customer_type, each.limit.received_on.month].append(each)
    return [
        Row(standard, kind, month, figures(groups[standard, kind, month], day))
        for standard in Standard
        for kind in CustomerType
        for month in range(1, 13)
        if (standard, kind, month) in groups
    ]


def _ratio(part: int, whole: int) -> Decimal | None:
    return (Decimal(part) / whole).quantize(Decimal("0.01"), ROUND_HALF_UP) if whole else None
