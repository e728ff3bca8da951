from decimal import Decimal
from io import BytesIO

import pytest
from pypdf import PdfReader

from billing.models import Item, Payment
from billing.services.deposits import asking, assessment, drawing, signing
from billing.services.receivables import adjustments, interest
from common.errors import Refusal
from contracts.models import Customer, GeneralTerms, SupplyPoint
from dunning.services.letters import rendering
from tests.bank import camt, credit, write_off
from tests.billed import Billed, flat_offer, stretch_tariffs
from tests.care.deposits.secured import Secured
from tests.files import load
from tests.story import day

pytestmark = pytest.mark.django_db

THREE_KW = Decimal("34.50")


def test_a_deposit_is_a_debt_and_is_held_only_as_it_is_paid():
    story = Secured()
    request = story.ask()
    assert (request.amount, request.due_on, story.fresh.deposit) == (THREE_KW, day("2026-03-04"), 0)
    assert "34,50 € entro il 04/03/2026" in story.letter
    assert story.ask() is None

    story.pay("20")
    assert (story.latest.state, story.fresh.deposit) == ("asked", 20)
    rest = story.pay("14.50")
    assert (story.latest.state, story.fresh.deposit) == ("paid", THREE_KW)

    story.reverse(rest)
    assert (story.latest.state, story.latest.closed_on, story.fresh.deposit) == ("asked", None, 20)


def test_a_transfer_that_names_the_request_pays_it():
    story = Secured()
    load("statements", camt(credit("34.50", f"deposito {story.ask()}", on=story.today)), story.today)
    assert story.fresh.deposit == THREE_KW


def test_a_credit_that_the_customer_has_pays_it_at_once():
    story = Secured()
    story.pay("50")
    assert story.ask().state == "paid"
    assert "non deve versare altro" in story.letter


def test_an_unpaid_deposit_gets_a_notice_that_calls_it_one_and_bears_no_interest():
    story = Secured(power_kw=Decimal(10))
    request = story.ask()
    story.on("2026-03-16").run()
    notice = story.letters("notice").get()
    assert (notice.principal, notice.content["only_deposits"]) == (115, True)
    text = " ".join(PdfReader(BytesIO(rendering.as_pdf(notice))).pages[0].extract_text().split())
    assert ("non maturano interessi" in text, "CMOR" in text) == (True, False)
    assert interest.of_invoice(request.invoice, story.today).amount == 0

    story.pay("115")
    story.run()
    assert not story.case.is_open
    assert not Item.objects.filter(kind="interest").exists()
    assert story.latest == request  # being late with it calls for no other


@pytest.mark.parametrize(("is_paid", "requests"), [(True, 0), (False, 1)])
def test_only_a_paid_deposit_keeps_a_smaller_debt_from_a_suspension(is_paid, requests):
    story = Secured(power_kw=Decimal(10))
    request = story.ask()
    if is_paid:
        story.pay("115", request.invoice)
    story.notified("100").on("2026-03-03").run()
    assert (len(story.requests), story.breaches) == (requests, [])


def test_nobody_is_in_arrears_before_the_supply_starts():
    story = Secured(power_kw=Decimal(10)).set(starts_on=day("2026-04-01"))
    assert story.ask().due_on == day("2026-02-15")
    assert story.on("2026-04-01").run().case is None
    assert story.on("2026-04-13").run().letters("notice").exists()


def test_dropping_cancels_what_is_left_and_keeps_what_was_paid():
    story = Secured()
    request, paid = story.ask(), story.pay("10")
    asking.drop(request, "accordo", story.today, None)
    assert (story.latest.invoice.unpaid, story.fresh.deposit) == (0, 10)
    with pytest.raises(Refusal, match="can't be done now"):
        asking.drop(request, "accordo", story.today, None)
    with pytest.raises(Refusal, match="cancels a deposit"):
        story.reverse(Payment.objects.get(kind="credit_note"))

    story.reverse(paid)
    assert (story.latest.state, story.latest.invoice.unpaid, story.fresh.deposit) == ("dropped", 0, 0)
    assert not Payment.objects.filter(unallocated__gt=0).exists()


def test_a_deposit_that_is_written_off_is_not_held(user_with):
    story, manager = Secured(), user_with("manager")
    proposal = write_off(story.ask().invoice, THREE_KW, story.today, manager)
    adjustments.propose(proposal)
    adjustments.decide(proposal, approved=True, today=story.today, author=manager)
    assert (story.latest.state, story.fresh.deposit) == ("dropped", 0)


def test_a_payment_that_comes_back_after_it_was_drawn_is_owed_and_never_held_twice():
    story = Secured()
    first = story.pay(THREE_KW, story.ask().invoice)
    story.bill("100")
    drawing.draw(story.contract, "deposit", Decimal(30), story.today)
    story.reverse(first)
    assert story.fresh.deposit == 0
    story.pay(THREE_KW, first.invoice)
    assert story.fresh.deposit == Decimal("4.50")


def test_what_is_drawn_is_proposed_for_restoring_in_ten_days():
    story = Secured(deposit=90)
    story.bill("100")
    drawing.draw(story.contract, "deposit", Decimal(40), story.today)
    drawing.draw(story.contract, "deposit", Decimal(20), story.today)
    with pytest.raises(Refusal, match="At most 60,00"):
        asking.ask(story.latest, Decimal("60.01"), story.today, None)
    request = asking.ask(story.latest, Decimal(60), story.today, None)
    assert (request.due_on, "Ricostituzione" in story.letter) == (day("2026-02-12"), True)
    story.pay("60", request.invoice)
    assert story.fresh.deposit == 90


def test_a_deposit_is_never_drawn_to_pay_a_deposit():
    story = Secured(deposit=10)
    story.ask()
    with pytest.raises(Refusal, match="At most 0,00"):
        drawing.draw(story.contract, "deposit", Decimal(10), day("2026-04-01"))


def test_what_waits_for_the_next_bill_is_not_asked_for_again():
    story = Secured(deposit=10)
    Item.objects.create(contract=story.contract, kind="deposit", amount=20, arose_on=story.today, about="x")
    assert story.ask().amount == Decimal("4.50")


def test_a_guarantee_meets_the_request_if_it_is_large_and_long_enough():
    story = Secured().set(ends_on=day("2026-06-15"))
    story.ask()
    with pytest.raises(Refusal, match="at least 34,50"):
        story.lodge("34.49", "2026-09-30")
    with pytest.raises(Refusal, match="30/09/2026"):
        story.lodge("34.50", "2026-09-29")
    story.lodge("34.50", "2026-09-30")
    contract = story.fresh
    assert (contract.guarantee, contract.deposit, story.latest.invoice.unpaid) == (THREE_KW, 0, 0)
    assert contract.files.get().document.read() == b"%PDF-1.7"


def test_a_business_billed_elsewhere_owes_twelve_months_of_its_invoices_once_late():
    story = Secured().as_business()
    story.pay("600", story.bill("600", due="2025-11-10"))
    story.bill("1200", due="2026-01-22")  # 73 days later: 500 € a month
    assert assessment.assess(story.fresh, story.today).amount == 6000


def test_an_amount_that_cannot_be_worked_out_is_left_to_the_credit_team():
    request = Secured().as_business().ask()
    assert (request.state, request.invoice) == ("proposed", None)


@pytest.mark.parametrize(("kind", "with_taxes"), [("household", False), ("business", True)])
def test_the_spend_comes_from_the_bills(kind, with_taxes):
    stretch_tariffs()
    story = Billed(gas=True, starts="2026-01-01", yearly_use=6000, customer={"kind": kind})
    story.read("2025-12-31", 0)
    story.read("2026-01-31", 900)
    content = story.bill("2026-01").content
    story.change(offer=None)
    month = (content.total if with_taxes else content.of("sale", "network", "system")) * 365 / (31 * 12)
    found = assessment.assess(story.contract, day("2026-02-06")).amount
    assert abs(found - month * (3 if with_taxes else 1)) < Decimal("0.06")


def _at_signing(**changes):
    point = SupplyPoint(code="IT099E00000001", commodity="electricity", voltage="BT", power_kw=Decimal(10))
    given = {
        "customer": Customer(kind="business"),
        "terms": GeneralTerms.objects.get(code="standard"),
        "offer": None,
        "pays_by_debit_or_card": False,
    }
    return signing.needed_at_signing(
        point=point, yearly_use=12_000, today=day("2026-12-01"), **given | changes
    )


def test_a_newcomer_s_spend_comes_from_the_engine():
    cheap, dear = (_at_signing(offer=flat_offer(price=price)).amount for price in ("0.1", "0.2"))
    # 0,10 € more on 3.000 kWh a quarter, with 22% VAT
    assert abs(dear - cheap - 366) < Decimal("0.10")


def test_a_residential_condominium_pays_as_a_home_does():
    assert _at_signing(customer=Customer(kind="condominium")).amount == 115


def test_the_extended_terms_ask_for_none_at_signing():
    assert not _at_signing(terms=GeneralTerms.objects.get(code="extended")).is_owed
