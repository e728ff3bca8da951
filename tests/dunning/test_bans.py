from dataclasses import replace

import pytest

from common.errors import Invalid
from dunning.rules.timeline import decide
from dunning.rules.vocabulary import HoldKind
from dunning.services.timeline.gather import case_file
from tests.story import Story, day

pytestmark = pytest.mark.django_db

REQUEST_DAY = "2026-03-02"


@pytest.mark.parametrize(("deposit", "requests"), [("100", 0), ("99.99", 1)])
def test_the_noticed_debt_must_exceed_the_deposit(deposit, requests):
    story = Story(deposit=deposit).notified().on(REQUEST_DAY).run()
    assert len(story.requests) == requests
    assert ("within_deposit" in story.why) == (not requests)


def test_neither_the_tv_licence_nor_extras_nor_an_unnoticed_invoice_lift_a_debt_over_the_deposit():
    story = Story(deposit=80).notified("100", tv_licence=10, extras=10)
    story.bill("500", due="2026-02-25")
    assert story.on(REQUEST_DAY).run().requests == []


def test_two_notices_together_exceed_the_deposit_when_the_later_has_run():
    story = Story(deposit=150).notified()
    story.bill(due="2026-02-10")
    story.on("2026-02-20").run().deliver()
    assert story.on("2026-03-17").run(until="2026-03-18").requests == [("suspension", "2026-03-18")]


def test_a_reported_payment_holds_for_ten_days(story):
    story.notified().on("2026-02-27").hold("payment_reported")
    assert story.on("2026-03-09").run().why[0] == "payment_reported"
    assert story.run(until="2026-03-10").requests == [("suspension", "2026-03-10")]


def test_a_complaint_holds_until_it_is_answered(story):
    complaint = story.notified().hold("complaint")
    assert story.on("2026-09-01").run().requests == []
    story.lift(complaint)
    assert (story.run().requests, story.breaches) == ([("suspension", "2026-09-01")], [])


def test_a_complaint_cannot_be_given_an_end_in_advance(story):
    with pytest.raises(Invalid, match="until it is answered"):
        story.hold("complaint", until="2026-03-01")


@pytest.mark.parametrize("scope", ["customer", "contract", "invoice"])
@pytest.mark.parametrize("kind", HoldKind)
def test_any_hold_revokes_a_request_that_has_left(story, kind, scope):
    story.requested().on("2026-03-03")
    covered = {"customer": story.contract.customer, "contract": story.contract, "invoice": story.invoice}
    story.hold(kind, **{scope: covered[scope]})
    assert story.run().requests == [("suspension", REQUEST_DAY), ("revocation", "2026-03-03")]
    assert (story.case.status, story.breaches) == ("blocked", [])


def test_a_hold_on_one_contract_leaves_the_other_alone(story):
    other = Story(customer=story.contract.customer).notified()
    story.notified().hold()
    story.on(REQUEST_DAY).run()
    assert (story.requests, other.requests) == ([], [("suspension", REQUEST_DAY)])


def test_a_hold_on_one_invoice_takes_only_that_invoice_out(story):
    story.bill("60")
    story.notified().hold("complaint", invoice=story.invoice)
    assert story.on(REQUEST_DAY).run().request_rows.get().amount == 60


def test_a_hold_stops_letters_through_its_last_day(story):
    story.bill()
    story.hold(until="2026-02-04")
    assert story.run(until="2026-02-05").letters().get().issued_on == day("2026-02-05")


def test_a_hold_that_starts_later_revokes_on_its_first_day(story):
    story.requested().hold(since="2026-03-07")
    assert story.run(until="2026-03-08").requests[1:] == [("revocation", "2026-03-07")]


def test_a_larger_deposit_revokes_at_once(story):
    story.requested().change(story.contract, deposit=100)
    assert (story.requests[-1], story.breaches) == (("revocation", REQUEST_DAY), [])


def test_a_ban_while_power_is_reduced_restores_it(story):
    story.requested().on("2026-03-03").outcome("reduced").hold("complaint")
    assert story.requests[1:] == [("reactivation", "2026-03-03")]


def test_a_complaint_leaves_a_suspension_in_place_but_stops_the_termination(story):
    story.suspended().hold("complaint")
    assert story.on("2026-06-01").run().next == ("termination", "blocked", None)
    assert len(story.requests) == 1


@pytest.mark.parametrize(("statement_on", "status"), [("2026-02-23", "due"), ("2026-02-20", "blocked")])
def test_a_bank_statement_over_five_working_days_old_bans_the_request(story, statement_on, status):
    facts = case_file(story.notified().case).facts
    facts = replace(facts, office=replace(facts.office, last_statement_on=day(statement_on)))
    assert decide(facts, day(REQUEST_DAY)).status == status
