"""XLSX, XLS and ODS."""

import io
import pickle
import signal
import subprocess
import sys
import zipfile

from django.utils.translation import gettext as _

from common.errors import Refusal
from common.tables import limits, workbook_process
from common.tables.archives import is_zip
from common.tables.sheets import Line, Sheet
from common.tables.text import tidy
from common.tables.workbook_process import Grid

_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return is_zip(data) or data.startswith(_XLS_SIGNATURE)


def read_workbook(data: bytes) -> list[Sheet]:
    if is_zip(data):
        _check_unpacked_size(data)
    return [Sheet(tidy(name), _lines(grid)) for name, grid in _read_grids(data).items()]


def _check_unpacked_size(data: bytes) -> None:
    limits.refuse_long_listing(data)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        raise _damaged() from None
    if size > limits.MAX_UNPACKED_BYTES:
        raise Refusal(
            _("The workbook unpacks to more than %(limit)s MB. Split it, or save it as CSV.")
            % {"limit": limits.MAX_UNPACKED_BYTES // limits.MEGABYTE}
        )


def _read_grids(data: bytes) -> dict[str, Grid]:
    caps = (limits.MAX_WORKBOOK_MEMORY_BYTES, limits.MAX_LINES, limits.MAX_CELLS, limits.MAX_WORKBOOK_TEXT)
    # -P keeps this folder off the path, where our numbers.py would hide Python's.
    command = [sys.executable, "-P", workbook_process.__file__, *map(str, caps)]
    try:
        process = subprocess.run(
            command, input=data, capture_output=True, timeout=limits.MAX_WORKBOOK_SECONDS, check=False
        )
    except subprocess.TimeoutExpired:
        raise Refusal(_("The workbook takes too long to open. Split it, or save it as CSV.")) from None
    if process.returncode in (workbook_process.TOO_LARGE, -signal.SIGABRT):
        raise limits.too_many_cells()
    if process.returncode == workbook_process.PASSWORD:
        raise Refusal(_("The workbook is protected by a password. Save a copy without it."))
    if process.returncode:
        raise _damaged() from RuntimeError(process.stderr.decode(errors="replace"))
    return pickle.loads(process.stdout)


def _lines(grid: Grid) -> list[Line]:
    lines = []
    for number, row in enumerate(grid, start=1):
        cells = [tidy(cell) if isinstance(cell, str) else cell for cell in row]
        if cells.count("") < len(cells):
            lines.append(Line(number, cells))
    return lines


def _damaged() -> Refusal:
    return Refusal(
        _("The file is damaged, or is not a workbook. Open it in a spreadsheet and save it as XLSX or CSV.")
    )
