"""The backup file: a tar that is written and read in one pass, a small piece at a time.

    manifest.json                      what made it, and each table's columns
    tables/<table>/<n>.jsonl.gz        rows, one JSON array a line
    documents/<path>                   as they are in the storage
    seal.json                          the counts, and a SHA-256 of them and of everything before

Every later release must read this layout. A change to it needs a new FORMAT, and a reader for both.
"""

import gzip
import tarfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from hashlib import sha256
from pathlib import Path
from typing import IO, Any

import msgspec
from django.utils.translation import gettext as _

from common.errors import Refusal

FORMAT = 1
MANIFEST, SEAL, TABLES, DOCUMENTS = "manifest.json", "seal.json", "tables/", "documents/"

Row = Sequence[Any]


class Version(msgspec.Struct):
    format: int


class Manifest(Version):
    release: str
    made_at: datetime
    is_sandbox: bool
    database: str
    key_fingerprint: str
    migrations: list[tuple[str, str]]
    columns: dict[str, list[str]]
    last_ids: dict[str, int]


class Seal(msgspec.Struct):
    rows: dict[str, int]
    documents: int
    # Those that were already missing from the storage, or altered, when the backup was made.
    damaged_documents: int
    sha256: str = ""

    def over(self, digest: Any) -> "Seal":
        counts = msgspec.json.encode([self.rows, self.documents, self.damaged_documents])
        return msgspec.structs.replace(self, sha256=sha256(digest.digest() + counts).hexdigest())


def _label(name: str, content: bytes) -> bytes:
    return f"{name}\0{len(content)}\0".encode()


class Writer:
    def __init__(self, output: IO[bytes], manifest: Manifest) -> None:
        self.output = output
        self.made_at = int(manifest.made_at.timestamp())
        self.digest = sha256()
        self.rows = Counter[str]()
        self.documents = 0
        self._add(MANIFEST, msgspec.json.encode(manifest))

    def add_rows(self, table: str, rows: Sequence[Row]) -> None:
        content = gzip.compress(msgspec.json.Encoder().encode_lines(rows), compresslevel=3, mtime=0)
        self._add(f"{TABLES}{table}/{self.rows[table]:010}.jsonl.gz", content)
        self.rows[table] += len(rows)

    def add_document(self, path: str, content: bytes) -> None:
        self._add(DOCUMENTS + path, content)
        self.documents += 1

    def seal(self, damaged_documents: int) -> Seal:
        seal = Seal(dict(self.rows), self.documents, damaged_documents).over(self.digest)
        self._add(SEAL, msgspec.json.encode(seal))
        self.output.write(bytes(2 * tarfile.BLOCKSIZE))
        self.output.flush()
        return seal

    def _add(self, name: str, content: bytes) -> None:
        member = tarfile.TarInfo(name)
        member.size, member.mtime, member.mode = len(content), self.made_at, 0o600
        self.output.writelines([member.tobuf(), content, bytes(-len(content) % tarfile.BLOCKSIZE)])
        self.digest.update(_label(name, content))
        self.digest.update(content)


class Archive:
    """A file that has been read to its end and found whole. Nothing in it is ever extracted by name."""

    def __init__(self, path: Path) -> None:
        self.path = path
        pieces = self._pieces()
        _name, content = next(pieces)
        with self._refusing():
            if msgspec.json.decode(content, type=Version).format > FORMAT:
                raise from_a_newer_release()
            self.manifest = msgspec.json.decode(content, type=Manifest)
        for name, content in pieces:
            if name == SEAL:
                self.seal = msgspec.json.decode(content, type=Seal)
            elif not self._belongs(name):
                raise self._damaged()

    def contents(self) -> Iterator[tuple[str, list[Row]] | tuple[str, bytes]]:
        """Each table's name with some of its rows, then each document's path with its bytes."""
        for name, content in self._pieces():
            if name.startswith(TABLES):
                with self._refusing():
                    rows = msgspec.json.Decoder().decode_lines(gzip.decompress(content))
                yield name.split("/")[1], rows
            elif name.startswith(DOCUMENTS):
                yield name.removeprefix(DOCUMENTS), content
            elif name == SEAL and msgspec.json.decode(content, type=Seal) != self.seal:
                raise self._damaged()  # another file was put in its place after the check

    def _belongs(self, name: str) -> bool:
        parts = name.split("/")
        if name.startswith(TABLES):
            return parts[1] in self.manifest.columns
        return name.startswith(DOCUMENTS) and not {"", ".", ".."} & set(parts)

    def _pieces(self) -> Iterator[tuple[str, bytes]]:
        digest, expected = sha256(), MANIFEST
        with self._refusing(), tarfile.open(self.path, mode="r:") as tar:
            while (member := tar.next()) and member.isfile() and (file := tar.extractfile(member)):
                vars(tar)["members"].clear()  # or it would keep a million headers in memory
                name, content = member.name, file.read()
                if expected and name != expected:
                    break
                if name == SEAL:
                    seal = msgspec.json.decode(content, type=Seal)
                    if seal != seal.over(digest):
                        break
                    yield name, content
                    return
                digest.update(_label(name, content))
                digest.update(content)
                expected = ""
                yield name, content
        raise self._damaged()

    @contextmanager
    def _refusing(self) -> Iterator[None]:
        try:
            yield
        except (tarfile.TarError, msgspec.DecodeError, UnicodeError, gzip.BadGzipFile, EOFError) as error:
            raise self._damaged() from error
        except OSError as error:
            message = _("%(file)s can't be read: %(cause)s.")
            raise Refusal(message % {"file": self.path, "cause": error.strerror}) from error

    def _damaged(self) -> Refusal:
        message = _("%(file)s is cut short, altered, or not a Fornitura backup. Nothing was changed.")
        return Refusal(message % {"file": self.path})


def from_a_newer_release() -> Refusal:
    return Refusal(_("This data comes from a newer release of Fornitura. Install that release first."))
