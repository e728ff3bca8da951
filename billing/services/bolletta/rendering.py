"""A bill's PDF is made once, after the run has committed, and then kept."""

import logging
from datetime import timedelta

from django.db import transaction
from django.db.models import F, QuerySet

from billing.models import Bill, Copy
from billing.services.bolletta import pages
from common import clock, jobs
from common.mail import outbox
from common.models import Document

logger = logging.getLogger(__name__)

# Letters share the PDF queue, and must not wait behind a month of bills.
IN_THE_QUEUE = 32
WAKE_AGAIN_AFTER = timedelta(minutes=10)


def unrendered() -> QuerySet[Copy]:
    return Copy.objects.filter(document=None)


def file_name(number: str) -> str:
    return f"{number}.pdf"


def document_of(bill: Bill) -> Document:
    """The PDF, made now if no worker has got to it yet."""
    copy, _ = Copy.objects.select_related("document").get_or_create(bill=bill)
    messages = bill.sendings.values_list("message_id", flat=True)
    return outbox.keep_once(copy, file_name(bill.number), lambda: pages.as_pdf(bill.content), messages)


def render(bill_id: int) -> bool:
    """One that fails keeps its reason, and holds up no other."""
    try:
        document_of(Bill.objects.get(pk=bill_id))
    except Exception as fault:
        logger.exception("The PDF of bill %s could not be made.", bill_id)
        unrendered().filter(pk=bill_id).update(error=f"{type(fault).__name__}: {fault}")
        return False
    return True


def wake_renderer() -> None:
    """Top the queue up. Each task calls this as it ends, so any number of workers stay busy."""
    if not jobs.worker_is_running():
        return
    now = clock.now()
    with transaction.atomic():
        room = IN_THE_QUEUE - unrendered().filter(woken_at__gt=now - WAKE_AGAIN_AFTER, error="").count()
        due = unrendered().exclude(woken_at__gt=now - WAKE_AGAIN_AFTER).select_for_update(skip_locked=True)
        due = due.order_by(F("woken_at").asc(nulls_first=True), "pk")
        ids = list(due.values_list("pk", flat=True)[: max(room, 0)])
        Copy.objects.filter(pk__in=ids).update(woken_at=now)
        jobs.wake("billing.tasks.render_bill", *ids)
