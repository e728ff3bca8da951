from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from billing.models import Debit, Mandate, Rate, SecurityRequest
from billing.services.bank import debits
from billing.services.deposits import asking, assessment, daily, returning
from common.errors import Refusal
from tests.bank import sign_mandate
from tests.billed import Billed, amounts, stretch_tariffs
from tests.care.deposits.secured import Secured
from tests.story import day

pytestmark = pytest.mark.django_db


def paid_late(**contract):
    story = Secured(**contract)
    story.pay("100", story.bill("100", due="2026-02-01"))
    return story


def test_a_late_payment_is_proposed_once_and_nothing_is_asked():
    paid_late(terms="extended").look().look()
    request = SecurityRequest.objects.get()
    assert (request.state, request.amount, request.invoice) == ("proposed", Decimal("34.50"), None)
    assert "01/02/2026" in request.reason


def test_a_payment_on_the_due_date_or_a_deposit_that_is_enough_calls_for_nothing():
    story = Secured()
    story.pay("100", story.bill("100", due="2026-02-02"))
    paid_late(deposit="34.50").look()
    assert not SecurityRequest.objects.exists()


def test_a_failed_debit_is_proposed():
    story = Secured()
    sign_mandate(story)
    story.bill("100", due="2026-02-10")
    debits.present(
        debits.collectable(day("2026-02-10"), "CORE"), day("2026-02-10"), "cbi", "CORE", story.today
    )
    debits.fail(Debit.objects.all(), "AM04", day("2026-02-10"))
    assert "addebito diretto del 10/02/2026" in story.on("2026-02-10").look().latest.reason


@pytest.mark.parametrize(("today", "state"), [("2026-08-01", "dropped"), ("2026-08-02", "proposed")])
def test_a_dropped_proposal_is_not_made_again_for_six_months(today, state):
    story = paid_late().look()
    asking.drop(story.latest, "cliente storico", story.today, None)
    story.on(today).pay("50", story.bill("50", due="2026-07-20"))
    assert story.look().latest.state == state


@pytest.mark.parametrize(("today", "is_owed"), [("2027-02-02", True), ("2027-02-03", False)])
def test_a_late_payment_is_remembered_for_a_year(today, is_owed):
    assert assessment.assess(paid_late(terms="extended").fresh, day(today)).is_owed == is_owed


def test_the_daily_queries_do_not_grow_with_the_proposals():
    def queries(count):
        for _ in range(count):
            paid_late()
        with CaptureQueriesContext(connection) as made:
            daily.bring_up_to_date(day("2026-02-02"))
        return len(made)

    queries(1)
    assert queries(1) == queries(4)


def test_a_guarantee_that_runs_out_is_proposed_and_renewed():
    story = Secured().set(guarantee=Decimal(500), guarantee_ends_on=day("2026-06-30"))
    assert story.on("2026-03-01").look().latest is None
    request = asking.ask(story.on("2026-03-02").look().latest, Decimal(500), story.today, None)
    assert (request.purpose, request.due_on) == ("renew", day("2026-06-30"))
    story.lodge("500", "2027-06-30")
    assert (story.fresh.guarantee, story.look().latest.state) == (500, "guaranteed")


def test_the_end_of_the_contract_cancels_a_deposit_not_yet_paid():
    story = Secured().set(ends_on=day("2026-02-20"))
    story.ask()
    assert story.on("2026-02-20").look().latest.state == "asked"
    assert (story.on("2026-02-21").look().latest.state, story.latest.invoice.unpaid) == ("dropped", 0)


def test_a_home_that_moves_to_direct_debit_gets_it_back_with_interest_from_its_payment():
    story = Secured("2025-10-19", power_kw=Decimal(100))
    story.pay("1150", story.ask().invoice)
    with pytest.raises(Refusal, match="still calls for"):
        returning.give_back(story.contract, story.today, None)
    sign_mandate(story)
    Mandate.objects.update(signed_on=day("2026-03-10"))
    proposal = story.on("2026-03-14").look().latest

    request = returning.give_back(story.contract, story.today, None)
    # 73 days at 2% and 73 at 1,6%: 4,60 + 3,68
    assert (request, request.credit.unallocated, story.fresh.deposit) == (proposal, Decimal("1158.28"), 0)
    assert "1.158,28" in story.letter
    with pytest.raises(Refusal, match="Nothing is held"):
        returning.give_back(story.contract, story.today, None)
    with pytest.raises(Refusal, match="returns or cancels"):
        story.reverse(request.credit)


def test_a_business_gets_no_interest_and_its_debts_are_paid_first():
    story = Secured(deposit=300).as_business().set(ends_on=day("2026-01-31"))
    story.bill("100")
    assert story.look().latest.purpose == "return"
    credit = returning.give_back(story.contract, story.today, None).credit
    assert (credit.amount, credit.unallocated) == (300, 200)


def test_a_guarantee_is_released_after_the_third_month():
    story = Secured().set(guarantee=Decimal(500), ends_on=day("2026-01-15"))
    assert story.on("2026-04-30").look().latest is None
    with pytest.raises(Refusal, match="kept until 30/04/2026"):
        returning.give_back(story.contract, story.today, None)
    assert story.on("2026-05-01").look().latest.purpose == "return"
    returning.give_back(story.contract, story.today, None)
    assert (story.fresh.guarantee, "Svincolo" in story.letter) == (0, True)


def test_a_missing_legal_rate_stops_the_return():
    story = Secured(deposit=30).set(ends_on=day("2026-01-31"))
    Rate.objects.filter(index="legal", starts_on__year=2026).delete()
    with pytest.raises(Refusal, match="01/01/2026"):
        returning.give_back(story.contract, story.today, None)


@pytest.mark.parametrize("by_hand", [False, True])
def test_the_closing_bill_returns_only_what_is_still_held(by_hand):
    stretch_tariffs()
    story = Billed(starts="2026-01-01", ends_on=day("2026-01-31"), deposit=30)
    story.read("2025-12-31", 0)
    story.read("2026-01-31", 200)
    daily.bring_up_to_date(day("2026-02-02"))
    assert not SecurityRequest.objects.exists()
    if by_hand:
        returning.give_back(story.contract, day("2026-02-02"), None)
    assert amounts(story.bill("2026-01"), "Restituzione") == ([] if by_hand else [-30])
    assert story.contract.deposit == 0


def test_a_deposit_earns_interest_on_the_closing_bill_only_from_the_day_it_was_paid():
    """34.50 € at 1.6% for the 62 days from 2 February to 5 April."""
    stretch_tariffs()
    home, story = Billed(starts="2026-01-01", yearly_use=2000), Secured()
    story.contract = home.contract
    story.pay("34.50", story.ask().invoice)
    home.change(ends_on=day("2026-03-31"))
    assert amounts(home.bill("2026-03"), "Restituzione", "Interessi legali") == [
        Decimal("-34.50"),
        Decimal("-0.09"),
    ]
