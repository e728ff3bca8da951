from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from backoffice.files import EXPORTS
from backoffice.management.output import format_for, written_to
from common import access, clock, commands
from common.exporting import FORMATS


class Command(commands.Command):
    help = "Export records as JSON or as a spreadsheet."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("kind", choices=EXPORTS)
        parser.add_argument(
            "--format", choices=FORMATS, help="By default the output file's ending, else json."
        )
        parser.add_argument("--output", type=Path, metavar="FILE", help="By default standard output.")

    def handle(self, *args: Any, kind: str, output: Path | None, **options: Any) -> None:
        export, today = EXPORTS[kind], clock.today()
        file_format = format_for(options["format"], output, FORMATS, "json")
        with written_to(output, self.stdout) as file:
            export.stream(file, file_format, today)
        access.record_export(None, export.file_name(file_format, today))
