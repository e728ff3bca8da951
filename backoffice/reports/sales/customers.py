"""Supply points won and lost. A point that passes from one of our contracts to the next is neither."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from datetime import date
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from backoffice.reports.base import Report, Shelf
from backoffice.reports.sales import supplies
from backoffice.reports.sales.supplies import Loss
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
from backoffice.reports.shared.picks import month_key, month_labels, read_pick
from common.workdays import plus
from contracts.models import Contract
from contracts.models.application import STARTS

WINS: dict[str, StrOrPromise] = {
    **STARTS,
    "voltura": _("Voltura, from another seller or kind of customer"),
    "unknown": Loss.UNKNOWN.label,
}
CAUSES: dict[str, Mapping[str, StrOrPromise]] = {"won": WINS, "lost": dict(Loss.choices)}
MEASURES = {
    "opening": Column(_("Supplied at period start"), Kind.COUNT),
    "won": Column(pgettext_lazy("supply points", "Won"), Kind.COUNT),
    "lost": Column(pgettext_lazy("supply points", "Lost"), Kind.COUNT),
    "closing": Column(_("Supplied at period end"), Kind.COUNT),
    "holders": Column(_("Changes of holder"), Kind.COUNT),
}
MOVES = ("won", "lost", "holders")


class Supply(NamedTuple):
    pk: int
    point: str
    customer_id: int
    customer: str
    kind: str
    first: date
    last: date
    won_by: str
    lost_by: str

    def leads_to(self, other: "Supply") -> bool:
        return (other.first - self.last).days == 1


class Event(NamedTuple):
    measure: str
    day: date
    cause: str
    supply: Supply


class Customers(Report):
    slug = "customers"
    title = _("Customers won and lost")
    purpose = _("How many supply points came and went each month, and why.")
    method = _(
        "It counts supply points, so a customer with electricity and gas counts twice. A point is won on its "
        "first day of supply, and lost on the first day without it. A voltura, a change of offer or a "
        "renewal is neither, and a suspended point is still supplied. Those at the start, plus those won, "
        "less those lost, are those at the end. Dates that were imported or typed count as they are today."
    )
    shelf = Shelf.SALES

    def weight(self) -> int:
        return Contract.objects.filter(self.query.contracts("")).count()

    def _points(self) -> Iterator[list[Supply]]:
        """Each point's contracts in order, with those of any kind of customer: a voltura can change it."""
        query, eve = self.query.so_far, plus(self.query.first, -1)
        ends = supplies.ends()
        rows = supplies.known_on(query.as_of).filter(
            replace(query, customer_kind="").contracts(""), starts_on__lte=max(query.last, eve)
        )
        fields = (
            "pk",
            "point__code",
            "customer_id",
            "customer__name",
            "customer__kind",
            "starts_on",
            "ends_on",
        )
        found = rows.order_by("point_id", "starts_on").values_list(*fields, "application__kind", "voltura_in")

        def each() -> Iterator[Supply]:
            for pk, point, customer_id, name, kind, first, ends_on, start, voltura in found.iterator():
                end = ends.get(pk)
                last = supplies.last_day(ends_on, end, query.as_of)
                won_by, lost_by = (
                    start or ("voltura" if voltura else "unknown"),
                    end.cause if end else "unknown",
                )
                yield Supply(pk, point, customer_id, name, kind, first, last, won_by, lost_by)

        for _point, group in groupby(each(), attrgetter("point")):
            own = list(group)
            # An end that was not yet known still can't run into the next contract.
            eves = [*(plus(later.first, -1) for later in own[1:]), date.max]
            yield [supply._replace(last=min(supply.last, day)) for supply, day in zip(own, eves, strict=True)]

    def _events(self, first: date, last: date) -> Iterator[Event]:
        """Of these days. Being supplied on their eve, or on the last of them, is an event too."""
        eve = plus(first, -1)
        last = max(last, eve)
        for point in self._points():
            own = [each for each in point if self.query.customer_kind in ("", each.kind)]
            for supply in own:
                for measure, day in (("opening", eve), ("closing", last)):
                    if supply.first <= day <= supply.last:
                        yield Event(measure, day, "", supply)
                if first <= supply.first <= last:
                    before = next((each for each in own if each.leads_to(supply)), None)
                    if not before:
                        yield Event("won", supply.first, supply.won_by, supply)
                    elif before.customer_id != supply.customer_id:
                        yield Event("holders", supply.first, "", supply)
                if eve <= supply.last < last and not any(map(supply.leads_to, own)):
                    yield Event("lost", plus(supply.last, 1), supply.lost_by, supply)

    def build(self) -> Result:
        query = self.query.so_far
        counts: Counter[tuple[str, str, str]] = Counter()
        for event in self._events(query.first, query.last):
            month = month_key(event.day) if event.measure in MOVES else ""
            counts.update(
                {(event.measure, "", ""), (event.measure, month, ""), (event.measure, "", event.cause)}
            )
        months, supplied = month_labels(query), counts["opening", "", ""]
        for month in months:
            counts["opening", month, ""] = supplied
            supplied += counts["won", month, ""] - counts["lost", month, ""]
            counts["closing", month, ""] = supplied

        def figure(measure: str, month: str = "", cause: str = "") -> Figure:
            count = counts[measure, month, cause]
            pick = {"figure": measure, "month": month, "cause": cause}
            return Figure(count, {name: key for name, key in pick.items() if key} if count else None)

        columns = [Column(_("Month"), Kind.MONTH), *MEASURES.values()]
        rows: list[list[Cell]] = [
            [month, *(figure(name, month_key(month)) for name in MEASURES)] for month in query.months()
        ]
        series = {str(MEASURES[name].label): [counts[name, month, ""] for month in months] for name in CAUSES}
        return Result(
            tables=[
                Table(_("By month"), columns, rows, [_("Whole period"), *map(figure, MEASURES)]),
                self._by_cause(_("Won, by cause"), "won", figure),
                self._by_cause(_("Lost, by cause"), "lost", figure),
            ],
            headlines=[
                Headline(MEASURES[name].label, figure(name), Kind.COUNT)
                for name in ("opening", "won", "lost", "closing")
            ],
            chart=Chart(_("Supply points won and lost"), "bars", list(months.values()), series, Kind.COUNT),
        )

    def _by_cause(self, title: StrOrPromise, measure: str, figure: Callable[..., Figure]) -> Table:
        found = [(label, figure(measure, cause=cause)) for cause, label in CAUSES[measure].items()]
        columns = [Column(_("Cause")), MEASURES[measure]]
        return Table(
            title, columns, [row for row in found if row[1].value], total_row(columns, figure(measure))
        )

    def rows(self, pick: Pick) -> Table:
        query, causes = self.query.so_far, CAUSES.get(pick.get("figure", ""), {})
        measure, keys, title = read_pick(
            pick, MEASURES, {"month": month_labels(query).get, "cause": causes.get}
        )
        first, last = query.within(picks.month_of(keys, query)).days

        def events() -> Iterator[Event]:
            own = (each for each in self._events(first, last) if each.measure == measure)
            return (each for each in own if keys.get("cause", each.cause) == each.cause)

        def row(event: Event) -> list[Cell]:
            supply = event.supply
            return [
                picks.record(supply.point, Contract, supply.pk),
                supply.customer,
                supply.first,
                supply.last if supply.last <= query.as_of else None,
                *([causes[event.cause]] if causes else []),
                1,
            ]

        columns = [
            Column(gettext("POD or PDR")),
            Column(gettext("Customer")),
            Column(gettext("First day of supply"), Kind.DAY),
            Column(gettext("Last day of supply"), Kind.DAY),
            *([Column(gettext("Cause"))] if causes else []),
            MEASURES[measure],
        ]
        size = sum(1 for _event in events())
        return Table(title, columns, map(row, events()), total_row(columns, size), size)
