import pytest

from contracts.models import Seller
from dunning.services.letters import deliveries
from tests.story import Story, day

pytestmark = pytest.mark.django_db


def warned(story):
    """Not feasible on 4 March, warned on the 5th, notified on the 10th."""
    return story.requested().on("2026-03-04").outcome("not_feasible").run(until="2026-03-05")


def ends_on(story):
    story.contract.refresh_from_db()
    return str(story.contract.ends_on)


def test_electricity_is_interrupted_on_a_monday_or_tuesday_ten_working_days_after_its_own_letter(story):
    letter = warned(story).letters("interruption").get()
    assert (letter.channel, str(letter.issued_on)) == ("registered", "2026-03-05")
    assert letter.content["cost"] == "250.00"
    story.on("2026-03-10").deliver().on("2026-03-23").run(until="2026-03-30")
    assert (story.requests[1:], story.breaches) == ([("interruption", "2026-03-30")], [])


def test_no_interruption_is_requested_without_proof_of_its_letter(story):
    assert len(warned(story).on("2026-06-01").run().requests) == 1


def test_the_interruption_letter_waits_for_a_cost_estimate(story):
    Seller.objects.update(interruption_cost=None)
    assert (warned(story).case.status, story.why[0]) == ("attention", "estimate_missing")


def test_an_interruption_is_revoked_when_the_proof_of_its_letter_is_corrected_away(story):
    warned(story).on("2026-03-10").deliver().on("2026-03-30").run()
    report = deliveries.Report(None, "returned", day("2026-03-10"))
    deliveries.record_delivery(story.letters().last(), report, story.today, correction="errore")
    assert story.requests[-1] == ("revocation", "2026-03-30")


def test_gas_is_interrupted_with_no_further_letter_and_the_contract_ends():
    story = Story(gas=True).requested().on("2026-03-18").outcome("not_feasible").run(until="2026-03-19")
    assert (story.requests[-1], story.letters().count()) == (("interruption", "2026-03-19"), 1)
    story.on("2026-03-25").outcome("interrupted")
    assert (story.case.state, ends_on(story)) == ("terminated", "2026-03-25")


def test_a_failed_interruption_leads_to_termination_on_the_next_working_day():
    story = Story(gas=True).requested().on("2026-03-18").outcome("not_feasible").run(until="2026-03-19")
    story.on("2026-03-27").outcome("not_feasible").run(until="2026-03-30")
    assert (story.requests[-1], story.breaches) == (("termination", "2026-03-30"), [])


def test_termination_follows_thirty_full_days_of_suspension(story):
    story.suspended().on("2026-04-17").run(until="2026-04-20")
    assert story.requests[1:] == [("termination", "2026-04-20")]
    assert story.letters("termination").get().issued_on == day("2026-04-20")


def test_the_contract_ends_on_the_outcomes_date_and_the_debt_stays_until_paid(story):
    story.suspended().on("2026-04-20").run().on("2026-05-05").outcome("ceased", on="2026-04-30")
    assert (ends_on(story), story.case.state, story.case.debt) == ("2026-04-30", "terminated", 100)
    story.pay("100")
    assert (story.case.state, len(story.requests)) == ("closed", 2)


def test_payment_before_the_cessation_revokes_it_and_restores_the_supply(story):
    story.suspended().on("2026-04-20").run().pay("100")
    assert [kind for kind, _ in story.requests[2:]] == ["revocation", "reactivation"]
    assert story.letters("termination").get().withdrawn_on == story.today


def test_a_termination_is_revoked_when_the_supply_turns_out_to_be_on(story):
    story.suspended().on("2026-04-20").run().outcome("reactivated", on="2026-03-23")
    assert (story.requests[-1], story.case.state) == (("revocation", "2026-04-20"), "notified")


def test_a_protected_point_goes_from_the_notice_to_termination_after_forty_days():
    story = Story(disconnectable=False).notified().on("2026-03-13").run(until="2026-03-16")
    assert (story.requests, story.breaches) == ([("termination", "2026-03-16")], [])
    assert not story.letters("notice").get().warns_of_suspension


def test_a_point_that_becomes_protected_has_its_request_revoked_at_once(story):
    story.requested().change(story.contract.point, disconnectable=False)
    assert (story.requests[-1], story.breaches) == (("revocation", "2026-03-02"), [])
    assert story.next == ("termination", "scheduled", "2026-03-16")


def test_a_suspended_point_that_becomes_protected_is_restored_at_once(story):
    story.suspended().change(story.contract.point, disconnectable=False)
    assert story.requests[-1] == ("reactivation", "2026-03-19")


def test_a_point_that_loses_its_protection_needs_a_notice_that_warns_of_suspension():
    story = Story(disconnectable=False).notified()
    story.change(story.contract.point, disconnectable=True)
    assert (story.on("2026-03-16").run().requests, story.letters("notice").count()) == ([], 2)


def test_a_point_that_loses_its_protection_is_not_terminated_without_a_suspension(story):
    story.notified().change(story.contract.point, disconnectable=False)
    story.on("2026-03-16").run().change(story.contract.point, disconnectable=True)
    assert story.requests == [("termination", "2026-03-16"), ("revocation", "2026-03-16")]


def test_a_request_is_revoked_once_the_customer_has_left(story):
    story.requested().change(story.contract, ends_on=day("2026-03-04"))
    assert story.run(until="2026-03-06").requests[1:] == [("revocation", "2026-03-05")]
