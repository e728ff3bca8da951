"""What the matcher is told, what it finds, and what it answers."""

from array import array
from collections.abc import Iterable
from decimal import Decimal
from enum import IntEnum, StrEnum
from typing import NamedTuple


class Invoices:
    """By column, oldest first. The matcher knows an invoice by its place here, and counts in cents."""

    def __init__(self, rows: Iterable[tuple[int, str, int, int, int]]) -> None:
        self.ids, self.customer_ids, self.unpaid, self.totals = (array("q") for _ in range(4))
        self.numbers: list[str] = []
        for invoice_id, number, customer_id, unpaid, total in rows:
            self.ids.append(invoice_id)
            self.numbers.append(number)
            self.customer_ids.append(customer_id)
            self.unpaid.append(unpaid)
            self.totals.append(total)


class KnownPayer(NamedTuple):
    customer_id: int
    code: str
    name: str
    tax_ids: tuple[str, ...] = ()
    point_codes: tuple[str, ...] = ()
    ibans: tuple[str, ...] = ()


class Clue(StrEnum):
    INVOICE_NUMBER = "invoice_number"
    SIMILAR_NUMBER = "similar_number"
    CUSTOMER_CODE = "customer_code"
    POINT = "point"
    TAX_ID = "tax_id"
    IBAN = "iban"
    NAME = "name"
    AMOUNT = "amount"
    TOTAL_OF_INVOICES = "total_of_invoices"


class Weight(IntEnum):
    """The points that a clue is worth. A score is their sum, up to 100."""

    EXACT = 60  # a distinctive number or code, as we wrote it
    LIKELY = 40  # one that is reformatted, or short but introduced as such; an IBAN
    NAME = 30
    AMOUNT = 25
    HINT = 15  # a typo, a bare number, part of a name


class Target(NamedTuple):
    """Something of ours that a payer may quote."""

    clue: Clue
    customer_id: int
    invoice: int | None = None  # its place among the invoices
    written: str = ""


class Mention(NamedTuple):
    """One thing in a payment's text, and everything that it could stand for."""

    weight: Weight
    targets: list[Target]
    # A guess names nobody unless the amount or the name bears it out.
    is_guess: bool = False

    @property
    def is_firm(self) -> bool:
        return self.weight > Weight.HINT

    @property
    def customers(self) -> set[int]:
        return {target.customer_id for target in self.targets}


class Portion(NamedTuple):
    customer_id: int
    invoice_id: int | None
    amount: Decimal


class Candidate(NamedTuple):
    customer_id: int
    invoice_id: int | None
    score: int
    clues: tuple[Clue, ...]


class Match(NamedTuple):
    sure: tuple[Portion, ...] = ()
    candidates: tuple[Candidate, ...] = ()
