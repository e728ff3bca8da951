import logging
from datetime import date

from django.db import OperationalError, transaction
from django.db.models import Q
from django.utils import translation

from billing.services.service_requests import steps
from contracts.models import ServiceRequest

logger = logging.getLogger(__name__)

Kind, State = ServiceRequest.Kind, ServiceRequest.State


def bring_up_to_date(today: date) -> None:
    """Withdraw what the contract's end has overtaken: above all, what would cut off the next customer."""
    cuts_off = Q(state=State.SENT, kind__in=(Kind.DISCONNECTION, Kind.FRAUD_SUSPENSION))
    at_risk = ServiceRequest.objects.filter(
        Q(state=State.RECEIVED) | cuts_off, closed_on=None, contract__ends_on__isnull=False
    )
    for request in at_risk.select_related("contract__point").prefetch_related("contract__point__contracts"):
        if _why_not(request, today):
            try:
                _withdraw(request, today)
            except OperationalError:
                raise
            except Exception:
                logger.exception("Request %s could not be withdrawn.", request)


def _why_not(request: ServiceRequest, today: date) -> str:
    """One that has left may be done already, so only a new customer on the point calls it back."""
    kind = Kind.DISCONNECTION if request.state == State.SENT else request.kind
    with translation.override("it"):
        return steps.obstacle(request.contract, kind, today)


@transaction.atomic
def _withdraw(request: ServiceRequest, today: date) -> None:
    request = steps.locked(request, *State.values)
    if request.is_pending and (reason := _why_not(request, today)):
        steps.withdraw(request, today, None, reason=reason)
