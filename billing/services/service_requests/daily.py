from datetime import date

from django.db.models import Q
from django.utils import translation

from billing.services.service_requests import steps
from contracts.models import ServiceRequest
from contracts.services import care
from contracts.services.isolation import one_by_one

Kind, State = ServiceRequest.Kind, ServiceRequest.State


def bring_up_to_date(today: date) -> None:
    """Withdraw what the contract's end has overtaken: above all, what would cut off the next customer."""
    cuts_off = Q(state=State.SENT, kind__in=(Kind.DISCONNECTION, Kind.FRAUD_SUSPENSION))
    at_risk = ServiceRequest.objects.filter(
        Q(state=State.RECEIVED) | cuts_off, closed_on=None, contract__ends_on__isnull=False
    )
    at_risk = at_risk.select_related("contract__point").prefetch_related("contract__point__contracts")
    one_by_one((each for each in at_risk if _why_not(each, today)), lambda each: _withdraw(each, today))


def _why_not(request: ServiceRequest, today: date) -> str:
    """One that has left may be done already, so only a new customer on the point calls it back."""
    kind = Kind.DISCONNECTION if request.state == State.SENT else request.kind
    with translation.override("it"):
        return steps.obstacle(request.contract, kind, today)


def _withdraw(request: ServiceRequest, today: date) -> None:
    request = care.locked(request)
    if request.is_pending and (reason := _why_not(request, today)):
        steps.withdraw(request, today, None, reason=reason)
