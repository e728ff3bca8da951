"""Write-offs, refunds, and drawing on what the customer left with us."""

from decimal import Decimal

import pytest

from billing.models import Adjustment, Payment
from billing.services.deposits import drawing
from billing.services.receivables import adjustments, checks
from common.errors import Refusal
from tests.bank import IBAN, items_of, unpaid, write_off
from tests.story import Story, day

pytestmark = pytest.mark.django_db


@pytest.fixture
def manager(user_with):
    return user_with("manager")


def test_a_write_off_changes_nothing_until_a_manager_approves_it(manager):
    story = Story().notified()
    proposal = write_off(story.invoice, 100, story.today, manager)
    adjustments.propose(proposal)
    assert (unpaid(story.invoice), story.case.state) == (["100.00"], "notified")

    adjustments.decide(proposal, approved=True, today=story.today, author=manager)
    assert (unpaid(story.invoice), story.case.state) == (["0.00"], "closed")
    assert "interest" not in items_of(story.run())
    with pytest.raises(Refusal, match="already been decided"):
        adjustments.decide(proposal, approved=True, today=story.today, author=manager)


def test_a_write_off_that_a_payment_has_overtaken_can_only_be_rejected(manager):
    story = Story().notified()
    proposal = write_off(story.invoice, 100, story.today, manager)
    adjustments.propose(proposal)
    story.pay("30")

    with pytest.raises(Refusal, match="70,00"):
        adjustments.decide(proposal, approved=True, today=story.today, author=manager)
    adjustments.decide(proposal, approved=False, today=story.today, author=manager)
    assert unpaid(story.invoice) == ["70.00"]


def test_a_refunded_credit_pays_no_later_invoice(as_role, set_today):
    story = Story()
    payment = story.pay("50")
    set_today(story.today)
    as_role("credit").post(
        f"/admin/billing/payment/{payment.pk}/refund/", {"amount": "30", "iban": IBAN, "reason": "doppio"}
    )
    as_role("manager").post(f"/admin/billing/adjustment/{Adjustment.objects.get().pk}/approve/")

    assert unpaid(story.bill("100")) == ["80.00"]
    assert list(checks.findings()) == []
    with pytest.raises(Refusal, match="refunded"):
        story.reverse(payment)


def test_a_deposit_pays_its_own_contracts_oldest_invoices_and_a_reversal_gives_it_back():
    story = Story(gas=True, deposit=90)
    light = Story(customer=story.contract.customer).bill("50", "2025-11-01")
    old, new = story.bill("60", "2025-12-22"), story.bill("60")

    drawing.draw(story.contract, "deposit", Decimal(80), story.today)
    assert (unpaid(light, old, new), story.contract.deposit) == (["50.00", "0.00", "40.00"], 10)

    story.reverse(Payment.objects.get(invoice=new))
    story.contract.refresh_from_db()
    assert story.contract.deposit == 30


@pytest.mark.parametrize(("kind", "amount"), [("deposit", 91), ("guarantee", 101)])
def test_no_more_is_drawn_than_is_held_and_overdue(kind, amount):
    story = Story(deposit=90)
    story.change(story.contract, guarantee=Decimal(500))
    story.bill("100")
    with pytest.raises(Refusal, match="At most"):
        drawing.draw(story.contract, kind, Decimal(amount), story.today)


def test_a_guarantee_bans_a_request_only_while_it_lasts():
    story = Story().notified()
    story.change(story.contract, guarantee=Decimal(500), guarantee_ends_on=day("2026-03-03"))
    assert story.on("2026-03-02").run(until="2026-03-04").requests == [("suspension", "2026-03-04")]


def test_writing_off_the_last_cent_does_not_forgive_the_interest_on_the_rest(user_with):
    story, manager = Story("2026-02-01"), user_with("manager")
    invoice = story.bill("3650.01")
    story.pay("3650")
    last_cent = write_off(invoice, "0.01", story.today, manager)
    adjustments.propose(last_cent)
    adjustments.decide(last_cent, approved=True, today=story.today, author=manager)
    # Ten days at the legal rate of 1.6% on 3,650 euros.
    assert items_of(story.run()) == {"interest": "1.60"}
