"""A report whose figures are known: one sale of 10.50 euros on each day of the period."""

from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from backoffice.reports import library
from backoffice.reports.base import Report, Shelf, Span
from backoffice.reports.shapes import Chart, Column, Figure, Headline, Kind, Result, Table
from common.errors import Refusal
from common.workdays import plus

PRICE = Decimal("10.50")
NAME = '=HYPERLINK("x") <b>Rossi</b>'


class Takings(Report):
    slug = "takings"
    title = "Takings"
    purpose = "What came in each month."
    method = "One sale a day."
    shelf = Shelf.RECEIVABLES
    usual_months = 3

    def days(self, month=None):
        first, last = self.query.first, min(self.query.last, self.query.as_of)
        days = (plus(first, count) for count in range((last - first).days + 1))
        return [day for day in days if month in (None, day.replace(day=1))]

    def weight(self):
        return len(self.days())

    def build(self):
        counts = {month: len(self.days(month)) for month in self.query.months()}
        rows = [
            [month, count, Figure(count * PRICE, {"month": str(month)})] for month, count in counts.items()
        ]
        columns = [Column("Month", Kind.MONTH), Column("Sales", Kind.COUNT), Column("Amount", Kind.MONEY)]
        total = self.weight() * PRICE
        return Result(
            [Table("By month", columns, rows, ["Total", self.weight(), total]), self.sales(self.days())],
            [Headline("Taken", total)],
            Chart(
                "Sales a month",
                "bars",
                [f"{month:%m/%y}" for month in counts],
                {"Sales": list(counts.values())},
            ),
            ["Tips are left out."],
        )

    def rows(self, pick):
        try:
            return self.sales(self.days(date.fromisoformat(pick.get("month", ""))))
        except ValueError:
            raise Refusal("No such month.") from None

    def sales(self, days):
        columns = [Column("Day", Kind.DAY), Column("Customer"), Column("Amount", Kind.MONEY)]
        rows = ([day, Figure(NAME, url="/admin/rossi/"), PRICE] for day in days)
        return Table("Sales", columns, rows, size=len(days))


class Secrets(Takings):
    slug = "secrets"
    title = "Secrets"
    shelf = Shelf.SALES
    span = Span.DAY
    filters = ()


class Annual(Takings):
    slug = "annual"
    span = Span.YEAR


@pytest.fixture
def samples(db, monkeypatch, set_today):
    """On 10 March 2026, when the usual three months hold 31 + 28 + 10 = 69 sales."""
    set_today("2026-03-10")
    for report in (Takings, Secrets, Annual):
        monkeypatch.setitem(library.REPORTS, report.slug, report)


def url(slug="takings", page="report"):
    return reverse(f"admin:backoffice_reportfile_{page}", args=[slug])
