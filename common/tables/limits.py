"""How much we agree to read. A larger table has to be split."""

from django.utils.translation import gettext as _

from common.errors import Refusal
from common.money import format_number

MEGABYTE = 1024 * 1024

MAX_FILE_BYTES = 50 * MEGABYTE
MAX_UNPACKED_BYTES = 300 * MEGABYTE
MAX_LINES = 500_000
MAX_CELLS = 10_000_000
MAX_COLUMNS = 16_384  # as in Excel
MAX_FILES_IN_ZIP = 100_000
# Elements, attributes and texts, in XML or HTML. Each takes about 130 bytes once parsed.
MAX_NODES = 3_000_000

# What the process that opens a workbook may use.
MAX_WORKBOOK_MEMORY_BYTES = 1024 * MEGABYTE
MAX_WORKBOOK_SECONDS = 60
# The characters that it may hand back: one stored text can fill any number of cells.
MAX_WORKBOOK_TEXT = 100_000_000

# How far down a header is looked for, blank lines aside.
MAX_HEADER_DEPTH = 100


def refuse_if_too_large(content: bytes) -> None:
    if len(content) > MAX_FILE_BYTES:
        raise too_large()


def too_large() -> Refusal:
    message = _("The file is larger than %(limit)s MB. Split it into smaller files.")
    return Refusal(message % {"limit": MAX_FILE_BYTES // MEGABYTE})


def refuse_long_listing(archive: bytes) -> None:
    """Before a ZIP is opened, since merely listing a million files takes half a gigabyte."""
    if archive.count(b"PK\x01\x02") > MAX_FILES_IN_ZIP:
        message = _("The ZIP holds more than %(limit)s files. Split it.")
        raise Refusal(message % {"limit": format_number(MAX_FILES_IN_ZIP)})


def too_many_cells() -> Refusal:
    return Refusal(
        _(
            "The file spans more than %(lines)s lines or %(cells)s cells. Split it, or delete any stray "
            "cells far below or to the right of the table."
        )
        % {"lines": format_number(MAX_LINES), "cells": format_number(MAX_CELLS)}
    )
