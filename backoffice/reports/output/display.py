"""A result in words and geometry. It is plain JSON, so that a worker can prepare it for a page."""

from collections.abc import Sequence, Sized
from dataclasses import asdict, replace
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from itertools import islice
from typing import Any

from django.utils.dateformat import format as format_date

from backoffice.reports.questions import Question
from backoffice.reports.shapes import Cell, Chart, Figure, Kind, Result, Table, Value
from common import charts
from common.money import format_number
from common.templatetags.fornitura import NOTHING

# With three decimals, 66.974,000 kWh would read as millions.
PLACES = {Kind.MONEY: 2, Kind.QUANTITY: 1, Kind.PRICE: 6, Kind.PERCENT: 1, Kind.DAYS: 1}
UNITS = {Kind.MONEY: "\N{NO-BREAK SPACE}€", Kind.PERCENT: "%"}
WORDS = (Kind.TEXT, Kind.DAY, Kind.MONTH)
LONGEST_CODE = 26  # that is kept on one line, and not broken at its hyphens
SCREEN_ROWS = 2000  # of each table; the rest are for an export
CHART_SIZE = (840, 200)


def value_of(cell: Cell) -> Value:
    return cell.value if isinstance(cell, Figure) else cell


def rounded(number: Decimal | int, kind: Kind) -> Decimal | int:
    if kind not in PLACES:
        return number
    # Adding zero turns -0.00 into 0.00.
    return Decimal(number).quantize(Decimal(10) ** -PLACES[kind], ROUND_HALF_UP) + 0


def in_words(value: Value, kind: Kind) -> str:
    if value is None:
        return NOTHING
    if isinstance(value, date):
        return format_date(value, "F Y").capitalize() if kind is Kind.MONTH else f"{value:%d/%m/%Y}"
    if isinstance(value, Decimal | int) and kind not in WORDS:
        return format_number(rounded(value, kind), PLACES.get(kind)) + UNITS.get(kind, "")
    return str(value)


def size_of(table: Table) -> int | None:
    return len(table.rows) if isinstance(table.rows, Sized) else table.size


def display(question: Question, result: Result, most_rows: int) -> dict[str, Any]:
    return {
        "headlines": [
            {"label": str(headline.label), **_cell(question, headline.figure, headline.kind)}
            for headline in result.headlines
        ],
        "chart": _chart(result.chart) if result.chart else None,
        "tables": [_table(question, table, most_rows) for table in result.tables],
        "warnings": [str(warning) for warning in result.warnings],
    }


def _cell(question: Question, cell: Cell, kind: Kind) -> dict[str, str]:
    value, url = value_of(cell), ""
    if isinstance(cell, Figure):
        url = cell.url if cell.pick is None else replace(question, pick=cell.pick).url()
    text = in_words(value, kind)
    is_code = kind is Kind.TEXT and " " not in text and len(text) <= LONGEST_CODE
    return {"text": text, "url": url, "style": "f-nowrap" if is_code else _style(kind)}


def _style(kind: Kind) -> str:
    return "f-text" if kind is Kind.TEXT else "f-nowrap" if kind in WORDS else "f-amount"


def _table(question: Question, table: Table, most_rows: int) -> dict[str, Any]:
    remaining = iter(table.rows)

    def line(cells: Sequence[Cell]) -> list[dict[str, str]]:
        return [_cell(question, cell, each.kind) for cell, each in zip(cells, table.columns, strict=True)]

    rows = [line(row) for row in islice(remaining, most_rows)]
    size = size_of(table)
    # A total leaves a cell blank where nothing adds up.
    total = line(["" if cell is None else cell for cell in table.total]) if table.total else None
    return {
        "title": str(table.title),
        "note": str(table.note),
        "columns": [{"label": str(column.label), "style": _style(column.kind)} for column in table.columns],
        "rows": rows,
        "total": total,
        "size": len(rows) + sum(1 for _row in remaining) if size is None else size,
    }


def _chart(chart: Chart) -> dict[str, Any] | None:
    if not any(any(values) for values in chart.series.values()):
        return None
    drawing = charts.draw(
        chart.style,
        [str(label) for label in chart.labels],
        {str(name): values for name, values in chart.series.items()},
        size=CHART_SIZE,
        words=lambda value: in_words(value, chart.kind),
        unit=UNITS.get(chart.kind, ""),
        least_step=Decimal(10) ** -PLACES.get(chart.kind, 0),
    )
    return {"title": str(chart.title), **asdict(drawing)}
