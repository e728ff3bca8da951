"""A bill's PDF is made once, off the run's path, and reaches the customer one way or the other."""

import zipfile
from datetime import timedelta
from email import message_from_bytes, policy
from io import BytesIO

import pytest
from django.core.management import call_command
from django.db import IntegrityError, connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from billing import tasks
from billing.admin.bill_copies import delivery_of
from billing.models import Bill, Copy, PrintBatch, Sending
from billing.services.bills import issuing
from billing.services.bolletta import delivery, pages, printing, rendering
from common import clock, jobs
from common.errors import Refusal
from common.models import Message
from contracts.models import Customer
from dunning.models import Case, Event
from dunning.services import dossier
from dunning.services.timeline import runs
from tests.billed import Billed, stretch_tariffs
from tests.bills import specimens
from tests.mail_servers import smtp_server
from tests.story import day

TODAY = day("2026-02-05")
ADDRESS = "anna@example.com"
BY_EMAIL = {"bill_delivery": "email", "email": ADDRESS}


@pytest.fixture(autouse=True)
def rendered(db, monkeypatch, set_today):
    """The numbers of the bills that were made into a PDF, which here is only a few bytes."""
    stretch_tariffs()
    set_today(TODAY)
    numbers = []

    def as_pdf(content, **options):
        numbers.append(content.number)
        return f"%PDF {content.number}".encode()

    monkeypatch.setattr(pages, "as_pdf", as_pdf)
    return numbers


@pytest.fixture
def smtp(settings):
    with smtp_server() as server:
        settings.FORNITURA_MAIL = {"email": server.url, "pec": ""}
        yield server


@pytest.fixture
def woken(monkeypatch):
    ids = []
    monkeypatch.setattr(jobs, "worker_is_running", lambda: True)
    monkeypatch.setattr(jobs, "wake", lambda task, *each: ids.extend(each if "render_bill" in task else ()))
    return ids


def bills(count=1, **customer):
    homes = [Billed(yearly_use=2000, customer=customer) for _ in range(count)]
    homes[0].bill("2026-01")
    return [home.latest for home in homes]


def run(*options):
    call_command("run_billing", "--month", "2026-01", *options)


def badge(bill):
    return delivery_of(Bill.objects.get(pk=bill.pk))


def test_issuing_renders_nothing_and_a_pdf_is_made_once(rendered):
    (bill,) = bills()
    assert rendered == []

    document = rendering.document_of(bill)
    tasks.render_bill(bill.pk)
    assert (rendering.document_of(bill), rendered) == (document, [bill.number])
    with pytest.raises(IntegrityError):
        Copy.objects.update(document=None)


def test_the_receiver_takes_three_queries_for_any_number_of_bills():
    with CaptureQueriesContext(connection) as queries:
        bills(6, **BY_EMAIL)

    tables = ('"billing_copy"', '"billing_sending"', '"common_message"')
    assert sum(any(table in query["sql"] for table in tables) for query in queries) == 3


def test_the_queue_is_topped_up_after_commit_and_by_each_task(
    woken, monkeypatch, django_capture_on_commit_callbacks
):
    monkeypatch.setattr(rendering, "IN_THE_QUEUE", 2)
    with django_capture_on_commit_callbacks(execute=True):
        ids = sorted(bill.pk for bill in bills(3))
        assert woken == []
    tasks.sweep()
    assert woken == ids[:2]

    tasks.render_bill(ids[0])
    assert woken == ids

    Copy.objects.update(woken_at=clock.now() - timedelta(hours=1))  # the broker lost them
    tasks.sweep()
    assert woken == ids + ids[1:]


def test_a_pdf_that_fails_says_so_and_holds_up_no_other(woken, monkeypatch):
    first, second = bills(2)
    monkeypatch.setattr(rendering, "IN_THE_QUEUE", 1)
    tasks.sweep()
    with monkeypatch.context() as patch:
        patch.setattr(pages, "as_pdf", lambda content: 1 / 0)
        tasks.render_bill(first.pk)

    assert woken == [first.pk, second.pk]
    assert "could not be made" in badge(first)
    tasks.render_bill(first.pk)
    assert "To be printed" in badge(first)


def test_the_command_does_the_workers_part_unless_told_not_to(smtp, rendered):
    home = Billed(yearly_use=2000, customer=BY_EMAIL)
    run("--dry-run")
    run("--no-pdf")
    bill = home.latest
    assert (rendered, smtp.messages) == ([], [])
    assert "To be e-mailed" in badge(bill)

    run()
    run()
    (mail,) = [message_from_bytes(each, policy=policy.default) for each in smtp.messages]
    (attachment,) = [part for part in mail.walk() if part.get_filename()]
    assert (mail["To"], attachment.get_filename()) == (ADDRESS, f"{bill.number}.pdf")
    assert attachment.get_content() == rendering.document_of(bill).read()
    assert "entro il 25/02/2026" in mail.get_body().get_content()
    assert "E-mailed on 05/02/2026" in badge(bill)
    assert not printing.waiting().exists()
    assert not Event.objects.exists()


def test_a_refused_address_falls_back_to_print(smtp):
    smtp.recipient_answers[ADDRESS] = "550 5.1.1 No such user"
    (bill,) = bills(**BY_EMAIL)
    run()

    assert "E-mail refused" in badge(bill)
    assert printing.make_batch(TODAY).sendings.get().bill == bill
    assert not Event.objects.exists()


def test_sending_again_goes_to_todays_address_and_replaces_what_has_not_left(smtp):
    (bill,) = bills(**BY_EMAIL)
    Customer.objects.update(email="nuovo@example.com")
    delivery.send_again(bill, TODAY, by_email=True)
    delivery.send_waiting(TODAY)

    assert [envelope.rcpt_tos for envelope in smtp.envelopes] == [["nuovo@example.com"]]
    assert Message.objects.get(recipient=ADDRESS).state == "cancelled"


def test_sending_again_needs_an_address_and_never_prints_twice_in_a_batch():
    (bill,) = bills(email="")
    with pytest.raises(Refusal, match="no e-mail address"):
        delivery.send_again(bill, TODAY, by_email=True)
    with pytest.raises(Refusal, match="already waiting"):
        delivery.send_again(bill, TODAY, by_email=False)

    printing.make_batch(TODAY)
    delivery.send_again(bill, TODAY, by_email=False)
    assert printing.make_batch(TODAY).size == 1


def test_each_bill_and_credit_note_is_in_one_batch(monkeypatch):
    monkeypatch.setattr(printing, "BILLS_PER_BATCH", 2)
    note = issuing.cancel(bills(2)[0], "errore", TODAY)
    first, second = printing.make_batch(TODAY), printing.make_batch(TODAY)
    with pytest.raises(Refusal, match="No bill is waiting"):
        printing.make_batch(TODAY)

    files = zipfile.ZipFile(BytesIO(printing.archive(first)))
    assert files.namelist() == ["indirizzi.csv", "BOL-2026-000001.pdf", "BOL-2026-000002.pdf"]
    assert ";20121;Milano;MI" in files.read("indirizzi.csv").decode().splitlines()[1]
    assert second.number in badge(note)
    with pytest.raises(IntegrityError):
        Sending.objects.update(batch=first)


def test_a_large_batch_is_not_rendered_inside_a_request(as_role, monkeypatch, rendered):
    monkeypatch.setattr(printing, "RENDER_ON_THE_SPOT", 1)
    first, _second = bills(2)
    client = as_role("credit")
    listed = client.post(reverse("admin:billing_printbatch_new"), follow=True).text
    url = reverse("admin:billing_printbatch_file", args=[PrintBatch.objects.get().pk])

    assert "PDFs still to make: 2" in listed
    assert "Start the worker" in client.get(url, follow=True).text
    assert rendered == []
    tasks.render_bill(first.pk)
    assert url in client.get(reverse("admin:billing_printbatch_changelist"), {"q": first.number}).text
    assert client.get(url)["Content-Type"] == "application/zip"


def test_an_operator_downloads_a_bill_and_sends_it_again(as_role):
    (bill,) = bills(**BY_EMAIL)
    client = as_role("operator")
    for name in ("pdf", "details"):
        assert (
            client.get(reverse(f"admin:billing_bill_{name}", args=[bill.pk])).getvalue().startswith(b"%PDF")
        )

    again = reverse("admin:billing_bill_send-again", args=[bill.pk])
    assert "Waiting for a mail server" in client.get(again).text
    client.post(again, {"channel": "paper"})
    assert (printing.waiting().get().author.username, Message.objects.get().state) == (
        "operator",
        "cancelled",
    )


def test_an_operator_previews_a_draft_and_nothing_is_kept(as_role):
    stretch_tariffs("2023-01-01")
    url = reverse("admin:billing_draft_preview", args=[specimens.held_draft().pk])

    assert as_role("operator").get(url)["Content-Type"] == "application/pdf"
    assert not Copy.objects.exists()


def test_a_cases_dossier_holds_our_own_bills():
    (bill,) = bills()
    runs.run_here(day("2026-03-20"))
    files = zipfile.ZipFile(BytesIO(dossier.build(Case.objects.get(), day("2026-03-20"))))

    assert files.read(f"bollette/{bill.number}.pdf") == rendering.document_of(bill).read()
    assert bill.number in files.read("SHA256SUMS").decode()
