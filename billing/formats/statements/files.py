"""Tells a statement's format by its content."""

import re
from dataclasses import replace

from django.utils.translation import gettext as _

from billing.formats.statements import camt, cbi_rh, headers, home_banking, web_page
from billing.formats.statements.statement import NotAStatement, Statement
from common import xml
from common.errors import Refusal
from common.tables import Sheet, archives, cell_text, limits, read_sheets
from common.tables.encoding import opening

MAX_FILES_IN_ZIP = 2000

_HEAD_BYTES = 65536
_STATEMENT_TAG = re.compile(r"BkToCstmr|CBI\w*Stmt")


def read_statements(content: bytes) -> list[Statement]:
    """At least one statement, or Refusal. NotAStatement says that the file is something else."""
    limits.refuse_if_too_large(content)
    return _read_archive(content) if archives.is_archive(content) else _read_file(content)


def _read_file(content: bytes) -> list[Statement]:
    head = opening(content, _HEAD_BYTES)
    if head.startswith("%PDF"):
        raise NotAStatement(_("A PDF can't be read. Download the statement as XML, CBI, CSV or XLSX."))
    if _STATEMENT_TAG.search(head) and xml.is_xml(content):
        statements = camt.read(xml.parse(content))
    elif cbi_rh.is_flow(head):
        statements = cbi_rh.read(content)
    elif web_page.is_page(head):
        statements = home_banking.read(web_page.read_sheets(content))
    elif xml.is_xml(content):
        statements = []
    else:
        statements = home_banking.read(_sheets(content))
    if not statements:
        raise NotAStatement(
            _(
                "The file is not a bank statement. Use camt.052, camt.053, camt.054, CBI, or a table with "
                "a date, an amount and a description for each movement."
            )
        )
    return statements


def _sheets(content: bytes) -> list[Sheet]:
    try:
        return read_sheets(content, headers.USUAL)
    except Refusal as refusal:
        raise NotAStatement(str(refusal)) from refusal


def _read_archive(content: bytes) -> list[Statement]:
    statements: list[Statement] = []
    others = []
    for count, (name, member) in enumerate(archives.unzip(content), start=1):
        try:
            if archives.is_archive(member):
                raise NotAStatement
            statements += _read_file(member)
        except NotAStatement:
            others.append(cell_text(name))
        except Refusal as refusal:
            raise Refusal(f"{cell_text(name)}: {refusal}") from refusal
        if count > MAX_FILES_IN_ZIP:
            message = _("The ZIP holds more than %(limit)s files. Split it.") % {"limit": MAX_FILES_IN_ZIP}
            raise Refusal(message) if statements else NotAStatement(message)
    if not statements:
        raise NotAStatement(_("The ZIP holds no bank statement."))
    if others:
        warning = _("These files in the ZIP were not read as statements: %(names)s.")
        warnings = (*statements[0].warnings, warning % {"names": ", ".join(others)})
        statements[0] = replace(statements[0], warnings=warnings)
    return statements
