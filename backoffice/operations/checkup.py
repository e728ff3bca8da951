"""Whether each part of an installation is doing its job."""

import socket
import tempfile
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial
from threading import Thread
from uuid import uuid4

from django.conf import settings
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import connection
from django.db.models import Max
from django.utils.translation import gettext as _
from redis import Redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from common import clock, heartbeats
from common.errors import Refusal
from common.heartbeats import DEFAULT_QUEUE, PDF_QUEUE, PROCESSES, QUEUES, SCHEDULER
from common.importing import UPLOADS
from common.models import Document, Heartbeat

SECONDS_TO_ANSWER = 3
QUEUE_MAY_LAG = timedelta(minutes=30)


@dataclass(frozen=True)
class Finding:
    part: str
    ok: bool
    detail: str
    error: Exception | None = None


def examine(part: str, *, here: bool = False) -> Finding:
    """With `here`, a worker or a scheduler counts only if it runs on this machine."""
    check = partial(_process, part, here) if part in PROCESSES else _CHECKS[part]
    try:
        return Finding(part, True, check())
    except Exception as error:  # each driver and storage has errors of its own
        detail = str(error) if isinstance(error, Refusal) else f"{type(error).__name__}: {error}"
        return Finding(part, False, " ".join(detail.split()), error)


def alert() -> str:
    """For the first page, in one query: what has stopped, or nothing."""
    seen = _last_seen()
    if not _is_alive(seen, heartbeats.worker(DEFAULT_QUEUE)):
        return _("No worker is running, so the daily run will not start by itself. Tell an administrator.")
    if not _is_alive(seen, SCHEDULER):
        return _(
            "The scheduler is not running, so the daily run will not start by itself. Tell an administrator."
        )
    if not _is_alive(seen, heartbeats.worker(PDF_QUEUE)):
        return _("No worker is making PDFs, so letters and bills are not leaving. Tell an administrator.")
    if _stuck_queues(seen):
        return _("Background work is more than half an hour behind. Tell an administrator.")
    return ""


def _last_seen() -> dict[str, datetime]:
    return dict(Heartbeat.objects.values("job").annotate(at=Max("seen_at")).values_list("job", "at"))


def _is_alive(seen: dict[str, datetime], job: str, lasts: timedelta = heartbeats.LASTS) -> bool:
    return job in seen and seen[job] > clock.now() - lasts


def _stuck_queues(seen: dict[str, datetime]) -> list[str]:
    """Only those that have a scheduler and a worker: a dead process is reported once, as itself."""
    return [
        queue
        for queue in QUEUES
        if _is_alive(seen, SCHEDULER)
        and _is_alive(seen, heartbeats.worker(queue))
        and not _is_alive(seen, heartbeats.round_trip(queue), QUEUE_MAY_LAG)
    ]


def _process(job: str, here: bool) -> str:
    alive = heartbeats.fresh().filter(job=job, **({"host": socket.gethostname()} if here else {}))
    if not (hosts := sorted(alive.values_list("host", flat=True))):
        raise Refusal(_("Not running: it has stopped, or has been silent for three minutes."))
    return _("Running on %(hosts)s.") % {"hosts": ", ".join(hosts)}


def _queues() -> str:
    if stuck := _stuck_queues(_last_seen()):
        raise Refusal(_("More than half an hour behind: %(queues)s.") % {"queues": ", ".join(stuck)})
    return _("No running worker is behind.")


def _database() -> str:
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1")
    return connection.display_name


def _broker() -> str:
    if folder := settings.CELERY_BROKER_TRANSPORT_OPTIONS.get("data_folder_out"):
        with tempfile.TemporaryFile(dir=folder):
            return str(folder)
    return _in_time(_ping_redis)


def _ping_redis() -> str:
    limits = {"socket_connect_timeout": SECONDS_TO_ANSWER, "socket_timeout": SECONDS_TO_ANSWER}
    with Redis.from_url(settings.CELERY_BROKER_URL, retry=Retry(NoBackoff(), 0), **limits) as redis:
        # A write, because a Redis that is full or read-only still answers a ping.
        redis.set("fornitura-health", 1, ex=60)
    return "Redis"


def _storage() -> str:
    newest = Document.objects.exclude(path="").order_by("-pk").values_list("path", flat=True).first()
    return _in_time(partial(_try_storage, newest))


def _try_storage(newest: str | None) -> str:
    # An empty folder of this machine's own would pass the rest.
    if newest and not default_storage.exists(newest):
        raise Refusal(_("The newest document is not here. Every machine needs the same FORNITURA_DOCUMENTS."))
    # Among the uploads, where the sweep clears up after a check that was cut short.
    name = default_storage.save(f"{UPLOADS}/health-{uuid4().hex}", ContentFile(b"ok"))
    try:
        with default_storage.open(name) as file:
            file.read()
    finally:
        default_storage.delete(name)
    return _("Documents can be written and read.")


def _in_time(check: Callable[[], str]) -> str:
    """A dead network share can block for ever, so the check gets a thread that can be left behind."""
    outcome = Future[str]()

    def run() -> None:
        try:
            outcome.set_result(check())
        except Exception as error:
            outcome.set_exception(error)

    thread = Thread(target=run, daemon=True)
    thread.start()
    thread.join(SECONDS_TO_ANSWER)
    if not outcome.done():
        raise Refusal(_("No answer in three seconds."))
    return outcome.result()


_CHECKS = {"database": _database, "broker": _broker, "storage": _storage, "queues": _queues}
PARTS = ("database", "broker", "storage", *PROCESSES, "queues")
