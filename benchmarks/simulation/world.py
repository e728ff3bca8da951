"""What every actor shares: the day, the dice, the tally, and a product that may crash."""

import csv
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from io import StringIO
from typing import Any, TypeVar

from backoffice.demo.chance import Dice
from benchmarks.simulation import crashes
from common.importing import Importer, Report
from common.models import Document
from common.tables import write_csv

T = TypeVar("T")

# The demo's tariffs and indices cover these two years.
FIRST_DAY, MOST_DAYS = date(2025, 1, 1), 730
PERCENT_CRASHING = {"a run": 8, "a billing": 50, "an import": 6, "a handover": 6}
PERCENT_IMPORTED_TWICE = 4


class Fault(Exception):
    """The product did something wrong."""


def expect_same(what: str, ours: Any, stored: Any) -> None:
    """Two mappings, of which only the differences are shown."""
    keys = sorted((key for key in {*ours, *stored} if ours.get(key) != stored.get(key)), key=str)
    if keys:
        lines = [f"{key}: expected {ours.get(key)}, stored {stored.get(key)}" for key in keys[:10]]
        raise Fault("\n  ".join([f"{what}:", *lines]))


def rows_of(document: Document) -> list[dict[str, str]]:
    return list(csv.DictReader(StringIO(document.read().decode("utf-8-sig")), delimiter=";"))


class World:
    def __init__(self, seed: int, days: int, customers: int) -> None:
        self.seed, self.days, self.customers = seed, days, customers
        self.today = FIRST_DAY
        self.tally = Counter[str]()

    def dice(self, *key: object) -> Dice:
        """They have no memory, so a change in one actor or in the product leaves the other throws alone."""
        return Dice(self.seed, *key)

    def chance(self, name: str, percent: int) -> bool:
        return self.dice(self.today).chance(name, percent)

    def befalls(self, name: str, percent_a_year: int, among: Iterable[T]) -> T | None:
        """The one, if any, to whom it happens today. It happens to that share of the customers each year."""
        dice = self.dice(self.today, name)
        if dice.between("when", 1, 100 * 250) > percent_a_year * self.customers:
            return None
        options = list(among)
        return dice.pick("who", options) if options else None

    def attempt(self, kind: str, name: str, work: Callable[[], T], *, resumes: bool = True) -> T | None:
        """Work that may crash at any one of its queries, and must then end as if it had not."""
        dice = self.dice(self.today, name)
        if not dice.chance("crashes", PERCENT_CRASHING[kind]):
            return work()
        before = crashes.snapshot()
        queries, undisturbed = crashes.rehearse(work)
        crash, at = dice.pick("how", crashes.KINDS), dice.between("query", 1, queries)
        self.tally[f"crashes in {kind}"] += 1
        what = f"{name} met {crash.__name__} at query {at} of {queries}"
        try:
            with crashes.failing(at, crash):
                return work()  # it coped, by trying again or by parking a customer until the next run
        except crash:
            pass
        if kind in ("an import", "a handover"):
            expect_same(f"{what}, and was left half done", before, crashes.snapshot())
        if not resumes:
            return None
        result = work()
        expect_same(f"{what}, and then ended otherwise", undisturbed, crashes.snapshot())
        return result

    def upload(self, importer: type[Importer], headers: Sequence[str], rows: Sequence[Any]) -> None:
        if not rows:
            return
        name, content = f"{importer.kind}-{self.today}.csv", write_csv(headers, rows)

        def work() -> Report:
            report = importer(self.today).run(name, content)
            if report.problems:
                raise Fault(f"{name} was refused: {report.problems[0]}\n{content.decode('utf-8-sig')}")
            return report

        self.attempt("an import", name, work)
        if self.chance(f"{name} twice", PERCENT_IMPORTED_TWICE):
            content = write_csv(headers, rows[::-1]) + b"\r\n"  # not the same bytes, which would be too easy
            again = work()
            self.tally["files imported twice"] += 1
            if again.created or again.updated:
                raise Fault(f"{name} changed something the second time: {again}")
