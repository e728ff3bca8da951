from collections.abc import Collection

from django.conf import settings
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from simple_history.models import HistoricalRecords

from billing.models.invoice import Invoice
from billing.models.payment import Payment
from common.db.guards import Immutable
from common.models import Document, MoneyField
from common.money import format_euros
from contracts.models import Customer, validators


class Scheme(models.TextChoices):
    CORE = "CORE", "SDD Core"
    B2B = "B2B", "SDD B2B"


class Mandate(models.Model):
    """A customer's SEPA authority to collect their invoices."""

    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="mandates", verbose_name=_("customer")
    )
    reference = models.CharField(
        _("mandate reference"), max_length=35, unique=True, validators=[validators.validate_sepa_id]
    )
    iban = models.CharField("IBAN", max_length=42, validators=[validators.validate_iban])
    holder = models.CharField(
        _("account holder"), max_length=200, blank=True, help_text=_("Empty means the customer.")
    )
    scheme = models.CharField(_("scheme"), max_length=4, choices=Scheme, default=Scheme.CORE)
    signed_on = models.DateField(
        _("signed on"), help_text=_("Invoices due before this day are never collected.")
    )
    revoked_on = models.DateField(_("revoked on"), null=True, blank=True)

    history = HistoricalRecords()

    class Meta:
        verbose_name = _("SEPA mandate")
        verbose_name_plural = _("SEPA mandates")
        default_permissions = ("view", "add", "change")
        constraints = [
            models.UniqueConstraint(
                name="one_mandate_in_force",
                fields=["customer"],
                condition=Q(revoked_on=None),
                violation_error_message=_("This customer already has a mandate. Revoke it first."),
            ),
            models.CheckConstraint(
                name="mandate_is_revoked_after_signing",
                condition=Q(revoked_on=None) | Q(revoked_on__gte=F("signed_on")),
                violation_error_message=_("A mandate can't be revoked before it was signed."),
            ),
        ]

    def __str__(self) -> str:
        return self.reference

    def clean_fields(self, exclude: Collection[str] | None = None) -> None:
        self.iban = "".join(self.iban.split()).upper()
        super().clean_fields(exclude)


class DebitBatch(models.Model):
    """A file that asks the bank to collect invoices on one day."""

    class Layout(models.TextChoices):
        CBI = "cbi", _("CBI, which most Italian banks ask for")
        PAIN = "pain.008", "ISO 20022 pain.008"

    number = models.CharField(_("number"), max_length=20, unique=True)
    layout = models.CharField(_("format"), max_length=10, choices=Layout)
    scheme = models.CharField(_("scheme"), max_length=4, choices=Scheme)
    made_on = models.DateField(_("made on"))
    collect_on = models.DateField(_("collection day"))
    amount = MoneyField(_("amount"))
    document = models.ForeignKey(Document, models.PROTECT, related_name="+")
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("author")
    )

    guards = [Immutable()]

    class Meta:
        verbose_name = _("direct-debit batch")
        verbose_name_plural = _("direct-debit batches")
        default_permissions = ("view", "add")
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.number


class Debit(models.Model):
    """One invoice in a batch. It counts as paid from the collection day, until the bank says otherwise."""

    class State(models.TextChoices):
        PRESENTED = "presented", pgettext_lazy("debit", "Presented")
        COLLECTED = "collected", pgettext_lazy("debit", "Collected")
        FAILED = "failed", pgettext_lazy("debit", "Rejected or returned")

    batch = models.ForeignKey(DebitBatch, models.PROTECT, related_name="debits")
    invoice = models.ForeignKey(Invoice, models.PROTECT, related_name="debits")
    mandate = models.ForeignKey(Mandate, models.PROTECT, related_name="debits")
    end_to_end_id = models.CharField(max_length=35, unique=True)
    amount = MoneyField()

    state = models.CharField(max_length=10, choices=State, default=State.PRESENTED)
    payment = models.OneToOneField(Payment, models.PROTECT, null=True, related_name="debit")
    failure = models.CharField(max_length=300, blank=True)

    guards = [Immutable(mutable=("state", "failure", "payment"))]

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(
                name="invoice_is_presented_once", fields=["invoice"], condition=Q(state="presented")
            )
        ]

    def __str__(self) -> str:
        return f"{self.mandate.customer} · {self.invoice} · {format_euros(self.amount)}"
