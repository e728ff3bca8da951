"""A complaint that goes on to ARERA's conciliation service. It neither places a hold nor lifts one."""

from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common.errors import Invalid, Refusal
from common.models import User
from contracts.models import Complaint
from contracts.models.complaint import State
from contracts.services import care
from dunning.services.complaints import progress


def can_open(complaint: Complaint) -> bool:
    return complaint.is_complaint and complaint.state != State.VOID and not complaint.conciliation_opened_on


@transaction.atomic
def open_(complaint: Complaint, reference: str, on: date, today: date, author: User | None) -> None:
    complaint = care.locked(complaint)
    if not can_open(complaint):
        raise Refusal(_("Only a complaint can go to conciliation, and only once."))
    if not complaint.received_on <= on <= today:
        raise Invalid("on", _("It must be between the complaint's receipt and today."))
    complaint.conciliation_reference, complaint.conciliation_opened_on = reference, on
    text = gettext_lazy("Conciliation %(reference)s opened on %(day)s.")
    care.log(complaint, text, today, author, reference=reference, day=on)
    progress.save(complaint, today)


@transaction.atomic
def conclude(
    complaint: Complaint,
    outcome: str,
    on: date,
    today: date,
    author: User | None,
    *,
    terms: str = "",
    minutes: tuple[str, bytes] | None = None,
) -> None:
    complaint = care.locked(complaint)
    if not complaint.is_in_conciliation:
        raise Refusal(_("No conciliation is open."))
    if not (complaint.conciliation_opened_on or on) <= on <= today:
        raise Invalid("on", _("It must be between the conciliation's opening and today."))
    result = Complaint.Conciliation(outcome)
    if result == Complaint.Conciliation.AGREED and not terms.strip():
        raise Invalid("terms", _("Say what was agreed."))
    complaint.conciliation_outcome, complaint.conciliation_ended_on = result, on
    text = gettext_lazy("Conciliation ended on %(day)s: %(outcome)s. %(terms)s")
    care.log(complaint, text, today, author, day=on, outcome=result.label, terms=terms)
    if minutes:
        care.attach(complaint, gettext_lazy("Minutes of the conciliation"), minutes, today, author)
    progress.save(complaint, today)
