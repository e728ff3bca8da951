from datetime import date

from contracts.models import Customer
from contracts.models.complaint import Deadline
from contracts.services.isolation import in_chunks
from dunning.services.complaints import indemnities

CHUNK = 500


def bring_up_to_date(today: date) -> None:
    """Credit the indemnities that this day has brought about, doubled or tripled."""
    late = Deadline.objects.filter(met_on=None, due_on__lt=today, complaint__closed_on=None)
    grown = (
        each
        for each in late.select_related("complaint").defer("complaint__facts")
        if indemnities.due(each, today) > each.indemnity
    )
    in_chunks(grown, lambda chunk: _accrue(chunk, today), CHUNK)


def _accrue(deadlines: list[Deadline], today: date) -> None:
    Customer.objects.lock(each.complaint.customer_id for each in deadlines)
    fresh = Deadline.objects.filter(pk__in=[each.pk for each in deadlines])
    indemnities.accrue(list(fresh.select_related("complaint")), today)
