"""Who owes a deposit or a bank guarantee, how much, by when, and for how long."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum, auto

from common.money import to_cents
from common.workdays import month_end, plus, plus_months

PER_KW = Decimal("11.50")
# Each amount is for a yearly use up to and including its Smc.
GAS_STEPS = ((499, Decimal(30)), (1_500, Decimal(90)), (2_500, Decimal(150)), (5_000, Decimal(300)))
LARGE_OVER_SMC = 200_000
BUSINESS_MONTHS = 3
BUSINESS_MONTHS_IF_LATE = 12

DAYS_TO_GIVE = 30
DAYS_BEFORE_SUPPLY = 45
DAYS_TO_RESTORE = 10
GUARANTEE_MONTHS_AFTER = 3
DAYS_OF_WARNING = 30
MONTHS_REMEMBERED = 12  # for a late payment or a failed debit


class Ground(StrEnum):
    LATE_PAYMENT = auto()
    FAILED_DEBIT = auto()
    MEDIUM_VOLTAGE = auto()
    LARGE_GAS = auto()
    NO_DEBIT_OR_CARD = auto()
    # With these two, none is owed.
    ONLY_AFTER_IRREGULARITY = auto()
    DEBIT_OR_CARD = auto()

    @property
    def calls_for_one(self) -> bool:
        return self not in (Ground.ONLY_AFTER_IRREGULARITY, Ground.DEBIT_OR_CARD)


@dataclass(frozen=True, kw_only=True)
class Facts:
    is_residential: bool  # a home or a condominium
    is_gas: bool = False
    is_medium_voltage: bool = False
    power_kw: Decimal | None = None
    yearly_use: int | None = None
    asked_at_signing: bool = True
    pays_by_debit_or_card: bool = False
    late_on: date | None = None  # the due date of the last invoice paid late
    failed_on: date | None = None  # the day of the last debit that failed


def ground(facts: Facts) -> Ground:
    if facts.late_on:
        return Ground.LATE_PAYMENT
    if facts.failed_on:
        return Ground.FAILED_DEBIT
    if not facts.asked_at_signing:
        return Ground.ONLY_AFTER_IRREGULARITY
    if facts.is_medium_voltage:
        return Ground.MEDIUM_VOLTAGE
    if facts.is_gas and (facts.yearly_use or 0) > LARGE_OVER_SMC:
        return Ground.LARGE_GAS
    return Ground.DEBIT_OR_CARD if facts.pays_by_debit_or_card else Ground.NO_DEBIT_OR_CARD


def months_of_spend(facts: Facts) -> int:
    """0 where the amount comes from a table instead."""
    if not facts.is_residential:
        return BUSINESS_MONTHS_IF_LATE if facts.late_on else BUSINESS_MONTHS
    return int(facts.is_gas and (facts.yearly_use or 0) > GAS_STEPS[-1][0])


def amount(facts: Facts, monthly_spend: Decimal | None = None) -> Decimal | None:
    """None if what it depends on is not known."""
    if months := months_of_spend(facts):
        return monthly_spend and months * monthly_spend
    if not facts.is_gas:
        return facts.power_kw and to_cents(PER_KW * facts.power_kw)
    if facts.yearly_use is None:
        return None
    return next(euros for smc, euros in GAS_STEPS if facts.yearly_use <= smc)


def due_on(asked_on: date, supply_starts_on: date) -> date:
    """The earlier of the two limits. One that has already gone can't be held against the customer."""
    usual, before_supply = plus(asked_on, DAYS_TO_GIVE), plus(supply_starts_on, -DAYS_BEFORE_SUPPLY)
    return min(usual, before_supply) if before_supply > asked_on else usual


def guarantee_must_last_until(supply_ends_on: date | None, today: date) -> date:
    """A contract with no end could end today, at the earliest."""
    return month_end(plus_months(supply_ends_on or today, GUARANTEE_MONTHS_AFTER))


def guarantee_falls_short(valid_until: date | None, supply_ends_on: date | None, today: date) -> bool:
    """Or will by the time that a new one could be had."""
    needed = guarantee_must_last_until(supply_ends_on, plus(today, DAYS_OF_WARNING))
    return valid_until is not None and valid_until < needed
