from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from billing.models.debit import DebitBatch
from billing.models.invoice import Invoice
from billing.models.payment import Payment
from common.db.guards import Immutable
from common.models import MoneyField
from contracts.models import Customer


class Statement(models.Model):
    """One account's part of a bank file."""

    file_name = models.CharField(max_length=200)
    source = models.CharField(max_length=20, help_text="The kind of file.")
    account = models.CharField(max_length=50, blank=True)
    closed_on = models.DateField(db_index=True, help_text="The last day that it covers.")
    imported_on = models.DateField()

    guards = [Immutable()]

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.file_name


class Movement(models.Model):
    """A booked line of a statement. Every one is kept, whatever becomes of it."""

    class State(models.TextChoices):
        OPEN = "open", pgettext_lazy("movement", "To decide")
        MATCHED = "matched", pgettext_lazy("movement", "Matched")
        SET_ASIDE = "set_aside", pgettext_lazy("movement", "Set aside")
        OUTGOING = "outgoing", pgettext_lazy("movement", "Outgoing")

    statement = models.ForeignKey(Statement, models.PROTECT, related_name="movements", verbose_name=_("file"))
    booked_on = models.DateField(_("booked on"), db_index=True)
    amount = MoneyField(_("amount"))
    counterparty = models.TextField(_("payer"), blank=True)
    iban = models.TextField("IBAN", blank=True)
    text = models.TextField(_("remittance text"), blank=True)
    end_to_end_id = models.TextField(_("end-to-end id"), blank=True)
    reference = models.TextField(_("bank's reference"), blank=True)
    batch_id = models.TextField(blank=True)
    return_reason = models.TextField(blank=True)
    repeats = models.ForeignKey(
        "self", models.PROTECT, null=True, related_name="+", help_text="A movement that it may be a copy of."
    )

    state = models.CharField(_("state"), max_length=10, choices=State, default=State.OPEN)
    debit_batch = models.ForeignKey(DebitBatch, models.PROTECT, null=True, related_name="movements")
    note = models.CharField(_("note"), max_length=300, blank=True)
    # Once a person has had a hand in it, it is never matched automatically again.
    decider = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("decided by")
    )

    guards = [Immutable(mutable=("state", "debit_batch", "note", "decider"))]

    class Meta:
        verbose_name = _("bank movement")
        verbose_name_plural = _("bank movements")
        default_permissions = ("view", "add", "change", "export")
        indexes = [models.Index(name="open_movements", fields=["booked_on"], condition=Q(state="open"))]

    def __str__(self) -> str:
        return f"{self.booked_on:%d/%m/%Y} {self.counterparty or self.text[:40]}"

    @property
    def is_automatic(self) -> bool:
        """Whether a sure match may be posted with nobody looking."""
        return not self.decider_id and not self.repeats_id


class Link(models.Model):
    """A movement and a payment that it brought in or, if it is a return, took back."""

    movement = models.ForeignKey(Movement, models.PROTECT, related_name="links")
    payment = models.ForeignKey(Payment, models.PROTECT, related_name="links")
    made_the_payment = models.BooleanField(help_text="If not, the payment was recorded before.")
    took_it_back = models.BooleanField(default=False, help_text="It is this return that reversed it.")
    undone_on = models.DateField(null=True)

    guards = [Immutable(write_once=("undone_on",))]

    class Meta:
        default_permissions = ()


class Suggestion(models.Model):
    """Whose an open movement may be. While it stands, no request leaves against that customer."""

    movement = models.ForeignKey(Movement, models.CASCADE, related_name="suggestions")
    customer = models.ForeignKey(Customer, models.CASCADE, related_name="+")
    invoice = models.ForeignKey(Invoice, models.CASCADE, null=True, related_name="+")
    score = models.PositiveSmallIntegerField()
    clues = models.JSONField(default=list)

    class Meta:
        default_permissions = ()
        ordering = ["-score", "id"]
