"""When letters are not enough: the deposit, the CMOR, an agency, and giving up."""

from contextlib import suppress
from datetime import date

from backoffice.demo import cast, staff
from backoffice.demo.cast import Character
from backoffice.demo.script import case_of, contract_of, note, on
from billing.models import Adjustment, Payment
from billing.services.deposits import drawing
from billing.services.receivables import adjustments
from common.errors import Refusal
from common.roles import Role
from dunning.services import agency, cmor

AGENCY = "Recuperi Immaginari S.r.l."


@on(date(2025, 12, 10))
def a_cmor_is_claimed(today: date) -> None:
    if case := case_of(cast.HAS_A_CMOR_CLAIMED):
        with suppress(Refusal):  # under edited terms, the notice may not have arrived yet
            cmor.claim(case, today, staff.member(Role.CREDIT))


@on(date(2025, 12, 16))
def a_debt_is_written_off(today: date) -> None:
    write_off = _propose_write_off(cast.IS_WRITTEN_OFF, "Titolare deceduto, eredità rinunciata", today)
    adjustments.decide(write_off, approved=True, today=today, author=staff.member(Role.MANAGER))


@on(date(2026, 1, 15))
def a_deposit_is_drawn(today: date) -> None:
    contract = contract_of(cast.LOSES_THE_DEPOSIT)
    if case := case_of(cast.LOSES_THE_DEPOSIT):
        amount = min(contract.deposit, case.debt)
        drawing.draw(contract, Payment.Kind.DEPOSIT, amount, today, staff.member(Role.CREDIT))
        note(cast.LOSES_THE_DEPOSIT, "Trattenuto il deposito. Da ricostituire.", today)


@on(date(2026, 1, 22))
def some_cases_go_to_an_agency(today: date) -> None:
    cases = [case for who in cast.WITH_THE_AGENCY if (case := case_of(who))]
    with suppress(Refusal):  # under edited terms, none may qualify yet
        agency.refer(cases, AGENCY, today, staff.member(Role.CREDIT))


@on(date(2026, 1, 28))
def a_write_off_waits_for_the_manager(today: date) -> None:
    reason = "Cessato da oltre un anno: CMOR scaduto, e il recupero costerebbe più del credito"
    _propose_write_off(cast.AWAITS_A_WRITE_OFF, reason, today)


def _propose_write_off(who: Character, reason: str, today: date) -> Adjustment:
    contract = contract_of(who)
    invoice = contract.invoices.latest("due_on")
    write_off = Adjustment(
        kind=Adjustment.Kind.WRITE_OFF,
        customer=contract.customer,
        invoice=invoice,
        amount=invoice.unpaid,
        reason=reason,
        proposed_on=today,
        proposer=staff.member(Role.CREDIT),
    )
    adjustments.propose(write_off)
    return write_off
