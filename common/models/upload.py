from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from common.db.guards import Immutable
from common.models.document import Document


class ImportedFile(models.Model):
    """A file that changed something, kept so that any record can be traced to its source."""

    kind = models.CharField(_("kind"), max_length=20)
    document = models.ForeignKey(Document, models.PROTECT, related_name="+", verbose_name=_("file"))
    imported_on = models.DateField(_("imported on"))
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("author")
    )
    created = models.PositiveIntegerField(_("new rows"))
    updated = models.PositiveIntegerField(_("updated rows"))
    unchanged = models.PositiveIntegerField(_("rows already there"))

    guards = [Immutable()]

    class Meta:
        verbose_name = _("imported file")
        verbose_name_plural = _("imported files")
        default_permissions = ("view", "add")
        ordering = ["-id"]

    def __str__(self) -> str:
        return str(self.document)
