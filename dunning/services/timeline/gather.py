"""Reading cases' facts, with the same few queries for one case or a thousand."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Max, Min, OuterRef, QuerySet, Subquery

from billing.models import Allocation, Debit, Invoice, Plan, PlanLine, Statement, Suggestion, in_a_plan
from billing.rules.allocation import Part
from common import clock
from common.db.bulk import IdList, fetch, grouped, id_list
from common.models.fields import sum_of
from common.money import total
from contracts.models import Contract, Ending, Seller
from dunning.models import Case, Hold, Letter, LetterLine, LetterText, Request, StepPolicy
from dunning.rules import facts as f
from dunning.rules.vocabulary import Step, Supply
from dunning.services.timeline import facts_of


@dataclass
class CaseFile:
    """A case's facts, and the rows that acting on them needs."""

    case: Case
    facts: f.Facts
    seller: Seller | None
    texts: dict[str, LetterText]
    invoices: dict[int, Invoice]
    letters: list[Letter]
    requests: list[Request]

    def overdue(self, today: date) -> Decimal:
        return total(
            self.invoices[debt.invoice_id].unpaid for debt in self.facts.debts if debt.due_on < today
        )

    @property
    def interruption_cost(self) -> Decimal | None:
        return _interruption_cost(self.case, self.seller)


def case_file(case: Case) -> CaseFile:
    return gather(Case.objects.filter(pk=case.pk))[0]


def gather(selection: QuerySet[Case]) -> list[CaseFile]:
    return files_of(whole_cases(selection))


def whole_cases(selection: QuerySet[Case]) -> list[Case]:
    cases = selection.select_related("contract__customer", "contract__point__distributor")
    return sorted(cases.prefetch_related("contract__terms"), key=lambda case: case.pk)


def new_cases(contract_ids: Collection[int], today: date) -> list[Case]:
    """One for each contract, as whole as those above, and not yet stored."""
    contracts = Contract.objects.filter(pk__in=id_list(contract_ids))
    contracts = contracts.select_related("customer", "point__distributor")
    return [
        Case(contract=contract, opened_on=today, since=today, acted_on=today)
        for contract in contracts.prefetch_related("terms").order_by("pk")
    ]


def files_of(cases: Sequence[Case]) -> list[CaseFile]:
    """Each case comes with its contract, customer, point and terms. It need not be stored."""
    if not cases:
        return []
    case_ids = id_list(case.pk for case in cases if case.pk)
    customer_ids = id_list(case.contract.customer_id for case in cases)
    contract_ids = id_list(case.contract_id for case in cases)

    seller = Seller.objects.first()
    office = _office(seller)
    invoices = grouped(_unpaid_invoices(contract_ids), lambda invoice: invoice.contract_id)
    letters = grouped(
        Letter.objects.filter(case_id__in=case_ids)
        .select_related("handover")
        .defer("content")
        .order_by("pk"),
        lambda letter: letter.case_id,
    )
    lines = grouped(LetterLine.objects.filter(letter__case_id__in=case_ids), lambda line: line.letter_id)
    requests = grouped(
        Request.objects.filter(case__contract_id__in=contract_ids)
        .select_related("case", "handover")
        .order_by("pk"),
        lambda request: request.case.contract_id,
    )
    holds = grouped(
        Hold.objects.filter(customer_id__in=customer_ids, released_on=None),
        lambda hold: hold.customer_id,
    )
    doubts = _doubts(customer_ids)
    debits = _debits(contract_ids)
    cut = [case.contract_id for case in cases if case.supply != Supply.ON]
    cut_otherwise = {each.contract_id for each in fetch(Ending.objects.cutting(), "contract_id", cut)}
    texts = {text.kind: text for text in LetterText.objects.all()}
    terms = {each.pk: each.as_rules() for each in {case.contract.terms for case in cases}}

    files = []
    for case in cases:
        contract, customer, point = case.contract, case.contract.customer, case.contract.point
        own_requests = [request for request in requests[contract.pk] if request.case_id == case.pk]
        facts = f.Facts(
            office=office,
            stage=case.stage,
            since=case.since,
            supply=Supply(case.supply),
            terms=terms[contract.terms_id],
            point=f.Point(
                is_electricity=point.is_electricity,
                reducible=point.reducible,
                disconnectable=point.disconnectable,
                has_cost_estimate=_interruption_cost(case, seller) is not None,
            ),
            email=customer.email,
            pec=customer.pec,
            deposit=contract.deposit,
            guarantee=contract.guarantee,
            guarantee_ends_on=contract.guarantee_ends_on,
            contract_ends_on=contract.ends_on,
            debts=tuple(facts_of.debt(each) for each in invoices[contract.pk] if not each.is_planned),
            has_plan=any(invoice.is_planned for invoice in invoices[contract.pk]),
            is_cut_otherwise=contract.pk in cut_otherwise,
            incoming=(*doubts[customer.pk], *debits[contract.pk]),
            notices=tuple(
                facts_of.notice(letter, lines[letter.pk])
                for letter in letters[case.pk]
                if letter.kind == Letter.Kind.NOTICE
            ),
            interruption_notice=facts_of.latest_letter(letters[case.pk], Letter.Kind.INTERRUPTION),
            termination_letter=facts_of.latest_letter(letters[case.pk], Letter.Kind.TERMINATION),
            holds=tuple(
                facts_of.hold(hold) for hold in holds[customer.pk] if hold.contract_id in (None, contract.pk)
            ),
            pending=facts_of.pending(own_requests),
            request_handed_over_on=facts_of.handed_over_on(own_requests),
            last_suspension_request_on=facts_of.last_suspension_request_on(requests[contract.pk]),
            approved=Step(case.approved_step) if case.approved_step else None,
        )
        by_id = {invoice.pk: invoice for invoice in invoices[contract.pk]}
        files.append(CaseFile(case, facts, seller, texts, by_id, letters[case.pk], own_requests))
    return files


def _office(seller: Seller | None) -> f.Office:
    approvals = StepPolicy.objects.filter(needs_approval=True).values_list("step", flat=True)
    return f.Office(
        calendar=clock.calendar(),
        has_seller=seller is not None,
        needs_approval=frozenset(map(Step, approvals)),
        last_statement_on=last_statement_on(seller),
    )


def last_statement_on(seller: Seller | None) -> date | None:
    if seller is None or not seller.checks_statements:
        return None
    return Statement.objects.aggregate(last=Max("closed_on"))["last"]


def _doubts(customer_ids: IdList) -> dict[int, list[f.Incoming]]:
    rows = Suggestion.objects.filter(customer_id__in=customer_ids).order_by("movement_id")
    doubts = defaultdict(list)
    for customer_id, day, amount in rows.values_list(
        "customer_id", "movement__booked_on", "movement__amount"
    ):
        doubts[customer_id].append(f.Incoming(day, amount))
    return doubts


def _debits(contract_ids: IdList) -> dict[int, list[f.Incoming]]:
    rows = Debit.objects.filter(invoice__contract_id__in=contract_ids, state=Debit.State.PRESENTED)
    debits = defaultdict(list)
    for contract_id, day, amount, invoice_id in rows.values_list(
        "invoice__contract_id", "batch__collect_on", "amount", "invoice_id"
    ):
        debits[contract_id].append(f.Incoming(day, amount, invoice_id))
    return debits


def _unpaid_invoices(contract_ids: IdList) -> Iterable[Any]:
    notices = LetterLine.objects.filter(invoice=OuterRef("pk"), letter__kind=Letter.Kind.NOTICE)
    return (
        Invoice.objects.filter(contract_id__in=contract_ids, unpaid__gt=0)
        .annotate(
            undone=sum_of(Allocation.objects.filter(amount__lt=0, part=Part.SUPPLY), "invoice"),
            is_planned=in_a_plan(),
            unplanned=sum_of(PlanLine.objects.filter(plan__state__in=Plan.FAILED), "invoice"),
            first_noticed_on=Subquery(
                notices.values("invoice").annotate(first=Min("letter__issued_on")).values("first")
            ),
        )
        .order_by("due_on", "pk")
    )


def _interruption_cost(case: Case, seller: Seller | None) -> Decimal | None:
    own = case.contract.point.distributor.interruption_cost
    return seller.interruption_cost if own is None and seller else own
