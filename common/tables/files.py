"""Tells a file's format by its content, since its name so often lies."""

import re
from collections.abc import Collection

from django.utils.translation import gettext as _

from common.errors import Refusal
from common.tables import limits
from common.tables.alphabets import refuse_other_alphabets
from common.tables.delimited import read_delimited
from common.tables.encoding import decode
from common.tables.sheets import Sheet
from common.tables.workbooks import is_workbook, read_workbook

_OTHER_FORMAT = re.compile(r"\s*(?:%PDF|\{\\rtf|<[?!]|<html|<table|(?:\[\s*)?\{\s*\")", re.IGNORECASE)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_SAMPLE_LENGTH = 4096
_DOS_END_OF_FILE = "\x1a"


class NotATable(Refusal):
    """The file is something else, so another reader may want it."""


def read_sheets(data: bytes, expected_headers: Collection[str] = ()) -> list[Sheet]:
    """The sheets that aren't blank, or Refusal. `expected_headers` help to tell a CSV's separator."""
    limits.refuse_if_too_large(data)
    sheets = read_workbook(data) if is_workbook(data) else [read_delimited(_text(data), expected_headers)]
    filled = [sheet for sheet in sheets if sheet.lines]
    if not filled:
        raise Refusal(_("The file is empty. Check that you chose the right one, and that it was saved."))
    return filled


def _text(data: bytes) -> str:
    try:
        text = decode(data).removesuffix(_DOS_END_OF_FILE)
    except UnicodeDecodeError:
        raise _not_a_table() from None
    sample = text[:_SAMPLE_LENGTH]
    # A stray control character is only dirt in a cell; many of them mean a binary file.
    if _OTHER_FORMAT.match(sample) or len(_CONTROL.findall(sample)) > max(4, len(sample) / 20):
        raise _not_a_table()
    refuse_other_alphabets(data)
    return text


def _not_a_table() -> Refusal:
    return NotATable(_("The file is not a table, or is damaged. Save it from a spreadsheet as XLSX or CSV."))
