"""Recording what a distributor did. It is a fact even when it was wrong, so it is stored and flagged."""

from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _
from django_fsm import can_proceed

from common.errors import Invalid
from common.models import User
from contracts.models import Contract, Customer, Voltura
from contracts.services.records import end_contract
from dunning.models import IS_OPEN, Case, Event, Outcome, Request
from dunning.rules.outcomes import Mandate, irregularities
from dunning.rules.timeline import paper_stage
from dunning.rules.vocabulary import ENFORCING, Result, Stage, Supply
from dunning.services import charges, newcomers, wording
from dunning.services.timeline.advance import react
from dunning.services.timeline.gather import case_file

Kind, State = Request.Kind, Request.State

ANSWERS = {
    Result.REDUCED: [Kind.SUSPENSION],
    Result.SUSPENDED: [Kind.SUSPENSION],
    Result.NOT_FEASIBLE: [Kind.SUSPENSION, Kind.INTERRUPTION],
    Result.INTERRUPTED: [Kind.INTERRUPTION],
    Result.REACTIVATED: [Kind.REACTIVATION, Kind.REVOCATION],
    Result.CEASED: [Kind.TERMINATION, Kind.INTERRUPTION],
}
SUPPLY_AFTER = {
    Result.REDUCED: Supply.REDUCED,
    Result.SUSPENDED: Supply.SUSPENDED,
    Result.INTERRUPTED: Supply.INTERRUPTED,
    Result.REACTIVATED: Supply.ON,
}


@transaction.atomic
def record_outcome(
    contract: Contract, result: Result, on: date, today: date, author: User | None = None
) -> bool:
    """Returns whether it was new."""
    Customer.objects.lock([contract.customer_id])
    is_new = apply(contract, result, on, today, author)
    react([contract.customer_id], today, author)
    return is_new


def apply(contract: Contract, result: Result, on: date, today: date, author: User | None) -> bool:
    """The caller holds the customer's lock, and has the case react afterwards."""
    contract.refresh_from_db()
    known = Outcome.objects.filter(case__contract=contract)
    if known.filter(result=result, happened_on=on).exists():
        return False
    case = contract.cases.order_by("-pk").first()
    request = _request_answered(contract, result, on)
    _check(contract, case, request, result, on, today)

    if case is None:
        case = Case.objects.create(contract=contract, opened_on=today, since=today, acted_on=today)
    flags = irregularities(result, on, _mandate(request))
    # Old news, such as a reduction reported after the suspension, is kept but changes nothing.
    on_point = Outcome.objects.filter(case__contract__point=contract.point_id, result__in=SUPPLY_AFTER)
    is_old = result in SUPPLY_AFTER and on_point.filter(happened_on__gt=on).exists()
    if not is_old:
        _Effect(case, request, on, today).of(result)
    # A suspension that succeeds late may make a costly interruption pointless, so a person looks.
    case.flagged |= bool(flags) or (result == Result.SUSPENDED and case.stage == Stage.INTERRUPTION_REQUESTED)
    case.save()

    outcome = Outcome.objects.create(
        case=case,
        request=request,
        result=result.value,
        happened_on=on,
        irregularities=wording.store(flags),
        recorded_on=today,
        author=author,
    )
    Event.objects.create(
        case=case,
        kind=Event.Kind.OUTCOME,
        happened_on=on,
        outcome=outcome,
        reasons=outcome.irregularities,
        author=author,
    )
    charges.settle(case, today)
    if result in SUPPLY_AFTER and not is_old and (voltura := newcomers.latest_voltura(contract)):
        _reach_newcomer(case, voltura, result, on, today, author)
    return True


def _reach_newcomer(
    old: Case, voltura: Voltura, result: Result, on: date, today: date, author: User | None
) -> None:
    """The point has changed hands, and what the distributor did to it is felt by the newcomer."""
    if result != Result.REACTIVATED:
        newcomers.pass_on_cut(old, voltura, today, author)
        return
    Customer.objects.lock([voltura.customer_id])
    if case := Case.objects.filter(IS_OPEN, contract=voltura.contract_id).first():
        _Effect(case, None, on, today).of(result)
        case.save()
        react([voltura.customer_id], today, author)


def _request_answered(contract: Contract, result: Result, on: date) -> Request | None:
    """The latest request of the right kind that had been issued by then, else one issued since."""
    requests = Request.objects.filter(case__contract=contract, kind__in=ANSWERS[result]).order_by("pk")
    return requests.filter(requested_on__lte=on).last() or requests.first()


def _check(
    contract: Contract, case: Case | None, request: Request | None, result: Result, on: date, today: date
) -> None:
    if on > today:
        raise Invalid("on", _("The date is in the future."))
    if on < contract.starts_on:
        raise Invalid("on", _("The date is before the supply began."))
    if result == Result.REDUCED and not contract.point.is_electricity:
        raise Invalid("result", _("A gas point has no power to reduce."))
    if result == Result.NOT_FEASIBLE and (request is None or request.requested_on > on):
        raise Invalid(
            "result", _("By that date no suspension or interruption had been requested for this point.")
        )
    if result == Result.REACTIVATED and request is None and (case is None or case.supply == Supply.ON):
        raise Invalid("result", _("This point is not recorded as reduced or suspended."))


def _mandate(request: Request | None) -> Mandate | None:
    if request is None:
        return None
    first_on = dict(request.outcomes.reverse().values_list("result", "happened_on"))
    return Mandate(
        request.requested_on,
        request.withdrawn_on,
        request.reduction_first,
        reduced_on=first_on.get(Result.REDUCED),
        suspended_on=first_on.get(Result.SUSPENDED),
    )


class _Effect:
    """How an outcome moves its case. Whether the supply must now be restored is for the rules to say."""

    def __init__(self, case: Case, request: Request | None, on: date, today: date) -> None:
        self.case = case
        self.on = on
        self.today = today
        stands = request and request.case_id == case.pk and request.withdrawn_on is None
        self.request = request if stands else None

    def of(self, result: Result) -> None:
        stage = self.case.stage
        if result == Result.CEASED or (result == Result.INTERRUPTED and self.request):
            self._end_contract(result)
        elif result == Result.NOT_FEASIBLE:
            self._fail()
        elif result == Result.REACTIVATED:
            self._restore()
        else:
            self._cut(result)
        if self.case.stage != stage:
            # An outcome dated too early must not bring the next step forward.
            self.case.since = max(self.on, self.request.requested_on) if self.request else self.on

    def _end_contract(self, result: Result) -> None:
        end_contract(self.case.contract, self.on)
        self._settle(State.DONE)
        self._let_go(State.NOT_NEEDED)
        self.case.supply = SUPPLY_AFTER.get(result, self.case.supply)
        if self.case.is_open and can_proceed(self.case.terminate):
            self.case.terminate()

    def _fail(self) -> None:
        if self.request and self.request.state == State.OPEN:
            self._settle(State.NOT_FEASIBLE)
            (
                self.case.fail_to_suspend
                if self.request.kind == Kind.SUSPENSION
                else self.case.fail_to_interrupt
            )()

    def _restore(self) -> None:
        case = self.case
        if case.supply == Supply.ON:
            return
        case.supply = Supply.ON
        case.requests.filter(kind=Kind.REACTIVATION, state=State.OPEN).update(state=State.DONE)
        if case.stage in (Stage.REACTIVATION_REQUESTED, Stage.REDUCED, Stage.SUSPENDED):
            self._let_go(State.WITHDRAWN)
            case.rest_on_paper(paper_stage(case_file(case).facts))

    def _cut(self, result: Result) -> None:
        case = self.case
        if result == Result.REDUCED and case.supply != Supply.ON:
            return
        case.supply = SUPPLY_AFTER[result]
        if not case.is_open:
            case.reopen()
        if self.request and case.stage in ENFORCING:
            move = case.reduce if result == Result.REDUCED else case.suspend
            if can_proceed(move):
                move()
                self._settle(State.OPEN if result == Result.REDUCED else State.DONE)
        elif case.stage == Stage.REACTIVATION_REQUESTED and self.on >= case.since:
            # It was cut further after we asked for it back, so we must ask again.
            case.rest_on_paper(paper_stage(case_file(case).facts))

    def _settle(self, state: Request.State) -> None:
        if self.request:
            self.request.state = state
            self.request.save(update_fields=["state"])

    def _let_go(self, state: Request.State) -> None:
        """The case's requests no longer stand, through no act of ours."""
        requests = self.case.requests.filter(withdrawn_on=None).exclude(kind=Kind.REVOCATION)
        requests.filter(state=State.OPEN).update(state=state)
        if state == State.WITHDRAWN:
            requests.filter(kind__in=Request.AGAINST_THE_SUPPLY).update(withdrawn_on=self.today)
