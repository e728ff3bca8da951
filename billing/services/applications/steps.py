"""What happens to an application between its signature and its answer."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.services.service_requests import steps as requests
from common.errors import Invalid, Refusal
from common.models import User
from common.templatetags.fornitura import day
from contracts.models import Application, CareLetter, ServiceRequest
from contracts.models.application import PENDING, TOPICS, Check, State
from contracts.rules import starting
from contracts.services import care, care_letters, records

Outcome = Check.Outcome


def locked(application: Application, today: date, *states: str) -> Application:
    """As it stands once its customer is ours, even if today's run has not yet seen it."""
    application = care.locked(application)
    if application.state == State.COOLING_OFF and application.earliest_start <= today:
        application.start_checking()
        application.save()
        care.log(application, gettext_lazy("The cooling-off period is over."), today, None)
    if application.state not in states:
        raise care.not_now(application)
    return application


def write(
    application: Application, kind: str, today: date, author: User | None, **context: Any
) -> CareLetter:
    draft = care_letters.Draft(
        application,
        f"application-{kind}",
        {"application": application, **context},
        point=application.point,
    )
    return care_letters.issue(draft, today, author)


def close(application: Application, today: date) -> None:
    application.closed_on, application.due_on, application.obstacle = today, None, ""
    application.save()


@transaction.atomic
def start_early(application: Application, today: date, author: User | None) -> None:
    """The customer may still withdraw."""
    application = locked(application, today, State.COOLING_OFF)
    application.early_start_on = today
    application.start_checking()
    application.save()
    text = gettext_lazy("The customer asked not to wait for the cooling-off period.")
    care.log(application, text, today, author)
    write(application, "early-start", today, author)


@transaction.atomic
def record_checks(
    application: Application, results: Mapping[str, tuple[str, str]], today: date, author: User | None
) -> None:
    """By topic, the outcome and its reason. The others stay as they are."""
    application = locked(application, today, *PENDING)
    checks = {each.topic: each for each in application.checks.all()}
    lines = []
    for topic, (outcome, typed) in results.items():
        if topic not in checks or outcome not in Outcome.values:
            raise Invalid(topic, _("This application has no such check, or no such outcome."))
        check, reason = checks[topic], typed.strip()
        if outcome != check.outcome and reason == check.reason:
            reason = ""  # it explained the other outcome
        if outcome != Outcome.PASSED and not reason:
            raise Invalid(f"{topic}_reason", _("A check that is failed or waived needs its reason."))
        if (check.outcome, check.reason) != (outcome, reason):
            check.outcome, check.reason, check.checked_on = outcome, reason, today
            check.save()
            values = {"topic": TOPICS[topic], "outcome": Outcome(outcome).label, "reason": reason}
            lines.append(care.in_italian("%(topic)s · %(outcome)s. %(reason)s", **values))
    if lines:
        care.log(application, "\n".join(lines), today, author)


def insist_on_checks(application: Application) -> None:
    if left := [str(TOPICS[each.topic]) for each in application.checks.all() if not each.is_cleared]:
        message = _("These checks are neither passed nor waived: %(checks)s.")
        raise Refusal(message % {"checks": "; ".join(left)})


@transaction.atomic
def withdraw(
    application: Application,
    sent_on: date,
    today: date,
    author: User | None,
    *,
    last_day: date | None = None,
    disconnects: bool = False,
) -> None:
    """It counts from the day that the customer sent it.

    A supply that began early ends on `last_day`. Another seller then takes it over, or it is disconnected.
    """
    application = locked(application, today, *PENDING, State.ACTIVE)
    if not (limit := application.cooling_off_ends_on):
        raise Refusal(_("This contract has no cooling-off period."))
    if not application.signed_on <= sent_on <= today:
        raise Invalid("sent_on", _("Give a day from %(day)s to today."), day=day(application.signed_on))
    if sent_on > limit:
        raise Invalid("sent_on", _("Too late: the cooling-off period ended on %(day)s."), day=day(limit))
    if contract := application.contract:
        if not last_day or last_day < contract.starts_on:
            message = _("Supply began on %(day)s. Give its last day, no earlier than that.")
            raise Invalid("last_day", message, day=day(contract.starts_on))
        records.end_contract(contract, last_day)
        records.announce([contract.customer_id], today)
        if disconnects:
            kind, wanted_on = ServiceRequest.Kind.DISCONNECTION, max(last_day, today)
            requests.open_request(
                contract, kind, today, author, wanted_on=wanted_on, note=application.number, is_free=True
            )
    application.withdraw()
    close(application, today)
    text = gettext_lazy("The customer withdrew on %(day)s, within the cooling-off period.")
    care.log(application, text, today, author, day=sent_on)
    write(application, "withdrawn", today, author, sent_on=sent_on, disconnects=disconnects)


@transaction.atomic
def revoke(application: Application, today: date, author: User | None) -> None:
    """It stays in hand until its letter has left."""
    application = locked(application, today, *PENDING)
    if not (failed := list(application.checks.filter(outcome=Outcome.FAILED))):
        raise Refusal(_("Only a failed check allows a revocation. Record it first."))
    application.revoke()
    within_days = application.offer.terms.revocation_within_days
    application.due_on = starting.tell_of_revocation_by(application.signed_on, today, within_days)
    application.answer, application.obstacle = write(application, "revoked", today, author, failed=failed), ""
    application.save()
    text = gettext_lazy("Revoked. The customer must be told by %(day)s.")
    care.log(application, text, today, author, day=application.due_on)


@transaction.atomic
def cancel(application: Application, reason: str, today: date, author: User | None) -> None:
    """For a mistake, an agreement with the customer, or a refusal by the SII or the distributor."""
    application = locked(application, today, *PENDING)
    if not reason.strip():
        raise Invalid("reason", _("This field is required."))
    application.cancel()
    close(application, today)
    care.log(application, gettext_lazy("Application cancelled: %(reason)s"), today, author, reason=reason)
    write(application, "cancelled", today, author, reason=reason)


def on_letters_sent(letters: Sequence[CareLetter], today: date, **kwargs: Any) -> None:
    answers = [each.pk for each in letters if each.kind in ("application-confirmed", "application-revoked")]
    told = Application.objects.filter(answer__in=answers, closed_on=None)
    told.update(due_on=None)
    told.filter(state=State.REVOKED).update(closed_on=today)
