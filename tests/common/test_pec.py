from contextlib import suppress
from datetime import UTC, date, datetime
from random import Random

import pytest

from common.errors import Refusal
from common.mail.pec import RECEIPTS, ROME, read_receipt
from tests.mail_servers import receipt_for

WHEN = datetime(2026, 2, 2, 9, 30, tzinfo=ROME)
SENT = (
    b"From: crediti@pec.venditore.example\r\nTo: cliente@pec.example\r\n"
    b"Subject: =?utf-8?q?Morosit=C3=A0?= di A & B\r\nDate: Mon, 2 Feb 2026 09:00:00 +0100\r\n"
    b"Message-ID: <123@venditore.example>\r\n\r\nTesto\r\n"
)
DELIVERED = receipt_for(SENT, "avvenuta-consegna", WHEN)


@pytest.mark.parametrize(
    ("kind", "happened_at", "meaning"),
    [
        ("accettazione", "2024-11-15T18:20:38+01:00", "is_acceptance"),
        ("avvenuta-consegna", "2021-05-13T14:35:30+02:00", "is_delivery"),
        ("errore-consegna", "2024-11-15T18:21:03+01:00", "is_failure"),
        ("non-accettazione", "2026-11-08T10:15:00+01:00", "is_failure"),
        ("preavviso-errore-consegna", "2026-11-08T10:15:00+01:00", None),
        ("posta-certificata", "2021-05-14T12:02:08+02:00", None),
    ],
)
def test_each_outside_sample_is_told_apart(shared, kind, happened_at, meaning):
    receipt = read_receipt((shared / "pec" / f"{kind}.eml").read_bytes())
    assert (receipt.kind, receipt.happened_at.isoformat()) == (kind, happened_at)
    assert bool(receipt.message_id) == (kind != "posta-certificata")
    for name in ("is_acceptance", "is_delivery", "is_failure"):
        assert getattr(receipt, name) == (name == meaning)


@pytest.mark.parametrize("kind", RECEIPTS)
def test_a_receipt_names_the_message_that_we_sent(kind):
    receipt = read_receipt(receipt_for(SENT, kind, WHEN))
    assert (receipt.kind, receipt.message_id, receipt.happened_at) == (kind, "<123@venditore.example>", WHEN)
    assert (receipt.recipient, receipt.subject) == ("cliente@pec.example", "Morosità di A & B")
    assert receipt.own_id.endswith("@gestore.example>")
    assert bool(receipt.error) == receipt.is_failure
    assert not receipt.to_ordinary_mailbox


@pytest.mark.parametrize(("hours", "is_failure"), [(12, False), (24, True)])
def test_only_the_second_warning_of_a_delay_is_a_failure(hours, is_failure):
    sent = SENT.replace(b"di A & B", b"di Sole 24 Ore")
    receipt = read_receipt(receipt_for(sent, "preavviso-errore-consegna", WHEN, hours=hours))
    assert receipt.is_failure == is_failure


def test_an_acceptance_tells_when_the_recipient_is_no_pec_mailbox():
    assert read_receipt(
        receipt_for(SENT, "accettazione", WHEN, certified_recipient=False)
    ).to_ordinary_mailbox


def test_the_day_is_the_one_in_rome():
    late = datetime(2026, 6, 30, 22, 30, tzinfo=UTC)
    assert read_receipt(receipt_for(SENT, "avvenuta-consegna", late)).happened_on == date(2026, 7, 1)


def test_the_time_is_the_certified_one():
    assert read_receipt(DELIVERED.replace(b"02 Feb 2026", b"05 Feb 2026", 1)).happened_at == WHEN


def test_without_its_own_daticert_a_receipt_is_read_from_its_headers():
    failure = receipt_for(SENT, "errore-consegna", WHEN)
    content = receipt_for(failure, "avvenuta-consegna", WHEN).replace(b"daticert.xml", b"altro.xml", 1)
    receipt = read_receipt(content)
    assert (receipt.is_delivery, receipt.happened_at, receipt.error) == (True, WHEN, "")
    assert receipt.message_id == read_receipt(failure).own_id


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (receipt_for(DELIVERED, "posta-certificata", WHEN), "posta-certificata"),
        (b"X-Trasporto: posta-certificata\r\n" + DELIVERED, "posta-certificata"),
        (b"X-Trasporto: errore\r\n" + DELIVERED, "anomalia"),
        (DELIVERED.replace(b"X-Ricevuta", b"X-Altro"), "ordinaria"),
        (SENT, "ordinaria"),
    ],
    ids=["forwarded", "claimed", "anomaly", "attached", "plain"],
)
def test_incoming_mail_is_never_a_receipt(content, kind):
    receipt = read_receipt(content)
    assert (receipt.kind, receipt.message_id, receipt.is_delivery) == (kind, "", False)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b"X-Ricevuta: avvenuta-consegna", b"X-Ricevuta: accettazione", "headers say accettazione"),
        (b"Riferimento-Message-ID: <123", b"Riferimento-Message-ID: <124", "headers say <124@"),
        (b"X-Ricevuta: avvenuta-consegna", b"X-Ricevuta: letta", "not a known kind"),
        (b"PD94bWwg", b"AAAAAAAA", "In daticert.xml"),
    ],
)
def test_a_receipt_that_contradicts_itself_is_refused(old, new, cause):
    with pytest.raises(Refusal, match=cause):
        read_receipt(DELIVERED.replace(old, new))


@pytest.mark.parametrize(
    "content",
    [
        DELIVERED.replace(b"\r\n", b"\n"),
        b"\xef\xbb\xbf\r\n" + DELIVERED,
        b"From - Mon Feb  2 09:30:00 2026\r\n" + DELIVERED,
        DELIVERED.decode().encode("utf-16"),
        DELIVERED.replace(b"X-Ricevuta: avvenuta", b"x-ricevuta:\r\n Avvenuta"),
        DELIVERED.replace(b"base64\r\n", b"base64 \r\n"),
    ],
    ids=["unix", "bom", "mbox", "utf-16", "folded", "blanks"],
)
def test_it_reads_as_mail_programs_save_it(content):
    assert read_receipt(content) == read_receipt(DELIVERED)


@pytest.mark.parametrize("content", [b"", b"a;b\n1;2", b"<a:b/>", b"%PDF-1.7", b"Conto: 1\nDate: oggi\n"])
def test_other_files_are_not_mail(content):
    assert read_receipt(content) is None


def test_damaged_mail_raises_nothing_but_a_refusal():
    random = Random(1)
    scraps = [b"", b"\xff", b"\0", b"\r\n", b"=?x?b?a?=", b"=?utf-8?b?a?=", b'"', b"*=", b";", b"9" * 30]
    for _ in range(1500):
        content = bytearray(DELIVERED)
        for _ in range(random.randint(1, 6)):
            at = random.randrange(len(content))
            content[at : at + random.choice([0, 1, 20])] = random.choice(scraps)
        with suppress(Refusal):
            read_receipt(bytes(content))
