"""A script that opens one workbook: the file on standard input, its pickled cells on standard output.

Calamine reserves memory for the whole range that a sheet claims, and aborts the process when there
isn't enough. Two distant cells can take gigabytes, so it runs here, apart and with its memory capped.
"""

import contextlib
import io
import pickle
import resource
import sys
import tempfile
import zipfile
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum

TOO_LARGE = 3
PASSWORD = 4

Grid = list[list[Any]]


def read_grids(data: bytes, max_lines: int, max_cells: int, max_text: int) -> dict[str, Grid]:
    workbook = _open(data)
    grids = {}
    cells = 0
    for metadata in workbook.sheets_metadata:
        if metadata.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(metadata.name)
        if sheet.end is None:
            continue
        height, width = sheet.end[0] + 1, sheet.end[1] + 1
        cells += height * width
        if height > max_lines or cells > max_cells:
            sys.exit(TOO_LARGE)
        grids[sheet.name] = sheet.to_python(skip_empty_area=False)
    texts = (cell for grid in grids.values() for row in grid for cell in row if isinstance(cell, str))
    if sum(map(len, texts)) > max_text:
        sys.exit(TOO_LARGE)
    if _has_error_cells(data):
        _restore_error_cells(data, grids)
    return grids


def _open(data: bytes) -> CalamineWorkbook:
    try:
        return CalamineWorkbook.from_filelike(io.BytesIO(data))
    except CalamineError:
        if b"META-INF/manifest.xml" not in data:
            raise
    # Calamine says what is wrong with an ODS only when a file's name tells it the format.
    with tempfile.NamedTemporaryFile(suffix=".ods") as file:
        file.write(data)
        file.flush()
        return CalamineWorkbook.from_path(file.name)


def _has_error_cells(data: bytes) -> bool:
    if not data.startswith(b"PK"):
        return False
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = [name for name in archive.namelist() if name.startswith("xl/worksheets/")]
        return any(b' t="e"' in archive.read(name) for name in names if name.endswith(".xml"))


def _restore_error_cells(data: bytes, grids: dict[str, Grid]) -> None:
    """Calamine gives #N/A as an empty cell, so a failed lookup would pass for "no value"."""
    from openpyxl import load_workbook

    workbook: Any = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    for name, grid in grids.items():
        sheet = workbook[name]
        sheet.reset_dimensions()
        for row, cells in zip(grid, sheet.iter_rows(max_row=len(grid), max_col=len(grid[0])), strict=False):
            for index, cell in enumerate(cells):
                if cell.data_type == "e":
                    row[index] = cell.value or ""


def main() -> None:
    max_memory, *caps = map(int, sys.argv[1:])
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with contextlib.suppress(ValueError, OSError):  # macOS has no such cap
        resource.setrlimit(resource.RLIMIT_AS, (max_memory, max_memory))
    try:
        pickle.dump(read_grids(sys.stdin.buffer.read(), *caps), sys.stdout.buffer)
    except PasswordError:
        sys.exit(PASSWORD)
    except MemoryError:
        sys.exit(TOO_LARGE)
    except CalamineError as error:
        # Its own limit, of some gigabytes, has no exception of its own.
        sys.exit(TOO_LARGE if "limit exceeded" in str(error) else str(error))


if __name__ == "__main__":
    main()
