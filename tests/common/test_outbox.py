import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta
from email import message_from_bytes, policy

import pytest
from django.core.files.storage import default_storage
from django.db import connection

from common import clock
from common.errors import Refusal
from common.mail import outbox
from common.models import Document, Message
from dunning.services.letters import rendering
from tests.mail_servers import PASSWORD, USER, Account, dead_port, self_signed, smtp_server
from tests.story import Story

pytestmark = pytest.mark.django_db

TODAY = date(2026, 2, 2)
CUSTOMER = "cliente@pec.example"
PDF = b"%PDF-1.7\n\x00\xff"


@pytest.fixture
def use(settings):
    def url(value):
        settings.FORNITURA_MAIL = {"email": value, "pec": value}

    return url


@pytest.fixture
def smtp(use):
    with smtp_server() as server:
        use(server.url)
        yield server


def queue(channel="pec", recipient=CUSTOMER, subject="Costituzione in mora", name="lettera.pdf"):
    message = outbox.compose(channel, "info@venditore.example", recipient, subject, "È dovuto: 10 €", TODAY)
    message.attachment = Document.objects.keep(name, PDF)
    message.save()
    return message


def send(message):
    outbox.send(message.pk, TODAY)
    message.refresh_from_db()
    return message.state


def an_hour_passes():
    Message.objects.exclude(tried_at=None).update(tried_at=clock.now() - timedelta(hours=1))
    outbox.sweep()


def received(smtp):
    (content,) = smtp.messages
    return message_from_bytes(content, policy=policy.default)


def notice():
    letter = Story(pec=CUSTOMER)
    letter.bill()
    letter = letter.run().letters().get()
    rendering.render(letter.pk)
    return letter


def test_a_message_is_sent_once_with_its_pdf(smtp):
    message = queue()
    assert (send(message), message.sent_on) == ("sent", TODAY)
    an_hour_passes()
    send(message)

    mail = received(smtp)
    assert mail["Message-ID"].strip() == message.message_id
    assert mail.get_body().get_content() == "È dovuto: 10 €"
    (pdf,) = mail.iter_attachments()
    assert (pdf.get_filename(), pdf.get_content_type()) == ("lettera.pdf", "application/pdf")
    assert pdf.get_content() == PDF
    assert smtp.messages[0].isascii()


@pytest.mark.parametrize(("channel", "sender"), [("pec", USER), ("email", "info@venditore.example")])
def test_a_pec_is_from_the_login_and_nothing_has_a_blind_copy(smtp, channel, sender):
    send(queue(channel))
    mail, envelope = received(smtp), smtp.envelopes[0]
    assert (mail["From"], envelope.mail_from) == (sender, sender)
    assert (mail["To"], envelope.rcpt_tos, mail["Bcc"]) == (CUSTOMER, [CUSTOMER], None)


@pytest.mark.parametrize(
    "name",
    ["Rossi\r\nBcc: x@y.example", "Rossì\u2028Bcc: x@y.example", "=?utf-8?q?R=0D=0ABcc:_x@y.example?="],
)
def test_a_customers_name_cannot_add_a_header(smtp, name):
    assert send(queue(subject=f"Avviso per {name}", name=f"{name}.pdf")) == "sent"
    assert not any("Bcc" in part for part in message_from_bytes(smtp.messages[0]).walk())
    assert smtp.envelopes[0].rcpt_tos == [CUSTOMER]


@pytest.mark.parametrize("recipient", [f"{CUSTOMER}\nBcc: x@y.example", f"{CUSTOMER}, x@y.example", ""])
def test_a_recipient_that_is_not_one_address_is_refused(smtp, recipient):
    assert (send(queue(recipient=recipient)), smtp.messages) == ("refused", [])


def test_a_message_waits_for_a_server_that_is_down(smtp, use):
    message = queue()
    with dead_port() as port:
        use(Account(scheme="smtp", port=port).url)
        assert send(message) == "waiting"
    assert "refused" in message.error

    use(smtp.url)
    assert send(message) == "waiting"
    an_hour_passes()
    assert (send(message), message.error) == ("sent", "")


@pytest.mark.parametrize(
    ("setting", "value"),
    [
        ("recipient_answers", {CUSTOMER: "450 4.2.0 Greylisted"}),
        ("recipient_answers", {CUSTOMER: "530 Log in first"}),
        ("recipient_answers", {CUSTOMER: "554 5.7.1 Relay denied"}),
        ("sender_answer", "553 Not your address"),
        ("data_answer", "451 4.3.0 Later"),
        ("password", "changed"),
    ],
)
def test_a_no_that_is_temporary_or_about_us_waits_and_is_tried_again(smtp, setting, value):
    message, usual = queue(), getattr(smtp, setting)
    setattr(smtp, setting, value)
    assert send(message) == "waiting"
    assert message.error[0] in "45"
    assert PASSWORD not in message.error

    setattr(smtp, setting, usual)
    an_hour_passes()
    assert (send(message), len(smtp.messages)) == ("sent", 1)


@pytest.mark.parametrize(
    ("setting", "value"),
    [("recipient_answers", {CUSTOMER: "550 5.1.1 Unknown"}), ("data_answer", "552 5.2.2 Mailbox full")],
)
def test_a_final_no_does_not_stay_queued_for_ever(smtp, setting, value):
    setattr(smtp, setting, value)
    letter = notice()
    assert send(letter.message) == "refused"
    an_hour_passes()
    letter.refresh_from_db()
    assert letter.result == "returned"
    assert not outbox.ready_to_send().exists()


def test_after_a_dropped_connection_only_a_person_sends_it_again(smtp):
    message, smtp.drops_after_data = queue(), True
    assert send(message) == "unsure"
    smtp.drops_after_data = False
    an_hour_passes()
    assert (send(message), len(smtp.messages)) == ("unsure", 1)

    outbox.send_again(message)
    assert (send(message), len(smtp.messages)) == ("sent", 2)


def test_a_crash_between_sending_and_recording_leaves_it_unsure(smtp, monkeypatch):
    def crash(*arguments, **named):
        raise SystemExit

    message = queue()
    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(outbox.message_sent, "send", crash)
        send(message)

    outbox.sweep()
    assert send(message) == "sending"
    an_hour_passes()
    assert (send(message), len(smtp.messages)) == ("unsure", 1)


def test_a_slow_attempt_that_the_sweep_gave_up_on_is_still_recorded(smtp, monkeypatch):
    transmit = outbox.smtp.transmit
    monkeypatch.setattr(outbox.smtp, "transmit", lambda *arguments: an_hour_passes() or transmit(*arguments))
    assert send(queue()) == "sent"


@pytest.mark.django_db(transaction=True)
def test_two_workers_send_it_once(committing_db, smtp, monkeypatch):
    message, both_have_it, read = queue(), threading.Barrier(2, timeout=10), Document.read

    def read_together(document):
        both_have_it.wait()
        return read(document)

    def work(pk):
        try:
            outbox.send(pk, TODAY)
        finally:
            connection.close()

    monkeypatch.setattr(Document, "read", read_together)
    with ThreadPoolExecutor(2) as workers:
        list(workers.map(work, [message.pk] * 2))
    assert (send(message), len(smtp.messages)) == ("sent", 1)


@pytest.mark.parametrize("state", ["waiting", "unsure"])
def test_a_person_marks_a_letters_message_as_sent_once(state):
    letter = notice()
    Message.objects.update(state=state)
    message = Message.objects.get(letter=letter)
    outbox.mark_as_sent(message, TODAY)
    letter.refresh_from_db()
    assert (letter.posted_on, letter.message.state) == (TODAY, "sent")
    with pytest.raises(Refusal, match="no longer waiting"):
        outbox.mark_as_sent(message, TODAY)


def test_a_missing_attachment_holds_up_no_other_message(smtp):
    broken, whole = queue(), queue()
    default_storage.delete(broken.attachment.path)
    assert send(broken) == "waiting"
    assert "missing or altered" in broken.error
    assert list(outbox.ready_to_send()) == [whole]
    assert send(whole) == "sent"


def test_a_sandbox_reaches_only_loopback(settings, use):
    use("smtp+ssl://user:secret@smtp.invalid")
    queue()
    assert not outbox.is_set_up("pec")
    assert not outbox.ready_to_send().exists()
    settings.FORNITURA_SANDBOX = False
    assert outbox.is_set_up("pec")


@pytest.mark.parametrize(
    "url",
    [
        "smtp.invalid",
        "http://user:secret@smtp.invalid",
        "smtp+tls://user:secret@smtp.invalid:port",
        "smtp+tls://user:secret/@smtp.invalid",
        "smtp+tls://user:12#secret@smtp.invalid",
        "smtp+tls://user:secret@[smtp.invalid",
        "smtp+tls://user:secret@smtp..invalid",
        "smtp://user:secret@smtp.invalid",
    ],
)
def test_a_malformed_url_is_named_on_the_message_and_not_quoted(use, url):
    use(url)
    message = queue()
    assert send(message) == "waiting"
    assert message.error.startswith("PEC_SMTP_URL")
    assert "secret" not in message.error


@pytest.mark.parametrize("scheme", ["smtp+ssl", "smtp+tls"])
def test_the_servers_certificate_must_be_trusted(use, scheme, tmp_path, monkeypatch):
    context, certificate = self_signed(tmp_path)
    message = queue()
    with smtp_server(scheme, context) as smtp:
        use(smtp.url)
        assert send(message) == "waiting"
        assert "certificate verify failed" in message.error
        monkeypatch.setenv("SSL_CERT_FILE", certificate)
        an_hour_passes()
        assert send(message) == "sent"
