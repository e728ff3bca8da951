"""What a report gives back. The page, the spreadsheets and the PDF are all drawn from these."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from enum import Enum, auto
from typing import Literal

from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

Value = StrOrPromise | date | Decimal | int | None
Pick = Mapping[str, str]  # which rows stand behind a figure, as a query string holds it


class Kind(Enum):
    TEXT = auto()
    DAY = auto()
    MONTH = auto()  # a date: its first day
    COUNT = auto()
    MONEY = auto()
    QUANTITY = auto()  # kWh or Smc, as its label says
    PRICE = auto()  # a unit price or rate, to six decimals
    PERCENT = auto()  # 12.5 is 12.5%
    DAYS = auto()  # a mean, to one decimal


@dataclass(frozen=True)
class Column:
    label: StrOrPromise
    kind: Kind = Kind.TEXT


@dataclass(frozen=True)
class Figure:
    """A value that leads somewhere: to the rows behind it, or to a record's page."""

    value: Value
    pick: Pick | None = None
    url: str = ""


Cell = Value | Figure


@dataclass(frozen=True)
class Table:
    title: StrOrPromise
    columns: Sequence[Column]
    rows: Iterable[Sequence[Cell]]  # read once. A long table gives a generator over `iterator()`
    total: Sequence[Cell] | None = None
    size: int | None = None  # a generator's number of rows, for paging and progress
    note: StrOrPromise = ""


def total_row(columns: Sequence[Column], *sums: Cell) -> list[Cell]:
    """With these sums under the last columns."""
    return [_("Total"), *[None] * (len(columns) - len(sums) - 1), *sums]


@dataclass(frozen=True)
class Chart:
    title: StrOrPromise
    style: Literal["bars", "stacked", "line"]
    labels: Sequence[StrOrPromise]
    series: Mapping[str, Sequence[Decimal | int | None]]  # at most six
    kind: Kind = Kind.MONEY


@dataclass(frozen=True)
class Headline:
    label: StrOrPromise
    figure: Cell
    kind: Kind = Kind.MONEY


@dataclass(frozen=True)
class Result:
    tables: Sequence[Table]  # the first is the one that a CSV holds unless another is asked for
    headlines: Sequence[Headline] = ()
    chart: Chart | None = None
    warnings: Sequence[StrOrPromise] = field(default=())  # what these figures leave out, this time
