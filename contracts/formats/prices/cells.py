"""Months and prices, as tables and forms hold them."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from common.tables import Cell, Choice, Kind, Number, cell_text, parse_date, parse_number
from common.tables.text import invalid

_YEAR_THEN_MONTH = re.compile(r"((?:19|20)\d\d)(?:[-/. ](\d\d?)|(\d\d)(?:[.,]00?)?)")
_MONTH_THEN_YEAR = re.compile(r"(?:\d\d?[-/. ]|[a-z]+[-/. ]*)(?:\d{4}|\d\d)")
_EURO = re.compile(r"^euro?", re.IGNORECASE)


@dataclass(frozen=True)
class Month(Kind):
    """`2026-01`, `202601`, `01/2026`, `gen-26`, or the first day, as a spreadsheet saves them."""

    def parse(self, cell: Cell) -> date:
        text = cell_text(cell).lower().removeprefix("'")
        if match := _YEAR_THEN_MONTH.fullmatch(text):
            text = f"1/{match[2] or match[3]}/{match[1]}"
        elif _MONTH_THEN_YEAR.fullmatch(text):
            text = f"1/{text}"
        with suppress(ValueError):
            if (day := parse_date(text)).day == 1:
                return day
        raise invalid(_("“%(value)s” is not a month. Write it like 12/2026."), cell)


@dataclass(frozen=True)
class Price(Number):
    """With any number of decimals: it is rounded once it is in our unit."""

    def parse(self, cell: Cell, mark: str | None = None) -> Decimal:
        return parse_number(cell, mark)


@dataclass(frozen=True)
class PriceUnit(Choice):
    def parse(self, cell: Cell) -> Any:
        return super().parse(_EURO.sub("€", cell_text(cell)))
