"""Runs the drills, inside the environment that `__main__` has made."""

import logging
import signal
import sys
import time
from argparse import ArgumentParser
from pathlib import Path
from tempfile import mkdtemp

from benchmarks.drill.day import MONDAY
from benchmarks.drill.faults import DRILLS
from benchmarks.drill.office import Office, open_office


def passes(name: str, office: Office) -> bool:
    started, passed = time.monotonic(), False
    try:
        office.begin(MONDAY)
        outcome = DRILLS[name](office)
        office.check()
        passed = True
    except Exception as error:
        outcome = f"{type(error).__name__}: {error} (logs in {keep_logs(office)})"
        office.kill_all()  # the next drill must not inherit the trouble
    print(
        f"{'ok' if passed else 'FAILED':6} {name:18} {time.monotonic() - started:3.0f} s  {outcome}",
        flush=True,
    )
    return passed


def keep_logs(office: Office) -> Path:
    folder = Path(mkdtemp(prefix="fornitura-drill-logs-"))
    for name, process in office.processes.items():
        (folder / f"{name}.log").write_text("".join(process.lines))
    return folder


def stop(*_: object) -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: None)  # let the servers be stopped
    sys.exit("Interrupted.")


def main() -> int:
    parser = ArgumentParser("python -m benchmarks.drill", description="See docs/faults.md.")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"default: all of {', '.join(DRILLS)}")
    names = parser.parse_args().names or list(DRILLS)
    if unknown := [name for name in names if name not in DRILLS]:
        parser.error(f"no drill is called {unknown[0]}. Choose from: {', '.join(DRILLS)}")
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, stop)
    logging.getLogger("common.jobs").setLevel(logging.ERROR)  # we know that Redis is away
    with open_office() as office:
        return 0 if all([passes(name, office) for name in names]) else 1  # noqa: C419 (none is skipped)


if __name__ == "__main__":
    sys.exit(main())
