import sys
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from backoffice.backup import saving
from common import commands
from common.errors import Refusal


class Command(commands.Command):
    help = "Write the database and the documents to one file. The office can go on working."
    # It also works on a database that is waiting for an upgrade's migrations.
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", help="A new file, or - for standard output.")

    def handle(self, *args: Any, file: str, **options: Any) -> None:
        with commands.cleaning_up_when_stopped():
            if file != "-":
                seal, tell = saving.save(Path(file), self.progress), self.stdout.write
            elif sys.stdout.isatty():
                raise Refusal(_("A backup is not text. Send it to a file or a pipe."))
            else:
                seal, tell = saving.write(sys.stdout.buffer, self.progress), self.progress  # type: ignore[assignment]
        counts = {"rows": sum(seal.rows.values()), "documents": seal.documents}
        tell(_("The backup is made. Rows: %(rows)d. Documents: %(documents)d.") % counts)
        if seal.damaged_documents:
            message = _(
                "Documents missing or altered: %(count)d. Keep the earlier backups, which may hold them."
            )
            raise Refusal(message % {"count": seal.damaged_documents})
