"""Along the timeline: holds, the distributors' mishaps and the manager's decisions."""

from datetime import date
from typing import Any

from backoffice.demo import cast, staff
from backoffice.demo.cast import LAST_DAY, Character
from backoffice.demo.script import contract_of, note, on
from common.roles import Role
from common.workdays import plus
from contracts.services.records import save_record
from dunning.models import IS_OPEN, Case, Hold, Letter, LetterText, Request, StepPolicy
from dunning.rules.vocabulary import ENFORCING, HoldKind, Result, Stage, Step
from dunning.services import desk, holds, outcomes


@on(date(2025, 12, 1))
def the_manager_rewords_the_reminder(today: date) -> None:
    text = LetterText.objects.get(kind=Letter.Kind.REMINDER)
    text.opening = "Gentile {cliente},\n\nuna bolletta può sfuggire a chiunque."
    text.signature = "Rita Dirigenti, responsabile dell’Ufficio crediti"
    text._history_user = staff.member(Role.MANAGER)  # type: ignore[attr-defined]
    text.save()


@on(date(2025, 12, 22))
def a_distributor_overlooks_a_revocation(today: date) -> None:
    contract = contract_of(cast.IS_INDEMNIFIED)
    if Request.objects.filter(case__contract=contract, kind=Request.Kind.REVOCATION).exists():
        outcomes.record_outcome(contract, Result.REDUCED, today, today)


@on(date(2025, 12, 29))
def the_team_looks_into_it(today: date) -> None:
    text = "Il distributore ha ridotto la potenza dopo la revoca. Indennizzo in bolletta, e scuse al cliente."
    for case in contract_of(cast.IS_INDEMNIFIED).cases.filter(flagged=True):
        desk.review(case, text, today, staff.member(Role.CREDIT))


@on(date(2025, 12, 19))
def a_debtor_changes_seller(today: date) -> None:
    contract = contract_of(cast.LEAVES)
    contract.ends_on = date(2025, 12, 31)
    save_record(contract, today)
    note(cast.LEAVES, "Passa a un altro venditore dal 1° gennaio. Il debito resta da recuperare.", today)


@on(date(2026, 1, 19))
def a_customer_asks_for_instalments(today: date) -> None:
    contract = contract_of(cast.ASKS_FOR_A_PLAN)
    reason = "Ha chiesto di pagare a rate: attendiamo la delibera dell'assemblea"
    _hold(HoldKind.INSTALMENTS, reason, today, Role.CREDIT, contract=contract, ends_on=plus(today, 30))


@on(date(2026, 1, 21))
def a_factory_disputes_one_invoice(today: date) -> None:
    invoice = contract_of(cast.DISPUTES_AN_INVOICE).invoices.get(due_on=cast.DISPUTES_AN_INVOICE.slips_on)
    reason = "Penali per energia reattiva in verifica con l'ufficio tecnico"
    _hold(HoldKind.OTHER, reason, today, Role.MANAGER, invoice=invoice, ends_on=plus(today, 30))


@on(date(2026, 1, 26))
def the_manager_wants_to_approve_terminations(today: date) -> None:
    policy = StepPolicy.objects.get(step=Step.TERMINATION)
    policy.needs_approval = True
    policy._history_user = staff.member(Role.MANAGER)  # type: ignore[attr-defined]
    policy.save()
    text = "Da oggi le risoluzioni passano da me. Prima di procedere, un ultimo tentativo al telefono."
    note(cast.AWAITS_TERMINATION, text, today, Role.MANAGER)


@on(date(2026, 1, 27))
def the_team_shares_out_the_hard_cases(today: date) -> None:
    manager = staff.member(Role.MANAGER)
    cases = Case.objects.select_related("contract").order_by("pk")
    desk.assign(list(cases.filter(state__in=ENFORCING)), staff.member(Role.CREDIT), today, manager)
    desk.assign(list(cases.filter(IS_OPEN, contract__point__disconnectable=False)), manager, today, manager)


@on(date(2026, 1, 29))
def the_phone_rings(today: date) -> None:
    reason = "Dice di aver pagato ieri con bollettino postale"
    customer = contract_of(cast.REPORTS_A_PAYMENT).customer
    _hold(HoldKind.PAYMENT_REPORTED, reason, today, Role.OPERATOR, customer=customer)
    note(cast.ON_LIFE_SUPPORT, "Ha versato un acconto; il saldo entro febbraio.", today, Role.OPERATOR)
    note(cast.HAS_MOVED, "Al telefono non risponde. Cercare il nuovo indirizzo in anagrafe.", today)


@on(date(2026, 1, 30))
def a_distributor_suspends_early_and_on_a_friday(today: date) -> None:
    _outcome(cast.IS_SUSPENDED_TOO_SOON, Stage.REDUCED, Result.SUSPENDED, today)


@on(LAST_DAY)
def a_technician_finds_the_gate_locked(today: date) -> None:
    _outcome(cast.IS_FOUND_LOCKED, Stage.SUSPENSION_REQUESTED, Result.NOT_FEASIBLE, today)


def _hold(kind: HoldKind, reason: str, today: date, role: Role, **fields: Any) -> None:
    hold = Hold(kind=kind.value, reason=reason, starts_on=today, author=staff.member(role), **fields)
    holds.place_hold(hold, today)


def _outcome(who: Character, stage: Stage, result: Result, today: date) -> None:
    contract = contract_of(who)
    if contract.cases.filter(state=stage).exists():
        outcomes.record_outcome(contract, result, today, today)
