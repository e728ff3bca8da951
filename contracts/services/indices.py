"""The stored market indices: what the pricing engine reads, and what people enter."""

import csv
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from importlib.resources import files
from typing import NamedTuple

from django.db import transaction
from django.db.models import Q, QuerySet, Subquery

from common.db.history import Changes
from common.models import User
from common.workdays import month_end, plus
from contracts.models.index import ORIGIN_LENGTH, IndexDay, IndexValue
from contracts.rules import means
from contracts.rules.bands import Band
from contracts.rules.market import Index, Market
from contracts.rules.means import Series

# A weekend quote prices the days off that follow it, and no run of those is this long.
QUOTE_REACH = 7

ByBand = Mapping[Band, Decimal]


def load_bundled() -> None:
    """Add the months that have no value at all, so that a manager's edits stay."""
    known = set(IndexValue.objects.filter(is_forward=False).values_list("index", "month"))
    lines = files("contracts").joinpath("data/indices.csv").read_text("utf-8").splitlines()
    changes = Changes(IndexValue)
    for row in csv.DictReader(line for line in lines if not line.startswith("#")):
        index, month = row["index"], date.fromisoformat(f"{row['month']}-01")
        if (index, month) not in known:
            changes.new += [
                IndexValue(
                    index=index, month=month, band=band, value=Decimal(row[band]), origin=row["origin"]
                )
                for band in Band
                if row[band]
            ]
    changes.save(None, "")


def market(first: date, last: date, *, daily: bool = False) -> Market:
    """The actual values of those months, and the last GO before them."""
    rows = _in_force(first, last).filter(is_forward=False)
    monthly = {(Index(row.index), row.month, Band(row.band)): row.value for row in rows}
    return replace(daily_market(first, last) if daily else Market(), monthly=monthly)


def daily_market(first: date, last: date, *, with_invented: bool = True) -> Market:
    """The hourly and daily prices of those whole months."""
    rows = _days(first, last) if with_invented else _days(first, last).filter(is_invented=False)
    return means.daily_market({(Series(row.series), row.day): row.prices for row in rows})


def forward_market(first: date, last: date, *, carry: bool = False) -> Market:
    """With `carry`, a month with no forward takes the latest earlier one, else the latest actual value."""
    tables: dict[tuple[str, bool], dict[date, dict[Band, Decimal]]] = defaultdict(dict)
    for row in IndexValue.objects.filter(month__lte=last):
        tables[row.index, row.is_forward].setdefault(row.month, {})[Band(row.band)] = row.value

    def values(index: Index, month: date) -> ByBand:
        forwards, actuals = tables[index, True], tables[index, False]
        if found := _latest(forwards, month) if carry else forwards.get(month):
            return found
        if index == Index.GO:
            return _latest(actuals, month)
        return _latest(actuals, first) if carry else {}

    monthly = {
        (index, month, band): value
        for index in Index
        for month in means.months(first, last)
        for band, value in values(index, month).items()
    }
    return Market(monthly, is_forward=True)


def any_invented(first: date, last: date) -> bool:
    """Whether a value of those months, actual or forward, was made up for the demo."""
    return any(
        rows.filter(is_invented=True).exists() for rows in (_in_force(first, last), _days(first, last))
    )


def last_known(index: Index, before: date) -> date | None:
    """The latest month with an actual mean that starts before that day."""
    return _earlier_months(index, before).values_list("month", flat=True).first()


@transaction.atomic
def set_values(
    index: Index,
    first_month: date,
    last_month: date,
    values: ByBand,
    *,
    is_forward: bool,
    origin: str,
    author: User | None = None,
    is_invented: bool = False,
) -> None:
    """The same values for each month of a run."""
    stored = MonthlyValues(origin, author, is_invented=is_invented)
    for month in means.months(first_month, last_month):
        stored.put(index, month, values, is_forward=is_forward)
    stored.save()


@transaction.atomic
def set_days(
    days: Mapping[tuple[Series, date], Sequence[Decimal]], *, origin: str, is_invented: bool = False
) -> None:
    """Store whole days in place of those known. The months' means are left as they are."""
    rows = []
    for (series, day), prices in days.items():
        if not (means.fills_day(day, len(prices)) if series == Series.PUN else len(prices) == 1):
            raise ValueError(f"{series} on {day} cannot have {len(prices)} prices")
        packed = IndexDay.pack(map(means.rounded, prices))
        rows.append(
            IndexDay(
                series=series, day=day, packed=packed, origin=origin[:ORIGIN_LENGTH], is_invented=is_invented
            )
        )
    IndexDay.objects.bulk_create(
        rows,
        batch_size=500,
        update_conflicts=True,
        unique_fields=["series", "day"],
        update_fields=["packed", "origin", "is_invented"],
    )


class Written(NamedTuple):
    band: Band
    before: Decimal | None
    after: Decimal
    is_changed: bool


class MonthlyValues:
    """Collects values from one origin, and writes those that differ together with their history."""

    def __init__(self, origin: str, author: User | None, *, is_invented: bool = False) -> None:
        self.origin = origin[:ORIGIN_LENGTH]
        self.is_invented = is_invented
        self.author = author
        self.changes = Changes(IndexValue)
        self.stale: list[IndexValue] = []
        self.stored: dict[tuple[str, date, bool], dict[Band, IndexValue]] = defaultdict(dict)
        for row in IndexValue.objects.select_for_update().order_by("pk"):
            self.stored[row.index, row.month, row.is_forward][Band(row.band)] = row

    def put(self, index: Index, month: date, values: ByBand, *, is_forward: bool) -> list[Written]:
        rows = self.stored[index, month, is_forward]
        values = means.with_all_hours(month, values)
        if is_forward:
            # One forward price serves every band, so those of an older forecast must not outlive it.
            self.stale += [rows.pop(band) for band in rows.keys() - values.keys()]
        written = []
        for band in sorted(values):
            if band not in rows:
                rows[band] = IndexValue(index=index, month=month, band=band, is_forward=is_forward)
                self.changes.new.append(rows[band])
            row, value = rows[band], means.rounded(values[band])
            # The same figure from a second source keeps its first origin.
            is_changed = (row.value, row.is_invented) != (value, self.is_invented)
            written.append(Written(band, row.value, value, is_changed))
            if is_changed:
                self.changes.update(
                    row, {"value": value, "origin": self.origin, "is_invented": self.is_invented}
                )
        return written

    def save(self) -> None:
        for row in self.stale:
            row.delete()
        self.changes.save(self.author, self.origin)


def _latest(table: Mapping[date, ByBand], day: date) -> ByBand:
    month = max((month for month in table if month <= day), default=None)
    return table[month] if month else {}


def _earlier_months(index: Index, before: date) -> QuerySet[IndexValue]:
    rows = IndexValue.objects.filter(index=index, band=Band.F0, is_forward=False, month__lt=before)
    return rows.order_by("-month")


def _in_force(first: date, last: date) -> QuerySet[IndexValue]:
    start = first.replace(day=1)
    last_go = Subquery(_earlier_months(Index.GO, start).values("pk")[:1])
    return IndexValue.objects.filter(Q(month__range=(start, last)) | Q(pk=last_go))


def _days(first: date, last: date) -> QuerySet[IndexDay]:
    start = first.replace(day=1)
    reaches_in = Q(series=Series.PSV_WEEKEND, day__gte=plus(start, -QUOTE_REACH))
    return IndexDay.objects.filter(Q(day__gte=start) | reaches_in, day__lte=month_end(last))
