"""From the request for suspension to the end of the contract. Each step counts from the last."""

from collections.abc import Sequence
from datetime import date

from common.workdays import plus
from contracts.rules.terms import REDUCTION_DAYS
from dunning.rules import bans, coverage, periods
from dunning.rules.decision import Decision, Reason, Why, because
from dunning.rules.facts import Facts
from dunning.rules.gate import gate
from dunning.rules.notices import awaiting_proof
from dunning.rules.vocabulary import ON_PAPER, Stage, Status, Step

# Working days after which a missing outcome is chased.
CHASE_AFTER = {
    Step.REDUCTION: 10,
    Step.SUSPENSION: 10,
    Step.INTERRUPTION: 20,
    Step.CESSATION: 20,
    Step.REACTIVATION: 2,
}
CHASE_AFTER_REDUCTION = 5


def next_measure(facts: Facts, today: date) -> Decision | None:
    if facts.has_left(today):
        left = because(Why.CUSTOMER_LEFT, end_on=facts.contract_ends_on or facts.since)
        return Decision(None, Status.BLOCKED, None, (left,))
    if facts.stage in ON_PAPER:
        return _first_request(facts, today)

    since = facts.since
    match facts.stage:
        case Stage.SUSPENSION_REQUESTED:
            return _awaiting(Step.REDUCTION if facts.point.reducible else Step.SUSPENSION, facts, today)
        case Stage.REDUCED:
            return _awaiting_suspension(facts, today)
        case Stage.SUSPENDED:
            days = facts.termination_after_days
            reason = because(Why.SUSPENDED_PERIOD, start_on=since, days=days, end_on=plus(since, days))
            return _measure(Step.TERMINATION, plus(since, days + 1), [reason], facts, today)
        case Stage.NOT_FEASIBLE | Stage.INTERRUPTION_NOTICE_ISSUED:
            return _interruption(facts, today)
        case Stage.INTERRUPTION_REQUESTED:
            return _awaiting(Step.INTERRUPTION, facts, today)
        case Stage.INTERRUPTION_FAILED:
            reason = because(Why.INTERRUPTION_NOT_FEASIBLE, start_on=since)
            return _measure(Step.TERMINATION, plus(since, 1), [reason], facts, today)
        case Stage.TERMINATION_REQUESTED:
            return _awaiting(Step.CESSATION, facts, today)
        case Stage.REACTIVATION_REQUESTED:
            return _awaiting(Step.REACTIVATION, facts, today)
    return None


def _first_request(facts: Facts, today: date) -> Decision | None:
    """It rests on the first notice that, with those before it, covers enough debt."""
    standing, running = coverage.standing(facts), coverage.running(facts)
    step = Step.SUSPENSION_REQUEST if facts.point.disconnectable else Step.TERMINATION
    protected = [] if facts.point.disconnectable else [because(Why.PROTECTED)]
    notices = []
    for notice, after in running:
        notices.append(notice)
        if not bans.on_amount(facts, notices, today):
            on = facts.calendar.on_or_after(max(after.request_from, today))
            reasons = [*protected, *after.reasons]
            return gate(facts, today, step, on, reasons, bans.on_request(facts, notices, today))
    # Either the debt is too small, or the notice that makes it enough still lacks its proof.
    if standing and (reasons := bans.on_request(facts, standing, today)):
        return Decision(step, Status.BLOCKED, None, (*reasons, *protected))
    return None


def _measure(step: Step, earliest: date, reasons: Sequence[Reason], facts: Facts, today: date) -> Decision:
    on = facts.calendar.on_or_after(max(earliest, today))
    if step == Step.INTERRUPTION_REQUEST and facts.point.is_electricity:
        on = periods.interruption_day(on, facts.calendar)
    return gate(facts, today, step, on, reasons, bans.on_request(facts, coverage.ripe(facts, today), today))


def _interruption(facts: Facts, today: date) -> Decision:
    letter = facts.interruption_notice if facts.stage == Stage.INTERRUPTION_NOTICE_ISSUED else None
    if letter is None:
        step = Step.INTERRUPTION_NOTICE if facts.point.is_electricity else Step.INTERRUPTION_REQUEST
        reason = because(Why.SUSPENSION_NOT_FEASIBLE, start_on=facts.since)
        return _measure(step, plus(facts.since, 1), [reason], facts, today)
    if letter.notified_on is None:
        return awaiting_proof(letter, today)
    after = periods.after_interruption_notice(letter.notified_on, facts.calendar)
    return _measure(Step.INTERRUPTION_REQUEST, after.request_from, after.reasons, facts, today)


def _awaiting(step: Step, facts: Facts, today: date) -> Decision:
    if (
        facts.stage == Stage.REACTIVATION_REQUESTED
        and facts.is_cut_otherwise
        and not facts.request_handed_over_on
    ):
        return Decision(step, Status.BLOCKED, None, (because(Why.CUT_OTHERWISE),))
    start = facts.request_handed_over_on or facts.since
    late = today > facts.calendar.after(start, CHASE_AFTER[step])
    if facts.request_handed_over_on is None:
        why = Why.REQUEST_NOT_HANDED_OVER
    else:
        why = Why.OUTCOME_LATE if late else Why.AWAITING_OUTCOME
    return Decision(step, Status.ATTENTION if late else Status.WAITING, None, (because(why, start_on=start),))


def _awaiting_suspension(facts: Facts, today: date) -> Decision:
    """After the reduction the distributor suspends by itself, with no second request."""
    ends_on = periods.reduction_ends_on(facts.since)
    on = periods.suspension_day(plus(ends_on, 1))
    reason = because(
        Why.REDUCTION_PERIOD, start_on=facts.since, days=REDUCTION_DAYS, end_on=ends_on, from_on=on
    )
    if today > facts.calendar.after(on, CHASE_AFTER_REDUCTION):
        return Decision(
            Step.SUSPENSION, Status.ATTENTION, on, (because(Why.OUTCOME_LATE, start_on=on), reason)
        )
    return Decision(Step.SUSPENSION, Status.WAITING, on, (reason,))
