"""The daily run on a day when one contract in ten needs its case, its formal notice and its fee.

Side by side with Tryton's dunning, if you give the script that times it and a Python that has Tryton.
"""

import os
import subprocess
import sys
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from urllib.parse import urlsplit

from benchmarks import frame, portfolio
from billing.models import Item
from dunning.models import Case, Letter, Parked
from dunning.services import runs

TIMES_THE_PEER = 10


def options() -> Namespace:
    parser = frame.parser(__doc__)
    parser.add_argument("--peer-script", type=Path, help="Given N, it ends by printing “RATE items/s”.")
    parser.add_argument("--peer-python", type=Path, help="A Python that has Tryton 8.2.")
    parser.add_argument("--peer-debts", type=int, default=10_000, metavar="N", help="default: %(default)s")
    return parser.parse_args()


def daily_run(size: str) -> frame.Row:
    debts = frame.POINTS[size] // portfolio.ONE_IN_ARREARS_OF
    with frame.copy_of(size):
        took = frame.measure(lambda: runs.run_here(portfolio.TODAY))
        notices = Letter.objects.filter(kind=Letter.Kind.NOTICE)
        assert (Case.objects.count(), notices.count(), Parked.objects.count()) == (debts, debts, 0)
        fees = Item.objects.filter(kind=Item.Kind.NOTICE_FEE).count()
        assert fees == notices.filter(case__contract__terms__notice_fee__gt=0).count() > 0
    return frame.Row(f"Dunning run, {size}: {debts / took.seconds:,.0f} a second", debts, took)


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
    ours = [daily_run(size) for size in frame.sizes(chosen)]
    rows = ours
    if rate := peer_rate(chosen.peer_script, chosen.peer_python, chosen.peer_debts):
        baseline = f"Tryton, {rate:,.0f} a second on {chosen.peer_debts:,}"
        *smaller, last = ours
        ratio = last.rows / last.measure.seconds / rate
        rows = [*smaller, replace(last, baseline=baseline, ratio=ratio, at_least=TIMES_THE_PEER)]
    frame.table([*rows, frame.growth(*ours)] if len(ours) > 1 else rows)


if __name__ == "__main__":
    main()
