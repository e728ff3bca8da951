from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from backoffice.files import IMPORTERS
from billing.services.metering.reading_import import ReadingsImporter
from common import clock, commands
from common.errors import Refusal
from common.importing import Importer


class Command(commands.Command):
    help = "Import files. Each is stored whole or not at all, and the same file again changes nothing."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("kind", choices=IMPORTERS)
        parser.add_argument("files", nargs="+", type=Path, metavar="file")
        parser.add_argument("--dry-run", action="store_true", help="Check the files, and store nothing.")
        parser.add_argument("--point", metavar="POD", help="For readings: whose load curve it is.")

    def handle(self, *args: Any, kind: str, files: list[Path], dry_run: bool, **options: Any) -> None:
        importer = IMPORTERS[kind](clock.today())
        if point := options["point"]:
            if kind != ReadingsImporter.kind:
                raise Refusal(_("--point is only for readings."))
            importer = ReadingsImporter(clock.today(), point=point)
        refused = [str(path) for path in files if not self._import(importer, path, dry_run=dry_run)]
        if refused:
            raise Refusal(_("Nothing was stored from %(files)s.") % {"files": ", ".join(refused)})
        if dry_run:
            self.progress(_("Dry run: nothing was stored."))

    def _import(self, importer: Importer, path: Path, *, dry_run: bool) -> bool:
        try:
            report = importer.run(path.name, commands.read_file(path), dry_run=dry_run)
        except Refusal as refusal:
            self.stderr.write(str(refusal))
            return False
        for problem in report.problems:
            self.stderr.write(f"{path}: {problem}")
        for note in report.notes:
            self.progress(f"{path}: {note}")
        if not report.problems:
            self.stdout.write(f"{path}: {report}")
        return not report.problems
