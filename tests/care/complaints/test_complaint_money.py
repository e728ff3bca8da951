import json
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from billing.models import Item
from billing.services.bills import issuing
from billing.services.receivables import item_export
from common.errors import Invalid, Refusal
from contracts.models import Customer
from dunning.services.complaints import corrections, indemnities, quality
from dunning.services.complaints.export import COMPLAINTS
from tests.billed import Billed, amounts, stretch_tariffs
from tests.care.complaints.story import Complaining
from tests.story import day

SCAN = ("nota.pdf", b"%PDF-1.7")


def excuse(story, cause="outside"):
    indemnities.excuse(story.complaint, "answer", cause, "Manca la lettura.", story.today, None)


def test_the_daily_run_credits_and_tops_up_once_each(story):
    story.complain()
    for today, credits in [
        ("2026-03-04", []),
        ("2026-03-05", [30]),
        ("2026-04-03", [30]),
        ("2026-04-04", [30, 30]),
        ("2026-05-03", [30, 30]),
        ("2026-05-04", [30, 30, 30]),
        ("2026-12-01", [30, 30, 30]),
    ]:
        assert story.on(today).run().run().credits == credits, today
    assert story.answer().credits == [30, 30, 30]


@pytest.mark.parametrize(
    ("posted", "credits"), [("2026-03-04", []), ("2026-03-05", [30]), ("2026-04-04", [60])]
)
def test_it_counts_as_answered_on_the_day_the_letter_leaves(story, posted, credits):
    story.complain().write()
    assert story.complaint.answered_on is None
    story.on(posted).post().daily("2026-12-01")
    assert (story.complaint.answered_on, story.complaint.closed_on) == (day(posted), day(posted))
    assert story.credits == credits


def test_one_found_in_a_drawer_is_indemnified_at_once_by_its_own_table(story):
    assert story.complain(received="2025-12-03").credits == [50]


def test_an_information_request_earns_no_indemnity(story):
    assert story.complain("wrong_bill", kind="information").daily("2026-12-01").answer().credits == []


@pytest.mark.parametrize("cause", ["outside", "force_majeure"])
def test_an_excuse_cancels_what_waits_and_stops_the_rest(story, cause):
    excuse(story.complain().daily("2026-03-05"), cause)
    assert story.daily("2026-12-01").answer().credits == []
    with pytest.raises(Refusal, match="already recorded"):
        excuse(story)


def test_an_indemnity_that_was_paid_is_never_taken_back(story):
    story.complain().daily("2026-03-05")
    item_export.pass_on(story.today)
    excuse(story.daily("2026-04-04"))
    assert (story.credits, story.complaint.deadlines.get().indemnity) == ([], 30)


def test_with_no_contract_it_stays_open_until_the_indemnity_is_transferred(story):
    applicant = Customer.objects.get(pk=story.contract.customer_id)
    applicant.pk, applicant.code = None, "NUOVO"
    applicant.save()
    story.complain(customer=applicant, commodity="gas", supply_address="Via Nuova 1").on(
        "2026-03-05"
    ).answer()
    assert (story.complaint.state, Item.objects.count()) == ("to_credit", 0)
    indemnities.record_paid_by_hand(story.complaint, "CRO 1", story.today, None)
    assert story.complaint.state == "closed"
    assert quality.table(2026, story.today)[0].figures.amount_paid == 30


def test_the_daily_run_takes_no_more_queries_for_more_complaints(db):
    counts = []
    for number in (1, 4):
        stories = [Complaining().complain() for _ in range(number)]
        with CaptureQueriesContext(connection) as queries:
            stories[0].daily("2026-03-05")
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_one_that_fails_holds_up_no_other(story, monkeypatch):
    story.complain()
    other, item = Complaining().complain(), indemnities._item
    monkeypatch.setattr(
        indemnities,
        "_item",
        lambda each, *rest: 1 / 0 if each.complaint_id == story.pk else item(each, *rest),
    )
    assert (story.daily("2026-03-05").credits, other.credits) == ([], [30])


def test_an_upheld_complaint_stays_open_until_all_of_it_is_credited(story):
    invoice = story.bill("100")
    story.complain("wrong_bill", invoice_number=invoice.number).answer("partly", "40")
    assert (story.complaint.state, str(story.complaint.due_on)) == ("to_credit", "2026-04-03")
    for amount, why in [("39.99", "promised"), ("100.01", "is only")]:
        with pytest.raises(Invalid, match=why):
            corrections.credit(story.complaint, Decimal(amount), story.today, None)
    stale = story.on("2026-04-03").complaint
    corrections.credit(stale, Decimal(40), story.today, None)
    with pytest.raises(Refusal, match="No correction is waiting"):
        corrections.credit(stale, Decimal(40), story.today, None)
    invoice.refresh_from_db()
    assert (invoice.unpaid, story.complaint.state, story.credits) == (60, "closed", [])


def test_double_billing_is_urgent_at_once_but_indemnified_only_if_upheld(story):
    rejected = Complaining().complain("double_billing")
    story.complain("double_billing").daily("2026-02-18")
    assert (str(story.complaint.due_on), story.credits) == ("2026-02-17", [])
    assert story.answer("upheld", "80").credits == [30]
    assert rejected.on("2026-02-18").answer().daily("2026-12-01").credits == []


def test_a_correction_recorded_late_counts_from_its_real_day(story):
    story.complain("wrong_bill").answer("upheld", "10").daily("2026-06-03")
    assert story.credits == [60]
    corrections.record_elsewhere(story.complaint, SCAN, Decimal(10), day("2026-04-04"), story.today, None)
    assert story.credits == [30]


def test_a_credit_note_proves_the_correction_and_the_next_bill_pays_the_indemnity(story):
    stretch_tariffs()
    home = Billed(starts="2026-01-01", yearly_use=2000)
    story.contract, bill = home.contract, home.bill("2026-01")
    story.on("2026-02-06").complain("wrong_bill", invoice_number=bill.number)
    note = issuing.cancel(bill, "prezzo errato", story.on("2026-03-09").today)
    (proof,) = corrections.proofs(story.complaint)
    corrections.link(story.complaint, proof.key, Decimal(5), story.today, None)
    with pytest.raises(Invalid, match="upheld at least in part"):
        story.write("rejected")
    story.answer("upheld")
    assert (story.complaint.state, story.complaint.deadlines.corrections().get().proof) == ("closed", note)
    assert amounts(home.bill("2026-02", "2026-03-10"), "Indennizzo") == [-30]
    paid = [quality.table(2026, day(each))[0].figures.amount_paid for each in ("2026-03-09", "2026-03-10")]
    assert paid == [0, 30]


def test_the_quality_table_shows_the_year_as_it_stood_on_a_day(story):
    story.complain().on("2026-02-12").answer()  # 10 days
    Complaining().complain().on("2026-03-05").answer()  # 31 days, our fault
    item_export.pass_on(day("2026-03-20"))
    for cause in ("outside", "force_majeure"):
        late = Complaining().complain().on("2026-03-15").answer()  # 41 days
        excuse(late.on("2026-03-16"), cause)
    Complaining("2026-03-10").complain(received="2026-02-27")
    Complaining(gas=True).complain("wrong_bill", received="2026-01-31")
    Complaining().complain(received="2025-12-31")

    def february(on):
        rows = quality.table(2026, day(on))
        assert [(row.standard, row.customer_type, row.month) for row in rows] == [
            ("answer", "low_voltage_home", 2),
            ("answer", "gas", 1),
        ]
        each = rows[0].figures
        late = (each.late_seller, each.late_outside, each.late_force_majeure)
        money = (each.indemnities_accrued, each.amount_accrued, each.indemnities_paid, each.amount_paid)
        return each.received, each.unanswered, each.in_time, late, str(each.mean_days), money

    assert february("2026-03-04") == (4, 3, 1, (0, 0, 0), "10.00", (0, 0, 0, 0))
    assert february("2026-03-15") == (5, 1, 1, (3, 0, 0), "30.75", (3, 90, 0, 0))
    assert february("2026-03-30") == (5, 1, 1, (1, 1, 1), "30.75", (2, 60, 1, 30))


def test_the_export_has_the_dates_and_the_indemnity(story):
    story.complain().on("2026-03-05").answer().complain(kind="information")
    keys = ("number", "received_on", "answer_by", "answered_on", "indemnity")
    assert [[row[key] for key in keys] for row in json.loads(COMPLAINTS.write("json", story.today))] == [
        ["REC-2026-000001", "2026-02-02", "2026-03-04", "2026-03-05", "30.00"],
        ["INF-2026-000001", "2026-03-05", "2026-04-04", None, "0.00"],
    ]
    assert COMPLAINTS.write("xlsx", story.today)


def test_an_indemnity_reaches_a_customer_who_has_had_the_closing_bill(story):
    stretch_tariffs()
    home = Billed(starts="2026-01-01", ends_on=day("2026-01-31"), yearly_use=2000)
    home.read("2026-01-01", 0)
    home.read("2026-01-31", 150)
    story.contract = home.contract
    assert home.bill("2026-01").kind == "closing"
    story.on("2026-02-06").complain().daily("2026-03-09")
    assert amounts(home.bill("2026-03"), "Indennizzo") == [-30]
