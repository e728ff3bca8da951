"""A priced line, and the bill that lines add up to."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from enum import StrEnum, auto

import msgspec
from msgspec.structs import force_setattr, replace

from common.money import format_number, to_cents, total

PRICE_PLACES = Decimal("0.0000001")
QUANTITY_PLACES = Decimal("0.000001")

MONTH, KW_MONTH, DAY = "mese", "kW/mese", "giorno"


class Section(StrEnum):
    SALE = auto()
    NETWORK = auto()
    SYSTEM = auto()
    EXCISE = auto()


def as_price(value: Decimal) -> Decimal:
    return value.quantize(PRICE_PLACES, ROUND_HALF_UP)


def as_quantity(value: Decimal) -> Decimal:
    return value.quantize(QUANTITY_PLACES, ROUND_HALF_UP)


def figure(value: Decimal) -> str:
    return format_number(as_price(value))


class Line(msgspec.Struct, frozen=True):
    """A run makes millions of these, and a struct is made several times faster than a dataclass."""

    section: Section
    label: str
    first: date
    last: date
    quantity: Decimal
    unit: str
    unit_price: Decimal
    formula: str  # how the unit price was reached
    vat_rate: Decimal = Decimal(0)
    is_premium: bool = False
    bracket: int = 0  # of the year's gas, from 1

    def __post_init__(self) -> None:
        # What is printed is what is multiplied, so that anyone can redo the sum.
        force_setattr(self, "quantity", as_quantity(self.quantity))
        force_setattr(self, "unit_price", as_price(self.unit_price))

    @property
    def amount(self) -> Decimal:
        return to_cents(self.quantity * self.unit_price)


def merged(lines: Iterable[Line]) -> tuple[Line, ...]:
    """Lines that differ only in their days and quantity, as one."""
    found: dict[tuple[object, ...], Line] = {}
    for line in lines:
        key = (line.section, line.label, line.unit, line.unit_price, line.vat_rate)
        earlier = found.get(key)
        found[key] = (
            replace(earlier, last=line.last, quantity=earlier.quantity + line.quantity) if earlier else line
        )
    # A label's lines stay together, though its price changed later in the year.
    labels = list(dict.fromkeys(line.label for line in found.values()))
    sections = list(Section)
    return tuple(
        sorted(found.values(), key=lambda line: (sections.index(line.section), labels.index(line.label)))
    )


@dataclass(frozen=True)
class Bill:
    lines: tuple[Line, ...]
    split_payment: bool = False

    def of(self, section: Section) -> Decimal:
        return total(line.amount for line in self.lines if line.section == section)

    @property
    def taxable(self) -> Decimal:
        return total(line.amount for line in self.lines)

    @property
    def vat_by_rate(self) -> dict[Decimal, Decimal]:
        """Rounded once for each rate."""
        return {
            rate: to_cents(rate * total(line.amount for line in self.lines if line.vat_rate == rate))
            for rate in sorted({line.vat_rate for line in self.lines})
        }

    @property
    def vat(self) -> Decimal:
        return total(self.vat_by_rate.values())

    @property
    def total(self) -> Decimal:
        return self.taxable + self.vat

    @property
    def to_pay(self) -> Decimal:
        return self.taxable if self.split_payment else self.total
