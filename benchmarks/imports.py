"""A month's invoices as CSV, then a bank statement that pays half of them, each as `import_data` does it.

The day's dunning has run, so both files meet open cases. The baseline is Django's `bulk_create`, alone, of
copies of the rows that each import added, into the same tables.
"""

import multiprocessing
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from django.db import connections, transaction
from django.db.models import Count, Max, Model

from backoffice.files import IMPORTERS
from benchmarks import frame, imports_files, portfolio
from billing.models import Allocation, Invoice, Link, Movement, Payment, Suggestion
from common import commands
from common.db.bulk import BATCH
from dunning.models import Event

MOST_TIMES = 3
# What an import can add, and the column that a copy of the row must not share with it.
ADDED = {
    Invoice: "number",
    Movement: None,
    Payment: "reference",
    Allocation: None,
    Link: None,
    Suggestion: None,
    Event: None,
}

Marks = dict[type[Model], int]


def apart(work: Callable[..., Any], *arguments: object) -> Any:
    """In a process of its own, so that one step's memory doesn't count against the next."""
    connections.close_all()
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        return pool.submit(work, *arguments).result()


def last_ids() -> Marks:
    return {model: model.objects.aggregate(last=Max("pk"))["last"] or 0 for model in ADDED}


def import_file(kind: str, path: Path) -> frame.Measure:
    def work() -> int:
        report = IMPORTERS[kind](portfolio.TODAY).run(path.name, commands.read_file(path))
        if report.problems:
            raise RuntimeError(f"{path.name}: {report.problems[0]}")
        return report.created

    return frame.measure(work)


def bare_copy(before: Marks, after: Marks) -> frame.Measure:
    """Only the writing and its commit are timed: the objects are ready beforehand."""
    copies = {}
    for model, unique in ADDED.items():
        copies[model] = list(model.objects.filter(pk__gt=before[model], pk__lte=after[model]).order_by("pk"))
        for row in copies[model]:
            row.pk = None
            if unique:
                setattr(row, unique, f"{getattr(row, unique)}-B")

    @transaction.atomic
    def work() -> int:
        return sum(len(model.objects.bulk_create(rows, batch_size=BATCH)) for model, rows in copies.items())

    return frame.measure(work)


def run(size: str, folder: Path) -> list[frame.Row]:
    invoices, statement = folder / "fatture.csv", folder / "movimenti.csv"
    with frame.copy_of(size):
        apart(portfolio.run_dunning)
        apart(imports_files.write, invoices, statement)
        at_first = last_ids()
        billed = apart(import_file, "invoices", invoices)
        between = last_ids()
        paid = apart(import_file, "statements", statement)
        at_last = last_ids()
        states = dict(Movement.objects.values_list("state").annotate(Count("pk")))
        print(f"{size}: {statement.stat().st_size / 1e6:.1f} MB of statement, {states}", file=sys.stderr)
        return [
            _row(f"Import of invoices, {size}", billed, apart(bare_copy, at_first, between)),
            _row(f"Import of a statement, {size}", paid, apart(bare_copy, between, at_last)),
        ]


def _row(what: str, ours: frame.Measure, bare: frame.Measure) -> frame.Row:
    baseline = f"bulk_create of {bare.result:,} rows: {bare.seconds:.2f} s, {bare.cpu_seconds:.2f} of CPU"
    return frame.Row(what, ours.result, ours, baseline, ours.seconds / bare.seconds, MOST_TIMES)


def main() -> None:
    sizes = frame.sizes(frame.parser(__doc__).parse_args())
    with TemporaryDirectory() as folder:
        results = [run(size, Path(folder)) for size in sizes]
    growth = map(frame.growth, *results) if len(results) == 2 else ()
    frame.table([*(row for rows in results for row in rows), *growth])


if __name__ == "__main__":
    main()
