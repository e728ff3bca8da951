from base64 import b64encode

import pytest

from contracts.models import Complaint, CustomerFile
from dunning.models import Hold
from tests.api.caller import faults, part
from tests.story import Story, make_contract

SCAN = {"name": "cartolina.pdf", "content": b64encode(b"%PDF-1.7 firma").decode()}


@pytest.fixture
def requested(api, set_today):
    story = Story().requested()
    set_today(story.today)
    story.code = story.contract.customer.code
    return story


def kinds(story):
    return [kind for kind, _ in story.requests]


def test_a_delivery_starts_the_periods(api):
    story, post = Story(), api()
    story.bill()
    number = story.run().letters().get().number
    assert post.read(f"letters/{number}")["request_from"] is None
    report = {"letter": number, "sent_on": "2026-02-02", "result": "delivered", "result_on": "2026-02-02"}
    letter = post.create("deliveries", **report, proof=SCAN)

    # 25 days from 2 February end on Friday the 27th, and the next working day is Monday.
    assert part(letter, "notified_on", "request_from") == ("2026-02-02", "2026-03-02")
    (case,) = post.read("cases", open="true", customer_code=letter["customer_code"])["results"]
    assert part(case, "state", "overdue", "next_step", "next_step_on") == (
        "notified",
        "100.00",
        "suspension_request",
        "2026-03-02",
    )
    assert post.get(letter["deliveries"][0]["proof_url"]).getvalue() == b"%PDF-1.7 firma"

    assert post.post("deliveries", report).status_code == 200
    assert faults(post.post("deliveries", report | {"sent_on": "2026-02-01"})) == (
        400,
        ("sent_on", "invalid"),
    )
    for field, bad in (("name", "pagina.html"), ("content", "è!")):
        assert faults(post.post("deliveries", **report, proof=SCAN | {field: bad})) == (
            400,
            (f"proof.{field}", "invalid"),
        )


def test_an_outcome_moves_the_case(api, requested, set_today):
    set_today("2026-03-03")
    portal = api()
    reduced = {
        "supply_point": requested.contract.point.code,
        "result": "reduced",
        "happened_on": "2026-03-03",
    }
    outcome = portal.create("outcomes", **reduced)

    assert part(outcome, "request", "irregularities") == (requested.request_rows[0].number, [])
    assert requested.case.supply == "reduced"
    assert portal.post("outcomes", reduced).status_code == 200
    assert faults(portal.post("outcomes", reduced | {"happened_on": "2026-03-04"})) == (
        400,
        ("happened_on", "invalid"),
    )
    # The same day as the reduction, so without its fifteen days.
    assert portal.create("outcomes", **reduced | {"result": "suspended"})["irregularities"]
    assert requested.case.flagged


def test_a_hold_revokes_a_request_and_is_lifted_once(api, requested):
    crm, asked = api(), {"customer_code": requested.code, "kind": "other", "reason": "Verifica"}
    hold = crm.create("holds", **asked, invoice_number=requested.invoice.number)

    assert kinds(requested) == ["suspension", "revocation"]
    assert hold["supply_point"] == requested.contract.point.code
    assert crm.post(f"holds/{hold['id']}/lift", note="Fatto").json()["released_on"] == "2026-03-02"
    assert faults(crm.post(f"holds/{hold['id']}/lift", note="Fatto")) == (409, (None, "refused"))
    assert crm.column("holds", "id", in_force="true") == []

    other = Story()
    for field, key in (("supply_point", other.contract.point.code), ("invoice_number", other.bill().number)):
        assert faults(crm.post("holds", asked | {field: key})) == (400, (field, "invalid"))
    assert Hold.objects.count() == 1


def test_a_customer_says_they_have_paid(api, requested):
    hold = api("operator").create(
        "reported-payments", customer_code=requested.code, reason="Bonifico di ieri"
    )
    assert part(hold, "kind", "ends_on") == ("payment_reported", "2026-03-12")
    assert kinds(requested) == ["suspension", "revocation"]


def test_a_protected_complaint_revokes_a_request(api, requested):
    site = api("operator")
    written = {
        "customer_code": requested.code,
        "topic": "anomalous_amount",
        "facts": "Troppo alta.\r\nControllate.",
    }
    complaint = site.create("complaints", **written, invoice=requested.invoice.number, original=SCAN)

    assert part(complaint, "channel", "protects", "answer_by", "indemnity") == (
        "web",
        True,
        "2026-04-01",
        "0.00",
    )
    assert complaint["facts"] == "Troppo alta.\nControllate."
    assert kinds(requested) == ["suspension", "revocation"]
    assert site.column("holds", "complaint") == [complaint["number"]]
    assert CustomerFile.objects.get().document.read() == b"%PDF-1.7 firma"
    assert site.post("complaints", **written, invoice=requested.invoice.number).status_code == 409
    assert faults(site.post("complaints", **written, invoice="X")) == (400, ("invoice", "invalid"))


def test_a_complaint_that_is_already_late_must_be_confirmed(api):
    site = api("operator")
    old = {
        "customer_code": make_contract().customer.code,
        "topic": "other",
        "facts": "x",
        "received_on": "2025-12-20",
    }
    assert faults(site.post("complaints", old)) == (400, ("is_late", "invalid"))
    assert not Complaint.objects.exists()
    assert site.create("complaints", **old, is_late=True)["indemnity"] != "0.00"
