from decimal import Decimal

import pytest

from common.errors import Refusal
from contracts.services import care_letters
from dunning.models import Hold, Parked
from dunning.services.complaints import conciliation, corrections, recording
from dunning.services.timeline import runs
from tests.story import Story


@pytest.mark.parametrize("topic", ["anomalous_amount", "rebuilt_consumption"])
def test_no_request_leaves_until_the_answer_has_left(story, topic):
    story.notified().complain(topic).on("2026-03-02").run()
    assert (story.requests, story.why[0]) == ([], "complaint_open")
    assert story.write().on("2026-03-03").run().requests == []
    story.on("2026-03-04").post().run()
    assert (story.requests, story.breaches) == ([("suspension", "2026-03-04")], [])


@pytest.mark.parametrize(
    "what", [{"topic": "wrong_bill"}, {"topic": "anomalous_amount", "kind": "information"}]
)
def test_other_complaints_and_information_requests_stop_nothing(story, what):
    story.notified().complain(**what).on("2026-03-02").run()
    assert story.requests == [("suspension", "2026-03-02")]


def test_one_recorded_late_revokes_the_request_that_left_meanwhile(story, as_role):
    story.requested().on("2026-03-03").complain("anomalous_amount", received="2026-02-27")
    assert story.requests == [("suspension", "2026-03-02"), ("revocation", "2026-03-03")]
    assert (str(story.complaint.hold.starts_on), story.breaches) == ("2026-02-27", [])
    page = as_role("operator").get(f"/admin/contracts/complaint/{story.pk}/change/")
    assert "was issued on 02/03/2026, when this complaint had arrived" in page.text


def test_reduced_power_is_restored(story):
    story.requested().on("2026-03-03").outcome("reduced").complain("anomalous_amount")
    assert story.requests[-1] == ("reactivation", "2026-03-03")


def test_it_covers_its_own_supply_and_all_of_its_bills(story):
    gas = Story(gas=True, customer=story.contract.customer).notified()
    story.notified().complain("anomalous_amount", invoice_number=story.bill(due="2026-02-20").number)
    story.on("2026-03-16").run()
    assert (story.requests, gas.requests) == ([], [("suspension", "2026-03-16")])


def test_its_hold_cannot_be_lifted_by_hand_or_by_changing_the_topic(story):
    story.complain("anomalous_amount")
    with pytest.raises(Refusal, match="lifts by itself"):
        story.lift(story.complaint.hold)
    recording.reclassify(story.complaint, "other", story.today, None)
    assert story.complaint.hold.released_on is None
    assert story.answer().complaint.hold.released_on == story.today


def test_answering_one_of_two_leaves_the_other_in_force(story):
    story.notified().complain("anomalous_amount").complain("rebuilt_consumption").answer()
    assert story.on("2026-03-02").run().requests == []


def test_a_request_that_turns_out_to_be_a_protected_complaint_revokes(story):
    story.requested().complain(kind="information")
    recording.reclassify(story.complaint, "anomalous_amount", story.today, None)
    assert story.requests[-1][0] == "revocation"
    assert [each.standard for each in story.complaint.deadlines.all()] == ["answer", "correction"]


def test_one_recorded_by_mistake_loses_its_hold_and_its_indemnity(story):
    story.complain("anomalous_amount", received="2025-02-02")
    assert story.credits == [75]
    recording.void(story.complaint, "anno sbagliato", story.today, None)
    assert story.daily("2026-02-03").credits == []
    assert not Hold.objects.filter(released_on=None).exists()


def test_a_conciliation_reopens_the_complaint_and_leaves_the_case_alone(story):
    story.notified().complain("anomalous_amount").answer()
    conciliation.open_(story.complaint, "123/2026", story.today, story.today, None)
    assert (story.complaint.state, story.complaint.closed_on) == ("conciliation", None)
    assert story.on("2026-03-02").run().requests == [("suspension", "2026-03-02")]
    conciliation.conclude(story.complaint, "not_agreed", story.today, story.today, None)
    assert (story.complaint.state, story.complaint.closed_on) == ("closed", story.today)


def test_a_faulty_case_does_not_keep_the_answer_from_leaving(story, monkeypatch):
    story.notified().complain("anomalous_amount").write()
    monkeypatch.setattr(runs, "react", lambda *args, **kwargs: 1 / 0)
    story.post()
    assert not care_letters.to_post().exists()
    assert Parked.objects.get().customer == story.contract.customer


@pytest.mark.parametrize("topic", ["anomalous_amount", "wrong_bill"])
def test_nobody_is_cut_off_over_an_amount_that_we_admitted_to_be_wrong(story, topic):
    story.notified().complain(topic, invoice_number=story.invoice.number).answer("partly", 30)
    assert story.on("2026-03-02").run().requests == []
    corrections.credit(story.complaint, Decimal(30), story.on("2026-03-03").today, None)
    story.run()
    assert ([each.amount for each in story.request_rows], story.breaches) == ([70], [])
