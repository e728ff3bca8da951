"""The exports and the reports on the ledger, as their commands write them, after the day's dunning run."""

import csv
from collections.abc import Iterator
from io import StringIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO
from xml.etree.ElementTree import iterparse
from zipfile import ZipFile

from django.core.management import call_command

from backoffice.files import EXPORTS
from backoffice.reports.library import REPORTS
from benchmarks import frame, portfolio

USUAL_EXPORTS = ("invoices", "payments")
USUAL_REPORTS = ("ageing", "dso", "unpaid-ratio", "debtors", "funnel", "customers", "tv-licence")

Job = tuple[str, str, str]  # a command, what it is asked for, and the format


def jobs(*, everything: bool) -> Iterator[Job]:
    for kind in EXPORTS if everything else USUAL_EXPORTS:
        yield "export_data", kind, "csv"
    for kind in USUAL_EXPORTS if everything else ():
        yield "export_data", kind, "json"
        yield "export_data", kind, "xlsx"
    for slug in REPORTS if everything else USUAL_REPORTS:
        yield "export_report", slug, "csv"


def run(command: str, subject: str, file_format: str) -> frame.Row:
    with TemporaryDirectory() as folder:
        path = Path(folder, f"{subject}.{file_format}")
        took = frame.measure(lambda: call_command(command, subject, output=path, stderr=StringIO()))
        what = (
            f"Export of {subject}, {file_format.upper()}" if command == "export_data" else f"Report {subject}"
        )
        return frame.Row(what, rows_in(path), took)


def rows_in(path: Path) -> int:
    if path.suffix == ".xlsx":
        with ZipFile(path) as book:
            sheets = [book.open(name) for name in book.namelist() if name.startswith("xl/worksheets/sheet")]
            return sum(_ends_of_rows(sheet) - 1 for sheet in sheets)
    with path.open(newline="") as file:
        if path.suffix == ".json":
            return sum(line == " {\n" for line in file)
        return sum(1 for _row in csv.reader(file, delimiter=";")) - 1


def _ends_of_rows(sheet: IO[bytes]) -> int:
    count = 0
    for _event, element in iterparse(sheet):
        count += element.tag.endswith("}row")
        element.clear()
    return count


def main() -> None:
    parser = frame.parser(__doc__)
    parser.add_argument("--all", action="store_true", help="every export and report, and JSON and XLSX too")
    options, found = parser.parse_args(), []
    for size in frame.sizes(options):
        with frame.copy_of(size):
            portfolio.run_dunning()
            found.append([run(*job) for job in jobs(everything=options.all)])
    frame.table(map(frame.growth, *found) if len(found) == 2 else found[0])


if __name__ == "__main__":
    main()
