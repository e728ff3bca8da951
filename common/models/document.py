from collections.abc import Collection
from contextlib import suppress
from functools import partial
from hashlib import sha256
from pathlib import PurePath
from secrets import token_hex

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import models, transaction
from django.utils.translation import gettext as _

from common.db.guards import Immutable
from common.errors import Refusal


class NotStored(Refusal):
    """The storage's trouble, not the document's: the same work can succeed later."""


def _store(path: str, content: bytes) -> str:
    try:
        return default_storage.save(path, ContentFile(content))
    except OSError as error:
        # Each new attempt would leave another fragment on a disk that is already full.
        with suppress(OSError):
            default_storage.delete(path)
        message = _("The document could not be stored (%(cause)s). Tell an administrator, then try again.")
        raise NotStored(message % {"cause": error.strerror or error}) from error


class DocumentManager(models.Manager["Document"]):
    def keep(self, name: str, content: bytes) -> "Document":
        digest = sha256(content).hexdigest()
        # A name of its own, so that clearing up after a failure can't remove a twin.
        path = _store(f"{digest[:2]}/{digest}_{token_hex(4)}", content)
        return self.create(name=PurePath(name).name[-200:], path=path, sha256=digest, size=len(content))

    def erase(self, ids: Collection[int]) -> None:
        """Inside `guards.erasing`. The hashes stay, and the bytes go once the transaction has committed."""
        kept = self.filter(pk__in=ids).exclude(path="")
        for path in kept.values_list("path", flat=True):
            transaction.on_commit(partial(default_storage.delete, path), robust=True)
        kept.update(name="", path="")


class Document(models.Model):
    """Bytes that were sent or received, kept with their hash."""

    name = models.CharField(max_length=200)
    path = models.CharField(max_length=200)
    sha256 = models.CharField(max_length=64)
    size = models.PositiveBigIntegerField()
    stored_at = models.DateTimeField(auto_now_add=True)

    objects = DocumentManager()
    guards = [Immutable()]

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.name

    def read(self) -> bytes:
        if not self.path:
            raise Refusal(_("This document was erased when its customer was anonymised."))
        try:
            with default_storage.open(self.path) as file:
                content: bytes = file.read()
        except FileNotFoundError:
            content = b""
        if sha256(content).hexdigest() != self.sha256:
            raise Refusal(
                _("The stored copy of %(name)s is missing or altered. Restore it from a backup.")
                % {"name": self.name}
            )
        return content
