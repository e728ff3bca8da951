"""At the bank: debits that come back, bills paid twice, and the credits that wait on the last day."""

from datetime import date
from decimal import Decimal

from backoffice.demo import bank, cast, portfolio, staff, transfers
from backoffice.demo.cast import LAST_DAY, Character
from backoffice.demo.script import bill_of, contract_of, on
from billing.models import Adjustment, Debit, Payment
from billing.services.receivables import adjustments
from common.roles import Role


@on(date(2025, 11, 18))
def a_bill_is_paid_twice(today: date) -> None:
    _pay_again(cast.IS_REFUNDED, today)


@on(date(2025, 11, 25))
def the_manager_approves_the_refund(today: date) -> None:
    if refund := _propose_refund(cast.IS_REFUNDED, today):
        adjustments.decide(refund, approved=True, today=today, author=staff.member(Role.MANAGER))
        entry = bank.Entry(-refund.amount, "Restituzione doppio pagamento", refund.customer.name, refund.iban)
        bank.send_statement([entry], today)


@on(date(2026, 1, 8))
def a_direct_debit_comes_back(today: date) -> None:
    if debit := bill_of(cast.BOUNCES_A_PAYMENT).debits.first():
        entry = bank.Entry(
            -debit.amount,
            "STORNO SDD SU RICHIESTA DEL DEBITORE",
            debit.mandate.customer.name.upper(),
            debit.mandate.iban,
            end_to_end_id=debit.end_to_end_id,
            return_reason="MD06",
        )
        bank.send_statement([entry], today)


@on(date(2026, 1, 19))
def the_bank_rejects_a_direct_debit(today: date) -> None:
    if debit := bill_of(cast.HAS_A_DEBIT_REJECTED).debits.filter(state=Debit.State.PRESENTED).first():
        bank.reject(debit, "AM04", today)


@on(date(2026, 1, 20))
def another_bill_is_paid_twice(today: date) -> None:
    _pay_again(cast.AWAITS_A_REFUND, today)


@on(date(2026, 1, 29))
def a_refund_waits_for_the_manager(today: date) -> None:
    _propose_refund(cast.AWAITS_A_REFUND, today)


@on(LAST_DAY)
def the_last_statement_leaves_some_doubts(today: date) -> None:
    mistyped, unnamed, parents = map(bill_of, (cast.MISTYPES, cast.GIVES_ONLY_A_NAME, cast.HAS_A_SON_PAY))
    both = [bill_of(who) for who in cast.PAID_TOGETHER]
    surname = parents.contract.customer.name.split()[-1]
    elsewhere = transfers.from_another_account
    paid_up = contract_of(cast.PAYS_ON_THE_LAST_DAY).invoices.filter(unpaid__gt=0).order_by("pk")
    entries = [
        elsewhere([mistyped], today, f"Saldo fattura {transfers.mistyped(mistyped.number)}"),
        elsewhere([unnamed], today, "Bonifico"),
        elsewhere([parents], today, "bolletta luce di casa dei miei", f"Gianmaria {surname}"),
        elsewhere(
            both, today, f"Fatture {both[0].number} e {both[1].number}", "Studio Amministrazioni Fasulle"
        ),
        bank.Entry(
            Decimal("437.19"),
            "Liquidazione sinistro 77/B",
            "ASSICURAZIONI CHIMERA SPA",
            portfolio.iban_of("insurer"),
        ),
        *(transfers.transfer(invoice, today) for invoice in paid_up),
    ]
    bank.send_statement([entry for entry in entries if entry.amount], today)


def _pay_again(who: Character, today: date) -> None:
    invoice = bill_of(who)
    bank.send_statement(
        [transfers.transfer(invoice, today, invoice.total, f"Fattura {invoice.number}")], today
    )


def _propose_refund(who: Character, today: date) -> Adjustment | None:
    payment = Payment.objects.filter(customer__code=who.code, unallocated__gt=0).first()
    if payment is None:
        return None
    refund = Adjustment(
        kind=Adjustment.Kind.REFUND,
        customer=payment.customer,
        payment=payment,
        amount=payment.unallocated,
        iban=portfolio.iban_of(who.code),
        reason="Ha pagato due volte la stessa bolletta e chiede la restituzione",
        proposed_on=today,
        proposer=staff.member(Role.CREDIT),
    )
    adjustments.propose(refund)
    return refund
