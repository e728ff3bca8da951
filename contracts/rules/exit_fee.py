"""What leaving costs: the fee on a fixed price, the penalty for notice not given, and gas balancing.

Each is kept as its working, so that the amount can always be shown again.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from itertools import count

from common.money import ZERO, to_cents, total
from common.workdays import plus, plus_months
from contracts.rules.offer import Prices

PENALTY_PER_KWH = Decimal("0.150")
PENALTY_PER_SMC = Decimal("0.80")
LEAST_AT_LOW_VOLTAGE = Decimal(1000)
LEAST_ABOVE = Decimal(2500)

ByMonth = Mapping[date, Decimal]  # by the month's first day


def fixed_through(prices: Prices, counts_from: date, last_day: date) -> date | None:
    """The last day of the fixed price that is given up, or None if none is."""
    through = None
    for begins_on, phase in prices.starts(counts_from):
        ends_on = phase.ends_on(counts_from, begins_on)
        if ends_on and ends_on <= last_day:
            continue
        if phase.wholesale or ends_on is None or (through is None and begins_on > last_day):
            break
        through = ends_on
    return through


@dataclass(frozen=True)
class FeeMonth:
    first: date
    last: date
    kwh: Decimal
    at_signing: Decimal | None = None
    at_exit: Decimal | None = None

    @property
    def month(self) -> date:
        return self.first.replace(day=1)

    @property
    def loss(self) -> Decimal | None:
        if self.at_signing is None or self.at_exit is None:
            return None
        return to_cents(self.kwh * (self.at_signing - self.at_exit))

    def after(self, day: date) -> "FeeMonth":
        first = max(self.first, plus(day, 1))
        share = Decimal((self.last - first).days + 1) / ((self.last - self.first).days + 1)
        return replace(self, first=first, kwh=round(self.kwh * share, 0))


@dataclass(frozen=True, kw_only=True)
class ExitFee:
    months: tuple[FeeMonth, ...]
    cap: Decimal
    power_kw: Decimal
    yearly_kwh: Decimal
    source: str = ""  # of the forward prices

    @property
    def loss(self) -> Decimal | None:
        """Months of gain offset months of loss. None while any price is unknown."""
        known = [month.loss for month in self.months if month.loss is not None]
        return total(known) if len(known) == len(self.months) else None

    @property
    def amount(self) -> Decimal | None:
        return None if self.loss is None else to_cents(min(max(self.loss, ZERO), self.cap))

    def priced(self, at_signing: ByMonth, at_exit: ByMonth, source: str = "") -> "ExitFee":
        months = (
            replace(each, at_signing=at_signing.get(each.month), at_exit=at_exit.get(each.month))
            for each in self.months
        )
        return replace(self, months=tuple(months), source=source)

    def leaving_on(self, last_day: date) -> "ExitFee":
        return replace(
            self, months=tuple(each.after(last_day) for each in self.months if each.last > last_day)
        )


@dataclass(frozen=True, kw_only=True)
class Penalty:
    last_day: date
    notice_through: date
    declared: Decimal | None
    measured: Decimal | None
    rate: Decimal
    least: Decimal  # for each month

    @property
    def missing_months(self) -> int:
        """Whole ones only."""
        first, after = plus(self.last_day, 1), plus(self.notice_through, 1)
        return next(months for months in count() if plus_months(first, months + 1) > after)

    @property
    def yearly(self) -> Decimal:
        return max(self.declared or ZERO, self.measured or ZERO)

    @property
    def by_use(self) -> Decimal:
        return to_cents(self.yearly * self.rate / 12)

    @property
    def monthly(self) -> Decimal:
        return to_cents(max(self.by_use, self.least))

    @property
    def amount(self) -> Decimal:
        return self.monthly * self.missing_months

    def leaving_on(self, last_day: date) -> "Penalty":
        return replace(self, last_day=last_day)


def penalty_terms(*, is_gas: bool, is_low_voltage: bool) -> tuple[Decimal, Decimal]:
    """The rate on each unit, and the least for a month."""
    if is_gas:
        return PENALTY_PER_SMC, ZERO
    return PENALTY_PER_KWH, LEAST_AT_LOW_VOLTAGE if is_low_voltage else LEAST_ABOVE


def owes_notice(*, is_small: bool, is_small_firm: bool, is_gas: bool) -> bool:
    return not is_small and (is_gas or not is_small_firm)


@dataclass(frozen=True)
class BalancingMonth:
    first: date
    last: date
    smc: Decimal
    imbalance: Decimal
    psv: Decimal

    @property
    def amount(self) -> Decimal:
        return to_cents(max(self.imbalance - self.psv, ZERO) * self.smc)


@dataclass(frozen=True)
class Balancing:
    months: tuple[BalancingMonth, ...]
    source: str

    @property
    def amount(self) -> Decimal:
        return total(month.amount for month in self.months)


Working = ExitFee | Penalty | Balancing
