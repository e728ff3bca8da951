"""The customer's copy of a bill, and its way to them."""

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from billing.models.bill import Bill
from common.db.guards import Immutable
from common.models import Document, Message

FOR_THE_NEXT_BATCH = Q(message=None, batch=None)


class Copy(models.Model):
    """A bill's PDF. Until it has its document, the row is the work of making it."""

    bill = models.OneToOneField(Bill, models.PROTECT, primary_key=True, related_name="copy")
    document = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+")
    woken_at = models.DateTimeField(null=True)
    error = models.TextField(blank=True)

    guards = [Immutable(mutable=("woken_at", "error"), write_once=("document",))]

    class Meta:
        default_permissions = ()
        indexes = [models.Index(name="unrendered_bills", fields=["woken_at"], condition=Q(document=None))]


class PrintBatch(models.Model):
    number = models.CharField(_("number"), max_length=20, unique=True)
    made_on = models.DateField(_("date"))
    size = models.PositiveIntegerField(_("bills"))
    addresses = models.ForeignKey(Document, models.PROTECT, related_name="+")
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("made by")
    )

    guards = [Immutable()]

    class Meta:
        verbose_name = _("print batch")
        verbose_name_plural = _("print batches")
        default_permissions = ("view", "add")

    def __str__(self) -> str:
        return self.number


class Sending(models.Model):
    """One journey of a bill: by e-mail if it has a message, else on paper."""

    bill = models.ForeignKey(Bill, models.PROTECT, related_name="sendings")
    queued_on = models.DateField()
    message = models.OneToOneField(Message, models.PROTECT, null=True, related_name="sending")
    batch = models.ForeignKey(PrintBatch, models.PROTECT, null=True, related_name="sendings")
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")

    guards = [Immutable(write_once=("batch",))]

    class Meta:
        default_permissions = ("add",)
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                name="bill_waits_for_print_once", fields=["bill"], condition=FOR_THE_NEXT_BATCH
            ),
            models.CheckConstraint(name="sending_goes_one_way", condition=Q(message=None) | Q(batch=None)),
        ]
