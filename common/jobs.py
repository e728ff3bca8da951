"""Waking workers. The work itself is a row, so a lost wake-up only delays it until the next sweep."""

import logging
from datetime import timedelta
from typing import Any

from celery import current_app
from django.db import transaction
from django.db.models import QuerySet
from kombu.exceptions import OperationalError

from common import clock, heartbeats, logs
from common.models.installation import Heartbeat

logger = logging.getLogger(__name__)

STALE_AFTER = timedelta(minutes=5)


def record_heartbeat() -> None:
    heartbeats.record(heartbeats.worker(heartbeats.DEFAULT_QUEUE))


def forget_heartbeat() -> None:
    Heartbeat.objects.all().delete()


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
