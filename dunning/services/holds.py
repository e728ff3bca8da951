from collections.abc import Sequence
from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _

from common.errors import Invalid, Refusal
from common.models import User
from common.workdays import plus
from contracts.models import Customer
from dunning.models import IS_OPEN, Case, Event, Hold
from dunning.rules.bans import PAYMENT_REPORT_DAYS
from dunning.rules.vocabulary import HoldKind
from dunning.services.timeline.advance import react


@transaction.atomic
def place_hold(hold: Hold, today: date) -> Hold:
    """A request that has left and is not yet carried out is revoked at once."""
    if hold.invoice:
        hold.contract = hold.invoice.contract
    if hold.contract:
        hold.customer = hold.contract.customer
    if hold.kind == HoldKind.PAYMENT_REPORTED:
        hold.ends_on = max(hold.ends_on or date.min, plus(hold.starts_on, PAYMENT_REPORT_DAYS))
    if hold.kind == HoldKind.COMPLAINT and hold.ends_on:
        raise Invalid(
            "ends_on", _("A complaint holds until it is answered. Leave this empty, and lift it then.")
        )
    if hold.ends_on and hold.ends_on < max(hold.starts_on, today):
        raise Invalid("ends_on", _("The hold would be over before it began."))
    Customer.objects.lock([hold.customer_id])
    hold.save()
    _tell_cases(hold, Event.Kind.HOLD_PLACED, today, hold.author)
    react([hold.customer_id], today, hold.author)
    return hold


@transaction.atomic
def lift_hold(hold: Hold, today: date, author: User | None = None, text: str = "") -> None:
    Customer.objects.lock([hold.customer_id])
    if hold.complaint and Hold.objects.filter(pk=hold.pk, released_on=None).exists():
        message = _(
            "This hold lifts by itself when complaint %(number)s is answered, and any correction credited."
        )
        raise Refusal(message % {"number": hold.complaint})
    release(hold, today, author, text)
    react([hold.customer_id], today, author)


def release(hold: Hold, today: date, author: User | None, text: str) -> None:
    """The caller holds the customer's lock, and has the case react afterwards."""
    if not Hold.objects.filter(pk=hold.pk, released_on=None).update(released_on=today, released_by=author):
        raise Refusal(_("This hold has already been lifted."))
    _tell_cases(hold, Event.Kind.HOLD_LIFTED, today, author, text)


def _tell_cases(hold: Hold, kind: Event.Kind, today: date, author: User | None, text: str = "") -> None:
    cases = Case.objects.filter(IS_OPEN, contract__customer_id=hold.customer_id)
    if hold.contract_id:
        cases = cases.filter(contract_id=hold.contract_id)
    Event.objects.bulk_create(
        Event(case=case, kind=kind, happened_on=today, hold=hold, author=author, text=text) for case in cases
    )


@transaction.atomic
def place_holds(holds: Sequence[Hold], today: date) -> None:
    """On many contracts at once: all or none."""
    Customer.objects.lock(hold.contract.customer_id for hold in holds if hold.contract)
    for hold in holds:
        place_hold(hold, today)
