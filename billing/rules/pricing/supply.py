"""What is priced: a supply, and what it used."""

from calendar import monthrange
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from enum import StrEnum, auto

from contracts.rules.bands import Band
from contracts.rules.market import STANDARD_PCS


class Use(StrEnum):
    DOMESTIC = auto()
    CONDOMINIUM = auto()
    OTHER = auto()


@dataclass(frozen=True, kw_only=True)
class Supply:
    starts_on: date
    offer_since: date | None = None  # the day of the latest change of offer
    is_gas: bool = False
    use: Use = Use.DOMESTIC
    options: frozenset[str] = frozenset()
    reduced_vat: bool = False  # these three need the customer's declaration
    reduced_excise: bool = False
    pays_own_excise: bool = False
    split_payment: bool = False

    voltage: str = "BT"
    power_kw: Decimal = Decimal(3)
    resident: bool = True

    region: str = ""
    town: str = ""
    meter_class: int = 4  # G4
    pcs: Decimal = STANDARD_PCS

    @property
    def offer_from(self) -> date:
        """The offer's months count from here."""
        return self.offer_since or self.starts_on

    @property
    def is_home(self) -> bool:
        return self.use == Use.DOMESTIC

    @property
    def unit(self) -> str:
        return "Smc" if self.is_gas else "kWh"


@dataclass(frozen=True, kw_only=True)
class Usage:
    """Days within one calendar month. Gas, and a single-rate meter, have their whole amount in F0."""

    first: date
    last: date
    amounts: Mapping[Band, Decimal]
    curve: Mapping[date, Sequence[Decimal]] = field(default_factory=dict)  # each day's hours, quarters or Smc
    used_before: Decimal = Decimal(0)  # Smc earlier in the calendar year
    dual_fuel: bool = False
    in_arrears: bool = False
    dispatch: Decimal | None = None  # €/kWh, in place of the tabled rate
    share_of_limits: Decimal | None = None  # of the excise's monthly ones, if not by days

    @property
    def total(self) -> Decimal:
        return sum(self.amounts.values(), Decimal(0))

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1

    @property
    def months(self) -> Decimal:
        """1 for a whole month, and by days for part of one."""
        return Decimal(self.days) / monthrange(self.first.year, self.first.month)[1]

    def until(self, day: date) -> Decimal:
        """How much of it was used before this day."""
        if self.curve:
            return sum((each for on, values in self.curve.items() if on < day for each in values), Decimal(0))
        return self.total * (day - self.first).days / self.days
