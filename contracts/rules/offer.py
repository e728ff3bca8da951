"""An offer's prices as data: a list of phases, each a list of charges."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum, auto
from itertools import pairwise

from common.workdays import plus, plus_months
from contracts.rules.bands import Band
from contracts.rules.market import STANDARD_PCS

LOSSES = {"BT": Decimal("0.10"), "MT": Decimal("0.038")}
THERMAL_YEAR_ENDS = (9, 30)


class Per(StrEnum):
    UNIT = auto()  # kWh or Smc
    YEAR = auto()
    KW_YEAR = auto()


class Source(StrEnum):
    """What a charge follows."""

    PUN = auto()  # by band, or the all-hours mean for a single-rate meter
    PUN_HOURLY = auto()
    GO = auto()
    PE = auto()
    PSV = auto()  # the month's mean
    PSV_DAILY = auto()
    CMEM = auto()
    CCR = auto()  # a regulated charge, passed through


WHOLESALE = (Source.PUN, Source.PUN_HOURLY, Source.PE, Source.PSV, Source.PSV_DAILY, Source.CMEM)
GAS_SOURCES = (Source.PSV, Source.PSV_DAILY, Source.CMEM, Source.CCR)


class Audience(StrEnum):
    ALL = auto()
    HOMES = auto()
    OTHERS = auto()


@dataclass(frozen=True, kw_only=True)
class Charge:
    """Its source times its factor, plus its price. A negative price is a discount or a premium."""

    label: str
    per: Per = Per.UNIT
    source: Source | None = None
    price: Decimal | None = None  # for any band without a price of its own
    f1: Decimal | None = None
    f2: Decimal | None = None
    f3: Decimal | None = None
    factor: Decimal = Decimal(1)  # on a monthly mean; a curve's own hours and days are priced as they are
    adds_losses: bool = False  # else the price includes them, or is on metered kWh alone
    by_days: bool = False  # a yearly charge by 365ths, not by twelfths
    has_loyalty: bool = False
    audience: Audience = Audience.ALL
    option: str = ""  # only for customers who chose this option
    needs_dual_fuel: bool = False
    is_premium: bool = False

    @property
    def by_band(self) -> dict[Band, Decimal]:
        prices = {Band.F1: self.f1, Band.F2: self.f2, Band.F3: self.f3}
        return {band: price for band, price in prices.items() if price is not None}

    @property
    def is_wholesale(self) -> bool:
        return self.source in WHOLESALE

    @property
    def is_conditional(self) -> bool:
        return bool(self.option or self.needs_dual_fuel)

    def is_for(self, *, is_home: bool, options: Collection[str]) -> bool:
        is_theirs = self.audience in (Audience.ALL, Audience.HOMES if is_home else Audience.OTHERS)
        return is_theirs and (not self.option or self.option in options)


@dataclass(frozen=True, kw_only=True)
class Phase:
    """It ends in one of three ways, or never. The last phase renews as it is when it ends."""

    charges: tuple[Charge, ...] = ()
    through_month: int | None = None  # of supply
    through_day: date | None = None
    through_thermal_year: bool = False

    def ends_on(self, supply_from: date, begins_on: date) -> date | None:
        if self.through_month:
            return plus(plus_months(supply_from, self.through_month), -1)
        if self.through_thermal_year:
            this_year = date(begins_on.year, *THERMAL_YEAR_ENDS)
            return this_year if begins_on <= this_year else date(begins_on.year + 1, *THERMAL_YEAR_ENDS)
        return self.through_day

    @property
    def has_an_end(self) -> bool:
        return bool(self.through_month or self.through_day or self.through_thermal_year)

    @property
    def wholesale(self) -> Source | None:
        return next((each.source for each in self.charges if each.is_wholesale), None)


@dataclass(frozen=True)
class LoyaltyStep:
    from_month: int
    percent: Decimal


@dataclass(frozen=True)
class ExitFee:
    up_to_kw: Decimal
    at_most: Decimal


@dataclass(frozen=True)
class Span:
    """Days on which the same prices apply."""

    first: date
    last: date
    phase: Phase
    loyalty_percent: Decimal


@dataclass(frozen=True, kw_only=True)
class Prices:
    phases: tuple[Phase, ...] = (Phase(),)
    loyalty: tuple[LoyaltyStep, ...] = ()
    exit_fees: tuple[ExitFee, ...] = ()
    reference_pcs: Decimal = STANDARD_PCS
    withholds_premiums: bool = False  # while the customer is in arrears
    clawback_months: int = 0

    @property
    def is_fixed(self) -> bool:
        return self.phases[0].wholesale is None

    @property
    def expires(self) -> bool:
        """Whether it ever comes up for renewal."""
        return all(phase.has_an_end for phase in self.phases)

    @property
    def options(self) -> list[str]:
        return sorted({charge.option for phase in self.phases for charge in phase.charges if charge.option})

    def starts(self, supply_from: date) -> list[tuple[date, Phase]]:
        """Each phase with its first day. One whose date had passed by then is skipped."""
        found, begins_on = [], supply_from
        for phase in self.phases:
            ends_on = phase.ends_on(supply_from, begins_on)
            if ends_on is None or ends_on >= begins_on or phase is self.phases[-1]:
                found.append((begins_on, phase))
                if ends_on is None:
                    break
                begins_on = plus(ends_on, 1)
        return found

    def spans(self, supply_from: date, first: date, last: date) -> Iterator[Span]:
        phases = self.starts(supply_from)
        steps = sorted((plus_months(supply_from, step.from_month - 1), step.percent) for step in self.loyalty)
        changes = {day for day, _ in (*phases, *steps) if first < day <= last}
        for start, following in pairwise(sorted({first, *changes, plus(last, 1)})):
            phase = next((phase for day, phase in reversed(phases) if day <= start), phases[0][1])
            percent = next((percent for day, percent in reversed(steps) if day <= start), Decimal(0))
            yield Span(start, plus(following, -1), phase, percent)

    def highest_exit_fee(self, power_kw: Decimal) -> Decimal | None:
        """Above the table's last row, that row still caps it."""
        rows = sorted(self.exit_fees, key=lambda row: row.up_to_kw)
        return next((row.at_most for row in rows if power_kw <= row.up_to_kw or row is rows[-1]), None)

    def claws_back(
        self, supply_from: date, last_day: date, *, medium_voltage: bool, public_lighting: bool
    ) -> bool:
        left_early = plus(last_day, 1) < plus_months(supply_from, self.clawback_months)
        return left_early and (medium_voltage or public_lighting)
