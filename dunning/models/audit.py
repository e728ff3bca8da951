from django.db import models
from django.utils.translation import gettext_lazy as _

from common.db.guards import Immutable


class Audit(models.Model):
    """One check of the whole ledger, the numbering and every request."""

    day = models.DateField(_("day"))
    finished_at = models.DateTimeField(_("finished at"), auto_now_add=True)
    requests = models.PositiveIntegerField(_("requests checked"))
    indemnities = models.PositiveIntegerField(_("indemnities credited"))
    findings = models.JSONField(default=list)

    guards = [Immutable()]

    class Meta:
        verbose_name = _("audit")
        verbose_name_plural = _("audits")
        default_permissions = ("view", "add")
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.day:%d/%m/%Y}"
