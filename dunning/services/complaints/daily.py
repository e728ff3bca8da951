import logging
from datetime import date

from django.db import OperationalError, transaction

from common.bulk import batched
from contracts.models import Customer
from contracts.models.complaint import Deadline
from dunning.services.complaints import indemnities

logger = logging.getLogger(__name__)

CHUNK = 500


def bring_up_to_date(today: date) -> None:
    """Credit the indemnities that this day has brought about, doubled or tripled."""
    late = Deadline.objects.filter(met_on=None, due_on__lt=today, complaint__closed_on=None)
    grown = (
        each
        for each in late.select_related("complaint").defer("complaint__facts")
        if indemnities.due(each, today) > each.indemnity
    )
    for chunk in batched(grown, CHUNK):
        _accrue(chunk, today)


def _accrue(deadlines: list[Deadline], today: date) -> None:
    """One that fails holds up no other, and is tried again by the next run."""
    try:
        with transaction.atomic():
            Customer.objects.lock(each.complaint.customer_id for each in deadlines)
            fresh = Deadline.objects.filter(pk__in=[each.pk for each in deadlines])
            indemnities.accrue(list(fresh.select_related("complaint")), today)
    except OperationalError:
        raise
    except Exception:
        if len(deadlines) == 1:
            logger.exception("The indemnity of complaint %s was not credited.", deadlines[0].complaint)
            return
        for each in deadlines:
            _accrue([each], today)
