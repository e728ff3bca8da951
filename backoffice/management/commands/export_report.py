from argparse import ArgumentParser
from datetime import date
from pathlib import Path
from typing import Any

from django.utils import translation
from django.utils.translation import gettext as _

from backoffice.management.output import format_for, written_to
from backoffice.models.reports import Format, Period
from backoffice.reports import library
from backoffice.reports.base import FILTERS
from backoffice.reports.output import writing
from backoffice.reports.periods import days_of
from backoffice.reports.questions import ask
from common import access, clock, commands
from common.errors import Refusal

DAY: dict[str, Any] = {"type": date.fromisoformat, "metavar": "YYYY-MM-DD"}


class Command(commands.Command):
    help = "Export a report as a spreadsheet or a PDF."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("slug", choices=library.REPORTS)
        parser.add_argument("--from", dest="first", **DAY)
        parser.add_argument("--to", dest="last", **DAY)
        parser.add_argument("--period", choices=Period.values, help="In place of --from and --to.")
        parser.add_argument("--as-of", **DAY, help="The figures as they stood on that day. By default today.")
        parser.add_argument("--commodity")
        parser.add_argument("--customer-kind")
        parser.add_argument("--distributor", metavar="ID")
        parser.add_argument(
            "--format", choices=Format.values, help="By default the output file's ending, else csv."
        )
        parser.add_argument("--table", type=int, default=1, metavar="N", help="Which table a CSV holds.")
        parser.add_argument("--output", type=Path, metavar="FILE", help="By default standard output.")

    def handle(self, *args: Any, slug: str, table: int, output: Path | None, **options: Any) -> None:
        today = clock.today()
        asked = {name: options[name] for name in ("first", "last", "as_of", *FILTERS)}
        if options["period"]:
            if asked["first"] or asked["last"]:
                raise Refusal(_("Give either --period, or --from and --to."))
            asked["first"], asked["last"] = days_of(Period(options["period"]), asked["as_of"] or today)
        question = ask(library.REPORTS[slug], today, **asked)
        file_format = format_for(options["format"], output, Format.values, Format.CSV.value)
        with translation.override("it"), written_to(output, self.stdout) as file:
            result = question.answer()
            writing.write(file, question, result, file_format, table)
            for line in (*(f"{label}: {value}" for label, value in question.terms()), *result.warnings):
                self.progress(str(line))
        access.record_export(None, question.file_name(file_format, table))
