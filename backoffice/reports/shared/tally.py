"""Reports that add records up. A figure and the rows behind it come from one function, so they agree."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

from backoffice.reports.base import Query, Report
from backoffice.reports.shapes import Cell, Column, Figure, Kind, Pick, Table, total_row
from backoffice.reports.shared.picks import Wording, month_labels, month_of, read_pick
from common.money import ZERO

R = TypeVar("R")

Number = Decimal | int
Sums = defaultdict[str, Any]


class Share(NamedTuple):
    """What a record adds to one cell: where the cell is, and how much of each measure."""

    keys: Mapping[str, str]
    amounts: Mapping[str, Number]


def _nothing(column: Column) -> Number:
    return 0 if column.kind == Kind.COUNT else ZERO


class Tally:
    """Sums by cell. Its size follows the number of cells, however many records are added."""

    def __init__(self, measures: Mapping[str, Column]) -> None:
        self.measures = measures
        self._cells: defaultdict[tuple[tuple[str, str], ...], Sums] = defaultdict(lambda: defaultdict(int))
        self._grouped: dict[tuple[str, ...], dict[tuple[str, ...], Sums]] = {}

    def add(self, shares: Iterable[Share]) -> None:
        self._grouped.clear()
        for keys, amounts in shares:
            for measure, amount in amounts.items():
                if amount:
                    self._cells[tuple(keys.items())][measure] += amount

    def by(self, *names: str) -> dict[tuple[str, ...], Sums]:
        """The sums for each combination of these keys that occurs."""
        if names not in self._grouped:
            groups = self._grouped[names] = {}
            for cell, sums in self._cells.items():
                keys = dict(cell)
                if all(name in keys for name in names):
                    group = groups.setdefault(tuple(keys[name] for name in names), defaultdict(int))
                    for measure, amount in sums.items():
                        group[measure] += amount
        return self._grouped[names]

    def figure(self, measure: str, **keys: str) -> Figure:
        """It links to its rows, if it has any."""
        sums = self.by(*keys).get(tuple(keys.values()))
        if sums is None or measure not in sums:
            return Figure(_nothing(self.measures[measure]))
        return Figure(sums[measure], {"figure": measure, **keys})

    def figures(self, measures: Iterable[str], **keys: str) -> list[Figure]:
        return [self.figure(measure, **keys) for measure in measures]

    def value(self, measure: str, **keys: str) -> Any:
        return self.figure(measure, **keys).value

    def columns(self, measures: Iterable[str]) -> list[Column]:
        return [self.measures[measure] for measure in measures]


class Tallied(Report, Generic[R]):
    measures: ClassVar[Mapping[str, Column]]
    record_columns: ClassVar[Sequence[Column]]

    def records(self, query: Query) -> Iterable[R]:
        raise NotImplementedError

    def shares(self, record: R) -> Iterable[Share]:
        raise NotImplementedError

    def cells(self, record: R) -> Sequence[Cell]:
        """How a record is shown among the rows, under `record_columns`."""
        raise NotImplementedError

    def wordings(self) -> dict[str, Wording]:
        """The keys that a figure can have."""
        return {"month": month_labels(self.query).get}

    def tally(self) -> Tally:
        tally = Tally(self.measures)
        tally.add(share for record in self.records(self.query.so_far) for share in self.shares(record))
        return tally

    def rows(self, pick: Pick) -> Table:
        measure, keys, title = read_pick(pick, self.measures, self.wordings())
        column = self.measures[measure]
        # Read twice, so that the total is known first and nothing is kept in memory.
        size, whole = 0, _nothing(column)
        for _record, amount in self._behind(measure, keys):
            size, whole = size + 1, whole + amount
        rows = ([*self.cells(record), amount] for record, amount in self._behind(measure, keys))
        columns = [*self.record_columns, column]
        return Table(title, columns, rows, total=total_row(columns, whole), size=size)

    def _behind(self, measure: str, keys: Mapping[str, str]) -> Iterator[tuple[R, Number]]:
        for record in self.records(self.query.so_far.within(month_of(keys, self.query))):
            own = (share for share in self.shares(record) if keys.items() <= share.keys.items())
            if amount := sum(share.amounts.get(measure, 0) for share in own):
                yield record, amount
