"""What an outside file holds, told by its content. The readers are the ones that the imports use."""

from contextlib import suppress
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from backoffice.files import IMPORTERS
from billing.formats.debit_reports import read_debit_report
from billing.formats.fatturapa import read_invoices
from billing.formats.metering import Cancellation, CurveDay, Dials, NotMetering, read_metering
from billing.formats.sdi.receipts import read_receipts
from billing.formats.statements import NotAStatement, Statement, cbi_rh, read_statements
from common import xml
from common.errors import Refusal
from common.mail import pec
from common.money import total
from common.tables import Sheet, read_sheets, read_table
from common.tables.encoding import opening
from common.tables.files import NotATable
from common.tables.header import find_header, spellings
from contracts.formats.prices import NotPrices, read_prices

Summary = dict[str, Any]

_PAYER_COLUMNS = {"numero_fattura", "codice_cliente"}


def inspect(content: bytes) -> Summary:
    xml.refuse_if_too_large(content)
    for reader in (_pec, _invoices, _sdi_receipts, _debit_report):
        if summary := reader(content):
            return summary
    sheets = _sheets(content)
    if summary := _readings(content) or _prices(content) or _table(content, sheets) or _statement(content):
        return summary
    raise Refusal(_("This is not a bank file, a FatturaPA invoice, a PEC receipt or a table that we import."))


def _sheets(content: bytes) -> list[Sheet]:
    """A table that can't be opened is refused here, with its cause, and not tried by each reader in turn."""
    if xml.is_xml(content) or xml.is_archive(content) or cbi_rh.is_flow(opening(content, 4096)):
        return []
    headers = {header for importer in IMPORTERS.values() for header in spellings(importer.columns)}
    try:
        return read_sheets(content, headers)
    except NotATable:
        return []


def _pec(content: bytes) -> Summary | None:
    receipt = pec.read_receipt(content)
    if receipt is None:
        return None
    return {
        "kind": "pec",
        "receipt": receipt.kind,
        "message_id": receipt.message_id or None,
        "happened_at": receipt.happened_at,
        "recipient": receipt.recipient or None,
        "subject": receipt.subject,
    }


def _invoices(content: bytes) -> Summary | None:
    documents = read_invoices(content)
    if documents is None:
        return None
    invoices = [
        {
            "type": each.type,
            "number": each.number,
            "issued_on": each.issued_on,
            "customer": each.customer_name,
            "supply_points": each.point_codes,
            "owed": each.owed,
            "payments": [vars(due) for due in each.instalments],
        }
        for each in documents
    ]
    return {"kind": "invoices", "invoices": invoices}


def _sdi_receipts(content: bytes) -> Summary | None:
    found = read_receipts(content)
    if found is None:
        return None
    receipts = [
        {
            "receipt": each.kind,
            "outcome": each.state.value,
            "file": each.file_name,
            "sdi_id": each.sdi_id,
            "happened_on": each.happened_on,
            "errors": [vars(error) for error in each.errors],
        }
        for each in found
    ]
    return {"kind": "sdi-receipts", "receipts": receipts}


def _debit_report(content: bytes) -> Summary | None:
    report = read_debit_report(content)
    if report is None:
        return None
    return {"kind": "debit-report", "rejections": [vars(each) for each in report.rejections]}


def _readings(content: bytes) -> Summary | None:
    try:
        found = read_metering(content)
    except NotMetering:
        return None
    days = [each for each in found.entries if isinstance(each, CurveDay) and each.wh]
    return {
        "kind": "readings",
        "formats": sorted(found.formats),
        "supply_points": sorted({each.point for each in found.entries} - {""}),
        "first_day": min((each.day for each in found.entries), default=None),
        "last_day": max((each.day for each in found.entries), default=None),
        "readings": sum(isinstance(each, Dials) for each in found.entries),
        "cancellations": sum(isinstance(each, Cancellation) for each in found.entries),
        "curve_days": len(days),
        "curve_kwh": Decimal(sum(sum(each.wh) for each in days)).scaleb(-3),
        "notes": found.notes,
        "problems": [str(problem) for problem in found.problems],
    }


def _prices(content: bytes) -> Summary | None:
    try:
        prices = read_prices(content)
    except NotPrices:
        return None
    return {
        "kind": "prices",
        "indices": prices.indices(),
        "months": {f"{month:%Y-%m}": means for month, means in prices.pun_means().items()},
        "incomplete": [f"{month:%Y-%m}" for month in prices.incomplete()],
        "problems": [str(problem) for problem in prices.problems],
    }


def _table(content: bytes, sheets: list[Sheet]) -> Summary | None:
    for importer in IMPORTERS.values():
        with suppress(Refusal):
            if sheets and importer.columns and find_header(sheets, importer.columns):
                table = read_table(content, importer.columns)
                # A bank's export may have a reference, a date and an amount too, but names no payer.
                if importer.kind == "payments" and _PAYER_COLUMNS.isdisjoint(table.present):
                    continue
                if importer.kind == "readings":  # a point and a date, but no dials
                    continue
                problems = [str(problem) for problem in table.problems]
                return {
                    "kind": "table",
                    "table": importer.kind,
                    "rows": len(table.rows),
                    "problems": problems,
                }
    return None


def _statement(content: bytes) -> Summary | None:
    try:
        statements = read_statements(content)
    except NotAStatement:
        return None
    return {
        "kind": "statement",
        **_totals(statements),
        "accounts": [
            {
                "account": each.account or None,
                "format": each.format,
                "closed_on": each.closed_on,
                **_totals([each]),
            }
            for each in statements
        ],
        "warnings": [warning for each in statements for warning in each.warnings],
    }


def _totals(statements: list[Statement]) -> Summary:
    return {
        "entries": sum(each.booked for each in statements),
        "credits": total(each.credits for each in statements),
        "debits": total(each.debits for each in statements),
    }
