"""Workbooks: exports, and templates to fill in. openpyxl is slow to import, so it's imported late."""

import io
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from itertools import chain, count, islice
from textwrap import wrap
from typing import IO, Any

from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from common.tables.cells import Choice, Code, Day, Kind, Money, Text, YesNo
from common.tables.table import Column
from common.tables.to_csv import Value, as_text, wall_time

_TEXT_FORMAT = "@"
_DATE_FORMAT = "dd/mm/yyyy"
_MONEY_FORMAT = "#,##0.00"

_ILLEGAL_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ILLEGAL_IN_TITLE = re.compile(r"[\[\]:*?/\\'\s]+")
_MAX_TITLE_LENGTH = 31

_ROWS_MEASURED = 200
_MIN_WIDTH = 12
_MAX_WIDTH = 70
_A4 = 9
_LINE_HEIGHT = 15  # points

MOST_ROWS = 1_048_576  # that Excel takes on a sheet

RowWriter = Callable[[Sequence[Value], bool], None]  # a row, and whether it is bold


@dataclass(frozen=True)
class Tab:
    """A table to write. If a sheet can't hold it, it goes on in the next, under the same headers."""

    title: StrOrPromise
    headers: Sequence[StrOrPromise]
    rows: Iterable[Sequence[Value]]
    total: Sequence[Value] | None = None
    formats: Mapping[int, str] = field(default_factory=dict)  # by column, in place of a value's own
    is_prose: bool = False  # its texts wrap


def stream_xlsx(output: IO[bytes], tabs: Iterable[Tab]) -> None:
    from openpyxl import Workbook

    workbook = Workbook(write_only=True)
    for tab in tabs:
        _add_sheets(workbook, tab)
    workbook.save(output)


def _as_bytes(tabs: Iterable[Tab]) -> bytes:
    output = io.BytesIO()
    stream_xlsx(output, tabs)
    return output.getvalue()


def write_template(columns: Sequence[Column]) -> bytes:
    """A sheet with only the header, and another that explains each column."""
    from openpyxl.utils import get_column_letter

    formats = dict(enumerate(_column_format(column.kind) for column in columns))
    data = Tab(_("Data"), [column.name for column in columns], [], formats=formats)
    # The letter also keeps the reader from taking a name on this sheet for a header.
    guide = [
        (f"{get_column_letter(number)}: {column.name}", column.required, _help(column), column.example)
        for number, column in enumerate(columns, start=1)
    ]
    headers = [_("Column"), _("Required"), _("What to write"), _("Example")]
    return _as_bytes([data, Tab(_("Instructions"), headers, guide)])


def _column_format(kind: Kind) -> str:
    match kind:
        case Code() | Text():
            return _TEXT_FORMAT
        case Day():
            return _DATE_FORMAT
        case Money():
            return _MONEY_FORMAT
        case _:
            return "General"


def _help(column: Column) -> str:
    if not isinstance(column.kind, Choice | YesNo):
        return str(column.help)
    words = ", ".join(column.kind.options) if isinstance(column.kind, Choice) else "sì, no"
    return f"{column.help} ({words})" if column.help else words


def _add_sheets(workbook: Any, tab: Tab) -> None:
    # A streamed sheet needs its widths before its first row.
    remaining = iter(tab.rows)
    first_rows = list(islice(remaining, _ROWS_MEASURED))
    measured = [tab.headers, *first_rows, tab.total or ()]
    widths = [_width(row[index] for row in measured if index < len(row)) for index in range(len(tab.headers))]

    sheet, write = _new_sheet(workbook, tab, widths)
    used = 1
    totals = [(tab.total, True)] if tab.total else []
    for row, is_bold in chain(((row, False) for row in chain(first_rows, remaining)), totals):
        if used == MOST_ROWS:
            sheet, write = _new_sheet(workbook, tab, widths)
            used = 1
        if tab.is_prose:  # LibreOffice guesses too low a height for a long text
            lines = max([1, *(len(wrap(as_text(value), _MAX_WIDTH)) for value in row)])
            sheet.row_dimensions[used + 1].height = _LINE_HEIGHT * lines
        write(row, is_bold)
        used += 1


def _new_sheet(workbook: Any, tab: Tab, widths: Sequence[int]) -> tuple[Any, RowWriter]:
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.page import PrintPageSetup
    from openpyxl.worksheet.properties import PageSetupProperties

    sheet = workbook.create_sheet(_sheet_title(tab.title, workbook.sheetnames))
    sheet.freeze_panes = "A2"
    # On paper: one page wide, with the headers on each.
    sheet.print_title_rows = "1:1"
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup = PrintPageSetup(orientation="landscape", paperSize=_A4, fitToHeight=0)
    for index, width in enumerate(widths):
        dimension = sheet.column_dimensions[get_column_letter(index + 1)]
        dimension.width = width
        if index in tab.formats:
            dimension.number_format = tab.formats[index]
    write = _row_writer(sheet, tab)
    write(tab.headers, True)
    return sheet, write


def _row_writer(sheet: Any, tab: Tab) -> RowWriter:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Font

    @cache  # a row is written at once, so its cells can serve the next, and styling one is slow
    def styled(index: int, number_format: str, is_bold: bool) -> Any:
        cell = WriteOnlyCell(sheet)
        cell.number_format = number_format
        if is_bold:
            cell.font = Font(name="Calibri", size=11, bold=True)
        if tab.is_prose:
            cell.alignment = Alignment(horizontal="left", vertical="top", wrap_text=True)
        return cell

    def filled(index: int, value: Value, is_bold: bool) -> Any:
        content, number_format = _content(value)
        is_text = isinstance(content, str)
        cell = styled(index, number_format if is_text else tab.formats.get(index, number_format), is_bold)
        cell.value = content
        if is_text:
            cell.data_type = "s"  # or openpyxl would make a formula of "=…"
        return cell

    def write(row: Sequence[Value], is_bold: bool) -> None:
        sheet.append([None if value is None else filled(at, value, is_bold) for at, value in enumerate(row)])

    return write


def _content(value: Value) -> tuple[Any, str]:
    """What goes in the cell, and its number format."""
    match value:
        case bool():
            return as_text(value), _TEXT_FORMAT
        case int():
            return value, "0"
        case Decimal():
            places = len(f"{value:f}".partition(".")[2])
            return value, f"#,##0.{'0' * places}" if places else "#,##0"
        case datetime():
            return wall_time(value), f"{_DATE_FORMAT} hh:mm"
        case date():
            return value, _DATE_FORMAT
        case _:
            return _ILLEGAL_IN_XML.sub("", str(value)), _TEXT_FORMAT


def _sheet_title(title: StrOrPromise, taken: Sequence[str]) -> str:
    legal = _ILLEGAL_IN_TITLE.sub(" ", _ILLEGAL_IN_XML.sub("", str(title))).strip() or _("Data")
    endings = chain([""], (f" ({number})" for number in count(2)))
    names = (legal[: _MAX_TITLE_LENGTH - len(ending)] + ending for ending in endings)
    return next(name for name in names if name.lower() not in map(str.lower, taken))


def _width(values: Iterable[Value]) -> int:
    # The margin leaves room for bold type and thousands marks.
    longest = max(len(as_text(value)) for value in values) + 4
    return min(max(longest, _MIN_WIDTH), _MAX_WIDTH)
