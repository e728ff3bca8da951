from datetime import date

from django.conf import settings
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from billing.models import Invoice
from common.db.guards import Immutable
from common.models import Document, Message, MoneyField
from dunning.models import labels
from dunning.models.case import Case
from dunning.models.handover import Handover
from dunning.rules.vocabulary import Channel


class DeliveryResult(models.TextChoices):
    DELIVERED = "delivered", _("Delivered")
    HELD_AT_OFFICE = "held_at_office", _("Avviso di giacenza left")
    RETURNED = "returned", _("Not delivered")


class LetterQuerySet(models.QuerySet["Letter"]):
    def to_post(self) -> "LetterQuerySet":
        return self.filter(
            channel=Channel.REGISTERED, handover=None, posted_on=None, result="", withdrawn_on=None
        )


class Letter(models.Model):
    """What it says is frozen when it is issued, and its PDF is kept as sent."""

    class Kind(models.TextChoices):
        REMINDER = "reminder", _("Courtesy reminder")
        NOTICE = "notice", _("Formal notice")
        INTERRUPTION = "interruption", _("Notice of interruption")
        TERMINATION = "termination", _("Letter of termination")
        PLAN = "plan", _("Instalment plan")

    number = models.CharField(_("number"), max_length=20, unique=True)
    case = models.ForeignKey(Case, models.PROTECT, related_name="letters", verbose_name=_("case"))
    kind = models.CharField(_("kind"), max_length=12, choices=Kind)
    channel = models.CharField(_("channel"), max_length=10, choices=labels.CHANNELS)
    address = models.CharField(_("sent to"), max_length=400)
    issued_on = models.DateField(_("issued on"))
    principal = MoneyField(_("amount"))
    content = models.JSONField(help_text="Everything that the template prints.")

    terms = models.JSONField(help_text="The general terms that it was issued under.")
    warns_of_suspension = models.BooleanField(default=False)
    warns_of_reduction = models.BooleanField(default=False)
    is_repeat = models.BooleanField(default=False)

    document = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+")
    message = models.OneToOneField(Message, models.PROTECT, null=True, related_name="letter")
    handover = models.ForeignKey(Handover, models.PROTECT, null=True, related_name="letters")
    withdrawn_on = models.DateField(_("withdrawn on"), null=True)

    # What its deliveries add up to.
    posted_on = models.DateField(_("sent on"), null=True)
    result = models.CharField(_("outcome"), max_length=14, choices=DeliveryResult, blank=True)
    result_on = models.DateField(_("outcome's date"), null=True)

    objects = LetterQuerySet.as_manager()
    guards = [
        Immutable(
            mutable=("posted_on", "result", "result_on"), write_once=("document", "handover", "withdrawn_on")
        )
    ]

    class Meta:
        verbose_name = _("letter")
        verbose_name_plural = _("letters")
        default_permissions = ("view", "export")
        indexes = [
            models.Index(
                name="letters_to_render", fields=["id"], condition=Q(document=None, withdrawn_on=None)
            )
        ]
        constraints = [
            models.CheckConstraint(
                name="letter_result_has_a_date",
                condition=Q(result="", result_on=None) | (~Q(result="") & Q(result_on__isnull=False)),
            ),
            models.CheckConstraint(
                name="letter_dates_are_in_order",
                condition=Q(posted_on__gte=F("issued_on"))
                & Q(result_on__gte=F("issued_on"))
                & Q(result_on__gte=F("posted_on")),
            ),
        ]

    def __str__(self) -> str:
        return self.number

    @property
    def notified_on(self) -> date | None:
        return None if self.is_returned else self.result_on

    @property
    def is_returned(self) -> bool:
        return self.result == DeliveryResult.RETURNED

    @property
    def left_on(self) -> date | None:
        return self.posted_on or (self.handover.handed_over_on if self.handover else self.result_on)

    @property
    def has_left(self) -> bool:
        return bool(self.handover_id or self.posted_on or self.result)

    @property
    def needs_proof(self) -> bool:
        return self.channel != Channel.EMAIL

    @property
    def can_be_replaced(self) -> bool:
        is_notice = self.kind in (self.Kind.NOTICE, self.Kind.INTERRUPTION)
        came_back = self.kind == self.Kind.TERMINATION and self.is_returned
        return (
            (is_notice or came_back) and not self.notified_on and not self.withdrawn_on and self.case.is_open
        )

    @property
    def file_name(self) -> str:
        return f"{self.number}.pdf"


class LetterLine(models.Model):
    """An invoice as a letter listed it."""

    letter = models.ForeignKey(Letter, models.PROTECT, related_name="lines")
    invoice = models.ForeignKey(Invoice, models.PROTECT, related_name="letter_lines")
    unpaid = MoneyField()
    supply = MoneyField(help_text="The part that can justify a request.")
    reopened = MoneyField(help_text="All that reversals had put back on the invoice by then.")

    guards = [Immutable()]

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(name="invoice_once_per_letter", fields=["letter", "invoice"])]


class Delivery(models.Model):
    """One report of how a letter travelled. A correction is a new row."""

    letter = models.ForeignKey(Letter, models.PROTECT, related_name="deliveries")
    posted_on = models.DateField(null=True)
    result = models.CharField(max_length=14, choices=DeliveryResult, blank=True)
    result_on = models.DateField(null=True)
    proof = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+")
    correction = models.CharField(max_length=300, blank=True, help_text="Why it replaces what was recorded.")
    recorded_on = models.DateField()
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")

    guards = [Immutable()]

    class Meta:
        verbose_name = pgettext_lazy("of a letter", "delivery")
        default_permissions = ()
        ordering = ["id"]
