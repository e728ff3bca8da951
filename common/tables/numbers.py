"""Numbers written the Italian way or the English one. Which it is, is decided per column."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal

from django.utils.translation import gettext as _

from common.tables.sheets import Cell
from common.tables.text import invalid, tidy

_CURRENCY = re.compile(r"^([-+(]?) ?(?:€|euro?)|(?:€|euro?)(?= ?[-)]?$)", re.IGNORECASE)
_MINUS_SIGNS = re.compile(r"[\N{MINUS SIGN}\N{EN DASH}]")
_SCIENTIFIC = re.compile(r"[-+]?\d+(?:[.,]\d+)?E[-+]?\d+", re.IGNORECASE)
_PLAIN = re.compile(r"[0-9][0-9.,]*")
_NOT_DIGITS = re.compile(r"\D")
_SHAPE = r"""
    (?P<whole>
        \d+
        | [1-9]\d?\d? (?P<gap>[{thousands}]) \d\d\d (?:(?P=gap)\d\d\d)*  # the same mark between all groups
        | (?=[{decimal}])  # nothing, as in ,50
    )
    (?: [{decimal}] (?P<fraction>\d+) )?
"""
_SHAPES = {
    ",": re.compile(_SHAPE.format(decimal=",", thousands=". '’"), re.ASCII | re.VERBOSE),
    ".": re.compile(_SHAPE.format(decimal=".", thousands=", '’"), re.ASCII | re.VERBOSE),
}
_TWO_READINGS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
# Arithmetic on a million digits would overflow, or take minutes.
_LONGEST = 100


def decimal_mark(cells: Iterable[Cell]) -> str | None:
    """The mark that a column's cells prove, or None if they prove neither or both."""
    proved = set()
    for text in {cell for cell in cells if isinstance(cell, str)}:
        figures = _split_sign(text)[1]
        fitting = [mark for mark, shape in _SHAPES.items() if shape.fullmatch(figures)]
        if len(fitting) == 1:
            proved.add(fitting[0])
    return proved.pop() if len(proved) == 1 else None


def parse_number(cell: Cell, mark: str | None = None) -> Decimal:
    """The cell's number, or ValueError. `mark` only settles what could be read both ways."""
    if isinstance(cell, str):
        return _parse_text(cell, mark)
    if isinstance(cell, int | float) and not isinstance(cell, bool) and math.isfinite(cell):
        return Decimal(repr(cell))
    raise _not_a_number(cell)


def _parse_text(text: str, mark: str | None) -> Decimal:
    sign, figures = _split_sign(text)
    if len(figures) > _LONGEST and figures[0] in "0123456789.,":
        raise invalid(_("“%(value)s” is too large. Check that it is in the right column."), text)
    if mark is None and _TWO_READINGS.fullmatch(figures):
        raise invalid(
            _(
                "“%(value)s” could have thousands or decimals, and the rest of the column doesn't tell. "
                "Write %(whole)s or %(fraction)s."
            ),
            text,
            whole=sign + _NOT_DIGITS.sub("", figures),
            fraction=sign + figures.replace(".", ",") + "0",
        )
    for candidate in ".," if mark == "." else ",.":
        if match := _SHAPES[candidate].fullmatch(figures):
            return Decimal(f"{sign}{_NOT_DIGITS.sub('', match['whole'])}.{match['fraction'] or ''}")
    if _SCIENTIFIC.fullmatch(text):
        raise invalid(_("“%(value)s” is in scientific notation. Write the number in full."), text)
    raise _not_a_number(text)


def _split_sign(text: str) -> tuple[str, str]:
    """`-€ 12`, `12-` and `(12)` all give `("-", "12")`."""
    if _PLAIN.fullmatch(text):
        return "", text
    text = _CURRENCY.sub(r"\1", _MINUS_SIGNS.sub("-", tidy(text).removeprefix("'")), count=1).strip()
    if text.startswith("(") and text.endswith(")"):
        return "-", text[1:-1].strip()
    if text.startswith("-"):
        return "-", text[1:].strip()
    if text.endswith("-"):
        return "-", text[:-1].strip()
    return "", text.removeprefix("+").strip()


def _not_a_number(cell: Cell) -> ValueError:
    return invalid(_("“%(value)s” is not a number. Write it like 1234,50."), cell)
