"""All that a bill says. Once issued it is stored as it is, and every page and file is made from it alone.

Stored bills must always open, so a field is never renamed or dropped, and a new one has a default.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from enum import StrEnum, auto
from functools import cached_property

from billing.rules.bills.heading import Heading
from billing.rules.metering.consumption import Piece
from billing.rules.metering.readings import Basis, Reading
from billing.rules.pricing import Supply
from common.money import ZERO, to_cents, total
from contracts.rules.bands import Band


class Kind(StrEnum):
    OPENING = auto()
    PERIODIC = auto()
    CLOSING = auto()
    SETTLEMENT = auto()  # after the closing bill: no new days
    CREDIT_NOTE = auto()


FINAL = (Kind.CLOSING, Kind.SETTLEMENT)


class Group(StrEnum):
    SALE = auto()
    NETWORK = auto()
    SYSTEM = auto()
    EXCISE = auto()
    BONUS = auto()
    OTHER = auto()
    TV_LICENCE = auto()


class Nature(StrEnum):
    """Why a line bears no VAT, in FatturaPA's codes."""

    TAXED = ""
    EXCLUDED = "N1"  # art. 15: interest, penalties, sums paid on the customer's behalf
    NOT_SUBJECT = "N2.2"
    LETTER_OF_INTENT = "N3.5"


@dataclass(frozen=True, kw_only=True)
class Entry:
    """A line of the bill. A settlement's quantity, and a credit note's, may be negative."""

    group: Group
    label: str
    first: date
    last: date
    quantity: Decimal = Decimal(1)
    unit: str = ""
    unit_price: Decimal
    formula: str = ""
    vat_rate: Decimal = Decimal(0)
    nature: Nature = Nature.TAXED
    month: date | None = None  # the first day of the `Month` that it prices
    is_settlement: bool = False
    is_premium: bool = False
    is_supply: bool = True  # if not, leaving it unpaid can't lead to a suspension
    bracket: int = 0
    item_id: int | None = None
    item_kind: str = ""  # some kinds must come with a notice

    @property
    def amount(self) -> Decimal:
        return to_cents(self.quantity * self.unit_price)

    def undone(self) -> "Entry":
        return replace(self, quantity=-self.quantity)


@dataclass(frozen=True, kw_only=True)
class Month:
    """Billed days of one calendar month, at one offer and power, with all that prices them again."""

    first: date
    last: date
    amounts: Mapping[Band, Decimal]
    pieces: tuple[Piece, ...]  # empty if the days turned out to be outside the supply
    offer_id: int
    supply: Supply
    used_before: Decimal = Decimal(0)
    dual_fuel: bool = False
    in_arrears: bool = False
    is_vat_exempt: bool = False
    bonus: tuple[Entry, ...] = ()
    billed_before: Mapping[Band, Decimal] | None = None  # if this settles an earlier bill's month
    share_of_limits: Decimal | None = None  # of the excise's, in a month that a change has cut

    @property
    def total(self) -> Decimal:
        return sum(self.amounts.values(), Decimal(0))

    @property
    def is_settlement(self) -> bool:
        return self.billed_before is not None

    @property
    def total_before(self) -> Decimal:
        return sum((self.billed_before or {}).values(), Decimal(0))

    @property
    def difference(self) -> Decimal:
        return self.total - self.total_before

    @property
    def is_estimated(self) -> bool:
        return any(piece.basis.is_estimate and piece.basis != Basis.REBUILT for piece in self.pieces)


@dataclass(frozen=True)
class VatLine:
    rate: Decimal
    nature: Nature
    taxable: Decimal

    @property
    def vat(self) -> Decimal:
        return to_cents(self.rate * self.taxable)


@dataclass(frozen=True)
class PastMonth:
    month: date
    total: Decimal
    is_estimated: bool


@dataclass(frozen=True)
class Owed:
    """An earlier invoice that is overdue, or an instalment still to pay."""

    number: str
    due_on: date
    amount: Decimal


@dataclass(frozen=True, kw_only=True)
class Payable:
    due_on: date
    mandate: str = ""  # its reference, if the bill will be collected on `due_on`
    account: str = ""  # the last four characters of the IBAN to be debited
    credit_used: Decimal = ZERO
    overdue: tuple[Owed, ...] = ()
    instalments: tuple[Owed, ...] = ()


@dataclass(frozen=True)
class Cancelled:
    number: str
    issued_on: date
    reason: str


class Issued:
    """As much of a bill as later ones ask about. They ask for its `entries` only where they must."""

    kind: str
    issued_on: date
    first: date
    last: date
    supplied_from: date
    months: tuple[Month, ...]
    entries: tuple[Entry, ...]

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1

    @property
    def for_energy(self) -> Decimal:
        """The priced months before VAT, without what is charged only once."""
        return total(entry.amount for entry in self.entries if entry.month)

    @property
    def new_months(self) -> list[Month]:
        return [month for month in self.months if not month.is_settlement]


@dataclass(frozen=True, kw_only=True)
class Content(Issued):
    kind: Kind
    number: str = ""  # a draft has none
    issued_on: date
    first: date
    last: date
    heading: Heading
    months: tuple[Month, ...]
    entries: tuple[Entry, ...]
    payable: Payable
    split_payment: bool = False
    stamp_duty: Decimal = ZERO  # also among the entries
    deposit_change: Decimal = ZERO  # likewise
    prescribed: Decimal = ZERO  # the part of `to_pay` that is for consumption over two years old
    history: tuple[PastMonth, ...] = ()
    peak_kw: Decimal | None = None
    no_actual_reading_since: date | None = None  # only for a small customer, after twelve months
    cancels: Cancelled | None = None
    messages: tuple[str, ...] = ()  # about changes of prices and of power

    def of(self, *groups: Group) -> Decimal:
        return total(entry.amount for entry in self.entries if entry.group in groups)

    @property
    def supplied_from(self) -> date:  # type: ignore[override]
        return self.heading.point.supplied_from

    @cached_property
    def vat_lines(self) -> list[VatLine]:
        amounts = defaultdict(list)
        for entry in self.entries:
            amounts[entry.nature, entry.vat_rate].append(entry.amount)
        return [VatLine(rate, nature, total(each)) for (nature, rate), each in sorted(amounts.items())]

    @property
    def vat(self) -> Decimal:
        return total(line.vat for line in self.vat_lines)

    @property
    def total(self) -> Decimal:
        """The document's total, with the TV licence. It is negative if we owe it."""
        return total(line.taxable + line.vat for line in self.vat_lines)

    @cached_property
    def to_pay(self) -> Decimal:
        return self.total - self.vat if self.split_payment else self.total

    @property
    def left_to_pay(self) -> Decimal:
        return self.to_pay - self.payable.credit_used

    @property
    def to_debit(self) -> Decimal:
        return max(self.left_to_pay - self.prescribed, ZERO) if self.payable.mandate else ZERO

    @property
    def settled_months(self) -> list[Month]:
        return [month for month in self.months if month.is_settlement]

    @property
    def consumption(self) -> Decimal:
        """Of the period itself, without what is settled for earlier ones."""
        return sum((month.total for month in self.new_months), Decimal(0))

    @property
    def basis(self) -> Basis | None:
        """The least trusted origin of the period's consumption."""
        found = (piece.basis for month in self.new_months for piece in month.pieces)
        return max(found, key=lambda basis: basis.rank, default=None)

    @property
    def readings(self) -> list[Reading]:
        pieces = (piece for month in self.months for piece in month.pieces)
        found = {each.id: each for piece in pieces for each in (piece.opening, piece.closing) if each}
        return sorted(found.values(), key=lambda reading: reading.day)
