"""Play a portfolio day by day on a database of its own, with crashes, and check every day."""

import os
import sys
import time
import traceback
from argparse import ArgumentParser
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

from django.core.management import call_command
from django.db import connection
from django.utils import translation

from benchmarks import frame
from benchmarks.simulation.days import MUST_HAPPEN, Failure, Simulation, never_happened
from benchmarks.simulation.people import MOST_CUSTOMERS
from benchmarks.simulation.world import MOST_DAYS


@contextmanager
def empty_database() -> Iterator[None]:
    if connection.vendor == "postgresql":
        with frame.scratch_database():
            yield
    elif os.environ.get("DATABASE_URL"):
        sys.exit("DATABASE_URL must be of a PostgreSQL server, or unset for a throwaway SQLite file.")
    else:
        call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
        yield


def show_progress(day: date) -> None:
    print(f"In order through {day}, after {time.process_time():.0f} CPU seconds.", file=sys.stderr)


def main() -> int:
    parser = ArgumentParser(prog="python -m benchmarks.simulation", description=__doc__)
    parser.add_argument("--seed", type=int, default=1, help="default: %(default)s")
    parser.add_argument("--days", type=int, default=MOST_DAYS, help="default, and at most: %(default)s")
    parser.add_argument("--customers", type=int, default=60, help="on the first day; default: %(default)s")
    options = parser.parse_args()
    for name, most in (("days", MOST_DAYS), ("customers", MOST_CUSTOMERS)):
        if not 1 <= getattr(options, name) <= most:
            parser.error(f"--{name} must be from 1 to {most}.")

    print(
        f"Seed {options.seed}: {options.days} days, {options.customers} customers, {connection.display_name}."
    )
    with empty_database(), translation.override("en"):
        try:
            took = frame.measure(lambda: Simulation(**vars(options)).play(show_progress))
        except Failure as failure:
            traceback.print_exception(failure.__cause__)
            print(f"FAILED. {failure}")
            return 1
    print("\n| What happened | Times |\n|---|--:|")
    for kind in MUST_HAPPEN:
        print(f"| {kind.capitalize()} | {took.result[kind]:,} |")
    print(f"\n{took.seconds:.0f} seconds, {took.cpu_seconds:.0f} CPU seconds, {took.peak_mb:.0f} MB.")
    if missing := never_happened(took.result):
        print(f"FAILED. Seed {options.seed} found no fault, but had no {', '.join(missing)}.")
        return 1
    print("No fault was found.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
