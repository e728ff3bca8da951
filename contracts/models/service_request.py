from datetime import date

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _
from django_fsm import FSMField, FSMModelMixin, transition

from common.db.guards import Immutable
from common.models import Document, MoneyField
from common.money import ZERO
from contracts.models.care import Matter
from contracts.models.contract import Contract
from contracts.models.supply_point import SupplyPoint

# Those that the distributor has yet to hear of: new ones, and those withdrawn after they had left.
TO_SEND = Q(closed_on=None, state__in=("received", "withdrawn"))


class ServiceRequest(FSMModelMixin, Matter):
    """Work on a meter that we ask of the distributor. Requests for arrears belong to `dunning`."""

    class Kind(models.TextChoices):
        METER_CHECK = "meter_check", _("Meter check")
        POWER_CHANGE = "power_change", _("Change of power")
        DISCONNECTION = "disconnection", pgettext_lazy("service request", "Disconnection")
        FRAUD_SUSPENSION = (
            "fraud_suspension",
            pgettext_lazy("service request", "Suspension for fraud or danger"),
        )
        REACTIVATION = "reactivation", pgettext_lazy("service request", "Reactivation")

    class State(models.TextChoices):
        RECEIVED = "received", pgettext_lazy("service request", "To send")
        SENT = "sent", pgettext_lazy("service request", "Sent")
        DONE = "done", pgettext_lazy("service request", "Done")
        NOT_FEASIBLE = "not_feasible", pgettext_lazy("service request", "Not feasible")
        WITHDRAWN = "withdrawn", pgettext_lazy("service request", "Withdrawn")

    class Finding(models.TextChoices):
        SOUND = "sound", _("The meter is sound")
        FAULTY = "faulty", _("The meter is faulty")

    PENDING = (State.RECEIVED, State.SENT)

    contract = models.ForeignKey(
        Contract, models.PROTECT, related_name="service_requests", verbose_name=_("contract")
    )
    kind = models.CharField(_("kind"), max_length=16, choices=Kind)
    state = FSMField(_("state"), default=State.RECEIVED.value, choices=State.choices, protected=True)
    wanted_on = models.DateField(_("day asked for"), null=True, blank=True)
    power_kw = models.DecimalField(_("power asked for (kW)"), max_digits=9, decimal_places=3, null=True)
    note = models.CharField(_("note for the distributor"), max_length=300, blank=True)
    fee = MoneyField(_("our fee"), default=ZERO)

    sent_on = models.DateField(_("sent on"), null=True)
    file = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+")
    revocation_file = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+")

    done_on = models.DateField(_("day of the work"), null=True)
    finding = models.CharField(_("outcome of the check"), max_length=6, choices=Finding, blank=True)
    distributor_cost = MoneyField(_("distributor's charge"), default=ZERO)
    outcome_note = models.CharField(_("reason"), max_length=300, blank=True)

    class Meta:
        verbose_name = _("service request")
        verbose_name_plural = _("service requests")
        default_permissions = ("view", "add", "change")
        constraints = [
            models.UniqueConstraint(
                name="one_pending_service_request_of_a_kind",
                fields=["contract", "kind"],
                condition=Q(state__in=("received", "sent")),
            )
        ]

    @transition(state, State.RECEIVED, State.SENT)
    def send(self, today: date, file: Document) -> None:
        self.sent_on, self.file = today, file

    @transition(state, State.SENT, State.DONE)
    def complete(self, done_on: date, today: date) -> None:
        """A faulty meter keeps it open, until its readings have been put right."""
        self.done_on = done_on
        self.closed_on = None if self.finding == self.Finding.FAULTY else today

    @transition(state, State.SENT, State.NOT_FEASIBLE)
    def fail(self, reason: str, today: date) -> None:
        self.outcome_note, self.closed_on = reason, today

    @transition(state, list(PENDING), State.WITHDRAWN)
    def withdraw(self, reason: str, today: date) -> None:
        """One that has left stays open, until the distributor has been told."""
        self.outcome_note, self.closed_on = reason, None if self.sent_on else today

    @property
    def is_pending(self) -> bool:
        return self.state in self.PENDING

    @property
    def awaits_correction(self) -> bool:
        return self.state == self.State.DONE and self.closed_on is None

    @property
    def standing(self) -> str:
        if self.state == self.State.RECEIVED:
            text = gettext("%(kind)s: it leaves with the next file for the distributor.")
        elif self.state == self.State.SENT:
            text = gettext("%(kind)s: sent on %(day)s, and waiting for the distributor's outcome.")
        elif self.awaits_correction:
            text = gettext("%(kind)s: the meter is faulty. Record its change, or correct its readings.")
        elif self.state == self.State.DONE:
            text = gettext("%(kind)s: done on %(day)s.")
        elif self.state == self.State.NOT_FEASIBLE:
            text = gettext("%(kind)s: the distributor could not do it. %(reason)s")
        elif self.closed_on:
            text = gettext("%(kind)s: withdrawn. %(reason)s")
        else:
            text = gettext(
                "%(kind)s: withdrawn. The revocation leaves with the next file for the distributor."
            )
        day = self.done_on or self.sent_on or self.opened_on
        values = {"kind": self.get_kind_display(), "day": f"{day:%d/%m/%Y}", "reason": self.outcome_note}
        return (text % values).strip()


class PowerChange(models.Model):
    """A point holds only today's power. Days before `effective_on` are billed at the old one."""

    point = models.ForeignKey(SupplyPoint, models.PROTECT, related_name="power_changes")
    effective_on = models.DateField()
    old_power_kw = models.DecimalField(max_digits=9, decimal_places=3)
    old_available_kw = models.DecimalField(max_digits=9, decimal_places=3)
    new_power_kw = models.DecimalField(max_digits=9, decimal_places=3)
    new_available_kw = models.DecimalField(max_digits=9, decimal_places=3)
    request = models.OneToOneField(ServiceRequest, models.PROTECT, null=True, related_name="power_change")

    guards = [Immutable()]

    class Meta:
        default_permissions = ()
        ordering = ["effective_on"]
        constraints = [
            models.UniqueConstraint(name="one_power_change_a_day", fields=["point", "effective_on"])
        ]
