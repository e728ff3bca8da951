"""Files too large, too deep or too compressed to read. Run as a script, it gives each to its reader
with the memory capped, and prints what came of it."""

import bz2
import json
import resource
import struct
import zipfile
import zlib
from contextlib import suppress
from io import BytesIO

MB = 1024 * 1024
MEMORY = 500 * MB
CPU_SECONDS = 120  # only so that a hang ends

CAMT = b"<Document><BkToCstmrStmt>%b</BkToCstmrStmt></Document>"
MAIL = b"From: a@example.com\nX-Ricevuta: accettazione\n"
SHEET = "xl/worksheets/sheet1.xml"


def deflated(megabytes, fill=b" "):
    packer = zlib.compressobj(wbits=-15)
    return (packer.compress(fill * (MB // len(fill))) + packer.flush(zlib.Z_FULL_FLUSH)) * megabytes + b"\3\0"


def packed(name, data, claims, method=zipfile.ZIP_DEFLATED, beside=b""):
    """A ZIP whose member is already compressed, and says that it unpacks to `claims` bytes."""
    with zipfile.ZipFile(output := BytesIO(), "w") as archive:
        for other, content in members(beside).items():
            if other != name:
                archive.writestr(other, content)
        archive.writestr(name, data)
        archive.getinfo(name).compress_type, archive.getinfo(name).file_size = method, claims
    return output.getvalue()


def members(content):
    if not content:
        return {}
    with zipfile.ZipFile(BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def endless_listing():
    one = packed("a", b"", 0, zipfile.ZIP_STORED)
    start, end = one.index(b"PK\1\2"), one.index(b"PK\5\6")
    listing = one[start:end] * 1_000_000
    return one[:start] + listing + struct.pack("<4s4H2LH", b"PK\5\6", 0, 0, 1, 1, len(listing), start, 0)


def workbook():
    from tests.common.tables.builders import xlsx

    return xlsx(Dati=[["a"]])


def repeated_cells(rows, columns, text="x"):
    from tests.common.tables.builders import ods

    return ods(
        f'<table:table-row table:number-rows-repeated="{rows}">'
        f'<table:table-cell table:number-columns-repeated="{columns}" office:value-type="string">'
        f"<text:p>{text}</text:p></table:table-cell></table:table-row>"
    )


def envelope(inside):
    pkcs7 = bytes.fromhex("06092a864886f70d0107")
    head = b"\x30\x80%b\2\xa0\x80\x30\x80\2\1\1\x31\0\x30\x80%b\1\xa0\x80" % (pkcs7, pkcs7)
    return head + inside + b"\0\0\0\0\x31\0" + b"\0\0" * 3


def signed(content, times=1):
    for _ in range(times):
        content = envelope(b"\4\x84" + len(content).to_bytes(4) + content)
    return content


def nested_mail(levels):
    opening = b"Content-Type: multipart/mixed; boundary=b%dx\n\n--b%dx\n"
    return MAIL + b"".join(opening % (level, level) for level in range(levels))


def pdf(*objects):
    content, table = b"%PDF-1.7\n", b"0000000000 65535 f \n"
    for number, body in enumerate(objects, start=1):
        table += b"%010d 00000 n \n" % len(content)
        content += b"%d 0 obj\n%b\nendobj\n" % (number, body)
    size = len(objects) + 1
    end = b"xref\n0 %d\n%btrailer\n<</Size %d/Root 1 0 R>>\nstartxref\n%d\n%%%%EOF\n"
    return content + end % (size, table, size, len(content))


def pdf_with_a_packed_index():
    stream = b"\x78\x9c" + deflated(70, b"\1")
    index = b"<</Type/XRef/W[1 1 0]/Size 35000000/Root 1 0 R/Filter/FlateDecode/Length %d>>" % len(stream)
    return b"%%PDF-1.7\n1 0 obj\n%b\nstream\n%b\nendstream\nendobj\nstartxref\n9\n%%%%EOF\n" % (index, stream)


# By name: the reader, what its refusal must say, and the file.
CASES = {
    "csv, too large": ("table", "larger than 50 MB", lambda: b"a;b\n" * (13 * MB)),
    "csv, of line breaks": ("table", "500.000 lines", lambda: b"\n" * MB),
    "csv, of separators": ("table", "10.000.000 cells", lambda: b";" * (11 * MB)),
    "csv, of one line": ("table", "16.384 cells", lambda: b"ab;" * (9 * MB)),
    "xlsx, compressed": (
        "table",
        "unpacks to more than 300 MB",
        lambda: packed(SHEET, deflated(1000), 1000 * MB, beside=workbook()),
    ),
    "xlsx, hiding its size": (
        "table",
        "damaged|10.000.000 cells",
        lambda: packed(SHEET, deflated(1000), 1000, beside=workbook()),
    ),
    "xlsx, a million parts": ("table", "100.000 files", endless_listing),
    "ods, repeating a cell": ("table", "10.000.000 cells", lambda: repeated_cells(1_000_000, 16_000)),
    "ods, repeating a text": ("table", "10.000.000 cells", lambda: repeated_cells(1000, 100, "x" * 30_000)),
    "zip, compressed": ("invoices", "unpacks to more", lambda: packed("a.xml", deflated(1000), 1000 * MB)),
    "zip, of one large file": (
        "metering",
        "In a.xml: The file is larger than 50 MB",
        lambda: packed("a.xml", deflated(290), 290 * MB),
    ),
    "zip, hiding its size": ("prices", "damaged", lambda: packed("a.xml", deflated(1000), 1000)),
    "zip, in bzip2": (
        "receipts",
        "unusual compression",
        lambda: packed("a.xml", bz2.compress(bytes(MB)), 1000, zipfile.ZIP_BZIP2),
    ),
    "zip, a million files": ("inspect", "100.000 files", endless_listing),
    "zip, in a zip": (
        "statements",
        "holds no bank statement",
        lambda: packed(
            "a.zip", inner := packed("a", deflated(1000), 1000 * MB), len(inner), zipfile.ZIP_STORED
        ),
    ),
    "p7m, too large": ("invoices", "larger than 50 MB", lambda: signed(bytes(51 * MB))),
    "p7m, in envelopes": ("invoices", "too many envelopes", lambda: signed(b"<a/>", times=100)),
    "p7m, in crumbs": ("invoices", "too many pieces", lambda: envelope(b"\x24\x80" + b"\4\1a" * (10 * MB))),
    "p7m, nested": ("invoices", "damaged", lambda: envelope(b"\x24\x80" * 50_000 + b"\0\0" * 50_000)),
    "xml, too large": ("inspect", "larger than 50 MB", lambda: CAMT % (b" " * (51 * MB))),
    "xml, of tags": ("statements", "3.000.000 tags", lambda: CAMT % (b"<a/>" * (10 * MB))),
    "xml, of attributes": ("prices", "3.000.000 tags", lambda: CAMT % (b'<a b="" c="" d=""/>' * (2 * MB))),
    "xml, of texts": ("prices", "3.000.000 tags", lambda: CAMT % (b"<a/>x" * 2_900_000)),
    "xml, nested": ("statements", "depth", lambda: CAMT % (b"<a>" * 100_000 + b"</a>" * 100_000)),
    "xml, of entities": (
        "prices",
        "DOCTYPE|amplification",
        lambda: (
            b'<!DOCTYPE a [<!ENTITY e0 "ha">%b]><a b="&e12;">&e12;</a>'
            % b"".join(b'<!ENTITY e%d "%b">' % (n + 1, b"&e%d;" % n * 10) for n in range(12))
        ),
    ),
    "html, of tags": ("statements", "3.000.000 tags", lambda: b"<table>" + b"<tr>" * (10 * MB)),
    "html, of wide cells": (
        "statements",
        "10.000.000 cells",
        lambda: b"<table><tr>%b</table>" % (b"<td colspan=50>" * 100_000),
    ),
    "cbi, of line breaks": ("statements", "500.000 lines", lambda: b" RH05428AB123030326%bx" % (b" \n" * MB)),
    "cbi, of blanks": ("statements", "not a bank statement", lambda: b"RH" + b" " * 65_000),
    "mime, too large": ("pec", "larger than 50 MB", lambda: MAIL + b"\n" + b"a" * (51 * MB)),
    "mime, of line breaks": ("pec", "too many lines", lambda: MAIL + b"\n" * (40 * MB)),
    "mime, of headers": ("pec", "too many lines", lambda: MAIL + b"a: b\n" * 10_000),
    "mime, of one header": ("pec", "too many lines", lambda: MAIL + b"Subject: " + b"=?a?q?b?= " * MB),
    "mime, of parts": ("pec", "too many lines", lambda: nested_mail(1) + b"\n--b0x\n" * 50_000),
    "mime, nested": ("pec", "too many lines", lambda: nested_mail(10_000)),
    "json, too large": ("simulation", "larger than 1 MB", lambda: b"[%b0]" % (b"[]," * (15 * MB))),
    "json, nested": ("simulation", "20 levels", lambda: b"[" * 100_000 + b"]" * 100_000),
    "json, less nested": ("simulation", "20 levels", lambda: b'{"note": %b}' % (b"[" * 500 + b"]" * 500)),
    "pdf, too large": ("voltura", "larger than 10 MB", lambda: b"%PDF-1.7" + bytes(11 * MB)),
    "pdf, compressed": ("voltura", "damaged", pdf_with_a_packed_index),
    "pdf, nested": ("voltura", "damaged", lambda: pdf(b"<</Type/Catalog/Pages %b>>" % (b"[" * 100_000))),
    "pdf, of pages in a ring": (
        "voltura",
        "damaged",
        lambda: pdf(b"<</Type/Catalog/Pages 2 0 R>>", b"<</Type/Pages/Count 1/Kids[2 0 R]>>"),
    ),
}


def readers():
    from backoffice.services.inspection import inspect
    from billing.formats.fatturapa import read_invoices
    from billing.formats.metering import read_metering
    from billing.formats.sdi.receipts import read_receipts
    from billing.formats.statements import read_statements
    from billing.services.pricing.simulation import simulate
    from common.mail.pec import read_receipt
    from common.tables import read_sheets
    from contracts.formats import voltura_form
    from contracts.formats.prices import read_prices

    return {
        "inspect": inspect,
        "invoices": read_invoices,
        "metering": read_metering,
        "pec": read_receipt,
        "prices": read_prices,
        "receipts": read_receipts,
        "simulation": simulate,
        "statements": read_statements,
        "table": read_sheets,
        "voltura": voltura_form.read,
    }


def outcome(read, content):
    """A reader may take a lack of memory for damage, so the causes are looked at too."""
    try:
        read(content)
    except Exception as error:
        cause = error
        while cause and not isinstance(cause, MemoryError):
            cause = cause.__cause__ or cause.__context__
        return "MemoryError" if cause else f"{type(error).__name__}: {error}"
    return "accepted"


def main():
    import django
    from django.utils import translation

    django.setup()
    translation.activate("en")
    by_name = readers()
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))
    with suppress(ValueError, OSError):  # macOS has no such cap
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    for name, (reader, _cause, make) in CASES.items():
        print(json.dumps([name, outcome(by_name[reader], make())]), flush=True)  # noqa: T201


if __name__ == "__main__":
    main()
