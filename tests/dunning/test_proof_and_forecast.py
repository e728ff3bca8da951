"""The dossier, the audit and the forecast."""

import zipfile
from dataclasses import replace
from hashlib import sha256
from io import BytesIO

import pytest
from django.core.files.storage import default_storage
from django.core.management import CommandError, call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext
from pypdf import PdfReader

from billing.models import Invoice, Payment
from billing.services.applications import packs
from common.db import guards
from common.models import Counter
from contracts.models import Application
from dunning.models import Request
from dunning.services import audit, desk, dossier
from dunning.services.letters import deliveries
from dunning.services.letters.rendering import document_of
from dunning.services.timeline.forecast import forecast
from tests.bank import items_of
from tests.care.applications.applicant import sign
from tests.story import Story, day

pytestmark = pytest.mark.django_db


def test_the_dossier_has_the_chronology_the_letters_and_the_proofs_with_their_hashes(user_with):
    story, stranger = Story(gas=True), Story(gas=True)
    invoice, _ = story.bill(), stranger.bill()
    letter = story.run().letters().get()
    report = deliveries.Report(story.today, "delivered", story.today)
    deliveries.record_delivery(letter, report, story.today, proof=("../cartolina.pdf", b"%PDF card"))
    stranger.deliver()
    desk.add_note(story.case, "nota riservata", story.today, user_with("credit"))
    story.on("2026-03-16").run().hand_over()
    application = sign()
    packs.attach_signed_copy(application, ("../copia.pdf", b"%PDF signed"), story.today, None)
    Application.objects.update(contract=story.contract)

    archive = zipfile.ZipFile(BytesIO(dossier.build(story.case, story.today)))
    sums = dict(reversed(line.split("  ")) for line in archive.read("SHA256SUMS").decode().splitlines())
    assert set(sums) == {
        "contratto/contratto.pdf",
        "contratto/firmato-copia.pdf",
        "cronologia.pdf",
        "fatture.csv",
        f"lettere/{letter}.pdf",
        f"prove/{letter}/1-cartolina.pdf",
    }
    assert all(sha256(archive.read(name)).hexdigest() == digest for name, digest in sums.items())

    text = " ".join(
        " ".join(page.extract_text() for page in PdfReader(archive.open("cronologia.pdf")).pages).split()
    )
    for expected in (
        invoice.number,
        "40 giorni: fino al 14/03/2026",
        "TIMG",
        sums[f"lettere/{letter}.pdf"],
        "Non risultano irregolarità",
    ):
        assert expected in text
    assert "nota riservata" not in text
    assert "Il contratto firmato" not in text
    assert stranger.contract.point.code not in text


@pytest.fixture
def story():
    story = Story(gas=True).notified().on("2026-03-16").run()
    story.pay("10")
    return story.on("2026-03-17").outcome("suspended")


def test_a_lawful_history_passes_the_audit(story, set_today, capsys):
    set_today(story.today)
    call_command("audit")
    assert "All is in order" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("tamper", "finding"),
    [
        (lambda: Invoice.objects.update(unpaid=50), "its balance does not match"),
        (lambda: Payment.objects.update(unallocated=1), "its credit does not match"),
        (lambda: Counter.objects.filter(series="COM-2026").update(last=2), "has reached 2, but only 1"),
    ],
)
def test_the_audit_finds_what_does_not_add_up(story, set_today, capsys, tamper, finding):
    set_today(story.today)
    tamper()
    with pytest.raises(CommandError, match="Faults found"):
        call_command("audit")
    assert finding in capsys.readouterr().out


def test_the_audit_finds_a_lost_letter(story):
    default_storage.delete(document_of(story.letters().get()).path)
    assert "missing or altered" in audit.run(story.today).findings[0]


def test_an_unlawful_request_that_was_carried_out_gets_its_indemnity_once(story):
    guards.remove()
    Request.objects.update(requested_on=day("2026-02-18"))

    first, second = audit.run(story.today), audit.run(story.today)
    assert "a waiting period was still running" in first.findings[0]
    assert (first.indemnities, second.indemnities) == (1, 0)
    assert items_of(story) == {"notice_fee": "10.00", "indemnity": "-20.00"}


def days(tally):
    return sorted((str(on), step.value) for on, step in tally.elements())


def test_the_forecast_follows_the_timeline_from_an_invoice_that_is_not_due_yet_and_writes_nothing():
    Story("2026-01-20", pec="a@example.com").bill()
    with CaptureQueriesContext(connection) as queries:
        result = forecast(day("2026-01-22"))

    # Requested on 2 March; the distributor is taken to need two working days.
    assert days(result.as_is) == [("2026-02-02", "notice"), ("2026-03-04", "reduction")]
    assert all(query["sql"].startswith("SELECT") for query in queries)


def test_changed_terms_move_new_notices_and_leave_issued_ones_alone():
    notified, later = Story().notified(), Story(pec="a@example.com")
    later.bill(due="2026-02-10")
    terms = notified.contract.terms
    result = forecast(
        day("2026-02-03"), {terms.pk: replace(terms.as_rules(), notice_after_days=15, wait_days_reducible=60)}
    )

    own = [("2026-03-04", "reduction"), ("2026-03-23", "suspension")]
    assert days(result.as_is) == sorted([("2026-02-20", "notice"), ("2026-03-20", "reduction"), *own])
    assert days(result.changed) == [("2026-02-25", "notice"), *own]


def test_a_large_portfolio_is_estimated_from_a_sample(monkeypatch):
    monkeypatch.setattr("dunning.services.timeline.forecast.SAMPLE", 1)
    for _ in range(3):
        Story("2026-01-20", pec="a@example.com").bill()
    result = forecast(day("2026-01-22"))

    assert result.is_estimate
    assert days(result.as_is) == [("2026-02-02", "notice")] * 3 + [("2026-03-04", "reduction")] * 3


def test_the_forecast_page_refuses_terms_under_the_floor(as_role, set_today):
    set_today("2026-02-03")
    Story().notified()
    client = as_role("credit")
    form = client.get("/admin/dunning/case/forecast/").context["form"].initial

    assert (
        "at least 25 days"
        in client.get("/admin/dunning/case/forecast/", form | {"wait_days_reducible": 20}).text
    )
    weeks = client.get("/admin/dunning/case/forecast/", form).context["weeks"]
    assert weeks[-1] == (None, [(0, 0), (1, 1), (1, 1), (0, 0)])
