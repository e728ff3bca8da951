"""Reading the PEC inbox by IMAP. People read it too, so nothing in it is changed or relied on."""

import imaplib
import logging
import re
import ssl
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

from django.conf import settings
from django.utils.translation import gettext as _

from common.errors import Refusal
from common.mail import mail_url
from common.mail.mail_url import MailServer, Security, may_reach
from common.tables.limits import MAX_FILE_BYTES

logger = logging.getLogger(__name__)

SCHEMES = {"imaps": (Security.TLS, 993), "imap+tls": (Security.STARTTLS, 143), "imap": (Security.NONE, 143)}
TIMEOUT_SECONDS = 60
MAX_MESSAGE_BYTES = MAX_FILE_BYTES


class Mark(NamedTuple):
    """How far we have read. A `uid` means something only under its `uid_validity`."""

    uid_validity: int
    uid: int


def is_set_up() -> bool:
    try:
        return _server() is not None
    except Refusal:
        # Set up wrongly, which `fetch` explains.
        return True


def fetch(after: Mark | None) -> Iterator[tuple[Mark, bytes]]:
    """Each later message, oldest first. All of them again, if the server has renumbered the folder."""
    server = _server()
    if server is None:
        return
    try:
        with _session(server) as imap:
            yield from _read_folder(imap, server.folder or "INBOX", after)
    except (imaplib.IMAP4.error, OSError, ValueError) as error:
        message = _("The PEC inbox at %(host)s can't be read: %(cause)s")
        # The original error may quote the password.
        raise Refusal(message % {"host": server.host, "cause": server.describe(error)}) from None


def _server() -> MailServer | None:
    if not settings.FORNITURA_PEC_INBOX:
        return None
    server = mail_url.parse(settings.FORNITURA_PEC_INBOX, "PEC_IMAP_URL", SCHEMES)
    if not may_reach(server.host):
        return None
    if not (server.user and server.password):
        raise Refusal(_("PEC_IMAP_URL needs the mailbox's user and password."))
    return server


@contextmanager
def _session(server: MailServer) -> Iterator[imaplib.IMAP4]:
    # Left to itself, imaplib accepts any certificate.
    context = ssl.create_default_context()
    imap = (
        imaplib.IMAP4_SSL(server.host, server.port, ssl_context=context, timeout=TIMEOUT_SECONDS)
        if server.security is Security.TLS
        else imaplib.IMAP4(server.host, server.port, timeout=TIMEOUT_SECONDS)
    )
    try:
        if server.security is Security.STARTTLS:
            imap.starttls(context)
        if (server.user + server.password).isascii():
            imap.login(_quoted(server.user), server.password)
        else:
            imap.authenticate("PLAIN", lambda challenge: f"\0{server.user}\0{server.password}".encode())
        yield imap
    finally:
        with suppress(imaplib.IMAP4.error, OSError):
            imap.logout()
        with suppress(OSError):
            imap.shutdown()


def _read_folder(imap: imaplib.IMAP4, folder: str, after: Mark | None) -> Iterator[tuple[Mark, bytes]]:
    count = _data(imap.select(_quoted(_folder_name(folder)), readonly=True))[-1]
    validity = int(imap.response("UIDVALIDITY")[1][-1] or b"")
    last_read = after.uid if after and after.uid_validity == validity else 0
    if count == b"0":
        return
    for uid, size in sorted(_sizes_after(imap, last_read).items()):
        if size > MAX_MESSAGE_BYTES:
            logger.warning("Message %d in the PEC inbox has %d bytes, and is not read.", uid, size)
            continue
        # There is no such part if somebody has just deleted the message.
        for part in _data(imap.uid("FETCH", str(uid), "(BODY.PEEK[])")):
            if isinstance(part, tuple):
                yield Mark(validity, uid), part[1]


def _sizes_after(imap: imaplib.IMAP4, last_read: int) -> dict[int, int]:
    sizes = {}
    for line in _data(imap.uid("FETCH", f"{last_read + 1}:*", "(UID RFC822.SIZE)")):
        items = dict(
            re.findall(rb"(UID|RFC822\.SIZE) (\d+)", line.upper() if isinstance(line, bytes) else b"")
        )
        # A range that ends in * always takes in the newest message, however old.
        if len(items) == 2 and int(items[b"UID"]) > last_read:
            sizes[int(items[b"UID"])] = int(items[b"RFC822.SIZE"])
    return sizes


def _data(answer: tuple[str, list[Any]]) -> list[Any]:
    status, data = answer
    if status != "OK":
        raise imaplib.IMAP4.error(*data)
    return data


def _quoted(text: str) -> str:
    return '"' + re.sub(r'(["\\])', r"\\\1", text) + '"'


def _folder_name(name: str) -> str:
    """In IMAP's own kind of UTF-7 (RFC 3501, 5.1.3)."""

    def shifted(run: re.Match[str]) -> str:
        return f"&{b64encode(run[0].encode('utf-16-be'), b'+,').decode().rstrip('=')}-"

    return re.sub(r"[^ -~]+", shifted, name.replace("&", "&-"))
