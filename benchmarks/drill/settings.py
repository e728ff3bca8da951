"""The product's settings for the drill's workers and schedulers, with shorter waits and smaller chunks.

It is loaded from a copy, because importing the `benchmarks` package starts Django with other settings.
"""

from datetime import timedelta
from typing import Any

from celery.signals import worker_init

from backoffice.settings import *  # noqa: F403
from backoffice.settings import CELERY_BEAT_SCHEDULE as _REAL

# The drill runs the audit itself, and may run at any hour.
CELERY_BEAT_SCHEDULE = {
    name: entry | {"schedule": 2}
    for name, entry in _REAL.items()
    if not name.startswith(("audit", "heartbeat"))
}


@worker_init.connect
def hurry(**kwargs: Any) -> None:
    from billing.services.bolletta import rendering
    from common import heartbeats, jobs
    from common.mail import outbox
    from dunning.services.timeline import runs

    wait = timedelta(seconds=4)
    for module, name, value in (
        (jobs, "STALE_AFTER", wait),
        (outbox, "RETRY_AFTER", wait),
        (outbox, "GIVE_UP_WAITING_AFTER", wait),
        (rendering, "WAKE_AGAIN_AFTER", wait),
        (heartbeats, "SECONDS_BETWEEN_BEATS", 2),
        (runs, "CHUNK", 2),
    ):
        getattr(module, name)  # fails if it has been renamed
        setattr(module, name, value)
