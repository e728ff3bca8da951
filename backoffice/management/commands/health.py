from argparse import ArgumentParser
from typing import Any

from django.utils.translation import gettext as _

from backoffice.operations import checkup
from common import commands
from common.errors import Refusal


class Command(commands.Command):
    help = "Check each part of the installation, and exit with 1 if any fails."
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("parts", nargs="*", help=f"By default all of: {', '.join(checkup.PARTS)}.")
        parser.add_argument("--here", action="store_true", help="Count only this machine's processes.")

    def handle(self, *args: Any, parts: list[str], here: bool, **options: Any) -> None:
        if set(parts) - set(checkup.PARTS):
            raise Refusal(_("The parts are: %(parts)s.") % {"parts": ", ".join(checkup.PARTS)})
        failed = []
        for part in parts or checkup.PARTS:
            finding = checkup.examine(part, here=here)
            self.stdout.write(f"{part:<16}{'ok' if finding.ok else 'FAIL':<6}{finding.detail}")
            if not finding.ok:
                failed.append(part)
        if failed:
            raise Refusal(_("Not working: %(parts)s.") % {"parts": ", ".join(failed)})
