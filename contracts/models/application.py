"""A new contract, from its signature to the first day of supply."""

from datetime import date

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from django_fsm import FSMField, FSMModelMixin, transition

from common.db.guards import Immutable
from common.models import Document, MoneyField
from common.money import ZERO
from contracts.models.care import CustomerFile, Matter
from contracts.models.care_letter import CareLetter
from contracts.models.contract import Contract
from contracts.models.offer import Offer
from contracts.models.supply_point import SupplyPoint
from contracts.rules import starting
from contracts.rules.starting import Channel, Start, Topic

STARTS = {
    Start.SWITCH.value: pgettext_lazy("application", "Switch"),
    Start.SUBENTRO.value: pgettext_lazy("application", "Subentro"),
    Start.CONNECTION.value: pgettext_lazy("application", "New connection"),
}
CHANNELS = {
    Channel.DISTANCE.value: _("At a distance: by phone or online"),
    Channel.OFF_PREMISES.value: _("Away from our offices"),
    Channel.UNSOLICITED.value: _("After an unsolicited visit"),
    Channel.OFFICE.value: _("In our offices"),
}
TOPICS = {
    Topic.TAX_CODES.value: _("Tax codes"),
    Topic.CREDIT.value: _("Credit check"),
    Topic.MANDATE.value: _("Direct-debit mandate"),
    Topic.SECURITY.value: pgettext_lazy("application", "Deposit or guarantee"),
    Topic.TITLE.value: _("Title to the premises"),
    Topic.SUSPENDED.value: _("SII: supply suspended now"),
    Topic.SUSPENSIONS.value: _("SII: suspension requests in the last 12 months"),
    Topic.SWITCHES.value: _("SII: switches in the last 12 months"),
    Topic.CMOR.value: _("SII: CMOR pending"),
    Topic.LAST_RESORT.value: _("SII: coming from a last-resort service"),
    Topic.METER_ACCESS.value: _("SII: meter not accessible"),
}


class State(models.TextChoices):
    COOLING_OFF = "cooling_off", pgettext_lazy("application", "Cooling-off")
    CHECKING = "checking", pgettext_lazy("application", "Being checked")
    CONFIRMED = "confirmed", pgettext_lazy("application", "Confirmed")
    ACTIVE = "active", pgettext_lazy("application", "Activated")
    WITHDRAWN = "withdrawn", pgettext_lazy("application", "Withdrawn")
    REVOKED = "revoked", pgettext_lazy("application", "Revoked")
    CANCELLED = "cancelled", pgettext_lazy("application", "Cancelled")


PENDING = [State.COOLING_OFF, State.CHECKING, State.CONFIRMED]


class Pack(models.Model):
    """The papers of one signature. Electricity and gas that were signed together share it."""

    parts = models.JSONField(help_text="Frozen pages and ids of documents, until they become the PDF.")
    document = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+")
    signed_copy = models.ForeignKey(CustomerFile, models.PROTECT, null=True, related_name="+")

    guards = [Immutable(mutable=("parts", "signed_copy"), write_once=("document",))]

    class Meta:
        default_permissions = ()


class Application(FSMModelMixin, Matter):
    """One point's. What was promised at signing is stored, so that a change of terms can't move it."""

    class Payment(models.TextChoices):
        DIRECT_DEBIT = "direct_debit", pgettext_lazy("application", "Direct debit")
        CARD = "card", pgettext_lazy("application", "Payment card")
        TRANSFER = "transfer", pgettext_lazy("application", "Bank transfer")

    class Title(models.TextChoices):
        OWNERSHIP = "ownership", pgettext_lazy("application", "Ownership")
        LEASE = "lease", pgettext_lazy("application", "Lease")
        USUFRUCT = "usufruct", pgettext_lazy("application", "Usufruct")
        OTHER = "other", pgettext_lazy("application", "Another title")

    state = FSMField(_("state"), default=State.COOLING_OFF.value, choices=State.choices, protected=True)
    pack = models.ForeignKey(Pack, models.PROTECT, related_name="applications")
    kind = models.CharField(_("kind"), max_length=10, choices=STARTS)
    point = models.ForeignKey(
        SupplyPoint, models.PROTECT, related_name="applications", verbose_name=_("supply point")
    )
    offer = models.ForeignKey(Offer, models.PROTECT, related_name="+", verbose_name=_("offer"))
    options = models.JSONField(default=list, blank=True)
    yearly_use = models.PositiveIntegerField(_("yearly use (kWh or Smc)"))
    resident = models.BooleanField(null=True, blank=True)
    pays_tv_licence = models.BooleanField(default=False)
    title = models.CharField(max_length=9, choices=Title)
    previous_seller = models.CharField(max_length=200, blank=True)

    channel = models.CharField(max_length=12, choices=CHANNELS)
    signed_on = models.DateField(_("signed on"))
    payment = models.CharField(max_length=12, choices=Payment)
    mandate_reference = models.CharField(max_length=35, blank=True, help_text="Only of a new mandate.")
    iban = models.CharField(max_length=42, blank=True)
    holder = models.CharField(max_length=200, blank=True)
    fee = MoneyField(default=ZERO)
    security = MoneyField(default=ZERO, help_text="The deposit or guarantee announced at signing.")
    security_reason = models.TextField(blank=True)
    security_due_on = models.DateField(null=True, help_text="Only if it is owed before supply starts.")

    cooling_off_ends_on = models.DateField(null=True)
    early_start_on = models.DateField(null=True, help_text="When the customer asked not to wait.")
    start_by = models.DateField(null=True)
    starts_on = models.DateField(_("first day of supply"), null=True)
    distributor_cost = MoneyField(default=ZERO)
    opening = models.JSONField(default=dict, help_text="The meter's dials, until supply starts.")
    contract = models.OneToOneField(Contract, models.PROTECT, null=True, related_name="application")

    answer = models.ForeignKey(
        CareLetter, models.PROTECT, null=True, related_name="+", help_text="It confirms, or it revokes."
    )
    due_on = models.DateField(_("deadline"), null=True, help_text="Of whatever we must do next.")
    obstacle = models.TextField(blank=True, help_text="Why the daily run could not go on.")

    class Meta:
        verbose_name = _("new contract")
        verbose_name_plural = _("new contracts")
        default_permissions = ("view", "add", "change")
        constraints = [
            models.UniqueConstraint(
                name="one_pending_application", fields=["point"], condition=Q(state__in=PENDING)
            ),
            models.CheckConstraint(
                name="active_application_has_a_contract",
                condition=~Q(state=State.ACTIVE) | Q(contract__isnull=False),
            ),
        ]

    @transition(state, State.COOLING_OFF, State.CHECKING)
    def start_checking(self) -> None: ...

    @transition(state, [State.CHECKING, State.CONFIRMED], State.CONFIRMED)
    def confirm(self) -> None: ...

    @transition(state, State.CONFIRMED, State.ACTIVE)
    def activate(self) -> None: ...

    @transition(state, [*PENDING, State.ACTIVE], State.WITHDRAWN)
    def withdraw(self) -> None: ...

    @transition(state, PENDING, State.REVOKED)
    def revoke(self) -> None: ...

    @transition(state, PENDING, State.CANCELLED)
    def cancel(self) -> None: ...

    @property
    def is_pending(self) -> bool:
        return self.state in PENDING

    @property
    def earliest_start(self) -> date:
        return starting.earliest_start(self.signed_on, self.cooling_off_ends_on, self.early_start_on)

    @property
    def answer_by(self) -> date:
        return starting.answer_by(self.signed_on)

    @property
    def pays_by_debit_or_card(self) -> bool:
        return self.payment != self.Payment.TRANSFER

    @property
    def standing(self) -> str:
        if self.obstacle:
            return _("It is stuck. %(why)s") % {"why": self.obstacle}
        unsent = _("Revoked. The letter must leave by %(day)s.")
        text, day = {
            State.COOLING_OFF: (
                _("The customer may withdraw until %(day)s. The checks can be made meanwhile."),
                self.cooling_off_ends_on,
            ),
            State.CHECKING: (_("Make the checks, then confirm or revoke by %(day)s."), self.due_on),
            State.CONFIRMED: (_("Supply starts by itself on %(day)s."), self.starts_on),
            State.ACTIVE: (_("Supplied since %(day)s."), self.starts_on),
            State.WITHDRAWN: (_("The customer's withdrawal was recorded on %(day)s."), self.closed_on),
            State.REVOKED: (
                _("Revoked. The letter left on %(day)s.") if self.closed_on else unsent,
                self.closed_on or self.due_on,
            ),
            State.CANCELLED: (_("The application was cancelled on %(day)s."), self.closed_on),
        }[State(self.state)]
        return text % {"day": f"{day:%d/%m/%Y}"}


class Check(models.Model):
    """Where one check stands. Each change is in the customer's history, with its author."""

    class Outcome(models.TextChoices):
        PASSED = "passed", pgettext_lazy("check", "Passed")
        FAILED = "failed", pgettext_lazy("check", "Failed")
        WAIVED = "waived", pgettext_lazy("check", "Waived")

    application = models.ForeignKey(Application, models.PROTECT, related_name="checks")
    topic = models.CharField(max_length=12, choices=TOPICS)
    outcome = models.CharField(max_length=6, choices=Outcome, blank=True)
    reason = models.CharField(max_length=300, blank=True)
    checked_on = models.DateField(null=True)

    class Meta:
        default_permissions = ()
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(name="one_check_a_topic", fields=["application", "topic"]),
            models.CheckConstraint(
                name="check_not_passed_has_a_reason", condition=Q(outcome__in=["", "passed"]) | ~Q(reason="")
            ),
        ]

    @property
    def is_cleared(self) -> bool:
        return self.outcome in (self.Outcome.PASSED, self.Outcome.WAIVED)
