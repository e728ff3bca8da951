from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from billing.models.invoice import Invoice
from common.db.guards import Immutable
from common.models import MoneyField
from contracts.models import Contract


class Plan(models.Model):
    """Some invoices, to be paid in instalments. While it runs they are not in arrears."""

    class State(models.TextChoices):
        RUNNING = "running", pgettext_lazy("plan", "Running")
        COMPLETED = "completed", pgettext_lazy("plan", "Completed")
        BROKEN = "broken", pgettext_lazy("plan", "Ended by a missed instalment")
        CANCELLED = "cancelled", pgettext_lazy("plan", "Cancelled")

    class Ground(models.TextChoices):
        GRANTED = "granted", _("Granted by the credit team")
        ANOMALOUS = "anomalous", _("A right: the amount is anomalous")
        LATE_BILL = "late_bill", _("A right: we missed the billing frequency")

    FAILED = (State.BROKEN, State.CANCELLED)

    number = models.CharField(_("number"), max_length=20, unique=True)
    contract = models.ForeignKey(Contract, models.PROTECT, related_name="plans", verbose_name=_("contract"))
    ground = models.CharField(_("ground"), max_length=10, choices=Ground)
    agreed_on = models.DateField(_("agreed on"))
    amount = MoneyField(_("amount"))
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("author")
    )
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.RUNNING)
    ended_on = models.DateField(_("ended on"), null=True)

    guards = [Immutable(mutable=("state", "ended_on"))]

    class Meta:
        verbose_name = _("instalment plan")
        verbose_name_plural = _("instalment plans")
        default_permissions = ("view", "add")
        indexes = [models.Index(name="running_plans", fields=["contract"], condition=Q(state="running"))]

    def __str__(self) -> str:
        return self.number


class PlanLine(models.Model):
    plan = models.ForeignKey(Plan, models.PROTECT, related_name="lines")
    invoice = models.ForeignKey(Invoice, models.PROTECT, related_name="plan_lines")
    amount = MoneyField(help_text="What was unpaid when the plan was agreed.")

    guards = [Immutable()]

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(name="invoice_once_per_plan", fields=["plan", "invoice"])]


class Instalment(models.Model):
    plan = models.ForeignKey(Plan, models.PROTECT, related_name="instalments")
    due_on = models.DateField()
    amount = MoneyField()

    guards = [Immutable()]

    class Meta:
        default_permissions = ()
        ordering = ["due_on"]
        constraints = [models.CheckConstraint(name="instalment_is_positive", condition=Q(amount__gt=0))]


def in_a_plan() -> models.Exists:
    """A condition on invoices."""
    return models.Exists(
        PlanLine.objects.filter(invoice=models.OuterRef("pk"), plan__state=Plan.State.RUNNING)
    )
