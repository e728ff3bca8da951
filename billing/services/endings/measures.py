"""What the seller decides: notice, termination for cause, and suspension. A manager approves each."""

from collections.abc import Callable
from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.services.endings import course, records
from billing.services.endings.quote import check_last_day
from billing.services.service_requests import steps as requests
from common.db.bulk import fetch
from common.errors import Invalid, Refusal
from common.models import User
from common.templatetags.fornitura import day
from contracts.models import CareLetter, Contract, Ending, ServiceRequest
from contracts.models.ending import GROUNDS, NOT_YET_DONE
from contracts.rules.ending import Notice, for_seller
from contracts.services import care, care_letters

Kind, Ground, State = Ending.Kind, Ending.Ground, Ending.State

# Returns the numbers of the formal notices that unpaid bills rest on, or raises `Refusal`.
ArrearsCheck = Callable[[Contract, date], list[str]]


def notice_for(contract: Contract, kind: str, sent_on: date) -> Notice:
    is_small = contract.customer.is_small(sent_on)
    return for_seller(sent_on, contract.starts_on, is_small=is_small, for_cause=kind == Kind.CAUSE)


def _check(ending: Ending, today: date, check_arrears: ArrearsCheck | None) -> list[str]:
    """Asked at the proposal, and again at the approval. It moves the last day on, if that has to be."""
    contract = ending.contract
    if ending.kind == Kind.SUSPENSION:
        if not contract.point.disconnectable:
            raise Refusal(
                _(
                    "This point can't be disconnected, even for fraud: terminate the contract for cause "
                    "instead. If there is danger, call the distributor's emergency number now."
                )
            )
        if why := requests.obstacle(contract, ServiceRequest.Kind.FRAUD_SUSPENSION, today):
            raise Refusal(why)
        return []
    notice = notice_for(contract, ending.kind, today)
    ending.set_notice(notice, last_day := max(notice.earliest, ending.last_day or date.min))
    records.refuse_if_ends_before(contract, last_day)
    if ending.ground != Ground.UNPAID:
        return []
    if check_arrears is None:
        raise Refusal(
            _("Unpaid bills need a formal notice whose every period has run out. See the dunning case.")
        )
    return check_arrears(contract, today)


@transaction.atomic
def propose(
    contract: Contract,
    kind: str,
    reason: str,
    today: date,
    author: User | None,
    *,
    ground: str = "",
    last_day: date | None = None,
    paper: tuple[str, bytes] | None = None,
    check_arrears: ArrearsCheck | None = None,
) -> Ending:
    contract = records.locked_contract(contract)
    if kind not in (Kind.SELLER, *GROUNDS) or ground not in GROUNDS.get(Kind(kind), ("",)):
        raise Invalid("ground", _("That is not a ground for this measure."))
    if not reason.strip():
        raise Invalid("reason", _("Give the reason."))
    if twin := contract.endings.filter(kind=kind, closed_on=None).first():
        raise Refusal(_("%(number)s is already open for this.") % {"number": twin})
    if last_day:
        check_last_day(contract, last_day, today)
        if last_day < (earliest := notice_for(contract, kind, today).earliest):
            raise Invalid("last_day", _("The earliest lawful day is %(day)s."), day=day(earliest))
    ending = records.new(contract, kind, today, author, ground=ground, reason=reason, last_day=last_day)
    _check(ending, today, check_arrears)
    ending.save()
    care.log(ending, gettext_lazy("Proposed: %(kind)s."), today, author, kind=Kind(kind).label)
    if paper:
        care.attach(ending, gettext_lazy("Evidence"), paper, today, author)
    return ending


@transaction.atomic
def approve(ending: Ending, today: date, manager: User, check_arrears: ArrearsCheck | None = None) -> Ending:
    ending = care.locked(ending, State.PROPOSED)
    notices = _check(ending, today, check_arrears)
    ending.approved_by = manager
    care.log(ending, gettext_lazy("Approved: %(kind)s."), today, manager, kind=Kind(ending.kind).label)
    if ending.kind == Kind.SUSPENSION:
        ending.ask_to_suspend()
        course.ask(ending, ServiceRequest.Kind.FRAUD_SUSPENSION, today, manager)
    else:
        ending.approve()
        course.write_formally(ending, today, manager, notices=notices)
    return ending


@transaction.atomic
def reject(ending: Ending, reason: str, today: date, manager: User) -> None:
    ending = care.locked(ending, State.PROPOSED)
    ending.reject(today)
    ending.save()
    care.log(ending, gettext_lazy("Not approved: %(reason)s"), today, manager, reason=reason)


def start_the_period(letters: list[CareLetter], today: date, **kwargs: Any) -> None:
    ours = [each.pk for each in letters if each.kind in ("ending-seller", "ending-cause")]
    for ending in fetch(Ending.objects.filter(state=State.TO_SEND), "letter_id", ours):
        assert ending.last_day
        told, notice = ending.last_day, notice_for(ending.contract, ending.kind, today)
        ending.set_notice(notice, max(told, notice.earliest))
        ending.run()
        records.set_last_day(ending, today)
        ending.save()
        text = gettext_lazy("The letter has left. The last day of supply is %(day)s.")
        care.log(ending, text, today, None, day=ending.last_day)
        if ending.last_day != told:
            care_letters.issue(care_letters.Draft(ending, "ending-moved", {"ending": ending}), today)


@transaction.atomic
def reactivate(ending: Ending, reason: str, today: date, manager: User) -> None:
    ending = care.locked(ending, State.SUSPENDED)
    ending.ask_to_reactivate()
    care.log(ending, gettext_lazy("Reactivation decided: %(reason)s"), today, manager, reason=reason)
    course.ask(ending, ServiceRequest.Kind.REACTIVATION, today, manager)
    care_letters.issue(care_letters.Draft(ending, "ending-reactivation", {"ending": ending}), today, manager)


@transaction.atomic
def take_back(ending: Ending, reason: str, today: date, author: User | None) -> None:
    """Any kind of ending, until it has taken effect."""
    ending = care.locked(ending, *NOT_YET_DONE)
    if ending.state == State.RUNNING and (ending.contract.ends_on or date.max) < today:
        raise Refusal(_("The contract has ended."))
    was_told = ending.state in (State.TO_SEND, State.RUNNING)
    if ending.state == State.RUNNING and ending.kind != Kind.CLOSURE:
        records.put_last_day_back(ending, today)
    ending.take_back(today)
    ending.save()
    care.log(ending, gettext_lazy("Taken back: %(reason)s"), today, author, reason=reason)
    course.drop_request(ending, today, author)
    if was_told:
        draft = care_letters.Draft(
            ending, "ending-taken-back", {"ending": ending}, is_formal=not ending.is_withdrawal
        )
        care_letters.issue(draft, today, author)
