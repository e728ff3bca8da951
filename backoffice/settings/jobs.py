"""Celery. The database holds the work and Celery only carries the wake-up, so no result is kept."""

from typing import Any

from celery.schedules import crontab

from backoffice.settings.environment import HOME, env

CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, Any]
if env.str("REDIS_URL", default=""):
    CELERY_BROKER_URL = env.str("REDIS_URL")
    # A page that wakes a worker must not hang on a Redis that is away, or that has stopped answering.
    CELERY_BROKER_TRANSPORT_OPTIONS = {"socket_connect_timeout": 3, "socket_timeout": 3}
else:
    _queue = HOME / "queue"
    _queue.mkdir(exist_ok=True)
    CELERY_BROKER_TRANSPORT = "backoffice.operations.broker:FolderTransport"
    # Celery wants a host name, and a scheme here would override the transport.
    CELERY_BROKER_URL = "localhost"
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        "data_folder_in": str(_queue),
        "data_folder_out": str(_queue),
        "polling_interval": 0.25,
    }
    CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
    CELERY_WORKER_TIMER_PRECISION = 0.25

CELERY_TIMEZONE = "Europe/Rome"
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_DEFAULT_QUEUE = "default"
CELERY_TASK_ROUTES = {"*.render_*": {"queue": "pdf"}}
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BEAT_SCHEDULE_FILENAME = str(HOME / "beat-schedule")
# Saved after every task, so that a scheduler that is killed doesn't send it again.
CELERY_BEAT_SYNC_EVERY = 1

_EVERY_MINUTE = {"schedule": 60, "options": {"expires": 60}}
CELERY_BEAT_SCHEDULE = {
    # All day, so that the day's one run is not lost if the machine was off at six, or the start failed.
    "dunning-run": {
        "task": "dunning.tasks.start_daily_run",
        "schedule": crontab(minute="*/5", hour="6-21"),
    },
    "dunning-sweep": {"task": "dunning.tasks.sweep", **_EVERY_MINUTE},
    "billing-sweep": {"task": "billing.tasks.sweep", **_EVERY_MINUTE},
    "contracts-sweep": {"task": "contracts.tasks.sweep", **_EVERY_MINUTE},
    "backoffice-sweep": {"task": "backoffice.tasks.sweep", **_EVERY_MINUTE},
    "audit": {"task": "dunning.tasks.run_audit", "schedule": crontab(minute=30, hour=3)},
    "receipts": {"task": "dunning.tasks.read_receipts", **_EVERY_MINUTE},
    "outbox-sweep": {"task": "common.tasks.sweep", **_EVERY_MINUTE},
    # These may wait long behind a run, and still show that their queue is moving.
    **{
        f"heartbeat-{queue}": {
            "task": "common.tasks.heartbeat",
            "schedule": 60,
            "args": [queue],
            "options": {"queue": queue, "expires": 3600},
        }
        for queue in ("default", "pdf")
    },
}
