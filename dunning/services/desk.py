"""What the credit team does to a case by hand."""

from collections.abc import Sequence
from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _

from common.errors import Refusal
from common.models import User
from contracts.models import Customer
from dunning.models import Case, Event, Letter
from dunning.rules.timeline import decide
from dunning.rules.vocabulary import Status
from dunning.services.letters import drafting
from dunning.services.letters.deliveries import lock_letter
from dunning.services.timeline.advance import advance
from dunning.services.timeline.gather import case_file, gather
from dunning.services.timeline.writes import Writes


def _lock(cases: Sequence[Case]) -> set[int]:
    customer_ids = {case.contract.customer_id for case in cases}
    Customer.objects.lock(customer_ids)
    return customer_ids


def _log(cases: Sequence[Case], kind: Event.Kind, today: date, author: User, text: str = "") -> None:
    Event.objects.bulk_create(
        Event(case=case, kind=kind, happened_on=today, author=author, text=text) for case in cases
    )


def add_note(case: Case, text: str, today: date, author: User) -> None:
    _log([case], Event.Kind.NOTE, today, author, text)


@transaction.atomic
def assign(cases: Sequence[Case], assignee: User | None, today: date, author: User) -> None:
    _lock(cases)
    Case.objects.filter(pk__in=[case.pk for case in cases]).update(assignee=assignee)
    _log(cases, Event.Kind.ASSIGNED, today, author, str(assignee or ""))


@transaction.atomic
def approve(cases: Sequence[Case], today: date, author: User) -> int:
    """Approve and take the step that each case showed, if it still waits. Returns how many."""
    _lock(cases)
    shown = {case.pk: case.next_step for case in cases if case.status == Status.APPROVAL}
    writes = Writes(today, author)
    for file in gather(Case.objects.filter(pk__in=shown)):
        case, decision = file.case, decide(file.facts, today)
        # Scheduled: it came due on a working day, and is approved on another. It goes on the next.
        if decision.step == shown[case.pk] and decision.status in (Status.APPROVAL, Status.SCHEDULED):
            case.approved_step = shown[case.pk]
            writes.cases.append(case)
            writes.event(case, Event.Kind.APPROVED, text=case.approved_step)
    writes.save()
    advance({case.contract.customer_id for case in writes.cases}, today, author)
    return len(writes.cases)


@transaction.atomic
def review(case: Case, text: str, today: date, author: User) -> None:
    """A person has looked at an irregular outcome."""
    _lock([case])
    if not Case.objects.filter(pk=case.pk, flagged=True).update(flagged=False):
        raise Refusal(_("This case has nothing to review."))
    _log([case], Event.Kind.REVIEWED, today, author, text)


@transaction.atomic
def replace_letter(letter: Letter, text: str, today: date, author: User) -> None:
    """Give up on a letter that has no proof. A new one goes to today's address, on the first working day."""
    letter = lock_letter(letter)
    if not letter.can_be_replaced:
        raise Refusal(_("Only a notice that has not been notified, in an open case, can be replaced."))
    writes = Writes(today, author)
    writes.withdraw(letter.case, letter, text)
    if letter.kind == Letter.Kind.TERMINATION:  # the others the rules issue again by themselves
        writes.issue(drafting.again(case_file(letter.case), letter, today), [])
    writes.save()
    advance([letter.case.contract.customer_id], today, author)
