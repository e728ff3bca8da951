import atexit
from typing import Any

from celery import shared_task, signals

from common import clock, heartbeats, importing, logs
from common.mail import outbox

pulse = heartbeats.Pulse()


@shared_task
def send_message(message_id: int) -> None:
    outbox.send(message_id, clock.today())


@shared_task
def sweep() -> None:
    outbox.sweep()
    importing.discard_old_uploads()
    heartbeats.discard_old()


@shared_task
def heartbeat(queue: str = heartbeats.DEFAULT_QUEUE) -> None:
    heartbeats.record(heartbeats.round_trip(queue))


@signals.worker_ready.connect
def announce_worker(sender: Any, **kwargs: Any) -> None:
    queues = [queue.name for queue in sender.task_consumer.queues]
    logs.event("worker started", queues=queues)
    pulse.begin([heartbeats.worker(queue) for queue in queues], queues)


@signals.worker_shutdown.connect
def announce_shutdown(**kwargs: Any) -> None:
    pulse.end()
    logs.event("worker stopped")


@signals.beat_init.connect
def announce_scheduler(**kwargs: Any) -> None:
    logs.event("scheduler started")
    pulse.begin([heartbeats.SCHEDULER], list(heartbeats.QUEUES))
    atexit.register(pulse.end)  # Celery has no signal for it


signals.task_prerun.connect(logs.task_started)
signals.task_postrun.connect(logs.task_ended)
