"""CSV and its relatives."""

import csv
import re
from collections.abc import Collection, Iterator
from itertools import islice

from django.utils.translation import gettext as _

from common.errors import Refusal
from common.money import format_number
from common.tables import formulas, limits
from common.tables.sheets import Line, Sheet
from common.tables.text import match_key, tidy

# The first wins a tie.
_SEPARATORS = (";", "\t", ",", "|")
_DECLARATION = re.compile(r'"?sep=([;,\t|:^~])"?[;,\t ]*(?=[\r\n]|$)', re.IGNORECASE)
_QUOTED_OR_DECIMAL = re.compile(r'"[^"]*"|(?<=\d),(?=\d)')
# Unlike str.splitlines, this breaks only where an editor does.
_LINE = re.compile(r"[^\n]*\n|[^\n]+")
_SAMPLE_WIDTH = 5000


def read_delimited(text: str, expected_headers: Collection[str]) -> Sheet:
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if text.count("\n") > limits.MAX_LINES:
        raise limits.too_many_cells()
    declared = _DECLARATION.match(text)
    if declared:
        text = text[declared.end() :]  # its line break stays, to keep the numbering
    source = _LINE.findall(text)
    separator = declared[1] if declared else _guess_separator(source, expected_headers)
    if text.count(separator) > limits.MAX_CELLS:
        raise limits.too_many_cells()
    if any(line.count(separator) >= limits.MAX_COLUMNS for line in source):
        message = _("A line has more than %(limit)s cells. Check that the file has its line breaks.")
        raise Refusal(message % {"limit": format_number(limits.MAX_COLUMNS)})
    lines = [line for line in _split(source, separator) if line.fault or any(line.cells)]
    return Sheet("", lines, separator, ends_mid_line=not text.endswith("\n"))


def _guess_separator(source: list[str], expected_headers: Collection[str]) -> str:
    """The one that reveals the most expected headers or, failing that, the most frequent."""
    filled = (line[:_SAMPLE_WIDTH] for line in source if line.strip(' \n";,\t|'))
    sample = list(islice(filled, limits.MAX_HEADER_DEPTH))
    expected = {match_key(header) for header in expected_headers}

    def headers_found(separator: str) -> int:
        found = (expected.intersection(map(match_key, set(line.split(separator)))) for line in sample)
        return max(map(len, found), default=0)

    best = max(_SEPARATORS, key=headers_found)
    if headers_found(best):
        return best
    return max(_SEPARATORS, key=_QUOTED_OR_DECIMAL.sub("", "".join(sample)).count)


def _split(source: list[str], separator: str) -> Iterator[Line]:
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True, strict=True)
    while reader.line_num < len(source):
        start = reader.line_num
        try:
            cells: list[str] | None = next(reader)
        except csv.Error:
            cells = _split_leniently(source[start], separator) if reader.line_num == start + 1 else None
        span = source[start : reader.line_num]
        if cells is None or _swallowed_rows(span, cells, separator):
            yield Line(start + 1, (), _broken_quotes(reader.line_num))
        else:
            yield Line(start + 1, _trimmed(cells, "".join(span)))


def _split_leniently(line: str, separator: str) -> list[str] | None:
    """Text or blanks after a closing quote do no harm, so long as every quote is closed."""
    if line.count('"') % 2 or len(line) > csv.field_size_limit():
        return None
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def _swallowed_rows(span: list[str], cells: list[str], separator: str) -> bool:
    """Two stray quotes make one valid record out of the whole rows between them."""
    if len(span) == 1 or len(cells) < 3:
        return False
    return all(line.count(separator) >= len(cells) - 1 for line in (span[0], span[-1]))


def _trimmed(cells: list[str], record: str) -> list[str]:
    if "'" in record:
        cells = [formulas.restore(cell) for cell in cells]
    if record.replace("\t", "").rstrip("\n").isprintable():
        return [cell.strip() for cell in cells]
    return [tidy(cell) for cell in cells]


def _broken_quotes(last_line: int) -> str:
    return _(
        "A quotation mark is not closed, or a cell is far too long, so nothing was read from here to the end "
        "of line %(last)s. Close or remove the mark, and check that the file is complete."
    ) % {"last": last_line}
