"""Waking workers. The work itself is a row, so a lost wake-up only delays it until the next sweep."""

import fcntl
import logging
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from datetime import timedelta
from typing import Any
from zlib import crc32

from celery import current_app
from django.conf import settings
from django.db import Error, connection, transaction
from django.db.models import QuerySet
from kombu.exceptions import OperationalError

from common import clock, heartbeats, logs

logger = logging.getLogger(__name__)

STALE_AFTER = timedelta(minutes=5)


def worker_is_running() -> bool:
    """On the default queue, whether or not the scheduler is."""
    return heartbeats.fresh().filter(job=heartbeats.worker(heartbeats.DEFAULT_QUEUE)).exists()


def wake(task: str, *arguments: Any) -> None:
    """After commit, send the named task once for each argument."""

    def send() -> None:
        if not worker_is_running():
            return
        try:
            for argument in arguments:
                current_app.send_task(task, [argument], retry=False, ignore_result=True)
        except (OperationalError, OSError):
            logger.warning(
                "The broker is unreachable: the next sweep will do it.", extra=logs.fields(task=task)
            )

    if arguments:
        transaction.on_commit(send)


@transaction.atomic
def wake_stale(task: str, chunks: QuerySet) -> None:
    """Send the task again for each chunk that was woken a while ago, and is still not finished."""
    stale = chunks.filter(finished_at=None, woken_at__lt=clock.now() - STALE_AFTER)
    ids = list(stale.select_for_update(skip_locked=True).values_list("pk", flat=True))
    chunks.filter(pk__in=ids).update(woken_at=clock.now())
    wake(task, *ids)


def turn_at(job: str) -> AbstractContextManager[bool]:
    """For work of many transactions. False while another process has the turn, which ends if it dies."""
    return _advisory_lock(job) if connection.vendor == "postgresql" else _file_lock(job)


@contextmanager
def _advisory_lock(job: str) -> Iterator[bool]:
    key = crc32(job.encode())
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_lock(%s)", [key])
        (is_ours,) = cursor.fetchone()
    try:
        yield is_ours
    finally:
        if is_ours:
            # A connection that was lost took the lock with it.
            with suppress(Error), connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_unlock(%s)", [key])


@contextmanager
def _file_lock(job: str) -> Iterator[bool]:
    with (settings.FORNITURA_HOME / f"{job}.lock").open("w") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            is_ours = False
        else:
            is_ours = True
        yield is_ours
