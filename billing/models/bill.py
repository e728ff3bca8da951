from functools import cached_property
from typing import Any

import msgspec
from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from billing.models.invoice import Invoice
from billing.models.payment import Payment
from billing.rules.bills.content import Content, Kind
from common.db.guards import Immutable
from common.models import MoneyField
from contracts.models import Contract

KINDS = {
    Kind.OPENING.value: _("Opening bill"),
    Kind.PERIODIC.value: _("Periodic bill"),
    Kind.CLOSING.value: _("Closing bill"),
    Kind.SETTLEMENT.value: _("Settlement after closing"),
    Kind.CREDIT_NOTE.value: _("Credit note"),
}


def stored(content: Content) -> Any:
    return msgspec.to_builtins(content)


def _user(**options: Any) -> Any:
    return models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", **options)


class BillingRun(models.Model):
    """The bills of the periods that end in one month. It can be drafted and issued again and again."""

    month = models.DateField(_("month"), unique=True)
    started_on = models.DateField(_("started on"))
    author = _user(verbose_name=_("started by"))

    class Meta:
        verbose_name = _("billing run")
        verbose_name_plural = _("billing runs")
        default_permissions = ("view", "add")
        permissions = [("issue_bills", "Can issue bills and credit notes")]
        ordering = ["-month"]

    def __str__(self) -> str:
        return f"{self.month:%m/%Y}"


class BillingChunk(models.Model):
    """One task's share of a run. It stays here until it is done, whatever happens to the broker."""

    run = models.ForeignKey(BillingRun, models.CASCADE, related_name="chunks")
    issues = models.BooleanField(help_text="If not, it only drafts.")
    contract_ids = models.JSONField()
    author = _user()
    woken_at = models.DateTimeField()
    finished_at = models.DateTimeField(null=True)

    class Meta:
        default_permissions = ()
        indexes = [
            models.Index(name="unfinished_bill_chunks", fields=["woken_at"], condition=Q(finished_at=None))
        ]


class Draft(models.Model):
    """A contract's next bill, until it is issued; or the reason why there can't be one."""

    class State(models.TextChoices):
        READY = "ready", pgettext_lazy("bill", "Ready")
        HELD = "held", pgettext_lazy("bill", "To check")
        PARKED = "parked", pgettext_lazy("bill", "Can't be billed")

    run = models.ForeignKey(BillingRun, models.PROTECT, related_name="drafts", verbose_name=_("billing run"))
    contract = models.OneToOneField(Contract, models.PROTECT, related_name="+", verbose_name=_("contract"))
    state = models.CharField(_("state"), max_length=6, choices=State)
    reasons = models.JSONField(_("why"), default=list)
    to_pay = MoneyField(_("to pay"), null=True)
    data = models.JSONField(null=True)
    approved_by = _user()

    class Meta:
        verbose_name = _("draft bill")
        verbose_name_plural = _("draft bills")
        default_permissions = ("view",)

    def __str__(self) -> str:
        return str(self.contract)

    @cached_property
    def content(self) -> Content | None:
        return msgspec.convert(self.data, Content) if self.data else None


class BillQuerySet(models.QuerySet["Bill"]):
    def standing(self) -> "BillQuerySet":
        """Without the credit notes, and without the bills that they cancel."""
        return self.filter(cancels=None, credit_note=None)


class Bill(models.Model):
    """An issued bill or credit note. The other columns repeat its content, for lists and searches."""

    number = models.CharField(_("number"), max_length=20, unique=True)
    kind = models.CharField(_("kind"), max_length=11, choices=KINDS)
    contract = models.ForeignKey(Contract, models.PROTECT, related_name="bills", verbose_name=_("contract"))
    run = models.ForeignKey(
        BillingRun, models.PROTECT, null=True, related_name="bills", verbose_name=_("billing run")
    )
    issued_on = models.DateField(_("issued on"), db_index=True)
    first = models.DateField(_("from"))
    last = models.DateField(_("to"))
    to_pay = MoneyField(_("to pay"))
    to_debit = MoneyField(help_text="The direct debit that it announces. No more is ever collected.")
    lacks_actual_readings = models.BooleanField(_("no actual reading for twelve months"), default=False)
    data = models.JSONField()

    # In the ledger it is a charge or, if we owe it, a credit.
    invoice = models.OneToOneField(Invoice, models.PROTECT, null=True, related_name="bill")
    credit = models.OneToOneField(Payment, models.PROTECT, null=True, related_name="bill")
    cancels = models.OneToOneField("self", models.PROTECT, null=True, related_name="credit_note")
    author = _user(verbose_name=_("issued by"))
    approved_by = _user()

    objects = BillQuerySet.as_manager()
    guards = [Immutable()]

    class Meta:
        verbose_name = _("bill")
        verbose_name_plural = _("bills")
        default_permissions = ("view", "export")
        constraints = [
            models.CheckConstraint(
                name="bill_is_in_the_ledger_once",
                condition=Q(invoice=None, credit__isnull=False) | Q(invoice__isnull=False, credit=None),
            )
        ]

    def __str__(self) -> str:
        return self.number

    @property
    def is_cancelled(self) -> bool:
        return hasattr(self, "credit_note")

    @cached_property
    def content(self) -> Content:
        return msgspec.convert(self.data, Content)
