from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from backoffice.backup import restoring, saving
from backoffice.backup.archive import Archive
from common import commands


class Command(commands.Command):
    help = "Check a backup, and restore its database and documents: all of it or nothing."
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--check", action="store_true", help="Only check the file.")
        parser.add_argument("--replace", action="store_true", help="Discard what the database holds.")
        parser.add_argument(
            "--moving",
            action="store_true",
            help="The office was stopped before the backup and has not run since, so waiting mail may leave.",
        )

    def handle(
        self, *args: Any, file: Path, check: bool, replace: bool, moving: bool, **options: Any
    ) -> None:
        self.progress(_("Checking the backup…"))
        archive = restoring.verify(file)
        self.describe(archive)
        if check:
            return
        with commands.cleaning_up_when_stopped():
            doubtful = restoring.restore(archive, self.progress, replace=replace, moving=moving)
        self.stdout.write(_("Restored. Run “fornitura audit” before anyone starts work."))
        if doubtful:
            message = _("Messages that may have left after the backup: %(count)d. They wait for a person.")
            self.stdout.write(message % {"count": doubtful})
        if not moving:
            self.stdout.write(
                _("Bills, letters and requests made after the backup are lost, and runs would repeat them.")
            )
        if archive.manifest.key_fingerprint != saving.key_fingerprint():
            self.stdout.write(_("The secret key is not the one that the backup was made with."))

    def describe(self, archive: Archive) -> None:
        facts = {
            "made": f"{timezone.localtime(archive.manifest.made_at):%d/%m/%Y %H:%M}",
            "rows": sum(archive.seal.rows.values()),
            "documents": archive.seal.documents,
        }
        self.stdout.write(
            _("The backup of %(made)s is whole. Rows: %(rows)d. Documents: %(documents)d.") % facts
        )
        if count := archive.seal.damaged_documents:
            message = _(
                "Documents missing or altered: %(count)d. Keep the earlier backups, which may hold them."
            )
            self.stdout.write(message % {"count": count})
