"""Making a backup while the office works."""

import os
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from typing import IO, Any

from django.conf import settings
from django.core.files.storage import default_storage
from django.db import connection, transaction
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _

from backoffice.backup import schema, tables
from backoffice.backup.archive import FORMAT, Manifest, Seal, Writer
from common import clock
from common.db.bulk import batched
from common.errors import Refusal
from common.models import Document, Installation

# A bucket answers slowly, but to many at once. A document can weigh 50 MB.
DOCUMENTS_AT_ONCE = 6

Progress = Callable[[str], None]


def key_fingerprint() -> str:
    """Tells whether two installations share the secret key, which is never in a backup."""
    return salted_hmac("fornitura.backup", "fingerprint", algorithm="sha256").hexdigest()[:16]


def save(path: Path, progress: Progress) -> Seal:
    """The file appears under its name only when it is whole, and only its owner can read it."""
    if path.exists():
        raise Refusal(_("%(file)s already exists. Choose another name.") % {"file": path})
    try:
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=f".{path.name}.") as folder:
            draft = Path(folder, "partial")
            draft.touch(mode=0o600)
            with draft.open("wb") as output:
                seal = write(output, progress)
                os.fsync(output.fileno())
            draft.rename(path)
    except OSError as error:
        message = _("The backup %(file)s could not be made: %(cause)s.")
        raise Refusal(message % {"file": path, "cause": error.strerror or error}) from error
    return seal


def write(output: IO[bytes], progress: Progress) -> Seal:
    if Installation._meta.db_table not in connection.introspection.table_names():
        raise Refusal(_("The database is not ready. Run “fornitura migrate” first."))
    with tempfile.TemporaryFile("w+", encoding="utf-8") as listed:
        with _snapshot():
            progress(_("Copying the database…"))
            writer = _write_tables(output)
            # Documents never change, so the snapshot needn't be held while they are copied.
            documents = Document.objects.exclude(path="").order_by("pk").values_list("pk", "sha256", "path")
            listed.writelines(f"{pk} {digest} {path}\n" for pk, digest, path in documents.iterator())
        listed.seek(0)
        progress(_("Copying the documents…"))
        return writer.seal(damaged_documents=_write_documents(writer, listed, progress))


@contextmanager
def _snapshot() -> Iterator[None]:
    """Every table as of one instant, holding up no writer."""
    if connection.vendor == "postgresql":
        with transaction.atomic(durable=True), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            yield
        return
    sqlite: Any = connection
    usual, sqlite.transaction_mode = sqlite.transaction_mode, "DEFERRED"
    try:
        with transaction.atomic(durable=True):
            yield
    finally:
        sqlite.transaction_mode = usual


def _write_tables(output: IO[bytes]) -> Writer:
    schema.refuse_unknown(migrations := schema.applied())
    kept = [
        each for each in tables.tables_of(schema.models_now()).values() if each.name not in tables.LEFT_OUT
    ]
    manifest = Manifest(
        format=FORMAT,
        release=version("fornitura"),
        made_at=clock.now(),
        is_sandbox=settings.FORNITURA_SANDBOX,
        database=connection.vendor,
        key_fingerprint=key_fingerprint(),
        migrations=migrations,
        columns={table.name: list(table.fields) for table in kept},
        last_ids={table.name: tables.last_id(table) for table in kept if table.counts_its_ids},
    )
    writer = Writer(output, manifest)
    for table in kept:
        for rows in tables.read(table):
            writer.add_rows(table.name, rows)
    return writer


def stored(path: str) -> bytes | None:
    try:
        with default_storage.open(path) as file:
            return file.read()
    except FileNotFoundError:
        return None


def _write_documents(writer: Writer, listed: IO[str], progress: Progress) -> int:
    """Returns how many were missing or altered. One bad document must not cost the office its backup."""
    damaged = 0
    with ThreadPoolExecutor(DOCUMENTS_AT_ONCE) as pool:
        for batch in batched((line[:-1].split(" ", 2) for line in listed), DOCUMENTS_AT_ONCE):
            contents = pool.map(stored, [path for *_others, path in batch])
            for (pk, digest, path), content in zip(batch, contents, strict=True):
                if content is not None:
                    writer.add_document(path, content)
                if content is None or sha256(content).hexdigest() != digest:
                    if Document.objects.filter(pk=int(pk), path="").exists():
                        raise Refusal(_("A customer was anonymised during the backup. Run it again."))
                    progress(_("The document %(path)s is missing or altered.") % {"path": path})
                    damaged += 1
    return damaged
