import pytest

from common.errors import Invalid, Refusal
from dunning.services import desk
from dunning.services.letters import deliveries
from dunning.services.letters.deliveries import Report
from tests.story import Story, day


@pytest.fixture
def sent(story):
    story.bill()
    deliveries.record_delivery(story.run().letters().get(), Report(story.today), story.today)
    return story


def correct(story, result, on):
    report = Report(day("2026-02-02"), result, day(on))
    deliveries.record_delivery(story.letters().first(), report, story.today, correction="errore")


def test_no_clock_runs_without_proof(sent):
    assert sent.on("2026-09-01").run().requests == []


def test_a_letter_with_no_outcome_goes_to_a_person_after_thirty_days(sent):
    assert sent.on("2026-03-04").run().case.status == "waiting"
    assert (sent.on("2026-03-05").run().case.status, sent.why) == ("attention", ["proof_late"])


def test_a_pec_that_never_leaves_the_outbox_goes_to_a_person_too(db):
    story = Story(pec="a@pec.example.org")
    story.bill()
    assert story.run().why == ["pec_not_sent"]
    assert story.on("2026-03-05").run().case.status == "attention"


def test_the_avviso_di_giacenza_notifies_even_if_the_letter_is_collected_later(sent):
    sent.on("2026-02-05").deliver("held_at_office").on("2026-02-16").deliver()
    assert sent.next == ("suspension_request", "scheduled", "2026-03-03")


def test_a_returned_letter_notifies_nobody_and_goes_to_a_person(sent):
    sent.on("2026-02-09").deliver("returned").on("2026-06-01").run()
    assert (sent.case.status, sent.why, sent.requests) == ("attention", ["letter_returned"], [])


def test_a_failed_pec_falls_back_to_a_registered_letter_with_its_own_dates(db):
    story = Story(pec="a@pec.example.org")
    story.bill()
    story.run().deliver("returned").on("2026-02-03").run().on("2026-02-06").deliver()
    assert [letter.channel for letter in story.letters()] == ["pec", "registered"]
    assert story.next[2] == "2026-03-04"


def test_a_replaced_letter_goes_to_the_new_address_and_starts_afresh(sent, user_with):
    sent.on("2026-02-09").deliver("returned").change(sent.contract.customer, street="Via Nuova 1")
    desk.replace_letter(sent.letters().get(), "trasferito", sent.today, user_with("credit"))
    assert sent.letters().last().address.startswith("Via Nuova 1")
    assert sent.on("2026-02-12").deliver().next[2] == "2026-03-10"


def test_a_notified_letter_cannot_be_replaced(sent, user_with):
    with pytest.raises(Refusal):
        desk.replace_letter(sent.deliver().letters().get(), "", sent.today, user_with("credit"))


@pytest.mark.parametrize(
    ("result", "on", "cause"),
    [
        ("delivered", "2026-02-11", "future"),
        ("delivered", "2026-02-01", "before the letter was issued"),
        ("delivered", "2026-02-04", "Something else is recorded"),
    ],
)
def test_an_impossible_or_contrary_report_is_refused(sent, result, on, cause):
    sent.on("2026-02-10").deliver(on="2026-02-06")
    with pytest.raises(Invalid, match=cause):
        sent.deliver(result, on=on)


def test_the_same_report_twice_is_stored_once(sent):
    assert sent.deliver().deliver().letters().get().deliveries.exclude(result="").count() == 1


def test_a_correction_to_a_later_day_revokes_the_request_and_moves_it(story):
    correct(story.requested(), "delivered", "2026-02-10")
    assert story.requests == [("suspension", "2026-03-02"), ("revocation", "2026-03-02")]
    assert (story.next, story.breaches) == (("suspension_request", "scheduled", "2026-03-09"), [])


def test_a_proof_corrected_away_restores_a_suspended_supply(story):
    correct(story.suspended(), "returned", "2026-02-10")
    assert (story.requests[-1], story.breaches) == (("reactivation", "2026-03-19"), [])
