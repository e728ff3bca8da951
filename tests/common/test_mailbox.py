import traceback

import pytest

from common.errors import Refusal
from common.mail import mailbox
from common.mail.mailbox import Mark
from tests.mail_servers import PASSWORD, Account, dead_port, imap_server, self_signed

FIRST, SECOND, THIRD = (f"Subject: {n}\r\n\r\nè {{3}}\r\n)\r\n".encode() for n in range(3))


@pytest.fixture
def inbox(settings):
    with imap_server() as server:
        settings.FORNITURA_PEC_INBOX = f"{server.url}/INBOX"
        yield server


def fetch(after=None):
    return list(mailbox.fetch(after))


def test_it_reads_on_from_the_mark(inbox):
    assert mailbox.is_set_up()
    assert fetch() == []
    inbox.deliver(FIRST)
    inbox.deliver(SECOND)
    assert fetch() == [(Mark(1, 1), FIRST), (Mark(1, 2), SECOND)]
    assert fetch(Mark(1, 2)) == []
    inbox.deliver(THIRD)
    assert fetch(Mark(1, 2)) == [(Mark(1, 3), THIRD)]


def test_it_only_looks_and_never_asks_what_was_seen(inbox):
    inbox.deliver(FIRST)
    fetch()
    assert inbox.commands[-4:] == [
        'EXAMINE "INBOX"',
        "UID FETCH 1:* (UID RFC822.SIZE)",
        "UID FETCH 1 (BODY.PEEK[])",
        "LOGOUT",
    ]


def test_it_starts_again_when_the_folder_is_renumbered(inbox):
    inbox.last_uid = 40
    inbox.deliver(FIRST)
    inbox.renumber()
    assert fetch(Mark(1, 41)) == [(Mark(2, 1), FIRST)]


def test_oversized_mail_is_skipped_without_being_downloaded(inbox, monkeypatch):
    monkeypatch.setattr(mailbox, "MAX_MESSAGE_BYTES", 100)
    inbox.deliver(FIRST * 10)
    inbox.deliver(SECOND)
    assert fetch() == [(Mark(1, 2), SECOND)]
    assert "UID FETCH 1 (BODY.PEEK[])" not in inbox.commands


def test_mail_deleted_meanwhile_is_passed_over(inbox):
    for content in (FIRST, SECOND, THIRD):
        inbox.deliver(content)
    reading = mailbox.fetch(None)
    next(reading)
    del inbox.messages[2]
    assert list(reading) == [(Mark(1, 3), THIRD)]


def test_a_dropped_connection_never_yields_half_a_message(inbox):
    inbox.deliver(FIRST)
    inbox.drops_at_uid = inbox.deliver(SECOND)
    reading = mailbox.fetch(None)
    assert next(reading) == (Mark(1, 1), FIRST)
    with pytest.raises(Refusal, match="can't be read"):
        next(reading)


def test_a_failed_login_does_not_show_the_password(inbox):
    inbox.password = "changed"
    with pytest.raises(Refusal, match="AUTHENTICATIONFAILED") as refusal:
        fetch()
    assert PASSWORD not in "".join(traceback.format_exception(refusal.value))


def test_a_password_and_a_folder_may_have_accents(settings):
    with imap_server(password="perché", folder="Ricevute gi&AOA- lette") as inbox:
        settings.FORNITURA_PEC_INBOX = f"{inbox.url}/Ricevute%20gi%C3%A0%20lette"
        inbox.deliver(FIRST)
        assert fetch() == [(Mark(1, 1), FIRST)]


def test_a_missing_folder_is_refused(inbox):
    inbox.folder = "Other"
    with pytest.raises(Refusal, match="No such folder"):
        fetch()


def test_a_server_that_is_down_is_refused(settings):
    with dead_port() as port, pytest.raises(Refusal, match="refused"):
        settings.FORNITURA_PEC_INBOX = Account(scheme="imap", port=port).url
        fetch()


def test_a_silent_server_times_out(inbox, monkeypatch):
    monkeypatch.setattr(mailbox, "TIMEOUT_SECONDS", 0.1)
    inbox.is_silent = True
    with pytest.raises(Refusal, match="timed out"):
        fetch()


@pytest.mark.parametrize("scheme", ["imaps", "imap+tls"])
def test_the_password_goes_only_to_a_trusted_certificate(settings, scheme, tmp_path, monkeypatch):
    context, certificate = self_signed(tmp_path)
    with imap_server(scheme, context) as inbox:
        settings.FORNITURA_PEC_INBOX = inbox.url
        inbox.deliver(FIRST)
        with pytest.raises(Refusal, match="certificate verify failed"):
            fetch()
        assert not any(command.startswith("LOGIN") for command in inbox.commands)
        monkeypatch.setenv("SSL_CERT_FILE", certificate)
        assert fetch() == [(Mark(1, 1), FIRST)]


def test_a_server_without_starttls_gets_no_password(inbox, settings):
    settings.FORNITURA_PEC_INBOX = inbox.url.replace("imap:", "imap+tls:")
    with pytest.raises(Refusal, match="TLS not supported"):
        fetch()
    assert not any(command.startswith("LOGIN") for command in inbox.commands)


@pytest.fixture
def no_connections(monkeypatch):
    monkeypatch.setattr(mailbox, "_session", lambda server: pytest.fail("It tried to connect."))


@pytest.mark.parametrize("url", ["", "imaps://user:secret@imap.invalid"])
def test_nothing_is_read_without_a_url_or_beyond_a_sandbox(settings, no_connections, url):
    settings.FORNITURA_PEC_INBOX = url
    assert (mailbox.is_set_up(), fetch()) == (False, [])


@pytest.mark.parametrize(
    "url", ["imap://user:secret@imap.invalid", "pop3://user:secret@imap.invalid", "imaps://imap.invalid"]
)
def test_an_unsafe_or_malformed_url_is_named_and_not_quoted(settings, no_connections, url):
    settings.FORNITURA_SANDBOX, settings.FORNITURA_PEC_INBOX = False, url
    assert mailbox.is_set_up()
    with pytest.raises(Refusal, match="PEC_IMAP_URL") as refusal:
        fetch()
    assert "secret" not in str(refusal.value)
