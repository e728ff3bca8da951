"""What time and the distributor's outcomes do to an ending."""

from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django_stubs_ext import StrOrPromise

from billing.models import Bill
from billing.rules.bills.content import Kind as BillKind
from billing.services.endings import charges
from billing.services.service_requests import steps as requests
from common.errors import Refusal
from common.models import User
from common.workdays import plus
from contracts.models import Ending, ServiceRequest
from contracts.models.ending import NOT_YET_DONE, EndingCharge
from contracts.services import care, care_letters

Kind, State = Ending.Kind, Ending.State

# A month's notice goes to the distributor at once. A year's waits until this many days are left.
DISCONNECTION_LEAD_DAYS = 35


def closing_bills() -> QuerySet[Bill]:
    return Bill.objects.standing().filter(kind=BillKind.CLOSING)


def unpriced_fees() -> QuerySet[EndingCharge]:
    return EndingCharge.objects.filter(amount=None, waived_on=None)


def due(today: date) -> QuerySet[Ending]:
    """The open ones that `advance` may have something to do for."""
    is_billed = Q(contract__offer=None) | Exists(closing_bills().filter(contract=OuterRef("contract")))
    is_near = Q(kind=Kind.CLOSURE, request=None, last_day__lte=plus(today, DISCONNECTION_LEAD_DAYS))
    return Ending.objects.filter(closed_on=None).filter(
        Q(~Q(state=State.ENDED), Q(contract__ends_on__lte=today) | is_near) | Q(is_billed, state=State.ENDED)
    )


def advance(ending: Ending, today: date) -> None:
    """The caller holds the customer's lock."""
    ends_on = ending.contract.ends_on or date.max
    if ending.state == State.RUNNING and ending.last_day and ending.last_day <= ends_on <= today:
        _end(ending, ends_on, today)
    elif ends_on < today and ending.state in NOT_YET_DONE:
        _lapse(ending, gettext_lazy("The contract has ended in another way."), today)
    elif ends_on < today and ending.state in (State.SUSPENDED, State.REACTIVATING):
        _finish(ending, gettext_lazy("The contract has ended in another way."), today)
        drop_request(ending, today, None)
    elif _wants_disconnection(ending, today):
        ask(ending, ServiceRequest.Kind.DISCONNECTION, today, None)

    if ending.state == State.ENDED and not unpriced_fees().filter(ending=ending).exists():
        if ending.contract.offer_id is None:
            _finish(
                ending,
                gettext_lazy("The closing bill is left to the system that bills this contract."),
                today,
            )
        elif bill := closing_bills().filter(contract=ending.contract).last():
            _finish(ending, gettext_lazy("Closing bill %(number)s is issued."), today, number=bill.number)


def _wants_disconnection(ending: Ending, today: date) -> bool:
    return (
        (ending.kind, ending.state, ending.request_id) == (Kind.CLOSURE, State.RUNNING, None)
        and (ending.last_day or date.max) <= plus(today, DISCONNECTION_LEAD_DAYS)
        and not requests.obstacle(ending.contract, ServiceRequest.Kind.DISCONNECTION, today)
    )


def _end(ending: Ending, last_day: date, today: date) -> None:
    assert ending.last_day
    planned, ending.last_day = ending.last_day, last_day
    ending.end()
    ending.save()
    text = gettext_lazy("The supply ends on %(day)s. The final reading and the closing bill follow.")
    care.log(ending, text, today, None, day=last_day)
    if last_day > planned:
        charges.shorten(ending, last_day, today)
        drop_request(ending, today, None)
    charges.post(ending, today)


def _finish(ending: Ending, text: StrOrPromise, today: date, **values: object) -> None:
    ending.finish(today)
    ending.save()
    care.log(ending, text, today, None, **values)


def _lapse(ending: Ending, text: StrOrPromise, today: date) -> None:
    ending.lapse(today)
    ending.save()
    care.log(ending, text, today, None)
    drop_request(ending, today, None)


def write_formally(ending: Ending, today: date, author: User | None, **context: object) -> None:
    draft = care_letters.Draft(ending, f"ending-{ending.kind}", {"ending": ending, **context}, is_formal=True)
    ending.letter = care_letters.issue(draft, today, author)
    ending.save()


def ask(ending: Ending, kind: str, today: date, author: User | None) -> None:
    """A request that someone has already opened for the same work is taken over."""
    pending = ending.contract.service_requests.filter(kind=kind, state__in=ServiceRequest.PENDING).first()
    wanted_on = ending.last_day and max(ending.last_day, today)
    ending.request = pending or requests.open_request(
        ending.contract, kind, today, author, wanted_on=wanted_on, note=ending.number
    )
    ending.save()
    care.log(
        ending,
        gettext_lazy("Request %(number)s goes to the distributor."),
        today,
        author,
        number=ending.request,
    )


def drop_request(ending: Ending, today: date, author: User | None) -> None:
    if pending := ServiceRequest.objects.filter(
        pk=ending.request_id or 0, state__in=ServiceRequest.PENDING
    ).first():
        requests.withdraw(pending, today, author)


@transaction.atomic
def ask_again(ending: Ending, today: date, author: User | None) -> None:
    ending = care.locked(ending, State.RUNNING)
    if not ending.request or ending.request.is_pending:
        raise Refusal(_("No disconnection has failed or been withdrawn."))
    ask(ending, ServiceRequest.Kind.DISCONNECTION, today, author)


def follow_the_outcome(request: ServiceRequest, today: date, **kwargs: Any) -> None:
    waiting = (State.RUNNING, State.SUSPENDING, State.REACTIVATING)
    if not (ending := Ending.objects.filter(request=request, state__in=waiting).first()):
        return
    done_on = request.done_on if request.state == ServiceRequest.State.DONE else None
    failed = gettext_lazy("The request to the distributor failed, or was withdrawn.")
    match ending.state, done_on:
        case State.RUNNING, date() as day:
            _end(ending, ending.contract.ends_on or day, today)
            advance(ending, today)
        case State.SUSPENDING, date() as day:
            ending.suspend()
            write_formally(ending, today, None)  # not before, or whoever tampered would be warned
            care.log(ending, gettext_lazy("The supply was suspended on %(day)s."), today, None, day=day)
        case State.REACTIVATING, date() as day:
            _finish(ending, gettext_lazy("The supply was reactivated on %(day)s."), today, day=day)
        case State.SUSPENDING, None:
            _lapse(ending, failed, today)
        case _:
            if ending.state == State.REACTIVATING:
                ending.suspend()
                ending.save()
            care.log(ending, failed, today, None)


def spare_protected_points(customer_ids: set[int], today: date, **kwargs: Any) -> None:
    """A protection that is recorded after the approval stops the suspension at once."""
    for ending in Ending.objects.filter(
        closed_on=None, state=State.SUSPENDING, contract__point__disconnectable=False
    ):
        if ending.customer_id in customer_ids:
            _lapse(ending, gettext_lazy("The point can no longer be disconnected."), today)
