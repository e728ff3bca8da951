"""Reading a report's figures, and the checks that every report must pass."""

from decimal import Decimal

from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import resolve

from backoffice.reports.base import Query
from backoffice.reports.shapes import Figure, Kind
from tests.story import day


def on(report, as_of, **filters):
    return report(Query(day(as_of), day(as_of), day(as_of), **filters))


def over(report, first, last, as_of=None, **filters):
    return report(Query(day(first), day(last), day(as_of or last), **filters))


def value(cell):
    found = cell.value if isinstance(cell, Figure) else cell
    return found if found is None or isinstance(found, int | Decimal) else str(found)


def values(row):
    return [value(cell) for cell in row]


def numbers(text):
    """`"100 2.50 -"` as a row's figures. A dash is an empty cell."""
    return [None if each == "-" else Decimal(each) for each in text.split()]


def lines(table):
    """Each row's other values, by its first. The total is under `"total"`."""
    found = {value(row[0]): values(row[1:]) for row in table.rows}
    return found | ({"total": values(table.total[1:])} if table.total else {})


def headlines(result):
    return {str(each.label): value(each.figure) for each in result.headlines}


def snapshot(report):
    """All that it shows, as plain values that can be compared."""
    result = report.build()
    tables = [[values(row) for row in [*table.rows, table.total or ()]] for table in result.tables]
    return headlines(result), tables, result.chart and dict(result.chart.series)


def figures(result):
    """Each figure that leads to rows, with its kind."""
    cells = [(each.figure, each.kind) for each in result.headlines]
    for table in result.tables:
        for row in [*table.rows, *([table.total] if table.total else [])]:
            cells += zip(row, (column.kind for column in table.columns), strict=True)
    return [(cell, kind) for cell, kind in cells if isinstance(cell, Figure) and cell.pick is not None]


def check_rows_add_up(report):
    """A count is the number of its rows; any other figure, a column's sum. Returns how many were checked."""
    found = figures(report.build())
    for figure, kind in {(*sorted(f.pick.items()), f.value, k): (f, k) for f, k in found}.values():
        table = report.rows(figure.pick)
        rows = [list(row) for row in table.rows]
        assert table.size in (None, len(rows)), figure
        for row in rows:
            assert len(row) == len(table.columns), figure
            urls = [cell.url for cell in row if isinstance(cell, Figure) and cell.url]
            assert urls, figure
            assert row is not rows[0] or all(resolve(url.partition("?")[0]) for url in urls)
        sums = []
        for position, column in enumerate(table.columns):
            if table.total and column.kind != Kind.TEXT and value(table.total[position]) not in (None, ""):
                stated = value(table.total[position])
                assert stated == sum(value(row[position]) or 0 for row in rows), figure
                sums.append(stated)
        assert figure.value in ([len(rows), *sums] if kind == Kind.COUNT else sums), figure
    return len(found)


def queries(report):
    """How many it takes to build it and read its tables."""
    with CaptureQueriesContext(connection) as captured:
        snapshot(report)
    return len(captured)
