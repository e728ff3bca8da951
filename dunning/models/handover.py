from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from common.db.guards import Immutable
from common.models import Document
from contracts.models import Distributor


class Handover(models.Model):
    """Registered letters given to the post, requests to a distributor, or cases to a collection agency."""

    number = models.CharField(_("number"), max_length=20, unique=True)
    distributor = models.ForeignKey(Distributor, models.PROTECT, null=True, related_name="+")
    agency = models.CharField(max_length=200, blank=True)
    handed_over_on = models.DateField(_("handed over on"))
    size = models.PositiveIntegerField(_("items"))
    document = models.ForeignKey(
        Document, models.PROTECT, related_name="+", help_text="The table that went with it."
    )
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("author")
    )

    guards = [Immutable()]

    class Meta:
        verbose_name = _("handover")
        verbose_name_plural = _("handovers")
        default_permissions = ("view", "add")
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.number

    @property
    def is_post(self) -> bool:
        return not self.distributor_id and not self.agency
