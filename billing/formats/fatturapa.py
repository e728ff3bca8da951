"""Finding the invoices in a FatturaPA file: plain, signed, or many in a ZIP."""

import re
from dataclasses import replace

from django.utils.translation import gettext as _

from billing.formats import signed
from billing.formats.fatturapa_body import Due, EInvoice, read_body
from common import xml
from common.errors import Refusal
from common.tables import archives

__all__ = ["Due", "EInvoice", "read_invoices", "root_name"]

_COMMENT = re.compile(rb"<!--.*?(?:-->|\Z)", re.DOTALL)
_FIRST_TAG = re.compile(rb"<(?:[\w.-]+:)?(\w+)")
# The SDI's name for an invoice. Its receipts and metadata add more parts to it.
_SDI_NAME = r"[A-Z]{2}[A-Z0-9]{11,16}_[A-Z0-9]{1,5}\.xml"
_INVOICE_NAME = re.compile(rf"(?:.*/)?{_SDI_NAME}(?:\.p7m)?", re.IGNORECASE)
_LISTS_AN_INVOICE = re.compile(_SDI_NAME.encode())


def read_invoices(content: bytes) -> list[EInvoice] | None:
    """None if it is some other kind of file."""
    return _read_archive(content) if archives.is_zip(content) else _read_file(content)


def _read_file(content: bytes, source: str = "") -> list[EInvoice] | None:
    content = signed.unwrap(content)
    name = root_name(content)
    if name == b"FatturaElettronicaSemplificata":
        raise Refusal(_("Simplified invoices (FSM10) can't be read. Import them as a table."))
    if name != b"FatturaElettronica":
        return None
    root = xml.parse(content)
    header, bodies = root.find("FatturaElettronicaHeader"), root.findall("FatturaElettronicaBody")
    if header is None or not bodies:
        raise Refusal(_("The FatturaPA file has no header, or no invoice."))
    return [read_body(header, body, position, source) for position, body in enumerate(bodies, start=1)]


def root_name(content: bytes) -> bytes:
    """Told without parsing, so that another format's damaged XML is left to its own reader."""
    if not xml.is_xml(content):
        return b""
    head = content[:65536].replace(b"\0", b"")  # UTF-16 too
    tag = _FIRST_TAG.search(_COMMENT.sub(b"", head))
    return tag[1] if tag else b""


def _read_archive(content: bytes) -> list[EInvoice] | None:
    if _is_for_another_reader(content):
        return None
    # An export often holds the same invoice twice, plain and signed.
    distinct: dict[EInvoice, EInvoice] = {}
    for name, member in archives.unzip(content):
        try:
            for invoice in _read_member(name, member):
                distinct.setdefault(replace(invoice, source=""), invoice)
        except Refusal as refusal:
            raise Refusal(_("In %(file)s: %(cause)s") % {"file": name, "cause": refusal}) from refusal
    return list(distinct.values()) or None


def _is_for_another_reader(content: bytes) -> bool:
    """A workbook is a ZIP too. A ZIP too damaged to list still shows its files' names."""
    if (names := archives.names(content)) is None:
        return not _LISTS_AN_INVOICE.search(content)
    if archives.lists_a_workbook(names):
        return True
    return not any(name.lower().endswith((".xml", ".p7m", ".zip")) for name in names)


def _read_member(name: str, content: bytes) -> list[EInvoice]:
    """Receipts, metadata and PDF copies are skipped, but never what should have been an invoice."""
    if archives.is_zip(content) and _LISTS_AN_INVOICE.search(content):
        raise Refusal(_("This is a ZIP inside a ZIP. Unpack it, and import it by itself."))
    invoices = _read_file(content, name)
    if invoices is None and _INVOICE_NAME.fullmatch(name):
        raise Refusal(_("It is named as an invoice, but it is not FatturaPA."))
    return invoices or []
