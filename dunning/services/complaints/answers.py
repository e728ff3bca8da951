"""The answer: written once, and counted on the day its letter leaves."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common import pdf
from common.db.bulk import fetch
from common.errors import Invalid, Refusal
from common.models import Document, User
from contracts.models import CareLetter, Complaint
from contracts.models.complaint import State
from contracts.services import care, care_letters
from dunning.services.complaints import indemnities, progress, recording
from dunning.services.timeline.runs import react_or_park

Outcome = Complaint.Outcome

ANSWER, INFORMATION = "complaint-answer", "complaint-information"
_BLANK = re.compile(r"\[[^\[\]]*…\]")


@dataclass(frozen=True)
class Answer:
    reasons: str
    outcome: str = ""  # an information request has none
    remedy: str = ""
    amount: Decimal | None = None  # to give back, if a complaint about a bill's amounts is upheld
    enclosure: tuple[str, bytes] | None = None  # a PDF

    @property
    def upholds(self) -> bool:
        return self.outcome in (Outcome.UPHELD, Outcome.PARTLY)


def preview(complaint: Complaint, answer: Answer, today: date, author: User | None) -> bytes:
    _check(complaint, answer)
    letter = care_letters.preview(_draft(complaint, answer, today, author), today)
    return pdf.join([letter, answer.enclosure[1]]) if answer.enclosure else letter


@transaction.atomic
def write(complaint: Complaint, answer: Answer, today: date, author: User | None) -> CareLetter:
    complaint = care.locked(complaint)
    _check(complaint, answer)
    if blank := _BLANK.search(answer.reasons):
        raise Invalid("reasons", _("Fill in or remove %(blank)s."), blank=blank.group())

    draft = _draft(complaint, answer, today, author)
    if answer.enclosure:
        draft = replace(draft, enclosure=Document.objects.keep(*answer.enclosure))
    complaint.letter = letter = care_letters.issue(draft, today, author)
    complaint.write_answer()
    if complaint.is_complaint:
        complaint.outcome = answer.outcome
        text = gettext_lazy("Answer %(number)s written. Outcome: %(outcome)s.")
        care.log(complaint, text, today, author, number=letter, outcome=Outcome(answer.outcome).label)
    else:
        care.log(complaint, gettext_lazy("Answer %(number)s written."), today, author, number=letter)

    pending = complaint.deadlines.corrections().filter(met_on=None)
    if answer.upholds:
        if pending.update(owed_on=today, amount=answer.amount):
            recording.protect(complaint, today, today, author)
    else:
        pending.delete()
    indemnities.accrue(list(complaint.deadlines.all()), today)
    progress.save(complaint, today)
    return letter


def _check(complaint: Complaint, answer: Answer) -> None:
    if complaint.state != State.TO_ANSWER:
        raise Refusal(_("This one is not waiting for an answer."))
    if not answer.reasons.strip():
        raise Invalid("reasons", _("An answer needs its reasons."))
    if answer.enclosure:
        _check_enclosure(answer.enclosure[1])
    if not complaint.is_complaint:
        return
    if answer.outcome not in Outcome.values:
        raise Invalid("outcome", _("Choose the outcome."))
    correction = complaint.deadlines.corrections().first()
    is_pending = correction is not None and not correction.met_on
    if correction and correction.met_on and not answer.upholds:
        raise Invalid("outcome", _("A correction has been credited, so it is upheld at least in part."))
    if answer.upholds and is_pending and (answer.amount or 0) <= 0:
        raise Invalid("amount", _("Say how much goes back to the customer."))
    if answer.amount and not (answer.upholds and is_pending):
        raise Invalid("amount", _("With this outcome nothing goes back. Leave the amount empty."))
    if answer.upholds and correction is None and not answer.remedy.strip():
        raise Invalid("remedy", _("Say what we will do to put it right, and when."))


def _check_enclosure(content: bytes) -> None:
    """A letter never changes, so one whose enclosure can't be joined to it could never leave."""
    try:
        pdf.join([content])
    except Exception as error:  # a damaged PDF fails in many ways
        raise Invalid(
            "enclosure", _("This PDF can't be read. It may be damaged, or have a password.")
        ) from error


def _draft(complaint: Complaint, answer: Answer, today: date, author: User | None) -> care_letters.Draft:
    deadlines = [each for each in complaint.deadlines.all() if answer.upholds or not each.is_correction]
    for each in deadlines:  # as they will be once this is written
        each.owed_on = each.owed_on or today
    context = {
        "complaint": complaint,
        "answer": answer,
        "handler": author,
        "correction": next((each for each in deadlines if each.is_correction), None),
        "indemnities": [
            (each, amount)
            for each in deadlines
            if (amount := max(indemnities.due(each, today), each.indemnity))
        ],
        "excused": [each for each in deadlines if each.excuse and today > each.due_on],
    }
    return care_letters.Draft(
        complaint,
        ANSWER if complaint.is_complaint else INFORMATION,
        context,
        is_formal=bool(complaint.reply_email) and complaint.reply_email == complaint.customer.pec,
        email=complaint.reply_email,
        postal_address=(complaint.street, complaint.postcode, complaint.city, complaint.province),
    )


def on_letters_sent(letters: Sequence[CareLetter], today: date, **kwargs: Any) -> None:
    answers = (each.pk for each in letters if each.kind in (ANSWER, INFORMATION))
    waiting = Complaint.objects.filter(state=State.TO_SEND).select_related("letter")
    released = set()
    for complaint in fetch(waiting, "letter", answers):
        complaint.answered_on = today
        why = care.in_italian(gettext_lazy("Answer %(number)s has left."), number=complaint.letter)
        care.log(complaint, why, today, None)
        deadline = complaint.deadlines.answers().get()
        deadline.met_on = deadline.met_recorded_on = today
        indemnities.settle(deadline, today, None)
        progress.save(complaint, today)
        if recording.release_hold(complaint, why, today, None):
            released.add(complaint.customer_id)
    react_or_park(released, today)  # one faulty case must not keep a batch of letters from leaving
