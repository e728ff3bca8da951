from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from billing.models.invoice import Invoice
from billing.models.payment import Payment
from common.db.guards import Immutable
from common.models import MoneyField
from contracts.models import Customer


class Adjustment(models.Model):
    """A write-off of an invoice, or a refund of what a payment left as credit. A manager decides."""

    class Kind(models.TextChoices):
        WRITE_OFF = "write_off", _("Write-off")
        REFUND = "refund", _("Refund")

    class State(models.TextChoices):
        PROPOSED = "proposed", pgettext_lazy("adjustment", "To approve")
        APPROVED = "approved", pgettext_lazy("adjustment", "Approved")
        REJECTED = "rejected", pgettext_lazy("adjustment", "Rejected")

    kind = models.CharField(_("kind"), max_length=10, choices=Kind)
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="+", verbose_name=_("customer"))
    invoice = models.ForeignKey(Invoice, models.PROTECT, null=True, related_name="adjustments")
    payment = models.ForeignKey(Payment, models.PROTECT, null=True, related_name="adjustments")
    amount = MoneyField(_("amount"))
    iban = models.CharField("IBAN", max_length=34, blank=True)
    reason = models.CharField(_("reason"), max_length=300)
    proposed_on = models.DateField(_("proposed on"))
    proposer = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, related_name="+", verbose_name=_("proposed by")
    )

    state = models.CharField(_("state"), max_length=10, choices=State, default=State.PROPOSED)
    decided_on = models.DateField(_("decided on"), null=True)
    decider = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("decided by")
    )

    guards = [Immutable(mutable=("state",), write_once=("decided_on", "decider"))]

    class Meta:
        verbose_name = _("write-off or refund")
        verbose_name_plural = _("write-offs and refunds")
        default_permissions = ("view", "add", "approve", "export")
        constraints = [
            models.CheckConstraint(name="adjustment_is_positive", condition=Q(amount__gt=0)),
            models.CheckConstraint(
                name="adjustment_names_its_subject",
                condition=Q(kind="write_off", invoice__isnull=False, payment=None)
                | Q(kind="refund", payment__isnull=False, invoice=None),
            ),
            models.CheckConstraint(
                name="decided_adjustment_has_its_decider",
                condition=Q(state="proposed") | Q(decider__isnull=False),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} · {self.invoice or self.payment}"


REFUNDED = Q(kind=Adjustment.Kind.REFUND, state=Adjustment.State.APPROVED)
