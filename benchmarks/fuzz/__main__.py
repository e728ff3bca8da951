"""`python -m benchmarks.fuzz [--seconds N] [PARSER…]`, in a database that it makes and drops."""

import logging
import os
import sys
import tempfile
from argparse import ArgumentParser
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from django.conf import settings
from django.db import connection, transaction

from benchmarks.fuzz import targets, trial


@contextmanager
def empty_database() -> Iterator[None]:
    settings.LANGUAGE_CODE = "en"
    logging.disable()  # pypdf remarks on each flaw
    name = connection.settings_dict["NAME"]
    connection.settings_dict["TEST"].update(NAME=f"fornitura_fuzz_{os.getpid()}", MIGRATE=False)
    connection.creation.create_test_db(verbosity=0, serialize=False)
    try:
        # Never committed, so that no task is sent to a worker.
        with transaction.atomic():
            yield
            transaction.set_rollback(True)
    finally:
        connection.creation.destroy_test_db(name, verbosity=0)


def for_seconds(seconds: float) -> Iterator[int]:
    """Of CPU, counting the processes that open workbooks."""
    end = sum(os.times()[:4]) + seconds
    for number in count():
        if sum(os.times()[:4]) >= end:
            return
        yield number


def main() -> int:
    parser = ArgumentParser(prog="python -m benchmarks.fuzz", description="Give our readers damaged files.")
    parser.add_argument("parsers", nargs="*", metavar="PARSER", help="All of them, if none is named.")
    parser.add_argument("--seconds", type=float, default=5, help="Of CPU, for each parser.")
    parser.add_argument("--seed", type=int, default=0, help="Another number gives other cases.")
    options = parser.parse_args()

    with empty_database():
        known = targets.all_targets()
        if unknown := set(options.parsers) - set(known):
            parser.error(f"{', '.join(unknown)}: choose among {', '.join(known)}")
        faults = {}
        print("| Parser | Cases | Accepted | Faults |\n|---|--:|--:|--:|")
        for name in options.parsers or known:
            score = trial.run(known[name], for_seconds(options.seconds), options.seed)
            print(f"| {name} | {score.cases} | {score.accepted} | {len(score.faults)} |", flush=True)
            faults |= score.faults

    for place, fault in faults.items():
        path = Path(tempfile.mkdtemp(prefix="fornitura-fuzz-"), fault.name)
        path.write_bytes(fault.content)
        sys.stderr.write(f"\n{place}, with {path}\n{fault.trace}")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
