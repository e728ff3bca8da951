"""Gather, decide, act: for a set of customers, under their lock, until nothing more is due."""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Exists, F, OuterRef, Q, QuerySet

from billing.models import UNPAID_SUPPLY, Invoice, in_a_plan
from common.db.bulk import batched, fetch, id_list
from common.models import User
from common.models.fields import money_sum
from common.speed import without_gc
from contracts.models import Customer
from dunning.models import IS_OPEN, Case
from dunning.rules.decision import Decision
from dunning.rules.timeline import decide, paper_stage
from dunning.rules.vocabulary import FORWARD, Result, Stage, Status, Step, Supply
from dunning.services import wording
from dunning.services.timeline.gather import CaseFile, files_of, new_cases, whole_cases
from dunning.services.timeline.steps import Move
from dunning.services.timeline.writes import CASE_FIELDS, Writes

CHUNK = 500
# Release, close, open again, notice: no day needs more, so more means that two rules disagree.
_MOST_ROUNDS = 8


def debts_without_a_case(today: date) -> QuerySet[Invoice, Any]:
    """The contracts that are far enough in arrears to need a case, and have none."""
    return (
        Invoice.objects.filter(~in_a_plan(), unpaid__gt=0, due_on__lt=today)
        .exclude(Exists(Case.objects.filter(IS_OPEN, contract=OuterRef("contract"))))
        .values(
            "contract_id", customer_id=F("contract__customer_id"), least=F("contract__terms__smallest_debt")
        )
        .annotate(debt=money_sum(UNPAID_SUPPLY))
        .filter(debt__gte=F("least"))
        .order_by("contract_id")
    )


@transaction.atomic
def advance(customer_ids: Collection[int], today: date, author: User | None = None) -> Counter[Step]:
    """Open the cases that are needed, and take every step that is due. Returns the steps taken."""
    return _work(customer_ids, today, author, forward=True)


@transaction.atomic
def react(customer_ids: Collection[int], today: date, author: User | None = None, **kwargs: Any) -> None:
    """Something changed. Step back at once where the rules say so, and leave steps forward to the run."""
    Customer.objects.lock(customer_ids)
    # Most customers have no case, and an import names them by the thousand.
    live = Case.objects.filter(IS_OPEN | ~Q(supply=Supply.ON)).values_list("contract__customer_id", flat=True)
    for batch in batched(sorted(set(fetch(live, "contract__customer_id", customer_ids))), CHUNK):
        _work(batch, today, author, forward=False)


@without_gc()
def _work(customer_ids: Collection[int], today: date, author: User | None, *, forward: bool) -> Counter[Step]:
    Customer.objects.lock(customer_ids)
    _recall_cut_supplies(customer_ids, today)
    taken: Counter[Step] = Counter()
    cases = whole_cases(Case.objects.filter(IS_OPEN, contract__customer_id__in=id_list(customer_ids)))
    may_need_a_case = customer_ids
    for _ in range(_MOST_ROUNDS):
        writes = Writes(today, author)
        if forward and may_need_a_case:
            cases += _open_cases(may_need_a_case, today, writes)
        moved = set()
        for file in files_of(cases):
            if step := _consider(file, today, writes, forward=forward):
                taken[step] += 1
                moved.add(file.case.contract.customer_id)
        writes.save()
        if not moved:
            return taken
        may_need_a_case = {case.contract.customer_id for case in cases if not case.is_open}
        cases = [case for case in cases if case.is_open and case.contract.customer_id in moved]
    raise RuntimeError(f"The cases of customers {sorted(moved)} never come to rest.")


def _recall_cut_supplies(customer_ids: Collection[int], today: date) -> None:
    """A case closes on a cut supply only if the contract has ended. That date can turn out to be wrong."""
    forgotten = (
        Case.objects.filter(~IS_OPEN, contract__customer_id__in=id_list(customer_ids))
        .filter(supply__in=[Supply.REDUCED, Supply.SUSPENDED])
        .exclude(contract__ends_on__lt=today)
        .exclude(contract__ends_on__lt=F("acted_on"))
        .exclude(contract__cases__outcomes__result=Result.CEASED)
    )
    for case in forgotten:
        Case.objects.filter(pk=case.pk).update(supply=Supply.ON)
        latest = Case.objects.filter(contract_id=case.contract_id).latest("pk")
        latest.supply = case.supply
        if not latest.is_open:
            latest.reopen()
        latest.save()


def _open_cases(customer_ids: Collection[int], today: date, writes: Writes) -> list[Case]:
    debts = debts_without_a_case(today).filter(contract__customer_id__in=id_list(customer_ids))
    cases = new_cases([debt["contract_id"] for debt in debts], today)
    for case in cases:
        writes.open(case)
    return cases


def _consider(file: CaseFile, today: date, writes: Writes, *, forward: bool) -> Step | None:
    """Take the case's next step if it is due. Else remember the decision, for the queue."""
    case = file.case
    day = max(today, case.acted_on)
    before = _cached(case)
    _follow_the_letters(file, day)
    decision = decide(file.facts, day)
    may_act = decision.step not in FORWARD or (forward and day == today)
    if decision.status == Status.DUE and may_act:
        Move(file, decision, day, writes).take()
        if not case.is_open:
            _remember(file, Decision(None, Status.DONE, None, decision.reasons), day)
        writes.cases.append(case)
        return decision.step
    _remember(file, decision, day)
    if _cached(case) != before:
        writes.cases.append(case)
    return None


def _follow_the_letters(file: CaseFile, today: date) -> None:
    """A proof arrived, or was corrected away."""
    case, stage = file.case, paper_stage(file.facts)
    if case.stage in (Stage.NOTICE_ISSUED, Stage.NOTIFIED) and case.stage != stage:
        case.rest_on_paper(stage)
        case.since = today
        file.facts = replace(file.facts, stage=stage, since=today)


def _remember(file: CaseFile, decision: Decision, today: date) -> None:
    case = file.case
    case.debt = file.overdue(today)
    case.status = decision.status.value
    case.next_step = decision.step.value if decision.step else ""
    case.next_step_on = decision.on
    case.reasons = wording.store(decision.all_reasons)
    # An approval is for the step as it stood: it lapses once the step is blocked or gone.
    approved = [each for each in (decision, *decision.meanwhile) if each.step == case.approved_step]
    if not approved or approved[0].status == Status.BLOCKED:
        case.approved_step = ""


def _cached(case: Case) -> list[object]:
    return [getattr(case, field) for field in CASE_FIELDS]
