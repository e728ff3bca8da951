"""From a notice to its proof, through real SMTP and IMAP, by the commands and with no worker."""

import zipfile
from datetime import datetime, timedelta
from email import message_from_bytes, policy
from io import BytesIO, StringIO

import pytest
from django.core.management import call_command

from common import clock, pdf
from common.mail import outbox
from common.models import Message, Receipt
from tests.bank import items_of
from tests.files import load
from tests.mail_servers import imap_server, receipt_for, smtp_server
from tests.story import Story, day

pytestmark = pytest.mark.django_db

PEC = "cliente@pec.example"


class Office:
    """A customer with a PEC address and an invoice whose notice is due today, and our mail provider."""

    def __init__(self, smtp, imap, set_today):
        self.smtp, self.imap, self.set_today = smtp, imap, set_today
        self.story = Story(pec=PEC)
        self.story.bill()

    def command(self, name, on="2026-02-02"):
        self.set_today(self.story.on(on).today)
        output = StringIO()
        call_command(name, stdout=output, stderr=StringIO())
        return output.getvalue().strip()

    def receipt(self, kind, on="2026-02-02", hour=10, **options):
        when = datetime.fromisoformat(f"{on}T{hour}:00+01:00")
        return receipt_for(self.smtp.messages[0], kind, when, **options)

    def arrives(self, kind, on="2026-02-02", **options):
        content = self.receipt(kind, on, **options)
        self.imap.deliver(content)
        self.command("sync_mail", on)
        return content

    @property
    def letter(self):
        return self.story.letters("notice").first()


@pytest.fixture
def provider(settings, set_today):
    with smtp_server() as smtp, imap_server() as imap:
        settings.FORNITURA_MAIL = {"email": smtp.url, "pec": smtp.url}
        settings.FORNITURA_PEC_INBOX = imap.url
        yield Office(smtp, imap, set_today)


@pytest.fixture
def office(provider, monkeypatch):
    """With blank PDFs, which are quick."""
    monkeypatch.setattr(pdf, "render", lambda template, context: f"%PDF-1.7 {context['letter']}".encode())
    return provider


@pytest.fixture
def sent(office):
    office.command("run_dunning")
    return office


@pytest.fixture
def crashed(office, monkeypatch):
    def crash(*arguments, **named):
        raise SystemExit

    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(outbox.message_sent, "send", crash)
        office.command("run_dunning")
    return office


def an_hour_passes():
    Message.objects.update(tried_at=clock.now() - timedelta(hours=1))


def test_a_notice_is_sent_and_only_its_delivery_receipt_starts_the_clock(provider):
    provider.command("run_dunning")
    (envelope,) = provider.smtp.envelopes
    mail = message_from_bytes(envelope.original_content, policy=policy.default)
    attached = [part.get_content() for part in mail.walk() if part.get_filename()]
    assert (envelope.rcpt_tos, attached) == ([PEC], [provider.letter.document.read()])

    provider.arrives("accettazione")
    assert (provider.letter.posted_on, provider.letter.notified_on) == (day("2026-02-02"), None)

    proof = provider.arrives("avvenuta-consegna", "2026-02-03")
    assert provider.letter.deliveries.get(result="delivered").proof.read() == proof
    # The 25 days run out on Saturday 28 February.
    assert (provider.letter.notified_on, provider.story.next[2]) == (day("2026-02-03"), "2026-03-02")
    assert len(provider.smtp.messages) == 1


def test_sync_mail_sends_what_a_run_left_waiting_and_only_once(office):
    office.story.run()
    assert office.command("sync_mail") == "Messages sent: 1. Receipts taken: 0."
    office.imap.deliver(office.receipt("avvenuta-consegna"))
    assert office.command("sync_mail") == "Messages sent: 0. Receipts taken: 1."


def test_the_run_reads_the_receipts_before_it_decides(sent):
    sent.imap.deliver(sent.receipt("avvenuta-consegna"))
    sent.command("run_dunning", "2026-03-02")
    assert (sent.story.requests, sent.story.breaches) == ([("suspension", "2026-03-02")], [])


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("errore-consegna", {}),
        ("non-accettazione", {}),
        ("preavviso-errore-consegna", {"hours": 24}),
        ("accettazione", {"certified_recipient": False}),
    ],
)
def test_a_pec_that_fails_falls_back_to_a_registered_letter_charged_once(sent, kind, options):
    sent.arrives(kind, "2026-02-03", **options)
    sent.command("run_dunning", "2026-02-03")
    letters = [(each.channel, each.result) for each in sent.story.letters()]
    assert letters == [("pec", "returned"), ("registered", "")]
    assert items_of(sent.story) == {"notice_fee": "10.00"}


def test_an_address_that_the_server_refuses_falls_back_too(office):
    office.smtp.recipient_answers[PEC] = "550 5.1.1 No such user"
    office.command("run_dunning")
    office.command("run_dunning", "2026-02-03")
    assert [each.channel for each in office.story.letters()] == ["pec", "registered"]
    assert Message.objects.get().state == "refused"


def test_the_first_warning_of_a_delay_changes_nothing(sent):
    sent.arrives("preavviso-errore-consegna", hours=12)
    assert (sent.letter.result, Receipt.objects.count()) == ("", 1)


def test_the_same_receipt_twice_is_one_proof(sent):
    sent.arrives("avvenuta-consegna")
    sent.imap.renumber()
    sent.arrives("avvenuta-consegna")
    assert (Receipt.objects.count(), sent.letter.deliveries.exclude(proof=None).count()) == (1, 1)


def test_a_receipt_for_another_recipient_is_kept_and_notifies_nobody(sent):
    forwarded = sent.smtp.messages[0].replace(PEC.encode(), b"altro@pec.example")
    sent.imap.deliver(
        receipt_for(forwarded, "avvenuta-consegna", datetime.fromisoformat("2026-02-02T10:00+01:00"))
    )
    sent.command("sync_mail")
    assert (sent.letter.notified_on, "altro@pec.example" in Receipt.objects.get().problem) == (None, True)


def test_incoming_mail_and_junk_are_never_receipts_and_block_none(sent):
    sent.imap.deliver(b"\x00\xff junk")
    reply = sent.arrives("posta-certificata")
    assert "not a PEC receipt" in str(load("deliveries", reply).problems[0])
    assert (sent.letter.notified_on, Receipt.objects.count()) == (None, 0)
    sent.arrives("avvenuta-consegna")
    assert sent.letter.notified_on == day("2026-02-02")


def zipped(**files):
    buffer = BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            archive.writestr(f"{name}.eml", content)
    return buffer.getvalue()


def test_a_receipt_is_imported_as_a_file_and_not_taken_again_from_the_mailbox(sent):
    proof = sent.receipt("avvenuta-consegna")
    assert (load("deliveries", proof, dry_run=True).created, sent.letter.notified_on) == (1, None)
    assert (load("deliveries", proof).created, sent.letter.notified_on) == (1, day("2026-02-02"))
    sent.imap.deliver(proof)
    assert sent.command("sync_mail").endswith("Receipts taken: 0.")


def test_a_zip_of_receipts_is_taken_whole_or_not_at_all_and_in_the_order_of_events(crashed):
    files = {"a": crashed.receipt("avvenuta-consegna", "2026-02-03"), "b": crashed.receipt("accettazione")}
    (problem,) = load("deliveries", zipped(**files, c=b"junk"), day("2026-02-03")).problems
    assert ("c.eml" in str(problem), Receipt.objects.count()) == (True, 0)

    assert load("deliveries", zipped(**files), day("2026-02-03")).created == 2
    assert (crashed.letter.posted_on, crashed.letter.notified_on) == (day("2026-02-02"), day("2026-02-03"))


def test_after_a_crash_the_message_is_unsure_until_its_acceptance_comes(crashed):
    an_hour_passes()
    crashed.command("sync_mail")
    assert (Message.objects.get().state, crashed.letter.posted_on) == ("unsure", None)

    crashed.arrives("accettazione")
    assert (Message.objects.get().state, crashed.letter.posted_on) == ("sent", day("2026-02-02"))
    assert (crashed.letter.notified_on, len(crashed.smtp.messages)) == (None, 1)


def test_a_receipt_that_comes_right_after_a_crash_leaves_no_doubt_for_later(crashed):
    crashed.arrives("accettazione")
    an_hour_passes()
    crashed.command("sync_mail")
    assert (Message.objects.get().state, len(crashed.smtp.messages)) == ("sent", 1)


def test_the_courtesy_reminder_goes_by_ordinary_email_and_notifies_nothing(office):
    story = Story(email="casa@example.com", pec="casa@pec.example")
    story.bill()
    office.command("run_dunning", "2026-01-25")
    reminder = story.letters().get()
    assert [envelope.rcpt_tos for envelope in office.smtp.envelopes] == [["casa@example.com"]]
    assert (reminder.kind, reminder.message.state, reminder.notified_on) == ("reminder", "sent", None)


@pytest.mark.parametrize(
    ("subject", "notifies"),
    [("{subject}", True), ("{number}", True), ("Re: {subject}", False), ("Reclamo su {number}", False)],
)
def test_a_message_sent_by_hand_notifies_only_under_the_letters_own_subject(sent, subject, notifies):
    other = message_from_bytes(sent.smtp.messages[0], policy=policy.default)
    other.replace_header("Subject", subject.format(subject=other["Subject"], number=sent.letter.number))
    other.replace_header("Message-ID", "<a-mano@pec.example>")
    when = datetime.fromisoformat("2026-02-02T10:00+01:00")
    sent.imap.deliver(receipt_for(other.as_bytes(), "avvenuta-consegna", when))
    sent.command("sync_mail")
    assert (sent.letter.notified_on is not None) == notifies
    assert ("another message" in Receipt.objects.get().problem) != notifies
