"""Each request when it was issued and when it left, and each supply as it stands today."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta

from django.utils.translation import gettext as _

from common.db.bulk import batched
from dunning.lawfulness import grounds
from dunning.lawfulness.breach import CAUSES, Breach, Code
from dunning.lawfulness.records import Moment, Records, load
from dunning.models import Event, Letter, Outcome, Request

CONTRACTS_PER_BATCH = 1000
WORKING_DAYS_BEFORE_INTERRUPTION = 10
MONDAY_AND_TUESDAY = (1, 2)
CUTS = ("reduced", "suspended")

Kind = Request.Kind


def breaches(contract_ids: Iterable[int], today: date) -> list[Breach]:
    return [
        breach
        for batch in batched(contract_ids, CONTRACTS_PER_BATCH)
        for records in load(batch)
        for breach in _of_contract(records, Moment(today))
    ]


def _of_contract(records: Records, now: Moment) -> Iterator[Breach]:
    def breach(request: Request | None, code: Code, sentence: str, day: date) -> Breach:
        number = request.number if request else None
        values = {"number": number, "day": f"{day:%d/%m/%Y}", "cause": CAUSES[code]}
        return Breach(records.contract.pk, number, code, sentence % values)

    for request in records.requests:
        if request.kind not in Request.AGAINST_THE_SUPPLY:
            continue
        issue = records.moment(Event.Kind.REQUEST_ISSUED, request, request.requested_on)
        for code in _faults(records, request, issue):
            yield breach(request, code, _("%(number)s was issued on %(day)s, but %(cause)s."), issue.day)
        if request.handover:
            leaving = records.moment(Event.Kind.REQUEST_HANDED_OVER, request, request.handover.handed_over_on)
            for code in _faults(records, request, leaving):
                yield breach(request, code, _("%(number)s left on %(day)s, but %(cause)s."), leaving.day)
        if _should_be_revoked(records, request, now):
            sentence = _("%(number)s has no ground on %(day)s, but %(cause)s.")
            yield breach(request, Code.NOT_REVOKED, sentence, now.day)
    if _is_left_cut_off(records, now):
        yield breach(None, Code.LEFT_CUT_OFF, _("Nothing justifies it on %(day)s, but %(cause)s."), now.day)


def _faults(records: Records, request: Request, moment: Moment) -> Iterator[Code]:
    point = records.point_at(moment)
    if missing := grounds.missing_ground(records, request, moment):
        yield missing
    if _has_left(records, moment):
        yield Code.CUSTOMER_LEFT
    if request.kind != Kind.TERMINATION and not point.disconnectable:
        yield Code.PROTECTED
    if request.kind != Kind.TERMINATION and moment.day not in records.working_days_at(moment):
        yield Code.WRONG_DAY
    if request.kind == Kind.SUSPENSION and point.reducible and not request.reduction_first:
        yield Code.NO_REDUCTION
    if request.kind == Kind.INTERRUPTION:
        yield from _interruption_faults(records, request, moment)
    if request.kind == Kind.TERMINATION:
        yield from _termination_faults(records, request, moment)


def _interruption_faults(records: Records, request: Request, moment: Moment) -> Iterator[Code]:
    failure = _failure_of(Kind.SUSPENSION, records, request, moment)
    if failure is None:
        yield Code.STEP_SKIPPED
    elif records.point_at(moment).commodity == "electricity":
        notified = [
            notified_on
            for letter in _letters(records, Letter.Kind.INTERRUPTION, failure.happened_on, moment)
            if letter.channel == "registered"
            and (notified_on := records.proof_at(letter, moment).notified_on)
        ]
        working_days = records.working_days_at(moment)
        if not notified:
            yield Code.NO_LETTER
        elif moment.day <= working_days.last_of(WORKING_DAYS_BEFORE_INTERRUPTION, after=min(notified)):
            yield Code.TOO_EARLY
        if moment.day.isoweekday() not in MONDAY_AND_TUESDAY:
            yield Code.WRONG_DAY


def _termination_faults(records: Records, request: Request, moment: Moment) -> Iterator[Code]:
    if not _letters(records, Letter.Kind.TERMINATION, request.case.opened_on, moment):
        yield Code.NO_LETTER
    if not records.point_at(moment).disconnectable or _failure_of(
        Kind.INTERRUPTION, records, request, moment
    ):
        return
    suspensions = [cut.happened_on for cut in _cuts_in_force(records, moment) if cut.result == "suspended"]
    wait = min((notice.terms["termination_after_days"] for notice in grounds.notices(records)), default=0)
    if not suspensions:
        yield Code.STEP_SKIPPED
    elif moment.day <= suspensions[0] + timedelta(wait):
        yield Code.TOO_EARLY


def _failure_of(kind: Kind, records: Records, request: Request, moment: Moment) -> Outcome | None:
    """The distributor's word that it could not carry out the latest earlier request of this kind."""
    earlier = [each.pk for each in records.requests if each.kind == kind and each.pk < request.pk]
    failures = (each for each in records.outcomes_at(moment) if each.result == "not_feasible")
    return next((each for each in failures if each.request_id in earlier[-1:]), None)


def _letters(records: Records, kind: Letter.Kind, since: date, moment: Moment) -> list[Letter]:
    return [each for each in records.letters if each.kind == kind and since <= each.issued_on <= moment.day]


def _has_left(records: Records, moment: Moment) -> bool:
    return (records.contract_at(moment).ends_on or date.max) < moment.day


def _cuts_in_force(records: Records, moment: Moment) -> list[Outcome]:
    cuts: list[Outcome] = []
    for outcome in records.outcomes_at(moment):
        if outcome.result in CUTS:
            cuts.append(outcome)
        elif outcome.result == "reactivated":
            cuts.clear()
    return cuts


def _should_be_revoked(records: Records, request: Request, now: Moment) -> bool:
    if request.state == Request.State.OPEN:
        protected = request.kind != Kind.TERMINATION and not records.point_at(now).disconnectable
        return protected or grounds.missing_ground(records, request, now) is not None
    if request.state != Request.State.WITHDRAWN or request.handover is None:
        return False
    # A request that was carried out in part is undone by a reactivation, and none outlives the contract.
    return not _has_ended(records, now) and not any(
        later.revokes_id == request.pk or (later.kind == Kind.REACTIVATION and later.pk > request.pk)
        for later in records.requests
    )


def _has_ended(records: Records, now: Moment) -> bool:
    ended_by_outcome = any(each.result in ("interrupted", "ceased") for each in records.outcomes)
    return ended_by_outcome or _has_left(records, now)


def _is_left_cut_off(records: Records, now: Moment) -> bool:
    asked = any(
        each.kind == Kind.REACTIVATION and each.state == Request.State.OPEN for each in records.requests
    )
    if asked or _has_ended(records, now) or not _cuts_in_force(records, now):
        return False
    notices = grounds.notices(records)
    debts = grounds.noticed_debts(records, notices, now)
    for hold in records.holds_at(now):
        if hold.kind == "instalments":
            debts = {key: debt for key, debt in debts.items() if hold.invoice_id not in (None, key)}
    settled = not debts or sum(debts.values()) < grounds.smallest_debt(notices)
    return settled or not records.point_at(now).disconnectable
