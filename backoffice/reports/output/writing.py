"""A result as a workbook, a CSV or a PDF. Callers switch to Italian before they ask for the result."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import IO

from django.utils.translation import gettext as _

from backoffice.models.reports import Format
from backoffice.reports.output.display import UNITS, WORDS, display, rounded, size_of, value_of
from backoffice.reports.questions import Question
from backoffice.reports.shapes import Cell, Column, Kind, Result, Table, Value
from common import pdf
from common.errors import Refusal
from common.tables.to_csv import stream_csv
from common.tables.to_xlsx import Tab, stream_xlsx
from contracts.models import Seller

NUMBER_FORMATS = {Kind.MONTH: "[$-410]mmmm yyyy", Kind.COUNT: "#,##0", Kind.QUANTITY: "#,##0.0"}
UNROUNDED = (*WORDS, Kind.QUANTITY)
PDF_CELLS = 5000  # shared among the long tables: laying one out takes about 35 kB of memory
SHORT_TABLE = 100
UPRIGHT_COLUMNS = 9  # one of text counts as two


def write(output: IO[bytes], question: Question, result: Result, file_format: str, table: int = 1) -> None:
    if file_format == Format.PDF:
        output.write(_pdf(question, result))
    elif file_format == Format.XLSX:
        stream_xlsx(output, [_summary(question, result), *map(_tab, result.tables)])
    else:
        # No total: a CSV is for other programs, which would count it twice.
        tab = _tab(*_tables_in(result, file_format, table))
        stream_csv(output, tab.headers, tab.rows)


def rows_in(result: Result, file_format: str, table: int) -> int:
    return sum(size_of(each) or 0 for each in _tables_in(result, file_format, table))


def _tables_in(result: Result, file_format: str, table: int) -> Sequence[Table]:
    if file_format != Format.CSV:
        return result.tables
    if not 1 <= table <= len(result.tables):
        raise Refusal(_("This report has no table number %(number)d.") % {"number": table})
    return [result.tables[table - 1]]


def _header(column: Column) -> str:
    label, unit = str(column.label), UNITS.get(column.kind, "").strip()
    return label if unit in label else f"{label} ({unit})"


def _plain(cell: Cell, kind: Kind) -> Value:
    value = value_of(cell)
    return rounded(value, kind) if isinstance(value, Decimal | int) and kind not in UNROUNDED else value


def _tab(table: Table) -> Tab:
    kinds = [column.kind for column in table.columns]

    def line(cells: Sequence[Cell]) -> list[Value]:
        return [_plain(cell, kind) for cell, kind in zip(cells, kinds, strict=True)]

    return Tab(
        table.title,
        [_header(column) for column in table.columns],
        map(line, table.rows),
        line(table.total) if table.total else None,
        {index: NUMBER_FORMATS[kind] for index, kind in enumerate(kinds) if kind in NUMBER_FORMATS},
    )


def _summary(question: Question, result: Result) -> Tab:
    def rows() -> Iterator[Sequence[Value]]:
        yield from question.terms()
        for headline in result.headlines:
            yield _header(Column(headline.label, headline.kind)), _plain(headline.figure, headline.kind)
        yield from ((_("Warning"), warning) for warning in result.warnings)
        yield from ((table.title, table.note) for table in result.tables if table.note)
        yield _("How it is worked out"), question.report.method

    return Tab(_("Summary"), [_("Report"), question.report.title], rows(), is_prose=True)


def _width(table: Table) -> int:
    return sum(2 if column.kind is Kind.TEXT else 1 for column in table.columns)


def _pdf(question: Question, result: Result) -> bytes:
    columns = sum(len(table.columns) for table in result.tables if (size_of(table) or 0) > SHORT_TABLE)
    widest = max(map(_width, result.tables), default=0)
    context = {
        "title": question.report.title,
        "purpose": question.report.purpose,
        "method": question.report.method,
        "terms": list(question.terms()),
        "seller": Seller.objects.first(),
        "shown": display(question, result, max(PDF_CELLS // max(columns, 1), SHORT_TABLE)),
        "is_wide": widest > UPRIGHT_COLUMNS,
    }
    return pdf.render("reports/pdf.html", context, "css/report-pdf.css")
