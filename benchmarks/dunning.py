"""The daily run on a day when one contract in ten needs its case, its formal notice and its fee.

Side by side with Tryton's dunning, if you give the script that times it and a Python that has Tryton.
"""

import os
import subprocess
import sys
from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from urllib.parse import urlsplit

from benchmarks import frame, portfolio, workers
from billing.models import Item
from dunning.models import Case, Chunk, Letter, Parked
from dunning.services.timeline import runs

TIMES_THE_PEER = 10


def options() -> Namespace:
    parser = frame.parser(__doc__)
    parser.add_argument("--peer-script", type=Path, help="Given N, it ends by printing “RATE items/s”.")
    parser.add_argument("--peer-python", type=Path, help="A Python that has Tryton 8.2.")
    parser.add_argument("--peer-debts", type=int, default=10_000, metavar="N", help="default: %(default)s")
    return parser.parse_args()


def here(database: str) -> frame.Measure:
    return frame.measure(lambda: runs.run_here(portfolio.TODAY))


def by_two_workers(database: str) -> frame.Measure:
    """Until the last chunk is stored. Nobody takes the letters' PDFs from their queue."""

    def run() -> None:
        runs.start_run(portfolio.TODAY)
        workers.wait_for(lambda: not Chunk.objects.filter(finished_at=None).exists())

    with workers.two(database, "default") as both:
        return replace(frame.measure(run), peak_mb=max(map(workers.megabytes, both)))


def daily_run(size: str, way: Callable[[str], frame.Measure]) -> frame.Row:
    debts = frame.POINTS[size] // portfolio.ONE_IN_ARREARS_OF
    with frame.copy_of(size) as database:
        took = way(database)
        notices = Letter.objects.filter(kind=Letter.Kind.NOTICE)
        assert (Case.objects.count(), notices.count(), Parked.objects.count()) == (debts, debts, 0)
        fees = Item.objects.filter(kind=Item.Kind.NOTICE_FEE).count()
        assert fees == notices.filter(case__contract__terms__notice_fee__gt=0).count() > 0
    how = way.__name__.replace("_", " ")
    return frame.Row(f"Run {how}, {size}: {debts / took.seconds:,.0f} a second", debts, took)


def peer_rate(script: Path | None, python: Path | None, debts: int) -> float | None:
    if not (script and python and script.is_file() and python.is_file()):
        print(
            "No comparison with Tryton: it needs --peer-script and --peer-python to name files.",
            file=sys.stderr,
        )
        return None
    server = urlsplit(frame.SERVER_URL)._replace(scheme="postgresql", path="/").geturl()
    settings = {"TRYTOND_DATABASE__URI": server, "CLONE": "1", "FEE": "0", "LETTER": "0"}
    said = subprocess.check_output([python, script, str(debts)], env=os.environ | settings, text=True)
    return float(said.splitlines()[-1].split()[0])


def main() -> None:
    chosen = options()
    sizes = frame.sizes(chosen)
    *smaller, alone = (daily_run(size, here) for size in sizes)
    largest = [alone, daily_run(sizes[-1], by_two_workers)]
    if rate := peer_rate(chosen.peer_script, chosen.peer_python, chosen.peer_debts):
        baseline = f"Tryton, {rate:,.0f} a second on {chosen.peer_debts:,}"
        largest = [
            replace(
                row, baseline=baseline, ratio=row.rows / row.measure.seconds / rate, at_least=TIMES_THE_PEER
            )
            for row in largest
        ]
    frame.table([*smaller, *largest, *(frame.growth(small, alone) for small in smaller)])


if __name__ == "__main__":
    main()
