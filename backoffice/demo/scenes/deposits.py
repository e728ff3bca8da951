"""Deposits and guarantees, in each of their states. The daily run adds proposals of its own."""

from contextlib import suppress
from datetime import date

from django.db.models import QuerySet

from backoffice.demo import cast, staff
from backoffice.demo.script import contract_of, on
from billing.models import Payment, SecurityRequest
from billing.services.deposits import asking, assessment, guarantees, returning
from billing.services.receivables import ledger
from common import pdf
from common.errors import Refusal
from common.roles import Role
from contracts.models import Contract
from contracts.services import records

Purpose, State = SecurityRequest.Purpose, SecurityRequest.State

_CODES = [code for number in range(61, 101) if (code := cast.code_of(number)) not in cast.CAST]


def _untroubled() -> QuerySet[Contract]:
    crowd = Contract.objects.filter(customer__code__in=_CODES, ends_on=None)
    return crowd.filter(cases=None, security_requests=None).order_by("pk")


def _ask_of_one(kind: str, today: date) -> SecurityRequest | None:
    for contract in _untroubled().filter(customer__kind=kind, deposit=0):
        if amount := assessment.assess(contract, today).amount:
            return asking.ask_of(contract, amount, today, staff.member(Role.CREDIT))
    return None


@on(date(2026, 1, 20))
def a_deposit_is_asked_for_and_paid(today: date) -> None:
    if (request := _ask_of_one("household", today)) and request.invoice and request.invoice.unpaid:
        payment = Payment(
            reference=f"SPORTELLO-{request.number}",
            customer=request.customer,
            invoice=request.invoice,
            paid_on=today,
            amount=request.invoice.unpaid,
            author=staff.member(Role.CREDIT),
        )
        ledger.record_payment(payment, today)


@on(date(2026, 1, 21))
def a_business_gives_a_guarantee(today: date) -> None:
    if (request := _ask_of_one("business", today)) and request.state == State.ASKED:
        guarantees.lodge(
            request,
            guarantor="Banca Immaginaria",
            amount=guarantees.least_amount(request, today),
            valid_until=date(2027, 6, 30),
            file=(
                "fideiussione.pdf",
                pdf.from_html("<h1>Fideiussione bancaria</h1><p>Documento di prova.</p>"),
            ),
            today=today,
            author=staff.member(Role.CREDIT),
        )


@on(date(2026, 1, 23))
def a_deposit_goes_back_to_one_who_pays_by_direct_debit(today: date) -> None:
    by_debit = _untroubled().filter(deposit__gt=0, customer__mandates__isnull=False)
    for contract in by_debit:
        with suppress(Refusal):
            returning.give_back(contract, today, staff.member(Role.CREDIT))
            return


@on(date(2026, 1, 28))
def a_guarantee_turns_out_to_end_in_april(today: date) -> None:
    contract = contract_of(cast.HAS_A_GUARANTEE)
    contract.guarantee_ends_on = date(2026, 4, 30)
    records.save_record(contract, today)


@on(date(2026, 1, 28))
def a_drawn_deposit_is_to_be_restored(today: date) -> None:
    own = contract_of(cast.LOSES_THE_DEPOSIT).security_requests
    if (request := own.filter(purpose=Purpose.RESTORE, state=State.PROPOSED).first()) and request.amount:
        with suppress(Refusal):
            asking.ask(request, request.amount, today, staff.member(Role.CREDIT))
