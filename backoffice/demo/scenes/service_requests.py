"""Requests to the distributor: done, not feasible, sent, and still to send."""

from datetime import date
from decimal import Decimal
from typing import Any

from backoffice.demo import cast, staff
from backoffice.demo.script import on
from billing.services.service_requests import outcomes, sending, steps
from billing.services.service_requests.outcomes import Report
from common.roles import Role
from contracts.models import Contract, ServiceRequest

Kind, State = ServiceRequest.Kind, ServiceRequest.State

_CODES = [code for number in range(101, 131) if (code := cast.code_of(number)) not in cast.CAST]


def _open(kind: str, today: date, **details: Any) -> ServiceRequest | None:
    homes = Contract.objects.filter(
        customer__code__in=_CODES, customer__kind="household", point__voltage="BT"
    )
    free = homes.filter(ends_on=None, service_requests=None).exclude(
        point__power_kw=details.get("power_kw", 0)
    )
    contract = free.order_by("pk").first()
    clerk = staff.member(Role.OPERATOR)
    return steps.open_request(contract, kind, today, clerk, **details) if contract else None


def _send(requests: list[ServiceRequest | None], today: date) -> None:
    for distributor in dict.fromkeys(each.contract.point.distributor for each in requests if each):
        sending.send(distributor, today, staff.member(Role.OPERATOR))


def _sent(kind: str) -> ServiceRequest | None:
    own = ServiceRequest.objects.filter(customer__code__in=_CODES, kind=kind, state=State.SENT)
    return own.order_by("pk").first()


@on(date(2026, 1, 8))
def three_requests_leave(today: date) -> None:
    requests = [
        _open(Kind.POWER_CHANGE, today, power_kw=Decimal(6), note="Nuovo piano a induzione"),
        _open(Kind.METER_CHECK, today, note="Consumi raddoppiati a casa vuota"),
        _open(Kind.DISCONNECTION, today),
    ]
    _send(requests, today)


@on(date(2026, 1, 27))
def the_distributors_answer(today: date) -> None:
    clerk = staff.member(Role.OPERATOR)
    if request := _sent(Kind.POWER_CHANGE):
        outcomes.record_done(request, Report(date(2026, 1, 15), cost=Decimal("183.78")), today, clerk)
    if request := _sent(Kind.METER_CHECK):
        report = Report(date(2026, 1, 22), finding=ServiceRequest.Finding.FAULTY)
        outcomes.record_done(request, report, today, clerk)
    if request := _sent(Kind.DISCONNECTION):
        outcomes.record_not_feasible(request, "Nessuno presente all’appuntamento.", today, clerk)
    _send([_open(Kind.DISCONNECTION, today, wanted_on=date(2026, 2, 2), note="Casa venduta")], today)


@on(cast.LAST_DAY)
def one_more_is_asked_for(today: date) -> None:
    _open(Kind.POWER_CHANGE, today, power_kw=Decimal("4.5"))
