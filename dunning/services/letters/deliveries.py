"""Recording how a letter travelled. A proof of notification starts every clock."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from common.errors import Invalid
from common.models import Document, Message, User
from contracts.models import Customer
from dunning.models import Delivery, DeliveryResult, Event, Letter
from dunning.rules.vocabulary import Channel
from dunning.services import charges
from dunning.services.timeline.advance import react


@dataclass(frozen=True)
class Report:
    posted_on: date | None = None
    result: str = ""
    result_on: date | None = None


def lock_letter(letter: Letter) -> Letter:
    """The letter as it is now, with its customer locked."""
    Customer.objects.lock([letter.case.contract.customer_id])
    return Letter.objects.select_related("case__contract").get(pk=letter.pk)


@transaction.atomic
def record_delivery(
    letter: Letter,
    report: Report,
    today: date,
    author: User | None = None,
    *,
    proof: tuple[str, bytes] | None = None,
    correction: str = "",
) -> bool:
    """Returns whether it told anything new."""
    letter = lock_letter(letter)
    is_new = apply(letter, report, today, author, proof=proof, correction=correction)
    react([letter.case.contract.customer_id], today, author)
    return is_new


def apply(
    letter: Letter,
    report: Report,
    today: date,
    author: User | None,
    *,
    proof: tuple[str, bytes] | None = None,
    correction: str = "",
) -> bool:
    """The caller holds the customer's lock, and has the case react afterwards."""
    _check(letter, report, today)
    known = Report(letter.posted_on, letter.result, letter.result_on)
    if (
        not correction
        and not proof
        and (report == known or letter.deliveries.filter(**vars(report)).exists())
    ):
        return False
    merged = report if correction else _merge(known, report)
    _check(letter, merged, today)

    document = Document.objects.keep(*proof) if proof else None
    delivery = Delivery.objects.create(
        letter=letter, **vars(report), proof=document, correction=correction, recorded_on=today, author=author
    )
    letter.posted_on, letter.result, letter.result_on = merged.posted_on, merged.result, merged.result_on
    letter.save(update_fields=["posted_on", "result", "result_on"])
    if letter.is_returned and letter.channel == Channel.PEC:
        charges.drop_for([letter], today)
    # It has left, so the outbox must not send it again.
    unsent = Message.objects.filter(letter=letter, state__in=[Message.State.WAITING, Message.State.UNSURE])
    unsent.update(state=Message.State.SENT, sent_on=merged.posted_on or merged.result_on)
    Event.objects.create(
        case_id=letter.case_id,
        kind=Event.Kind.DELIVERY,
        happened_on=report.result_on or report.posted_on or today,
        letter=letter,
        delivery=delivery,
        text=correction,
        author=author,
    )
    return True


def _check(letter: Letter, report: Report, today: date) -> None:
    if report == Report():
        raise Invalid("posted_on", _("Give the day it was sent, its outcome, or both."))
    if report.result and not report.result_on:
        raise Invalid("result_on", _("An outcome needs its date."))
    if report.result_on and not report.result:
        raise Invalid("result", _("There is a date, but no outcome."))
    if report.result == DeliveryResult.HELD_AT_OFFICE and letter.channel != Channel.REGISTERED:
        raise Invalid("result", _("Only a registered letter can have an avviso di giacenza."))
    for field in ("posted_on", "result_on"):
        day = getattr(report, field)
        if day and day > today:
            raise Invalid(field, _("The date is in the future."))
        if day and day < letter.issued_on:
            message = _("The date is before the letter was issued, on %(day)s.")
            raise Invalid(field, message, day=f"{letter.issued_on:%d/%m/%Y}")
    if report.posted_on and report.result_on and report.result_on < report.posted_on:
        raise Invalid("result_on", _("The outcome is dated before the letter was sent."))


def _merge(known: Report, new: Report) -> Report:
    """Add a report to what is known. Only a person's correction may contradict it."""

    def contradiction(field: str, day: date | None) -> Invalid:
        message = _(
            "Something else is recorded for this letter, dated %(day)s. Correct it on the case's page."
        )
        return Invalid(field, message, day=f"{day:%d/%m/%Y}")

    if known.posted_on and new.posted_on and known.posted_on != new.posted_on:
        raise contradiction("posted_on", known.posted_on)
    outcome = new if new.result else known
    if known.result and new.result:
        if known.result == new.result and known.result_on != new.result_on:
            raise contradiction("result_on", known.result_on)
        if known.result == DeliveryResult.RETURNED and new.result != known.result:
            raise contradiction("result", known.result_on)
        if new.result != DeliveryResult.RETURNED:
            # A letter collected at the post office was notified when the avviso was left.
            outcome = min(known, new, key=lambda report: report.result_on or date.max)
    return Report(known.posted_on or new.posted_on, outcome.result, outcome.result_on)


def on_message_sent(message: Message, today: date, **kwargs: Any) -> None:
    if letter := Letter.objects.filter(message=message, posted_on=None, result="").first():
        record_delivery(letter, Report(posted_on=today), today)


def on_message_refused(message: Message, today: date, **kwargs: Any) -> None:
    if letter := Letter.objects.filter(message=message, result="").first():
        record_delivery(letter, Report(None, DeliveryResult.RETURNED, today), today)
