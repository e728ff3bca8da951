"""Each worker and the scheduler writes down by itself that it is alive, so neither hides the other."""

import logging
import os
import socket
from datetime import timedelta
from threading import Event, Thread

from django.db import Error, connection
from django.db.models import QuerySet

from common import clock
from common.models import Heartbeat

logger = logging.getLogger(__name__)

DEFAULT_QUEUE, PDF_QUEUE = QUEUES = ("default", "pdf")
SCHEDULER = "scheduler"
SECONDS_BETWEEN_BEATS = 30
LASTS = timedelta(minutes=3)


def worker(queue: str) -> str:
    return f"worker-{queue}"


PROCESSES = (*map(worker, QUEUES), SCHEDULER)


def round_trip(queue: str) -> str:
    """A task that went from the scheduler, through the broker, to this queue's worker."""
    return f"queue-{queue}"


def record(*jobs: str) -> None:
    Heartbeat.objects.bulk_create(
        [Heartbeat(job=job, host=socket.gethostname(), pid=os.getpid(), seen_at=clock.now()) for job in jobs],
        update_conflicts=True,
        unique_fields=["job", "host", "pid"],
        update_fields=["seen_at"],
    )


def fresh() -> QuerySet[Heartbeat]:
    return Heartbeat.objects.filter(seen_at__gt=clock.now() - LASTS)


def discard_old() -> None:
    Heartbeat.objects.filter(seen_at__lt=clock.now() - timedelta(days=7)).delete()


class Pulse(Thread):
    """A thread, so that a worker in the middle of a long task is not taken for dead."""

    def __init__(self) -> None:
        super().__init__(name="pulse", daemon=True)
        self.jobs: list[str] = []
        self.queues: list[str] = []
        self.stopping = Event()

    def begin(self, jobs: list[str], queues: list[str]) -> None:
        """The queues are given a fresh start: what they didn't carry before now is no fault of theirs."""
        self.jobs += jobs
        self.queues += queues
        if self.ident is None:
            self.start()

    def end(self) -> None:
        self.stopping.set()
        if self.is_alive():
            self.join(timeout=3)

    def run(self) -> None:
        while self._write():
            self.stopping.wait(SECONDS_BETWEEN_BEATS)

    def _write(self) -> bool:
        goes_on = not self.stopping.is_set()
        try:
            if goes_on:
                record(*self.jobs, *map(round_trip, self.queues))
                self.queues = []
            else:
                own = Heartbeat.objects.filter(host=socket.gethostname(), pid=os.getpid())
                own.filter(job__in=self.jobs).delete()
        except Error as error:
            logger.warning("The heartbeat could not be written: %s", error)
        finally:
            # A worker forks, and its children must not inherit this connection.
            connection.close()
        return goes_on
