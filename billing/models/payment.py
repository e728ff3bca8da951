from django.conf import settings
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from billing.models.invoice import Invoice
from billing.rules.allocation import Part
from common.db.guards import Immutable
from common.models import MoneyField
from contracts.models import Customer


class Payment(models.Model):
    """A credit in the ledger. `unallocated` is a cache of its allocations."""

    class Kind(models.TextChoices):
        MONEY = "money", _("Payment")
        CREDIT_NOTE = "credit_note", _("Credit note")
        DEPOSIT = "deposit", _("Drawn from the deposit")
        GUARANTEE = "guarantee", _("Drawn from the guarantee")
        WRITE_OFF = "write_off", _("Write-off")

    reference = models.CharField(_("reference"), max_length=100, unique=True)
    kind = models.CharField(_("kind"), max_length=12, choices=Kind, default=Kind.MONEY)
    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="payments", verbose_name=_("customer")
    )
    invoice = models.ForeignKey(
        Invoice, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("invoice named")
    )
    paid_on = models.DateField(_("paid on"))
    amount = MoneyField(_("amount"))
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("recorded by")
    )

    unallocated = MoneyField(_("left as credit"), editable=False)

    guards = [Immutable(mutable=("unallocated",))]

    class Meta:
        verbose_name = _("payment")
        verbose_name_plural = _("payments")
        default_permissions = ("view", "add", "export")
        indexes = [models.Index(name="open_credits", fields=["customer"], condition=Q(unallocated__gt=0))]
        constraints = [
            models.CheckConstraint(name="payment_is_positive", condition=Q(amount__gt=0)),
            models.CheckConstraint(
                name="payment_is_never_overspent",
                condition=Q(unallocated__gte=0, unallocated__lte=F("amount")),
            ),
        ]

    def __str__(self) -> str:
        return self.reference


class Reversal(models.Model):
    """A payment that came back, or was recorded by mistake."""

    payment = models.OneToOneField(Payment, models.PROTECT, related_name="reversal")
    reversed_on = models.DateField(_("reversed on"))
    reason = models.CharField(_("reason"), max_length=300)
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")

    guards = [Immutable()]

    class Meta:
        default_permissions = ("add",)


class Allocation(models.Model):
    """A share of a payment set against one part of an invoice. A negative one undoes another."""

    PARTS = {
        Part.SUPPLY.value: pgettext_lazy("part of an invoice", "Supply"),
        Part.TV_LICENCE.value: _("TV licence"),
        Part.EXTRAS.value: _("Other items"),
    }

    payment = models.ForeignKey(
        Payment, models.PROTECT, related_name="allocations", verbose_name=_("payment")
    )
    invoice = models.ForeignKey(
        Invoice, models.PROTECT, related_name="allocations", verbose_name=_("invoice")
    )
    part = models.CharField(_("part"), max_length=10, choices=PARTS)
    amount = MoneyField(_("amount"))
    made_on = models.DateField(_("recorded on"))
    undoes = models.OneToOneField("self", models.PROTECT, null=True, related_name="undone_by")

    guards = [Immutable()]

    class Meta:
        verbose_name = _("allocation")
        verbose_name_plural = _("allocations")
        default_permissions = ("view",)
        indexes = [models.Index(name="allocations_by_day", fields=["made_on"])]
        constraints = [
            models.CheckConstraint(
                name="only_an_undoing_is_negative",
                condition=Q(amount__gt=0, undoes=None) | Q(amount__lt=0, undoes__isnull=False),
            )
        ]
