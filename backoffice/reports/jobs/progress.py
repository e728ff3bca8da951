"""Telling the screens how far a file has got, and that someone is still making it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from threading import Event, Thread
from typing import TypeVar

from django.db import DatabaseError, connection
from django.db.models import QuerySet

from backoffice.models import ReportFile
from common import clock

T = TypeVar("T")

EVERY_SECONDS = 2.0


@dataclass
class Progress:
    done: int = 0
    in_all: int = 0

    def counting(self, rows: Iterable[T]) -> Iterator[T]:
        for row in rows:
            yield row
            self.done += 1


@contextmanager
def reporting(claim: QuerySet[ReportFile]) -> Iterator[Progress]:
    """From a thread, whose connection is its own: the maker's can be deep in one long query, and
    SQLite refuses a write from a connection that is half way through a read."""
    progress, is_over = Progress(), Event()

    def report() -> None:
        while not is_over.wait(EVERY_SECONDS):
            with suppress(DatabaseError):
                claim.update(alive_at=clock.now(), rows_done=progress.done, rows_in_all=progress.in_all)
            connection.close()

    thread = Thread(target=report, daemon=True)
    # Inside a transaction nobody could see it, and the thread would wait for our own lock.
    if not connection.in_atomic_block:
        thread.start()
    try:
        yield progress
    finally:
        is_over.set()
        if thread.is_alive():
            thread.join()
