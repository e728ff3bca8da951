from celery import shared_task

from backoffice.api import idempotency


@shared_task
def sweep() -> None:
    idempotency.forget_old_keys()
