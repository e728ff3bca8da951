"""Complaints: one that stops a case, a late one, a correction, a conciliation, and a question."""

from datetime import date
from decimal import Decimal
from typing import Any

from backoffice.demo import cast, staff
from backoffice.demo.cast import LAST_DAY, Character, Habit, Kind
from backoffice.demo.script import note, on
from billing.models import Invoice
from common.roles import Role
from common.workdays import plus
from contracts.models import Complaint, Contract
from contracts.rules.complaints import Topic
from contracts.services import care_letters
from dunning.services.complaints import answers, conciliation, corrections, recording

_PUNCTUAL = [
    who
    for who in (cast.character_of(cast.code_of(number)) for number in range(201, cast.CUSTOMERS + 1))
    if who.code not in cast.CAST and who.habit == Habit.ON_TIME and who.kind == Kind.HOUSEHOLD
]
GOES_TO_CONCILIATION, IS_KEPT_WAITING, IS_CREDITED, IS_BILLED_TWICE, ASKS = _PUNCTUAL[:5]


@on(date(2025, 11, 12))
def a_customer_disputes_a_price(today: date) -> None:
    facts = "Al telefono mi avevano parlato di un prezzo bloccato per due anni, ma dopo un anno è cambiato."
    _record(GOES_TO_CONCILIATION, Topic.CONTRACT, facts, today)


@on(date(2025, 11, 27))
def the_price_was_as_signed(today: date) -> None:
    reasons = (
        "Abbiamo riesaminato il contratto e la scheda sintetica che ha firmato: il prezzo è fisso per dodici "
        "mesi. Le nuove condizioni le sono state comunicate con tre mesi di preavviso."
    )
    _answer(GOES_TO_CONCILIATION, answers.Answer(reasons, Complaint.Outcome.REJECTED), today)


@on(date(2025, 12, 22))
def a_complaint_arrives_before_christmas(today: date) -> None:
    facts = "Da mesi la bolletta mi arriva dopo la scadenza. Chiedo di riceverla in tempo."
    _record(IS_KEPT_WAITING, Topic.BILL_DELIVERY, facts, today, channel=Complaint.Channel.POST)


@on(date(2026, 1, 14))
def a_debtor_complains(today: date) -> None:
    facts = (
        "La bolletta è molto più alta del solito: la lettura stimata supera di molto quella del contatore."
    )
    _record_on_a_bill(cast.COMPLAINS, Topic.ANOMALOUS_AMOUNT, facts, today, cast.COMPLAINS.slips_on)
    note(cast.COMPLAINS, "Chiesta al distributore la verifica della lettura.", today)
    facts = "Nell’ultima bolletta la quota fissa è addebitata per un mese in più."
    _record_on_a_bill(IS_CREDITED, Topic.WRONG_BILL, facts, today, today)


@on(date(2026, 1, 20))
def the_price_goes_to_conciliation(today: date) -> None:
    complaint = _complaint_of(GOES_TO_CONCILIATION)
    conciliation.open_(complaint, "0412/2026", plus(today, -1), today, staff.member(Role.OPERATOR))


@on(date(2026, 1, 22))
def a_customer_is_billed_by_two_sellers(today: date) -> None:
    facts = "Mi avete fatturato dieci giorni che ho già pagato al venditore precedente."
    _record_on_a_bill(IS_BILLED_TWICE, Topic.DOUBLE_BILLING, facts, today, today)


@on(date(2026, 1, 28))
def the_double_billing_is_admitted(today: date) -> None:
    reasons = (
        "Il distributore ha corretto la data del cambio di venditore. I dieci giorni che ci segnala sono di "
        "competenza del venditore precedente, e non dovevamo fatturarli."
    )
    _answer(
        IS_BILLED_TWICE, answers.Answer(reasons, Complaint.Outcome.UPHELD, amount=Decimal("21.40")), today
    )


@on(LAST_DAY)
def a_fixed_charge_is_given_back_and_a_question_arrives(today: date) -> None:
    corrections.credit(_complaint_of(IS_CREDITED), Decimal(11), today, staff.member(Role.MANAGER))
    reasons = "Abbiamo ricontrollato la bolletta: la quota fissa di un mese era addebitata due volte."
    _answer(IS_CREDITED, answers.Answer(reasons, Complaint.Outcome.UPHELD), today)
    facts = "Ho presentato l’ISEE a gennaio. Da quando vedrò il bonus sociale in bolletta?"
    _record(ASKS, Topic.BONUS, facts, today, kind=Complaint.Kind.INFORMATION, assignee=None)


def _record(who: Character, topic: Topic, facts: str, today: date, **more: Any) -> None:
    contract = Contract.objects.filter(customer__code=who.code).earliest("pk")
    operator = staff.member(Role.OPERATOR)
    fields = {"contract": contract, "assignee": operator, "reply_email": contract.customer.email} | more
    complaint = Complaint(
        customer=contract.customer, topic=topic.value, facts=facts, author=operator, **fields
    )
    recording.record(complaint, today)


def _record_on_a_bill(who: Character, topic: Topic, facts: str, today: date, due_by: date) -> None:
    bills = Invoice.objects.filter(contract__customer__code=who.code, due_on__lte=due_by)
    bill = bills.order_by("due_on", "pk").last()
    disputed = {"contract": bill.contract, "invoice_number": bill.number} if bill else {}
    _record(who, topic, facts, today, **disputed)


def _complaint_of(who: Character) -> Complaint:
    return Complaint.objects.get(customer__code=who.code)


def _answer(who: Character, answer: answers.Answer, today: date) -> None:
    letter = answers.write(_complaint_of(who), answer, today, staff.member(Role.OPERATOR))
    if not letter.message:
        care_letters.mark_as_posted(letter, today)
