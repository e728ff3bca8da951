from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from common.db.guards import Immutable
from common.models import Document
from contracts.models import Offer


class Sheet(models.Model):
    """One of an offer's documents, as it was issued. A later issue is added beside it."""

    class Kind(models.TextChoices):
        SUMMARY = "scheda-sintetica", _("Scheda sintetica")
        CONDITIONS = "condizioni-economiche", _("Economic conditions")
        COMPARISON = "confrontabilita", _("Comparison sheet")

    offer = models.ForeignKey(Offer, models.PROTECT, related_name="sheets")
    kind = models.CharField(max_length=24, choices=Kind)
    for_households = models.BooleanField()
    issued_on = models.DateField()
    document = models.ForeignKey(Document, models.PROTECT, related_name="+")
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")

    guards = [Immutable()]

    class Meta:
        default_permissions = ()
        ordering = ["-issued_on", "id"]
