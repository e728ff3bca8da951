"""Indemnities of every kind: what accrued, what was paid, and what is waiting."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from backoffice.reports.arrears.indemnity_lines import Line, Lines
from backoffice.reports.base import Report, Shelf
from backoffice.reports.shapes import (
    Cell,
    Chart,
    Column,
    Figure,
    Headline,
    Kind,
    Pick,
    Result,
    Table,
    total_row,
)
from backoffice.reports.shared import picks
from common.money import ZERO, total

SOURCES = {
    "dunning": gettext_lazy("Irregular reductions and suspensions"),
    "late-bills": gettext_lazy("Late bills"),
    "complaints": gettext_lazy("Late answers and corrections"),
    "prices": gettext_lazy("Late notices of prices"),
    "network": gettext_lazy("Passed on from distributors"),
    "other": gettext_lazy("Other indemnities"),
}
STAGES = {
    "accrued": gettext_lazy("Accrued in the period"),
    "paid": gettext_lazy("Paid in the period"),
    "waiting": gettext_lazy("Still owed to customers"),
}


class Indemnities(Report):
    slug = "indemnities"
    title = gettext_lazy("Indemnities")
    purpose = gettext_lazy("What we owe customers for missed standards, and how much of it has been paid.")
    method = gettext_lazy(
        "An indemnity accrues on the day it is credited, and a cancellation counts against its own day. It "
        "is paid once it is on a bill, passed to the system that bills, or sent by transfer. A credit note "
        "takes back what its bill paid. A late bill's indemnity accrues and is paid on that bill. One for a "
        "complaint with no contract counts from the first day late, and any filter leaves it out. Still owed "
        "is all that was waiting on the report's date, even from before the period."
    )
    shelf = Shelf.ARREARS

    def weight(self) -> int:
        lines = Lines(self.query)
        return lines.items().count() + lines.bills().count()

    def build(self) -> Result:
        sums: dict[tuple[str, str, date], Decimal] = defaultdict(lambda: ZERO)
        for line in Lines(self.query):
            sums[line.stage, line.source, line.day.replace(day=1)] += line.amount
        months = list(self.query.so_far.months())
        seen = {source for _stage, source, _month in sums}
        sources = {key: label for key, label in SOURCES.items() if key != "other" or key in seen}

        def amount(stage: str, source: str = "", month: date | None = None) -> Decimal:
            return total(
                each for key, each in sums.items() if key == (stage, source or key[1], month or key[2])
            )

        def figure(stage: str, source: str = "", month: date | None = None) -> Figure:
            pick = {"what": stage, "source": source, "month": picks.month_key(month) if month else ""}
            return picks.figure(
                amount(stage, source, month), {key: each for key, each in pick.items() if each}
            )

        money = [Column(label, Kind.MONEY) for label in STAGES.values()]
        by_source = Table(
            _("By cause"),
            [Column(_("Cause")), *money],
            [[label, *(figure(stage, source) for stage in STAGES)] for source, label in sources.items()],
            [_("Total"), *map(figure, STAGES)],
        )
        by_month = Table(
            _("By month"),
            [Column(_("Month"), Kind.MONTH), *money[:2]],
            [[month, figure("accrued", month=month), figure("paid", month=month)] for month in months],
            [_("Total"), figure("accrued"), figure("paid")],
        )
        series = {
            str(label): [amount("accrued", key, month) for month in months] for key, label in sources.items()
        }
        series = {label: amounts for label, amounts in series.items() if any(amounts)}
        chart = Chart(STAGES["accrued"], "stacked", [f"{month:%m/%Y}" for month in months], series)
        headlines = [Headline(label, figure(stage)) for stage, label in STAGES.items()]
        return Result([by_source, by_month], headlines, chart if series else None)

    def rows(self, pick: Pick) -> Table:
        stage, source = picks.choice(pick, "what", STAGES), picks.optional(pick, "source", SOURCES)
        month, lines = picks.month_of(pick, self.query), Lines(self.query)

        def picked() -> Iterator[Line]:
            for line in lines:
                if (
                    line.stage == stage
                    and source in ("", line.source)
                    and month in (None, line.day.replace(day=1))
                ):
                    yield line

        def cells(line: Line) -> list[Cell]:
            return [
                picks.record(*line.record),
                line.customer,
                line.day,
                SOURCES[line.source],
                line.about,
                line.amount,
            ]

        amounts = [line.amount for line in picked()]
        columns = [
            Column(_("Reference")),
            Column(_("Customer")),
            Column(_("Date"), Kind.DAY),
            Column(_("Cause")),
            Column(_("Details")),
            Column(_("Amount"), Kind.MONEY),
        ]
        title = picks.titled(STAGES[stage], SOURCES.get(source), f"{month:%m/%Y}" if month else None)
        return Table(title, columns, map(cells, picked()), total_row(columns, total(amounts)), len(amounts))
