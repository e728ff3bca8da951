from decimal import Decimal

import pytest

from billing.models import Payment
from billing.services.receivables import ledger
from dunning.models import StepPolicy

EASTER = "2026-04-05"


def test_payment_closes_the_case_and_withdraws_a_letter_not_yet_posted(story):
    story.bill()
    story.run().pay("100")
    assert (story.case.state, story.letters().get().withdrawn_on) == ("closed", story.today)


def test_a_credit_note_closes_the_case_as_a_payment_does(story):
    customer = story.notified().contract.customer
    note = Payment(reference="NC1", kind="credit_note", customer=customer, paid_on=story.today, amount=100)
    ledger.post_payments([note], story.today)
    assert story.case.state == "closed"


def test_a_request_is_revoked_at_once_even_at_easter(story):
    story.requested().on(EASTER).pay("100")
    assert (story.requests[1:], story.case.state) == ([("revocation", EASTER)], "closed")
    assert story.hand_over().requests.get().kind == "revocation"


def test_the_revocation_of_a_request_that_never_left_needs_no_sending(story):
    story.notified().on("2026-03-02").run().pay("100")
    assert [each.state for each in story.request_rows] == ["withdrawn", "not_needed"]


def test_a_reactivation_waits_for_no_run_no_working_day_and_no_approval(story):
    story.suspended()
    StepPolicy.objects.update(needs_approval=True)
    story.on(EASTER).pay("100")
    assert (story.requests[1:], story.case.state) == ([("reactivation", EASTER)], "reactivation_requested")
    assert story.hand_over().size == 1
    assert story.outcome("reactivated").case.state == "closed"


def test_a_reduced_point_is_reactivated(story):
    story.requested().on("2026-03-03").outcome("reduced").pay("100")
    assert story.requests[1:] == [("reactivation", "2026-03-03")]


@pytest.mark.parametrize(("paid", "restored"), [("82", True), ("72.01", True), ("72", False)])
def test_a_rest_that_could_not_justify_a_request_restores_the_supply(story, paid, restored):
    story.suspended("100", tv_licence=18).pay(paid)
    assert (story.requests[-1][0] == "reactivation", story.breaches) == (restored, [])


def test_an_instalment_plan_restores_the_supply(story):
    story.suspended().hold("instalments")
    assert story.requests[-1] == ("reactivation", "2026-03-19")


def test_another_part_payment_changes_no_date(story):
    story.notified().on("2026-02-25").pay("89.50")
    assert story.on("2026-02-27").run(until="2026-03-02").requests == [("suspension", "2026-03-02")]
    assert story.request_rows.get().amount == Decimal("10.50")


def test_paying_the_ripe_notice_restores_the_supply_while_a_younger_one_runs(story):
    story.suspended().bill(due="2026-03-05")
    story.run().deliver().pay("100", story.invoice)
    assert story.requests[-1] == ("reactivation", "2026-03-19")
    assert story.outcome("reactivated").next == ("suspension_request", "scheduled", "2026-04-14")


def test_a_reversed_payment_needs_a_new_notice(story):
    story.reverse(story.notified().pay("100"))
    assert (story.on("2026-03-02").run().requests, story.letters("notice").count()) == ([], 2)
    assert story.deliver().next[2] == "2026-03-30"


def test_a_reversed_part_payment_does_not_count_towards_the_old_notice(story):
    story.reverse(story.notified().pay("60"))
    assert story.on("2026-03-02").run().request_rows.get().amount == 40
    assert story.letters("notice").last().principal == 100


def test_a_reversal_does_not_take_back_the_reactivation(story):
    story.reverse(story.suspended().pay("100"))
    assert story.run().hand_over().requests.get().kind == "reactivation"


def test_a_paid_supply_is_restored_when_the_contracts_end_turns_out_to_be_a_mistake(story):
    story.suspended().change(story.contract, ends_on=story.today.replace(day=1))
    story.pay("100")
    story.on("2026-03-21").change(story.contract, ends_on=None)
    assert (story.requests[-1], story.breaches) == (("reactivation", "2026-03-21"), [])
