"""ZIP files from outside. What they claim to hold is checked before any of it is unpacked."""

import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from io import BytesIO
from typing import NamedTuple

from django.utils.translation import gettext as _

from common.errors import Refusal
from common.tables import limits

_WORKBOOK_MEMBERS = {"[Content_Types].xml", "mimetype"}
# Python unpacks bzip2 and LZMA with no regard for the size that was claimed.
_SAFE_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    RuntimeError,
    ValueError,
    EOFError,
    OSError,
    IndexError,
    OverflowError,
)


class Member(NamedTuple):
    name: str
    read: Callable[[], bytes]


def is_zip(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def names(content: bytes) -> list[str] | None:
    """None if it is too damaged to list."""
    limits.refuse_long_listing(content)
    try:
        return zipfile.ZipFile(BytesIO(content)).namelist()
    except _DAMAGE:
        return None


def is_archive(content: bytes) -> bool:
    """A workbook is a ZIP too. A damaged one counts, since unzipping will say what is wrong."""
    return is_zip(content) and not lists_a_workbook(names(content) or ())


def lists_a_workbook(file_names: Iterable[str]) -> bool:
    return not _WORKBOOK_MEMBERS.isdisjoint(file_names)


def unzip(content: bytes) -> Iterator[tuple[str, bytes]]:
    """Each file's name and bytes."""
    return ((member.name, member.read()) for member in members(content))


def members(content: bytes) -> list[Member]:
    """The files, to be unpacked one at a time and in any order."""
    limits.refuse_if_too_large(content)
    limits.refuse_long_listing(content)
    with _refusing_damage():
        archive = zipfile.ZipFile(BytesIO(content))
        files = [each for each in archive.infolist() if not each.is_dir() and "__MACOSX" not in each.filename]
    if sum(each.file_size for each in files) > limits.MAX_UNPACKED_BYTES:
        message = _("The ZIP unpacks to more than %(size)d MB. Split it.")
        raise Refusal(message % {"size": limits.MAX_UNPACKED_BYTES // limits.MEGABYTE})
    for each in files:
        if each.file_size > limits.MAX_FILE_BYTES:
            raise Refusal(_("In %(file)s: %(cause)s") % {"file": each.filename, "cause": limits.too_large()})
        if each.compress_type not in _SAFE_METHODS:
            raise Refusal(
                _("The ZIP uses an unusual compression. Make it again with the standard one, Deflate.")
            )
    return [Member(each.filename, partial(_unpack, archive, each)) for each in files]


def _unpack(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    with _refusing_damage(), archive.open(member) as file:
        return file.read(member.file_size)


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise Refusal(_("The ZIP is damaged, or protected by a password.")) from error
