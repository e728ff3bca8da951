from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from common.db.guards import Immutable
from common.models import Document, MoneyField
from contracts.models import Contract


class ItemBatch(models.Model):
    """A file of items passed to the system that issues the bills."""

    number = models.CharField(_("number"), max_length=20, unique=True)
    made_on = models.DateField(_("date"))
    document = models.ForeignKey(Document, models.PROTECT, related_name="+")
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")

    guards = [Immutable()]

    class Meta:
        default_permissions = ("add",)

    def __str__(self) -> str:
        return self.number


class Item(models.Model):
    """A charge or a credit that waits for the contract's next bill. It never keeps a case open."""

    class Kind(models.TextChoices):
        INTEREST = "interest", _("Late interest")
        RECOVERY_COST = "recovery_cost", _("Recovery cost")
        REMINDER_FEE = "reminder_fee", _("Fee for a reminder")
        NOTICE_FEE = "notice_fee", _("Fee for a formal notice")
        POSTAGE = "postage", _("Postage")
        SUSPENSION_FEE = "suspension_fee", _("Fee for a suspension")
        REACTIVATION_FEE = "reactivation_fee", _("Fee for a reactivation")
        DISTRIBUTOR_COST = "distributor_cost", _("Distributor's cost")
        INDEMNITY = "indemnity", _("Automatic indemnity")
        CMOR = "cmor", _("CMOR of a former seller")
        DEPOSIT = "deposit", _("Deposit")
        REFUND_RECOVERY = "refund_recovery", _("Refund of a payment that then came back")
        REQUEST_FEE = "request_fee", _("Fee for a request to the distributor")
        CONNECTION_FEE = "connection_fee", _("Fee for a connection or subentro")
        EXIT_FEE = "exit_fee", _("Fee for early exit")
        PENALTY = "penalty", _("Penalty for notice not given")
        BALANCING = "balancing", _("Balancing costs")
        NETWORK_INDEMNITY = "network_indemnity", _("Distributor's indemnity")

    OUTSIDE_VAT = (
        Kind.PENALTY,
        Kind.NETWORK_INDEMNITY,
        Kind.INTEREST,
        Kind.RECOVERY_COST,
        Kind.INDEMNITY,
        Kind.CMOR,
        Kind.DEPOSIT,
        Kind.REFUND_RECOVERY,
    )

    contract = models.ForeignKey(Contract, models.PROTECT, related_name="items", verbose_name=_("contract"))
    kind = models.CharField(_("kind"), max_length=20, choices=Kind)
    amount = MoneyField(_("amount"), help_text=_("Before VAT. A negative amount is owed to the customer."))
    arose_on = models.DateField(_("date"))
    about = models.CharField(_("about"), max_length=300)
    cause = models.CharField(
        max_length=80, db_index=True, help_text="What gave rise to it, so that nothing is charged twice."
    )
    cancels = models.OneToOneField("self", models.PROTECT, null=True, related_name="cancellation")
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("author")
    )
    batch = models.ForeignKey(ItemBatch, models.PROTECT, null=True, related_name="items")
    # A credit note clears it, and the item waits again.
    bill = models.ForeignKey("billing.Bill", models.PROTECT, null=True, related_name="items")

    guards = [Immutable(mutable=("bill",), write_once=("batch",))]

    class Meta:
        verbose_name = _("item to bill")
        verbose_name_plural = _("items to bill")
        default_permissions = ("view", "add", "export")
        constraints = [models.CheckConstraint(name="item_is_not_zero", condition=~Q(amount=0))]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} · {self.about}"

    @property
    def bears_vat(self) -> bool:
        return self.kind not in self.OUTSIDE_VAT
