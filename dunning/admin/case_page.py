"""Everything that a case's page shows."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from django.contrib import admin
from django.db.models import Q
from django.http import HttpRequest
from django_stubs_ext import StrOrPromise

from billing.admin.plans import next_instalment
from billing.models import Adjustment, Movement, in_a_plan
from billing.services.receivables import interest
from common.money import total
from dunning.admin import tones
from dunning.models import Case, Hold, Letter, labels
from dunning.rules import coverage
from dunning.rules.decision import Decision
from dunning.rules.outlook import outlook
from dunning.rules.timeline import decide
from dunning.services import cmor, history, wording
from dunning.services.timeline.gather import CaseFile, case_file
from dunning.services.timeline.standing import periods_of


@dataclass(frozen=True)
class Explanation:
    step: StrOrPromise
    status: StrOrPromise
    tone: str
    on: date | None
    reasons: list[wording.Sentence]

    @classmethod
    def of(cls, decision: Decision) -> "Explanation":
        return cls(
            labels.STEPS[decision.step] if decision.step else "",
            labels.STATUSES[decision.status],
            tones.STATUSES[decision.status],
            decision.on,
            wording.sentences(wording.store(decision.reasons)),
        )


def case_page(request: HttpRequest, case: Case, today: date) -> dict[str, Any]:
    file = case_file(case)
    case, facts, contract = file.case, file.facts, file.case.contract
    today = max(today, case.acted_on)
    decision = decide(facts, today)
    entries = history.entries(case)
    here = case.get_absolute_url()
    holds = contract.customer.holds.not_over(today).filter(Q(contract=None) | Q(contract=contract))
    listed = [debt for debt in facts.debts if coverage.covered(debt, facts.notices)]
    return {
        "case": case,
        "contract": contract,
        "today": today,
        "stage_badge": tones.stage_badge(case),
        "overdue": file.overdue(today),
        "to_stop": total(file.invoices[debt.invoice_id].unpaid for debt in listed),
        "explanations": [Explanation.of(each) for each in (decision, *decision.meanwhile)]
        if case.is_open
        else [],
        "closed_because": wording.sentences(case.reasons),
        "past": [entry for entry in entries if entry.is_milestone],
        "coming": [(labels.STEPS[each.step], each) for each in outlook(facts, today)],
        "entries": entries[::-1],
        "invoices": _invoices(file, today),
        **_charges(case, today),
        **_undecided(case),
        "next_instalment": next_instalment(contract.plans.all()),
        "letters": _letters(request, file, here),
        "requests": case.requests.select_related("handover").order_by("-pk"),
        "holds": [(hold, _screen(Hold).buttons(request, hold, here)) for hold in holds],
        "other_cases": Case.objects.filter(contract__customer=contract.customer)
        .exclude(pk=case.pk)
        .select_related("contract__point")
        .order_by("-pk"),
    }


def _screen(model: type) -> Any:
    return admin.site.get_model_admin(model)


def _undecided(case: Case) -> dict[str, Any]:
    """Money that waits for a decision on another screen."""
    contract = case.contract
    movements = Movement.objects.filter(suggestions__customer=contract.customer_id).distinct()
    return {
        "movements": movements.order_by("booked_on", "pk"),
        "write_offs": Adjustment.objects.filter(invoice__contract=contract, state=Adjustment.State.PROPOSED),
    }


def _charges(case: Case, today: date) -> dict[str, Any]:
    contract, assessment = case.contract, cmor.assess(case, today) if case.is_open else None
    return {
        "plans": contract.plans.order_by("-pk"),
        "items": contract.items.filter(
            arose_on__gte=case.opened_on, cancels=None, cancellation=None
        ).order_by("pk"),
        "cmor": assessment,
        "cmor_obstacles": [cmor.OBSTACLES[each] for each in assessment.obstacles] if assessment else [],
        "claim": case.cmor_claims.filter(withdrawn_on=None).first(),
    }


def _invoices(file: CaseFile, today: date) -> list[Any]:
    """Those that a letter listed and, while the case is open, any other that is unpaid."""
    shown = Q(letter_lines__letter__case=file.case) | Q(pk__in=file.invoices if file.case.is_open else [])
    noticed = {
        debt.invoice_id for debt in file.facts.debts if coverage.covered(debt, coverage.standing(file.facts))
    }
    invoices = file.case.contract.invoices.filter(shown).distinct().order_by("due_on", "pk")
    accrued = interest.of_customers([file.case.contract.customer_id], today)
    return [
        (each, each.pk in noticed, accrued[each.pk].amount)
        for each in invoices.annotate(is_planned=in_a_plan())
    ]


def _letters(request: HttpRequest, file: CaseFile, here: str) -> list[dict[str, Any]]:
    letters = file.case.letters.select_related("handover", "message").prefetch_related("deliveries__proof")
    return [
        {
            "letter": letter,
            "periods": periods_of(letter, file.facts.calendar),
            "proofs": [delivery for delivery in letter.deliveries.all() if delivery.proof],
            "buttons": _screen(Letter).buttons(request, letter, here),
        }
        for letter in letters.order_by("-pk")
    ]
