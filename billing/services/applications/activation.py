"""Confirming the first day, and making the contract when it comes.

The contract is made only then, as until that day the application may still be revoked or withdrawn.
"""

from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.models import Item, Mandate, Reading
from billing.services.applications import steps
from billing.services.bank import mandates
from billing.services.deposits.signing import ask_at_signing
from billing.services.metering import readings
from billing.services.receivables import items
from common.errors import Invalid, Refusal
from common.models import User
from common.money import ZERO
from common.workdays import plus, plus_months
from contracts.models import Application, Contract, SupplyPoint
from contracts.models.application import STARTS, State
from contracts.rules.bands import Band
from contracts.services import care, records

MOST_MONTHS_AHEAD = 18


@transaction.atomic
def confirm(
    application: Application,
    starts_on: date,
    today: date,
    author: User | None,
    *,
    late_reason: str = "",
    distributor_cost: Decimal = ZERO,
) -> Application:
    """It also moves a date already confirmed. One that has come starts the supply at once."""
    application = steps.locked(application, today, State.CHECKING, State.CONFIRMED)
    steps.insist_on_checks(application)
    if (starts_on, distributor_cost) == (application.starts_on, application.distributor_cost):
        raise Invalid("starts_on", _("This day is already confirmed."))
    _check_day(application, starts_on, today)
    is_late = starts_on > (application.start_by or date.max)
    if is_late and not late_reason.strip():
        message = _("The terms promise a start by %(day)s. For a later day, tell the customer why.")
        raise Invalid("late_reason", message, day=f"{application.start_by:%d/%m/%Y}")
    if distributor_cost < 0 or (distributor_cost and application.start_by):
        raise Invalid("distributor_cost", _("A switch costs nothing, and no cost can be negative."))
    moved_from = application.starts_on if application.starts_on != starts_on else None
    late_reason = late_reason if is_late else ""
    application.confirm()
    application.starts_on, application.distributor_cost = starts_on, distributor_cost
    application.due_on, application.obstacle = min(starts_on, application.answer_by), ""
    application.answer = steps.write(
        application, "confirmed", today, author, moved_from=moved_from, late_reason=late_reason
    )
    application.save()
    text = gettext_lazy("Start confirmed for %(day)s. %(reason)s")
    care.log(application, text, today, author, day=starts_on, reason=late_reason)
    return activate(application, today, author) if starts_on <= today else application


def _check_day(application: Application, day: date, today: date) -> None:
    first, last = application.earliest_start, plus_months(today, MOST_MONTHS_AHEAD)
    if not first <= day <= last:
        message = _("Supply can start from %(first)s to %(last)s.")
        raise Invalid("starts_on", message, first=f"{first:%d/%m/%Y}", last=f"{last:%d/%m/%Y}")
    if other := application.point.contracts.filter(Q(ends_on=None) | Q(ends_on__gte=day)).first():
        message = _("On that day the point is still under contract with %(name)s. End that one first.")
        raise Invalid("starts_on", message, name=other.customer.name)


@transaction.atomic
def activate(application: Application, today: date, author: User | None = None) -> Application:
    application = steps.locked(application, today, State.CONFIRMED)
    assert application.starts_on
    if application.starts_on > today:
        raise Refusal(application.standing)
    steps.insist_on_checks(application)
    _check_day(application, application.starts_on, today)
    application.contract = contract = Contract.objects.create(
        customer=application.customer,
        point=application.point,
        terms=application.offer.terms,
        offer=application.offer,
        options=application.options,
        starts_on=application.starts_on,
        billed_from=application.starts_on,
        resident=application.resident,
        yearly_use=application.yearly_use,
        pays_tv_licence=application.pays_tv_licence,
    )
    records.take_point_over(contract, today)
    application.activate()
    steps.close(application, today)
    care.log(application, gettext_lazy("Supplied since %(day)s."), today, author, day=contract.starts_on)
    mandate = mandates.take_on(application, _mandate(application), today, author)
    _charge(application, contract, today, author)
    if dials := {Band(band): Decimal(value) for band, value in application.opening.items()}:
        _store_opening(application, dials, today, author)
    steps.write(application, "active", today, author, mandate=mandate)
    # No deposit is asked for that the customer was not told of, unless their mandate has gone meanwhile.
    lost_mandate = application.payment == Application.Payment.DIRECT_DEBIT and not mandate
    if application.security or application.security_due_on or lost_mandate:
        by_debit_or_card = application.pays_by_debit_or_card and not lost_mandate
        ask_at_signing(
            contract,
            pays_by_debit_or_card=by_debit_or_card,
            today=today,
            author=author,
            announced=application.security or None,
            was_given=bool(application.security_due_on),
        )
    records.announce([contract.customer_id], today)
    return application


def _mandate(application: Application) -> Mandate:
    return Mandate(
        reference=application.mandate_reference,
        iban=application.iban,
        holder=application.holder,
        signed_on=application.signed_on,
    )


def _charge(application: Application, contract: Contract, today: date, author: User | None) -> None:
    about = f"{care.in_italian(STARTS[application.kind])} {application.number}"
    amounts = {
        Item.Kind.CONNECTION_FEE: application.fee,
        Item.Kind.DISTRIBUTOR_COST: application.distributor_cost,
    }
    items.add_once(
        [
            Item(
                contract=contract,
                kind=kind,
                amount=amount,
                arose_on=contract.starts_on,
                about=about,
                cause=f"{kind}:{application.number}",
                author=author,
            )
            for kind, amount in amounts.items()
        ]
    )


@transaction.atomic
def record_opening(application: Application, dials: readings.Dials, today: date, author: User | None) -> None:
    """A meter that is off can be read ahead. One that another seller supplies keeps turning."""
    application = steps.locked(application, today, State.CONFIRMED, State.ACTIVE)
    if application.contract:
        _store_opening(application, dials, today, author)
    elif application.start_by:
        raise Refusal(_("A switch's opening reading is known only once supply has started."))
    else:
        readings.check(readings.new(application.point, today, dials), today)
        application.opening = {band.value: str(value) for band, value in dials.items()}
        application.save()
    care.log(application, gettext_lazy("The opening reading is recorded."), today, author)


def _store_opening(application: Application, dials: readings.Dials, today: date, author: User | None) -> None:
    """A reading is of the end of its day, so it is dated the eve."""
    assert application.starts_on
    row = readings.new(
        application.point, plus(application.starts_on, -1), dials, meter=application.point.meter
    )
    readings.record_all([row], today, application.number, author)


def opening_reading(point: SupplyPoint, starts_on: date) -> Reading | None:
    """Whether it was typed here or came in the distributor's file."""
    live = point.readings.filter(state__in=(Reading.State.ACCEPTED, Reading.State.HELD))
    return live.filter(read_on__range=(plus(starts_on, -1), starts_on)).order_by("read_on", "kind").first()
