from datetime import date

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from billing.models.bill import Bill
from billing.rules.sdi import FAILED, State, send_again_by
from common.db.guards import Immutable
from common.models import Document

RECEIPTS = {
    "RC": pgettext_lazy("SDI", "Delivery receipt"),
    "NS": pgettext_lazy("SDI", "Notice of rejection"),
    "MC": pgettext_lazy("SDI", "Notice of failed delivery"),
    "NE": pgettext_lazy("SDI", "Customer's verdict"),
    "DT": pgettext_lazy("SDI", "Notice of no answer in time"),
    "AT": pgettext_lazy("SDI", "Certificate of transmission"),
}
STATES = {
    State.SENT.value: pgettext_lazy("SDI", "Awaiting the receipt"),
    State.REJECTED.value: pgettext_lazy("SDI", "Rejected"),
    State.UNDELIVERED.value: pgettext_lazy("SDI", "Issued, not delivered"),
    State.UNREACHABLE.value: pgettext_lazy("SDI", "To deliver yourself"),
    State.DELIVERED.value: pgettext_lazy("SDI", "Delivered"),
    State.UNANSWERED.value: pgettext_lazy("SDI", "Delivered, with no answer"),
    State.REFUSED.value: pgettext_lazy("SDI", "Refused by the public body"),
    State.ACCEPTED.value: pgettext_lazy("SDI", "Accepted"),
}


class SdiBatch(models.Model):
    """A ZIP of electronic invoices, for the intermediary."""

    document = models.ForeignKey(Document, models.PROTECT, related_name="+", verbose_name=_("file"))
    made_on = models.DateField(pgettext_lazy("SDI", "made on"))
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("author")
    )

    guards = [Immutable()]

    class Meta:
        verbose_name = _("batch of electronic invoices")
        verbose_name_plural = _("batches of electronic invoices")
        default_permissions = ("view", "add")

    def __str__(self) -> str:
        return self.document.name


class TransmissionQuerySet(models.QuerySet["Transmission"]):
    def failed(self) -> "TransmissionQuerySet":
        """Those that are still to be sent again. A public body's refusal can also end in a credit note."""
        failed = self.filter(is_live=True, state__in=FAILED)
        return failed.exclude(state=State.REFUSED, bill__credit_note__isnull=False)


class Transmission(models.Model):
    """One file in a batch. A bill that is sent again has several, and only one of them is live."""

    bill = models.ForeignKey(Bill, models.PROTECT, related_name="transmissions")
    batch = models.ForeignKey(SdiBatch, models.PROTECT, related_name="transmissions")
    stem = models.CharField(max_length=30, unique=True)
    is_corrected = models.BooleanField(help_text="It has that day's records, not those on the bill.")
    is_live = models.BooleanField(default=True)
    state = models.CharField(max_length=11, choices=STATES, default=State.SENT.value)
    answered_on = models.DateField(null=True)
    errors = models.JSONField(default=list)

    objects = TransmissionQuerySet.as_manager()
    guards = [Immutable(mutable=("is_live", "state", "answered_on", "errors"))]

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(name="one_live_transmission", fields=["bill"], condition=Q(is_live=True))
        ]
        indexes = [models.Index(name="live_transmissions", fields=["state"], condition=Q(is_live=True))]

    def __str__(self) -> str:
        return f"{self.stem}.xml"

    @property
    def has_failed(self) -> bool:
        return self.state in FAILED

    @property
    def again_by(self) -> date | None:
        """A public body's refusal sets no such day: the invoice did pass the SDI."""
        return send_again_by(self.answered_on) if self.answered_on and self.state == State.REJECTED else None


class SdiReceipt(models.Model):
    """Its bytes are in the imported file, which is kept whole."""

    transmission = models.ForeignKey(Transmission, models.PROTECT, related_name="receipts")
    kind = models.CharField(max_length=2)
    sdi_id = models.CharField(max_length=36)
    message_id = models.CharField(max_length=36)
    happened_on = models.DateField()
    file_sha256 = models.CharField(max_length=64)
    member = models.TextField(help_text="Its name in that file, if that is a ZIP.")

    guards = [Immutable()]

    class Meta:
        default_permissions = ()
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                name="sdi_receipt_once", fields=["transmission", "kind", "sdi_id", "message_id"]
            )
        ]

    def __str__(self) -> str:
        return f"{RECEIPTS[self.kind]} {self.sdi_id}"


class HeldInvoice(models.Model):
    """A bill that failed our own checks the last time that a batch was made."""

    bill = models.OneToOneField(Bill, models.PROTECT, related_name="sdi_hold")
    faults = models.JSONField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.bill)
