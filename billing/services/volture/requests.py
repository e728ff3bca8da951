"""Recording a request, and answering it."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.services.volture import assessment, handover, letters
from common import clock
from common.errors import Invalid, Refusal
from common.models import Counter, User
from contracts.models import Contract, Customer, SupplyPoint, Voltura
from contracts.models.voltura import PENDING, UNDECIDED, State
from contracts.rules import voltura as rules
from contracts.services import care, parties
from contracts.services.parties import Party

File = tuple[str, bytes]

IDENTITY_COPY = gettext_lazy("Copy of the identity document")


@transaction.atomic
def receive(
    party: Party,
    point: SupplyPoint,
    details: Mapping[str, Any],
    today: date,
    author: User | None,
    *,
    form: File | None = None,
    identity_copy: File | None = None,
) -> Voltura:
    """`details` are the voltura's own fields. A point that is new to us need not be saved."""
    known = parties.find(party)
    holders = Contract.objects.filter(point__code=point.code).values_list("customer_id", flat=True)
    Customer.objects.lock([*holders, *([known.pk] if known else [])])
    voltura = Voltura(**{"opened_on": today, **details}, author=author)
    voltura.customer = parties.find_or_create(party, voltura.signed_on)
    # The counter's lock also keeps apart two requests for a point that has no holder to lock.
    (voltura.number,) = Counter.objects.take("VOL", today.year, 1)
    voltura.point = _stored(point)
    if twin := voltura.point.volture.filter(state__in=PENDING).first():
        raise Invalid("point_code", _("Voltura %(number)s is already in hand on this point."), number=twin)
    assessment.work_out(voltura, today)
    assessment.check_form(voltura, today)
    voltura.answer_by = rules.answer_by(voltura.opened_on, clock.calendar())
    voltura.save()
    text = gettext_lazy(
        "Voltura %(number)s of %(point)s received on %(day)s. The answer is due by %(limit)s."
    )
    days = {"day": voltura.opened_on, "limit": voltura.answer_by}
    care.log(voltura, text, today, author, number=voltura, point=point, **days)
    if form:
        care.attach(voltura, gettext_lazy("Voltura form"), form, today, author)
    if identity_copy:
        voltura.identity_copy = care.attach(voltura, IDENTITY_COPY, identity_copy, today, author)
        voltura.save()
    return voltura


def _stored(point: SupplyPoint) -> SupplyPoint:
    if stored := SupplyPoint.objects.filter(code=point.code).first():
        return stored
    point.save()
    return point


@transaction.atomic
def amend(voltura: Voltura, details: Mapping[str, Any], today: date, author: User | None) -> Voltura:
    voltura = assessment.locked(voltura, *UNDECIDED)
    for name, value in details.items():
        setattr(voltura, name, value)
    assessment.work_out(voltura, today)
    assessment.check_form(voltura, today)
    voltura.save()
    text = gettext_lazy(
        "The request is corrected. Occupation from %(occupied)s, date asked for %(wanted)s, "
        "statement of having no tie: %(stated)s."
    )
    stated = gettext_lazy("yes") if voltura.has_no_tie else gettext_lazy("no")
    care.log(
        voltura, text, today, author, occupied=voltura.occupied_on, wanted=voltura.wanted_on, stated=stated
    )
    return voltura


@transaction.atomic
def ask_for_documents(voltura: Voltura, what: str, today: date, author: User | None) -> Voltura:
    voltura = assessment.locked(voltura, State.RECEIVED)
    voltura.ask_for_documents(what)
    voltura.answer = letters.to_newcomer(voltura, "missing", today, author)
    voltura.save()
    care.log(voltura, gettext_lazy("We ask for what is missing: %(what)s"), today, author, what=what)
    return voltura


@transaction.atomic
def add_documents(
    voltura: Voltura,
    today: date,
    author: User | None,
    *,
    arrived_on: date,
    identity_copy: File | None = None,
    other: File | None = None,
) -> Voltura:
    """If we had asked for them, the time to answer starts again from the day they came."""
    voltura = assessment.locked(voltura, *UNDECIDED)
    if voltura.state == State.RECEIVED and voltura.identity_copy_id:
        raise Refusal(_("No document is missing."))
    if not voltura.opened_on <= arrived_on <= today:
        raise Invalid("arrived_on", _("Enter a day between the request and today."))
    if identity_copy:
        voltura.identity_copy = care.attach(voltura, IDENTITY_COPY, identity_copy, today, author)
    if not voltura.identity_copy_id:
        raise Invalid("identity_copy", _("The copy of the identity document is missing."))
    if other:
        care.attach(voltura, gettext_lazy("Further document"), other, today, author)
    if voltura.state == State.DOCUMENTS_MISSING:
        voltura.complete(rules.answer_by(arrived_on, clock.calendar()))
    voltura.save()
    text = gettext_lazy("The documents came on %(day)s. The answer is due by %(limit)s.")
    care.log(voltura, text, today, author, day=arrived_on, limit=voltura.answer_by)
    return voltura


@transaction.atomic
def accept(voltura: Voltura, today: date, author: User | None, *, seen: date | None = None) -> Voltura:
    """`seen` is the effective date that the person saw. If it has come, the point changes hands at once."""
    voltura = assessment.locked(voltura, State.RECEIVED)
    assessment.work_out(voltura, today)
    if obstacles := assessment.obstacles(voltura, today):
        raise Refusal(" ".join(obstacles))
    if seen not in (None, voltura.effective_on):
        raise Refusal(_("The effective date has changed in the meantime. Go back, and look at it again."))
    voltura.accept()
    text = gettext_lazy("Voltura accepted, with effect from %(day)s.")
    care.log(voltura, text, today, author, day=voltura.effective_on)
    if voltura.effective_on <= today:
        handover.hand_over(voltura, today, author)
    else:
        voltura.answer = letters.to_newcomer(voltura, "accepted", today, author)
        letters.to_leaver(voltura, "leaving", today, author)
        voltura.save()
    return voltura


@transaction.atomic
def refuse(voltura: Voltura, reason: str, today: date, author: User | None) -> Voltura:
    voltura = _calling_off(voltura, today, author)
    voltura.refuse(reason, today)
    letter = letters.to_newcomer(voltura, "refused", today, author)
    voltura.answer = voltura.answer or letter
    voltura.save()
    care.log(voltura, gettext_lazy("Voltura refused: %(reason)s"), today, author, reason=reason)
    return voltura


@transaction.atomic
def withdraw(voltura: Voltura, reason: str, today: date, author: User | None) -> Voltura:
    voltura = _calling_off(voltura, today, author)
    voltura.withdraw(reason, today)
    letters.to_newcomer(voltura, "withdrawn", today, author)
    voltura.save()
    care.log(voltura, gettext_lazy("Voltura withdrawn: %(reason)s"), today, author, reason=reason)
    return voltura


def _calling_off(voltura: Voltura, today: date, author: User | None) -> Voltura:
    """The holder hears of a voltura only once it is accepted, and must then hear that it is off."""
    voltura = assessment.locked(voltura, *PENDING)
    if voltura.state == State.ACCEPTED:
        letters.to_leaver(voltura, "called-off", today, author)
    return voltura
