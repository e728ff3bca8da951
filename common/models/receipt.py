from django.db import models
from django.utils.translation import gettext_lazy as _

from common.db.guards import Immutable
from common.models.document import Document


class Receipt(models.Model):
    """A PEC receipt, kept whole whether or not it could be matched."""

    document = models.ForeignKey(Document, models.PROTECT, related_name="+")
    identity = models.CharField(max_length=64, db_index=True, help_text="The same for every copy of it.")
    kind = models.CharField(_("kind"), max_length=40)
    happened_on = models.DateField(_("date"))
    subject = models.TextField(_("subject"), blank=True)
    recipient = models.TextField(_("recipient"), blank=True)
    problem = models.TextField(_("why it was not applied"), blank=True)

    guards = [Immutable()]

    class Meta:
        verbose_name = _("PEC receipt")
        verbose_name_plural = _("PEC receipts")
        default_permissions = ("view",)
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.kind} {self.happened_on:%d/%m/%Y}"


class Inbox(models.Model):
    """How far the PEC mailbox has been read. There is at most one row."""

    uid_validity = models.BigIntegerField(null=True)
    uid = models.BigIntegerField(null=True)
    error = models.TextField(blank=True)

    class Meta:
        default_permissions = ()
