"""What the distributor answers, and what that does to the point and the contract."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import Max
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.models import Bill, Item, Reading
from billing.services.metering import readings
from billing.services.receivables import items
from billing.services.service_requests import steps
from billing.signals import request_concluded
from common.errors import Invalid, Refusal
from common.models import User
from common.money import ZERO, format_number
from common.workdays import plus
from contracts.models import ServiceRequest
from contracts.models.service_request import PowerChange
from contracts.rules import points
from contracts.services import care, care_letters, records

Kind, State, Finding = ServiceRequest.Kind, ServiceRequest.State, ServiceRequest.Finding


@dataclass(frozen=True)
class Report:
    """The distributor's word that the work is done."""

    done_on: date
    cost: Decimal = ZERO
    finding: str = ""  # of a meter check
    available_kw: Decimal | None = None  # after a change of power, if it is not the usual
    dials: readings.Dials = field(default_factory=dict)  # at a disconnection


@transaction.atomic
def record_done(request: ServiceRequest, report: Report, today: date, author: User | None) -> ServiceRequest:
    request = care.locked(request, State.SENT)
    assert request.sent_on
    if not request.sent_on <= report.done_on <= today:
        message = _("The day must be between %(day)s, when the request was sent, and today.")
        raise Invalid("done_on", message, day=f"{request.sent_on:%d/%m/%Y}")
    care.log(
        request, gettext_lazy("The distributor did the work on %(day)s."), today, author, day=report.done_on
    )
    match request.kind:
        case Kind.METER_CHECK:
            _note_finding(request, report, today, author)
        case Kind.POWER_CHANGE:
            _change_power(request, report, today, author)
        case Kind.DISCONNECTION:
            _disconnect(request, report, today, author)
    request.complete(report.done_on, today)
    return _conclude(request, report.cost, today, author)


@transaction.atomic
def record_not_feasible(
    request: ServiceRequest, reason: str, today: date, author: User | None, *, cost: Decimal = ZERO
) -> ServiceRequest:
    request = care.locked(request, State.SENT)
    request.fail(reason, today)
    care.log(
        request, gettext_lazy("The distributor could not do it. %(reason)s"), today, author, reason=reason
    )
    return _conclude(request, cost, today, author)


def _conclude(request: ServiceRequest, cost: Decimal, today: date, author: User | None) -> ServiceRequest:
    request.distributor_cost = cost
    request.save()
    items.add_once([steps.item(request, Item.Kind.DISTRIBUTOR_COST, cost, today, author)])
    # A suspension is told by the ending that asked for it, and a failed one must give no warning.
    if request.kind != Kind.FRAUD_SUSPENSION:
        context = {"request": request, "change": PowerChange.objects.filter(request=request).first()}
        care_letters.issue(care_letters.Draft(request, "request-outcome", context), today, author)
    request_concluded.send(ServiceRequest, request=request, today=today)
    return request


def _note_finding(request: ServiceRequest, report: Report, today: date, author: User | None) -> None:
    if report.finding not in Finding.values:
        raise Invalid("finding", _("Say whether the meter is sound or faulty."))
    if report.finding == Finding.FAULTY and report.cost:
        raise Invalid("cost", _("The customer does not pay for the check of a faulty meter."))
    request.finding = report.finding
    care.log(request, "%(finding)s.", today, author, finding=Finding(report.finding).label)


def _change_power(request: ServiceRequest, report: Report, today: date, author: User | None) -> None:
    point, power = request.contract.point, request.power_kw
    assert power
    if not (point.power_kw and point.available_kw):
        raise Refusal(_("Enter today's committed power on the supply point's page first."))
    if report.available_kw and report.available_kw < power:
        raise Invalid("available_kw", _("The available power can't be less than the committed power."))
    billed_to = Bill.objects.standing().filter(contract__point=point).aggregate(last=Max("last"))["last"]
    effective_on = max(report.done_on, plus(billed_to, 1)) if billed_to else report.done_on
    if later := point.power_changes.filter(effective_on__gte=effective_on).last():
        message = _("The power already changed on %(day)s. This change must come after that.")
        raise Invalid("done_on", message, day=f"{later.effective_on:%d/%m/%Y}")
    PowerChange.objects.create(
        point=point,
        request=request,
        effective_on=effective_on,
        old_power_kw=point.power_kw,
        old_available_kw=point.available_kw,
        new_power_kw=power,
        new_available_kw=report.available_kw or round(points.available_power(power), 3),
    )
    text = gettext_lazy("The committed power goes from %(old)s to %(new)s kW, and is billed so from %(day)s.")
    care.log(
        request,
        text,
        today,
        author,
        old=format_number(point.power_kw),
        new=format_number(power),
        day=effective_on,
    )
    point.power_kw, point.available_power_kw = power, report.available_kw
    point.save(update_fields=["power_kw", "available_power_kw"])
    records.announce([request.customer_id], today)


def _disconnect(request: ServiceRequest, report: Report, today: date, author: User | None) -> None:
    contract = request.contract
    if report.done_on < contract.starts_on:
        raise Invalid("done_on", _("The last day of supply is before the first."))
    if report.dials:
        last = readings.latest(contract.point, report.done_on)
        row = readings.new(contract.point, report.done_on, report.dials, factor=last.factor if last else None)
        readings.record_all([row], today, request.number, author)
        if row.state == Reading.State.HELD:
            text = gettext_lazy("The final reading is held, and someone must check it. %(doubt)s")
            care.log(request, text, today, author, doubt=row.remark)
    elif contract.offer_id:
        raise Invalid("dials", _("Enter the final reading: the closing bill needs it."))
    records.end_contract(contract, report.done_on)
    care.log(request, gettext_lazy("The last day of supply is %(day)s."), today, author, day=contract.ends_on)
    records.announce([request.customer_id], today)


@transaction.atomic
def close_after_correction(request: ServiceRequest, what: str, today: date, author: User | None) -> None:
    """A faulty meter's readings have been seen to."""
    request = care.locked(request, State.DONE)
    if not request.awaits_correction:
        raise care.not_now(request)
    request.closed_on = today
    request.save(update_fields=["closed_on"])
    care.log(request, gettext_lazy("The faulty meter has been seen to. %(what)s"), today, author, what=what)
