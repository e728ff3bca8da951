"""Telling what a message in a PEC mailbox is (RFC 6109). Its S/MIME signature is not verified."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from email import message_from_bytes
from email.errors import MessageError
from email.header import decode_header
from email.message import Message
from email.utils import parseaddr, parsedate_to_datetime
from itertools import count
from typing import Any
from zoneinfo import ZoneInfo

from django.utils.translation import gettext as _

from common import xml
from common.errors import Refusal
from common.tables.encoding import opening, wide_encoding

ROME = ZoneInfo("Europe/Rome")

ACCEPTANCE = "accettazione"
DELIVERY = "avvenuta-consegna"
DELAY = "preavviso-errore-consegna"
FAILURES = ("errore-consegna", "non-accettazione", "rilevazione-virus")
RECEIPTS = (ACCEPTANCE, DELIVERY, DELAY, "presa-in-carico", *FAILURES)
CERTIFIED_MAIL = "posta-certificata"
ANOMALY = "anomalia"
ORDINARY_MAIL = "ordinaria"

MAX_LINES = 1_000_000  # 50 MB of attachments take 700,000
MAX_PARTS = 1000
MAX_DEPTH = 20
MAX_HEADER_LENGTH = 32_000

_FIRST_HEADER = re.compile(r"From |[A-Za-z][\w-]*:", re.ASCII)
_BLANKS = "\ufeff \t\r\n"
_UNSTORABLE = re.compile(r"[\x00\ud800-\udfff]")
_MAIL_HEADERS = ("From", "To", "Date", "Subject", "Message-ID", "Received", "MIME-Version", "X-Ricevuta")
_TWELVE_HOURS = re.compile(r"\b(dodici|12) ore\b", re.IGNORECASE)
_A_DAY = re.compile(r"\b(ventiquattro|24) ore\b", re.IGNORECASE)


@dataclass(frozen=True)
class Receipt:
    kind: str
    message_id: str  # of the message that we sent; empty unless this is a receipt
    happened_at: datetime
    recipient: str
    subject: str
    error: str
    own_id: str
    # A delay is announced after 12 hours, and under the same name after 24, when the provider gives up.
    timed_out: bool = False
    # The recipient is no PEC mailbox, so no delivery receipt will follow.
    to_ordinary_mailbox: bool = False

    @property
    def is_acceptance(self) -> bool:
        return self.kind == ACCEPTANCE

    @property
    def is_delivery(self) -> bool:
        return self.kind == DELIVERY

    @property
    def is_failure(self) -> bool:
        return self.kind in FAILURES or self.timed_out

    @property
    def happened_on(self) -> date:
        return self.happened_at.astimezone(ROME).date()


class _Part(Message):
    """Stops the parser as soon as a message grows beyond any real one."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.depth, self.serials = 0, count(1)

    def attach(self, payload: Any) -> None:
        payload.depth, payload.serials = self.depth + 1, self.serials
        if payload.depth > MAX_DEPTH or next(self.serials) > MAX_PARTS:
            raise _too_intricate()
        super().attach(payload)

    def set_raw(self, name: str, value: Any) -> None:
        if len(value) > MAX_HEADER_LENGTH or len(self) > MAX_PARTS:
            raise _too_intricate()
        super().set_raw(name, value)


def _too_intricate() -> Refusal:
    return Refusal(_("The e-mail message has too many lines, headers or attachments to be a PEC receipt."))


def read_receipt(content: bytes) -> Receipt | None:
    """None if it is not an e-mail message."""
    if not _FIRST_HEADER.match(opening(content, 4096).lstrip(_BLANKS)):
        return None
    xml.refuse_if_too_large(content)
    if max(content.count(b"\n"), content.count(b"\r")) > MAX_LINES:
        raise _too_intricate()
    try:
        mail = message_from_bytes(_without_editor_marks(content), _Part)
        return _read(mail) if sum(name in mail for name in _MAIL_HEADERS) >= 2 else None
    except (MessageError, ValueError, LookupError, TypeError, RecursionError) as error:
        raise Refusal(_("The e-mail message is damaged.")) from error


def _without_editor_marks(content: bytes) -> bytes:
    if wide := wide_encoding(content):
        content = content.decode(wide, errors="replace").encode()
    return content.lstrip(_BLANKS.encode())


def _read(mail: Message) -> Receipt:
    kind = _kind(mail)
    is_receipt = kind in RECEIPTS
    # Anyone can attach a daticert.xml. Only in a provider's own envelope does it certify anything.
    data = _certified_data(mail) if is_receipt or kind == CERTIFIED_MAIL else None
    if is_receipt and data is not None and (certified := data.get("tipo", "").strip().lower()) != kind:
        raise _disagreement(kind, certified)
    subject = _header(mail, "Subject")
    if kind != ORDINARY_MAIL:
        subject = xml.text(data, "intestazione/oggetto") or subject.partition(": ")[2] or subject
    # A receipt's own To is us.
    addressee = "" if is_receipt else parseaddr(_header(mail, "To"))[1]
    recipients = [] if data is None else data.findall("intestazione/destinatari")
    return Receipt(
        kind=kind,
        message_id=_original_id(mail, data) if is_receipt else "",
        happened_at=_time(mail, data),
        recipient=xml.text(data, "dati/consegna", "intestazione/destinatari") or addressee,
        subject=subject,
        error=_error(data),
        own_id=_bracketed(_header(mail, "Message-ID")),
        timed_out=kind == DELAY and _has_timed_out(mail, data, subject),
        to_ordinary_mailbox={each.get("tipo") for each in recipients} == {"esterno"},
    )


def _kind(mail: Message) -> str:
    # Whatever it wraps or claims, mail in a transport envelope was written by somebody else.
    if transport := _header(mail, "X-Trasporto").lower():
        return CERTIFIED_MAIL if transport == CERTIFIED_MAIL else ANOMALY
    kind = _header(mail, "X-Ricevuta").lower()
    if kind and kind not in RECEIPTS:
        raise Refusal(_("“%(kind)s” is not a known kind of PEC receipt.") % {"kind": kind[:50]})
    return kind or ORDINARY_MAIL


def _own_parts(part: Message) -> Iterator[Message]:
    """Unlike `walk`, it stays out of attached messages."""
    if part.get_content_maintype() == "multipart" and part.is_multipart():
        for child in part.get_payload():
            if isinstance(child, Message):
                yield from _own_parts(child)
    else:
        yield part


def _certified_data(mail: Message) -> xml.Element | None:
    for part in _own_parts(mail):
        if (part.get_filename() or "").strip().lower() == "daticert.xml":
            try:
                return xml.parse(_payload(part))
            except Refusal as refusal:
                message = _("In %(file)s: %(cause)s") % {"file": "daticert.xml", "cause": refusal}
                raise Refusal(message) from refusal
    return None


def _original_id(mail: Message, data: xml.Element | None) -> str:
    stated = _bracketed(_header(mail, "X-Riferimento-Message-ID"))
    certified = _bracketed(xml.text(data, "dati/msgid"))
    # What precedes the domain is what tells one of our messages from another.
    if stated and certified and stated.partition("@")[0] != certified.partition("@")[0]:
        raise _disagreement(stated, certified)
    return certified or stated


def _disagreement(stated: str, certified: str) -> Refusal:
    message = _("The receipt's headers say %(stated)s, but its daticert.xml says %(certified)s.")
    return Refusal(message % {"stated": stated, "certified": certified})


def _time(mail: Message, data: xml.Element | None) -> datetime:
    stamp = None if data is None else data.find("dati/data")
    with suppress(ValueError, OverflowError):
        if stamp is None:
            moment = parsedate_to_datetime(_header(mail, "Date"))
        else:
            day = datetime.strptime(xml.text(stamp, "giorno"), "%d/%m/%Y")  # noqa: DTZ007
            zone = stamp.get("zona", "").strip()
            moment = datetime.fromisoformat(f"{day:%Y-%m-%d}T{xml.text(stamp, 'ora')}{zone}")
        if 1970 <= moment.year < 3000:
            return moment if moment.tzinfo else moment.replace(tzinfo=ROME)
    raise Refusal(_("The message has no date that can be read."))


def _error(data: xml.Element | None) -> str:
    code = "" if data is None else data.get("errore", "")
    return xml.text(data, "dati/errore-esteso") or ("" if code == "nessuno" else code)


def _has_timed_out(mail: Message, data: xml.Element | None, subject: str) -> bool:
    """Only the wording tells the second warning from the first."""
    texts = [_decode(_payload(part)) for part in _own_parts(mail) if part.get_content_maintype() == "text"]
    wording = " ".join(" ".join([*texts, _error(data)]).split()).replace(subject, "")
    return bool(_A_DAY.search(wording)) and not _TWELVE_HOURS.search(wording)


def _payload(part: Message) -> bytes:
    # With a blank after the encoding's name, the standard library would not decode at all.
    if encoding := _header(part, "Content-Transfer-Encoding"):
        part.replace_header("Content-Transfer-Encoding", encoding)
    payload = part.get_payload(decode=True)
    return payload if isinstance(payload, bytes) else b""


def _header(mail: Message, name: str) -> str:
    value = mail.get(name, "")
    pieces = decode_header(" ".join(value.split()) if isinstance(value, str) else value)
    decoded = "".join(
        piece if isinstance(piece, str) else _decode(piece, charset) for piece, charset in pieces
    )
    return " ".join(_UNSTORABLE.sub("", decoded).split())


def _decode(content: bytes, charset: str | None = None) -> str:
    for encoding in (charset or "utf-8", "utf-8"):
        with suppress(LookupError, ValueError):
            return content.decode(encoding)
    return content.decode("windows-1252", errors="replace")


def _bracketed(message_id: str) -> str:
    bare = message_id.replace(" ", "").strip("<>")
    return f"<{bare}>" if bare else ""
