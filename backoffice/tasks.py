from celery import shared_task

from backoffice.api import idempotency
from backoffice.reports.jobs import background, mailing, schedules
from common import clock


@shared_task
def render_report(file_id: int) -> None:
    background.prepare(file_id, clock.today())


@shared_task
def sweep() -> None:
    idempotency.forget_old_keys()
    schedules.queue_due(clock.today())
    mailing.withdraw_from_leavers()
    background.sweep()
