"""The demo is built once, in a transaction that each test borrows and the last one undoes."""

from datetime import date
from decimal import Decimal
from io import StringIO
from pathlib import Path

import pytest
from django.apps import apps
from django.contrib.auth import authenticate
from django.core.management import call_command
from django.db import transaction
from django.test import override_settings

from backoffice.demo import build, cast, move_clock, portfolio, staff, transfers
from backoffice.demo.script import bill_of, contract_of
from billing.models import (
    Adjustment,
    Debit,
    DebitBatch,
    Invoice,
    Item,
    Mandate,
    Movement,
    Payment,
    Plan,
    Statement,
    Tariff,
)
from billing.services.bank import reconciliation
from billing.services.pricing import sheets, tariffs
from billing.services.receivables import item_export, ledger
from common import clock
from common.mail import pec
from common.models import Message, User
from common.roles import Role
from common.workdays import Calendar, plus
from contracts.models import Contract, Customer, Offer, SupplyPoint
from dunning.models import (
    NEEDS_A_PERSON,
    Audit,
    Case,
    CmorClaim,
    Delivery,
    Event,
    Hold,
    Letter,
    LetterText,
    Outcome,
    Parked,
    Request,
    Run,
)
from dunning.rules.vocabulary import HoldKind, Result, Stage, Status
from dunning.services import cmor, desk, handover, outcomes
from tests.demo.billed_here import TestBilledHere  # noqa: F401

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("demo")]

SAMPLES = Path(__file__).parents[2] / "samples"


@pytest.fixture(scope="module")
def demo(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock(), transaction.atomic():
        with override_settings(FORNITURA_TODAY=date(2031, 5, 5)):
            build()
        yield
        transaction.set_rollback(True)


def case_of(who):
    return Case.objects.filter(contract__customer__code=who.code).latest("pk")


def test_every_bundled_offer_has_its_documents():
    on_sale = Offer.objects.on_sale(cast.LAST_DAY)
    assert len(on_sale) == 5
    for offer in on_sale:
        assert set(offer.sheets.values_list("kind", "for_households")) == set(sheets.needed(offer))


def test_an_invented_tariff_never_hides_a_real_one():
    real = Tariff.objects.filter(is_invented=False)
    for each in Tariff.objects.filter(is_invented=True):
        assert not real.filter(key=each.key, starts_on__lte=each.ends_on, ends_on__gte=each.starts_on), each

    # A full set of invented parts would hide a real total.
    february = date(2026, 2, 1)
    known = tariffs.load(february, february)
    assert [known.find(part, february) for part in ("sigma2", "sigma3", "msd", "cdispd", "asos_dnr_f")] == [
        None
    ] * 5


def every_row():
    models = [
        Customer,
        Contract,
        Invoice,
        Payment,
        *apps.get_app_config("dunning").get_models(),
        Message,
        User,
    ]
    return {model: list(model.objects.order_by("pk").values()) for model in models}


def test_it_ends_on_its_own_date_with_that_mornings_run_done():
    assert clock.today() == Run.objects.first().day == date(2026, 2, 2)
    assert not Parked.objects.exists()


def test_there_are_cases_at_every_stage_and_in_every_status_but_due():
    assert set(Case.objects.values_list("state", flat=True)) == set(Stage)
    assert set(Case.objects.values_list("status", flat=True)) == set(Status) - {Status.DUE}


def test_a_person_has_work_to_do_but_not_too_much():
    assert 3 <= Case.objects.filter(NEEDS_A_PERSON).count() <= 8
    assert Case.objects.get(flagged=True) == case_of(cast.IS_SUSPENDED_TOO_SOON)
    assert Letter.objects.to_post().exists()
    assert {"suspension", "reactivation"} <= {each.kind for each in Request.objects.to_hand_over()}
    waiting = Message.objects.filter(state=Message.State.WAITING)
    assert waiting.filter(channel="pec").exists()
    assert {message.queued_on for message in waiting} == {cast.LAST_DAY}


def test_its_history_has_the_usual_mishaps():
    assert {hold.kind for hold in Hold.objects.not_over(cast.LAST_DAY)} == set(HoldKind)
    assert {letter.channel for letter in Letter.objects.filter(result="returned")} == {"pec", "registered"}
    assert set(Request.objects.values_list("kind", flat=True)) == set(Request.Kind)
    assert set(Outcome.objects.values_list("result", flat=True)) == set(Result)
    assert Payment.objects.filter(reversal__isnull=False).exists()


def test_a_statement_comes_each_working_day_and_most_credits_match_by_themselves():
    days = (plus(cast.FIRST_DAY, n) for n in range((cast.LAST_DAY - cast.FIRST_DAY).days + 1))
    statements = Statement.objects.filter(closed_on__gte=cast.FIRST_DAY)
    assert set(statements.values_list("closed_on", flat=True)) == set(filter(Calendar().is_working, days))
    matched = Movement.objects.filter(state="matched")
    assert 0 < matched.exclude(decider=None).count() < matched.count() / 10
    by_hand = Payment.objects.filter(kind="money", links=None, debit=None)
    assert {each.reference.split("-")[0] for each in by_hand} == {"CARTA", "SPORTELLO"}


def test_a_handful_of_credits_wait_and_one_holds_back_a_request():
    waiting = [
        {each.customer.code for each in movement.suggestions.all()} for movement in transfers.undecided()
    ]
    assert len(waiting) <= 8
    for who in (cast.MISTYPES, cast.GIVES_ONLY_A_NAME, cast.HAS_A_SON_PAY):
        assert {who.code} in waiting
    assert {who.code for who in cast.PAID_TOGETHER} in waiting
    assert set() in waiting
    held = case_of(cast.GIVES_ONLY_A_NAME)
    assert (held.next_step, held.status) == ("suspension_request", "blocked")
    assert held.reasons[0]["why"] == "payment_in_doubt"


def test_direct_debits_are_collected_rejected_and_returned():
    assert Mandate.objects.count() > cast.CUSTOMERS / 4
    assert set(Debit.objects.values_list("state", flat=True)) == set(Debit.State)
    assert DebitBatch.objects.filter(movements=None).get().collect_on > cast.LAST_DAY
    rejected = bill_of(cast.HAS_A_DEBIT_REJECTED).debits.get()
    assert (rejected.state, rejected.payment) == ("failed", None)
    returned_on = bill_of(cast.BOUNCES_A_PAYMENT).debits.get().payment.reversal.reversed_on
    assert case_of(cast.BOUNCES_A_PAYMENT).letters.filter(kind="notice", issued_on__gte=returned_on).exists()


def test_every_pec_has_its_receipts_as_proof():
    deliveries = Delivery.objects.filter(letter__channel="pec")
    kinds = {pec.read_receipt(each.proof.read()).kind for each in deliveries}
    assert kinds == {"accettazione", "avvenuta-consegna", "errore-consegna"}


def test_interest_fees_and_an_indemnity_arise_and_go_to_billing():
    fees = {f"{step}_fee" for step in ("reminder", "notice", "suspension", "reactivation")}
    assert set(Item.objects.values_list("kind", flat=True)) >= {"interest", "distributor_cost", *fees}
    assert Item.objects.filter(kind="indemnity", author=None, contract=contract_of(cast.IS_INDEMNIFIED))
    assert Item.objects.exclude(batch=None).exists()
    assert item_export.waiting().exists()


def test_plans_and_promises_run_and_end_both_ways():
    assert dict(Plan.objects.values_list("state", "contract__customer__code")) == {
        "running": cast.AGREES_A_PLAN.code,
        "completed": cast.COMPLETES_A_PLAN.code,
        "broken": cast.BREAKS_A_PLAN.code,
    }
    for kind, who in {"promise_kept": cast.KEEPS_A_PROMISE, "promise_broken": cast.BREAKS_A_PROMISE}.items():
        assert Event.objects.get(kind=kind).case.contract == contract_of(who)
    assert Hold.objects.not_over(cast.LAST_DAY).get(kind="promise").contract == contract_of(
        cast.PROMISES_TO_PAY
    )


def test_the_last_resorts_are_all_in_use():
    assert Payment.objects.get(kind="deposit").customer.code == cast.LOSES_THE_DEPOSIT.code
    assert case_of(cast.HAS_A_GUARANTEE).reasons[0]["why"] == "within_deposit"
    assert CmorClaim.objects.get().case == case_of(cast.HAS_A_CMOR_CLAIMED)
    assert Case.objects.get(cmor.in_window(cast.LAST_DAY)) == case_of(cast.OWES_A_CMOR)
    assert cmor.claim(case_of(cast.OWES_A_CMOR), cast.LAST_DAY).amount
    assert Case.objects.exclude(referral=None).count() == len(cast.WITH_THE_AGENCY)
    assert sorted(Adjustment.objects.values_list("kind", "state")) == [
        (kind, state) for kind in ("refund", "write_off") for state in ("approved", "proposed")
    ]
    assert not case_of(cast.IS_WRITTEN_OFF).is_open


def test_the_manager_has_reworded_a_letter():
    assert LetterText.objects.get(kind="reminder").history.first().history_user == staff.member(Role.MANAGER)


def test_the_audit_finds_nothing():
    audit = Audit.objects.get()
    assert (audit.day, audit.requests, audit.findings) == (cast.LAST_DAY, Request.objects.count(), [])


def test_its_records_would_pass_the_forms():
    for model in (Customer, SupplyPoint, Mandate, LetterText):
        for record in model.objects.all():
            record.full_clean(validate_unique=False, validate_constraints=False)


def test_the_command_again_changes_nothing_and_prints_logins_that_work():
    before, out = every_row(), StringIO()
    call_command("demo", "--no-serve", stdout=out, stderr=StringIO())
    assert every_row() == before

    address, _header, *logins = out.getvalue().splitlines()
    assert address.endswith("http://127.0.0.1:8000/")
    for role, line in zip(Role, logins, strict=True):
        username, password = line.split()[-2:]
        user = authenticate(username=username, password=password)
        assert user.is_staff
        assert user.groups.get().name == role


def test_what_was_waiting_leaves_the_next_day():
    move_clock(1, None)
    assert not Letter.objects.to_post().filter(issued_on=cast.LAST_DAY).exists()
    assert not Request.objects.to_hand_over().filter(requested_on=cast.LAST_DAY).exists()
    assert Letter.objects.to_post().filter(issued_on=clock.today()).exists()


def test_a_week_passes_and_nothing_is_invented_for_an_imported_customer():
    for kind, name in {"supplies": "forniture", "invoices": "fatture", "payments": "incassi"}.items():
        call_command("import_data", kind, SAMPLES / f"{name}.csv", stdout=StringIO(), stderr=StringIO())
    imported = Customer.objects.exclude(pk__in=portfolio.with_newcomers())
    assert imported.count() == 6
    for kind, name in {"statements": "estratto-conto", "mandates": "mandati"}.items():
        call_command("import_data", kind, SAMPLES / f"{name}.csv", stdout=StringIO(), stderr=StringIO())

    move_clock(7, staff.member(Role.OPERATOR))

    assert clock.today() == date(2026, 2, 9)
    assert Invoice.objects.filter(issued_on__gt=cast.LAST_DAY).exists()
    assert Payment.objects.filter(paid_on__gt=cast.LAST_DAY).exists()
    assert not case_of(cast.PAYS_ON_THE_LAST_DAY).is_open
    assert Letter.objects.filter(case__contract__customer__in=imported).exists()
    assert Invoice.objects.filter(contract__customer__in=imported).count() == 6
    assert Payment.objects.filter(customer__in=imported).count() == 3
    assert Movement.objects.get(state="open", booked_on__lte=cast.LAST_DAY).amount == Decimal("96.10")
    assert Statement.objects.latest("closed_on").closed_on == clock.today()
    assert not Debit.objects.filter(mandate__customer__in=imported).exists()
    assert not case_of(cast.GIVES_ONLY_A_NAME).requests.exists()
    assert not Delivery.objects.filter(letter__case__contract__customer__in=imported).exists()


@pytest.mark.slow
def test_the_world_carries_on_from_what_a_user_did():
    today, user = cast.LAST_DAY, staff.member(Role.MANAGER)
    handover.hand_over_letters(today, user)
    desk.approve([case_of(cast.AWAITS_TERMINATION)], today, user)
    outcomes.record_outcome(case_of(cast.PAYS_ON_THE_LAST_DAY).contract, Result.REACTIVATED, today, today)
    payment = Payment.objects.filter(paid_on=today).earliest("pk")
    ledger.reverse_payment(payment, "errore", today, user)
    Customer.objects.filter(code=cast.HAS_MOVED.code).update(street="Via della Prova 1")
    desk.replace_letter(case_of(cast.HAS_MOVED).letters.get(result="returned"), "", today, user)

    reopened = Movement.objects.filter(booked_on=plus(today, -3), links__made_the_payment=True).earliest("pk")
    reconciliation.undo(reopened, "da verificare", today, user)
    mistyped = transfers.undecided().get(suggestions__customer__code=cast.MISTYPES.code)
    reconciliation.set_aside(mistyped, "non è nostro", today, user)
    unnamed = bill_of(cast.GIVES_ONLY_A_NAME)
    by_hand = Payment(
        reference="a mano", customer=unnamed.contract.customer, amount=unnamed.unpaid, paid_on=today
    )
    ledger.record_payment(by_hand, today)

    move_clock(21, user)

    assert transfers.undecided().filter(booked_on__lte=today).get() == reopened
    assert by_hand.links.exists()
    assert Audit.objects.first().findings == []
    assert case_of(cast.AWAITS_TERMINATION).stage == Stage.TERMINATED
    assert case_of(cast.HAS_MOVED).stage == Stage.NOTIFIED
    assert case_of(cast.PAYS_ON_THE_LAST_DAY).outcomes.filter(result=Result.REACTIVATED).count() == 1
    assert Payment.objects.filter(invoice=payment.invoice).latest("pk") == payment
    assert Case.objects.filter(flagged=True).count() == 1
    assert not Parked.objects.exists()
