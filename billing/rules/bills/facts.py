"""All that decides one contract's next bill."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property

from billing.rules.bills.changes import Changes
from billing.rules.bills.content import Entry, Issued, Month, Payable
from billing.rules.bills.heading import Heading
from billing.rules.bills.periods import Cycle
from billing.rules.interest import Rates
from billing.rules.metering.consumption import Metering
from billing.rules.pricing import Supply, Tariffs
from common.money import ZERO
from common.workdays import plus
from contracts.rules.market import Market
from contracts.rules.offer import Prices


class Unbillable(Exception):
    """Something about the contract that a person must put right. Its argument says what."""


@dataclass(frozen=True)
class Tables:
    """What all contracts share."""

    offers: Mapping[int, Prices]
    market: Market
    tariffs: Tariffs
    rates: Rates


@dataclass(frozen=True)
class Period:
    first: date
    last: date | None

    def shared_with(self, first: date, last: date) -> tuple[date, date] | None:
        first, last = max(first, self.first), min(last, self.last or last)
        return (first, last) if first <= last else None


@dataclass(frozen=True)
class Waiting:
    """A fee, an interest or an indemnity that waits for a bill."""

    id: int
    label: str
    about: str
    arose_on: date
    amount: Decimal
    bears_vat: bool
    kind: str

    @property
    def is_deposit(self) -> bool:
        return self.kind == "deposit"


@dataclass(frozen=True, kw_only=True)
class BillTerms:
    within_days: int = 45
    closing_within_days: int = 42
    late_is_always_highest: bool = False
    email_discount: Decimal = ZERO
    smallest_debt: Decimal = ZERO


@dataclass(frozen=True, kw_only=True)
class Facts:
    heading: Heading
    payable: Payable
    offer_id: int  # before any of the changes
    supply: Supply
    changes: Changes = field(default_factory=Changes)
    cycle: Cycle
    terms: BillTerms
    metering: Metering
    billed_from: date
    earlier: Sequence[Issued] = ()  # the bills that stand, oldest first
    cancelled: Sequence[Issued] = ()
    waiting: Sequence[Waiting] = ()
    declarations: Sequence[tuple[str, Period]] = ()  # by the name of `Supply`'s flag, or "vat_exempt"
    bonuses: Sequence[tuple[Period, Decimal]] = ()
    other_service: Sequence[Period] = ()
    deposits: Sequence[tuple[date, Decimal]] = ()  # what is held, and since when
    peaks: Sequence[tuple[date, Decimal]] = ()
    messages: Sequence[str] = ()
    pays_tv_licence: bool = False
    in_arrears: bool = False
    start_known_on: date = date.min  # a voltura can be dated long before anyone told us of it
    end_known_on: date = date.min
    leaves_freely: bool = False
    is_small: bool = True
    is_public_lighting: bool = False

    @cached_property
    def billed(self) -> dict[date, Month]:
        """Each billed month as it was last priced, by its first day."""
        return dict(sorted({month.first: month for bill in self.earlier for month in bill.months}.items()))

    @cached_property
    def first_unbilled(self) -> date:
        ends = [month.last for month in self.billed.values() if month.pieces]
        return max(plus(max(ends), 1), self.supply.starts_on) if ends else self.billed_from

    @property
    def brought_forward(self) -> tuple[date, date] | None:
        """The days before the first billed one, if the supply turns out to have begun earlier."""
        first = min((month.first for month in self.billed.values() if month.pieces), default=None)
        if first is None or first not in {bill.supplied_from for bill in self.earlier}:
            return None  # the days before it were billed elsewhere
        return Period(self.billed_from, self.cycle.supply_ends_on).shared_with(date.min, plus(first, -1))

    def charged_for(self, month: date) -> list[Entry]:
        priced_it = (bill for bill in self.earlier if any(each.first == month for each in bill.months))
        return [entry for bill in priced_it for entry in bill.entries if entry.month == month]
