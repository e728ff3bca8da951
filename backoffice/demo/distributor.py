"""The distributors, who carry out each request some working days after they are handed it."""

from datetime import date

from backoffice.demo import portfolio
from backoffice.demo.cast import character_of
from backoffice.demo.chance import Dice
from common.workdays import Calendar
from dunning.models import Request
from dunning.rules import periods
from dunning.rules.vocabulary import Result, Stage
from dunning.services import outcomes
from dunning.services.timeline.advance import react

WORKING_DAYS = {
    Result.REDUCED: (2, 4),
    Result.SUSPENDED: (3, 6),
    Result.NOT_FEASIBLE: (4, 6),
    Result.INTERRUPTED: (7, 10),
    Result.REACTIVATED: (1, 1),
    Result.CEASED: (11, 13),
}


def act(today: date) -> None:
    if not Calendar().is_working(today):
        return
    requests = Request.objects.filter(
        case__contract__customer__in=portfolio.invented_ids(),
        case__contract__starts_on__lte=today,
        state=Request.State.OPEN,
        handover__isnull=False,
    ).select_related("handover", "case__contract__customer", "case__contract__point")
    customer_ids = set()
    for request in requests.order_by("pk"):
        result, contract = _result_of(request), request.case.contract
        if result and _is_done_today(request, result, today):
            outcomes.apply(contract, result, today, today, None)
            customer_ids.add(contract.customer_id)
    react(customer_ids, today)


def _result_of(request: Request) -> Result | None:
    """Told by the case's stage too, so that nothing a user has already recorded is reported again."""
    contract = request.case.contract
    match request.kind, request.case.stage:
        case Request.Kind.SUSPENSION, Stage.SUSPENSION_REQUESTED:
            if not contract.point.meter_accessible:
                return Result.NOT_FEASIBLE
            return (
                Result.REDUCED if request.reduction_first and contract.point.reducible else Result.SUSPENDED
            )
        case Request.Kind.SUSPENSION, Stage.REDUCED:
            return Result.SUSPENDED
        case Request.Kind.INTERRUPTION, Stage.INTERRUPTION_REQUESTED:
            is_feasible = character_of(contract.customer.code).line_accessible
            return Result.INTERRUPTED if is_feasible else Result.NOT_FEASIBLE
        case Request.Kind.TERMINATION, Stage.TERMINATION_REQUESTED:
            return Result.CEASED
        case Request.Kind.REACTIVATION, Stage.REACTIVATION_REQUESTED:
            return Result.REACTIVATED
    return None


def _is_done_today(request: Request, result: Result, today: date) -> bool:
    assert request.handover
    case = request.case
    if result == Result.SUSPENDED and not periods.may_suspend_on(today):
        return False
    if case.stage == Stage.REDUCED:
        return today > periods.reduction_ends_on(case.since)
    days = Dice(case.contract.point.code).between(result, *WORKING_DAYS[result])
    return today >= Calendar().after(request.handover.handed_over_on, days)
