from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from billing.models import Invoice
from common.db.guards import Immutable
from common.models import MoneyField
from dunning.models.case import Case


class CmorClaim(models.Model):
    """A claim, through the next seller's bill, on a customer who left without paying."""

    number = models.CharField(_("number"), max_length=20, unique=True)
    case = models.ForeignKey(Case, models.PROTECT, related_name="cmor_claims", verbose_name=_("case"))
    invoices = models.ManyToManyField(Invoice, related_name="+")
    unpaid = MoneyField(help_text="What was unpaid on those invoices when it was made.")
    amount = MoneyField(_("amount"))
    claimed_on = models.DateField(_("claimed on"))
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("author")
    )
    withdrawn_on = models.DateField(_("withdrawn on"), null=True)
    withdrawal_reported_on = models.DateField(_("withdrawal reported on"), null=True)

    guards = [Immutable(write_once=("withdrawn_on", "withdrawal_reported_on"))]

    class Meta:
        verbose_name = _("CMOR claim")
        verbose_name_plural = _("CMOR claims")
        default_permissions = ("view", "add", "export")
        constraints = [
            models.UniqueConstraint(
                name="one_standing_claim", fields=["case"], condition=Q(withdrawn_on=None)
            )
        ]

    def __str__(self) -> str:
        return self.number
