"""What every benchmark shares: a throwaway copy of the portfolio, a stopwatch and a table."""

import gc
import os
import resource
import secrets
import subprocess
import sys
import time
from argparse import ArgumentParser
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import psycopg
from django.contrib.contenttypes.models import ContentType
from django.core.management import call_command
from django.db import connection, connections

POINTS = {"small": 10_000, "full": 100_000}
MOST_MB = 500
MOST_GROWTH = 12
SERVER_URL = os.environ.get("DATABASE_URL", "")


def parser(description: str | None = None) -> ArgumentParser:
    """For a benchmark that has options of its own: add them, and pass what is parsed to `sizes`."""
    options = ArgumentParser(description=description)
    options.add_argument("--size", choices=POINTS, help="default: both")
    return options


def sizes(options: Any = None) -> list[str]:
    size = (options or parser().parse_args()).size
    return [size] if size else list(POINTS)


def template_of(size: str) -> str:
    return f"fornitura_bench_{size}"


def on_server(statement: str, *values: object) -> list[tuple[Any, ...]]:
    if not SERVER_URL.startswith("postgres"):
        sys.exit("Set DATABASE_URL to any database of a PostgreSQL server where you may create others.")
    with psycopg.connect(SERVER_URL, autocommit=True) as server:
        cursor = server.execute(statement, values or None)
        return cursor.fetchall() if cursor.description else []


def point_at(database: str) -> None:
    """Django in this process, and in any that it starts from now on."""
    connections.close_all()
    connection.settings_dict["NAME"] = database
    ContentType.objects.clear_cache()
    os.environ["DATABASE_URL"] = urlsplit(SERVER_URL)._replace(path=f"/{database}").geturl()


@contextmanager
def scratch_database(template: str = "template0") -> Iterator[str]:
    name, before = f"fornitura_bench_{os.getpid()}_{secrets.token_hex(3)}", connection.settings_dict["NAME"]
    ((version,),) = on_server("SHOW server_version_num")
    strategy = "STRATEGY FILE_COPY" if int(version) >= 150_000 else ""
    on_server(f"CREATE DATABASE {name} TEMPLATE {template} {strategy}")
    try:
        point_at(name)
        call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
        yield name
    finally:
        point_at(before)
        on_server(f"DROP DATABASE IF EXISTS {name} WITH (FORCE)")


@contextmanager
def copy_of(size: str) -> Iterator[str]:
    """Work on a migrated copy of the portfolio, which is built first if need be. Yields its name."""
    if not on_server("SELECT 1 FROM pg_database WHERE datname = %s", template_of(size)):
        build = [sys.executable, "-m", "benchmarks.portfolio", "--size", size]
        subprocess.run(build, check=True, stdout=sys.stderr, env=os.environ | {"DATABASE_URL": SERVER_URL})
    with scratch_database(template_of(size)) as name:
        yield name


def analyze() -> None:
    """What autovacuum would have done by the next day, after a benchmark's own set-up."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT relname FROM pg_stat_user_tables WHERE pg_relation_size(relid) > 0")
        tables = ", ".join(name for (name,) in cursor.fetchall())
        cursor.execute(f"VACUUM (ANALYZE) {tables}")


@dataclass(frozen=True)
class Measure:
    seconds: float
    cpu_seconds: float  # of this process and of the children that it waited for, but not of the database
    peak_mb: float  # of this process
    result: Any = None


def measure(work: Callable[[], object]) -> Measure:
    gc.collect()
    with suppress(OSError):  # Linux can forget the earlier peak; elsewhere it counts too
        Path("/proc/self/clear_refs").write_text("5")
    started, cpu = time.perf_counter(), _cpu_seconds()
    result = work()
    return Measure(time.perf_counter() - started, _cpu_seconds() - cpu, _peak_mb(), result)


def _cpu_seconds() -> float:
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def _peak_mb() -> float:
    with suppress(OSError):
        return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024**2  # macOS counts bytes


@dataclass(frozen=True)
class Row:
    """A line of the table. Its `ratio` to the `baseline` is held to `at_most` or `at_least`."""

    what: str
    rows: int
    measure: Measure
    baseline: str = ""
    ratio: float | None = None
    at_most: float | None = None
    at_least: float | None = None

    @property
    def target(self) -> str:
        if self.at_most:
            return f"at most {self.at_most:g}"
        return f"at least {self.at_least:g}" if self.at_least else ""

    @property
    def verdict(self) -> str:
        misses = []
        if self.ratio is not None and self.at_most and self.ratio > self.at_most:
            misses.append(f"{self.ratio / self.at_most - 1:.0%}")
        if self.ratio is not None and self.at_least and self.ratio < self.at_least:
            misses.append(f"{1 - self.ratio / self.at_least:.0%}")
        if self.measure.peak_mb > MOST_MB:
            misses.append(f"{self.measure.peak_mb - MOST_MB:.0f} MB")
        if misses:
            return f"missed by {' and '.join(misses)}"
        return "met" if self.target and self.ratio is not None else ""


def growth(small: Row, full: Row, at_most: float = MOST_GROWTH) -> Row:
    """The same work at full size, against a tenth of it."""
    seconds = small.measure.seconds
    baseline = f"{seconds:.2f} s at a tenth"
    return Row(full.what, full.rows, full.measure, baseline, full.measure.seconds / seconds, at_most)


def table(rows: Iterable[Row]) -> None:
    print("| What | Rows | Seconds | CPU seconds | Peak MB | Baseline | Ratio | Target | |")
    print("|---|--:|--:|--:|--:|---|--:|---|---|")
    for row in rows:
        took = row.measure
        figures = f"{row.rows:,}", f"{took.seconds:.2f}", f"{took.cpu_seconds:.2f}", f"{took.peak_mb:.0f}"
        ratio = "" if row.ratio is None else f"{row.ratio:.2f}"
        cells = row.what, *figures, row.baseline, ratio, row.target, row.verdict
        print(f"| {' | '.join(cells)} |", flush=True)
