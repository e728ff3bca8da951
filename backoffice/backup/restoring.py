"""Restoring a backup in one transaction: all of it, brought up to this release, or nothing."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from hashlib import sha256
from pathlib import Path

from django.conf import settings
from django.contrib.contenttypes.models import ContentType
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import DatabaseError, connection, transaction
from django.utils.translation import gettext as _

from backoffice.backup import repeats, schema, tables
from backoffice.backup.archive import Archive, Row
from backoffice.backup.saving import Progress, stored
from common import clock, heartbeats
from common.db import guards
from common.errors import Refusal
from common.models import Heartbeat, Installation

# `migrate` leaves these empty, and any use of the office fills one.
SIGNS_OF_USE = ("common_user", "contracts_customer", "common_document")
MANY_ROWS = 10_000


def verify(path: Path) -> Archive:
    """Reads the whole file, and touches no database."""
    archive = Archive(path)
    schema.refuse_unknown(archive.manifest.migrations)
    if archive.manifest.is_sandbox != settings.FORNITURA_SANDBOX:
        raise Refusal(
            _("This backup is of a sandbox, and can't become live. Set FORNITURA_SANDBOX=1.")
            if archive.manifest.is_sandbox
            else _("This backup is of a live database, and can't be restored into a sandbox.")
        )
    return archive


def restore(archive: Archive, progress: Progress, *, replace: bool = False, moving: bool = False) -> int:
    """Returns how many outgoing messages now wait for a person to say whether they left."""
    try:
        # SQLite can change tables inside a transaction only if its checks were turned off before.
        with _adding_documents() as keep, connection.constraint_checks_disabled(), transaction.atomic():
            _refuse_if_in_use(replace)
            guards.remove()
            if schema.applied() != archive.manifest.migrations:
                progress(_("Building the tables…"))
                schema.rebuild_at(archive.manifest.migrations)
            progress(_("Restoring the rows and the documents…"))
            _load(archive, keep)
            progress(_("Bringing the database up to this release…"))
            schema.bring_up_to_date()
            doubtful = 0 if moving else repeats.hold_back(clock.today())
    except (DatabaseError, OSError) as error:
        message = _("The backup could not be restored, and nothing was changed: %(cause)s")
        raise Refusal(message % {"cause": error}) from error
    finally:
        ContentType.objects.clear_cache()
    with connection.cursor() as cursor:
        cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)" if connection.vendor == "sqlite" else "ANALYZE")
    return doubtful


def _refuse_if_in_use(replace: bool) -> None:
    present = set(connection.introspection.table_names())
    if present and Installation._meta.db_table not in present:
        raise Refusal(_("This database holds tables that are not Fornitura's. Restore into an empty one."))
    if not replace and any(_has_rows(name) for name in SIGNS_OF_USE if name in present):
        raise Refusal(_("This database is in use. Add --replace to discard all that it holds."))
    if (
        Heartbeat._meta.db_table in present
        and heartbeats.fresh().filter(job__in=heartbeats.PROCESSES).exists()
    ):
        raise Refusal(
            _("A worker or the scheduler is running. Stop them; if one was killed, wait three minutes.")
        )


def _has_rows(name: str) -> bool:
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT 1 FROM {tables.quoted(name)} LIMIT 1")
        return cursor.fetchone() is not None


def _load(archive: Archive, keep: Callable[[str, bytes], None]) -> None:
    """Content types and permissions come with their ids, so every generic key still points where it did."""
    manifest, known = archive.manifest, tables.tables_of(schema.models_now())
    here = {name: set(table.fields) for name, table in known.items() if name not in tables.LEFT_OUT}
    there = {name: set(columns) for name, columns in manifest.columns.items()}
    if unlike := sorted(name for name in here | there if here.get(name) != there.get(name)):
        message = _("The backup's tables don't match its migrations: %(tables)s. Nothing was changed.")
        raise Refusal(message % {"tables": ", ".join(unlike)})

    tables.empty(list(known.values()))
    with tables.unindexed([name for name, count in archive.seal.rows.items() if count > MANY_ROWS]):
        for name, content in archive.contents():
            if isinstance(content, bytes):
                keep(name, content)
            else:
                _write(known[name], content, archive)
    for name, last in manifest.last_ids.items():
        tables.count_on_from(known[name], last)


def _write(table: tables.Table, rows: list[Row], archive: Archive) -> None:
    try:
        tables.write(table, archive.manifest.columns[table.name], rows, archive.manifest.database)
    except DatabaseError as error:
        # SQLite takes over-long text and NUL characters, and PostgreSQL doesn't.
        raise DatabaseError(f"{table.name}: {error}") from error


@contextmanager
def _adding_documents() -> Iterator[Callable[[str, bytes], None]]:
    """A storage has no transactions, so what was added is noted, and removed if the restore fails."""
    with tempfile.TemporaryFile("w+", encoding="utf-8") as added:

        def keep(path: str, content: bytes) -> None:
            found = stored(path)
            if found is None:
                added.write(f"{path}\n")
            elif found == content or sha256(found).hexdigest() in path:  # it is named after its hash
                return
            else:
                default_storage.delete(path)
            if default_storage.save(path, ContentFile(content)) != path:
                raise OSError(f"the storage gave {path} another name")

        try:
            yield keep
        except BaseException:
            added.seek(0)
            for line in added:
                default_storage.delete(line[:-1])
            raise
