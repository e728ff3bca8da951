import signal
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.utils.translation import gettext as _

from common.errors import Refusal
from common.tables.limits import MAX_FILE_BYTES


def database_is_migrated() -> bool:
    executor = MigrationExecutor(connection)
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())


def read_file(path: Path) -> bytes:
    """At most one byte over the limit, which is enough for a reader to refuse it."""
    try:
        with path.open("rb") as file:
            return file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise Refusal(
            _("%(file)s can't be read: %(cause)s.") % {"file": path, "cause": error.strerror}
        ) from error


@contextmanager
def cleaning_up_when_stopped() -> Iterator[None]:
    """SIGTERM unwinds the stack as Ctrl-C does, and neither prints a traceback."""
    usual = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    except KeyboardInterrupt:
        message = _("Interrupted. Nothing is left half done: run the command again.")
        raise CommandError(message, returncode=128 + signal.SIGINT) from None
    finally:
        signal.signal(signal.SIGTERM, usual)


class Command(BaseCommand):
    """Results go to standard output, progress to standard error, and a refusal has no traceback."""

    requires_system_checks = []
    needs_database = True

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            if self.needs_database and not database_is_migrated():
                raise Refusal(_("The database is not ready. Run “fornitura migrate” first."))
            return super().execute(*args, **options)
        except Refusal as refusal:
            raise CommandError(str(refusal)) from refusal

    def progress(self, message: str) -> None:
        self.stderr.write(message, style_func=str)
