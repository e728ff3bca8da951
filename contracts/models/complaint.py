from django.conf import settings
from django.contrib.contenttypes.fields import GenericForeignKey
from django.contrib.contenttypes.models import ContentType
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from django_fsm import RETURN_VALUE, FSMField, FSMModelMixin, transition

from common.models import MoneyField
from common.money import ZERO
from common.templatetags.fornitura import day
from contracts.models.address import Addressed
from contracts.models.care import Matter
from contracts.models.care_letter import CareLetter
from contracts.models.contract import Contract
from contracts.models.supply_point import Commodity
from contracts.rules import complaints as rules
from contracts.rules.complaints import Limit, Standard, Topic
from contracts.rules.quality import Cause, CustomerType

TOPICS = {
    Topic.ANOMALOUS_AMOUNT.value: _("Anomalous amount billed"),
    Topic.REBUILT_CONSUMPTION.value: _("Consumption rebuilt after a meter fault"),
    Topic.WRONG_BILL.value: _("Another error in a bill's amounts"),
    Topic.DOUBLE_BILLING.value: _("Double billing after a change of seller"),
    Topic.BILL_DELIVERY.value: _("Late or missing bills"),
    Topic.PAYMENTS.value: _("Payments, refunds and instalments"),
    Topic.ARREARS.value: _("Arrears and suspension"),
    Topic.CONTRACT.value: _("Contract, prices and change of seller"),
    Topic.METER.value: _("Meter and readings"),
    Topic.WORKS.value: _("Connections, works and technical quality"),
    Topic.BONUS.value: pgettext_lazy("topic", "Social bonus"),
    Topic.OTHER.value: _("Another topic"),
}
STANDARDS = {
    Standard.ANSWER.value: _("Reasoned answer to a complaint"),
    Standard.CORRECTION.value: _("Billing correction"),
    Standard.DOUBLE_BILLING.value: _("Refund of double billing"),
    Standard.INFORMATION.value: _("Answer to an information request"),
}
CUSTOMER_TYPES = {
    CustomerType.LOW_VOLTAGE_HOME.value: _("Low voltage, household"),
    CustomerType.LOW_VOLTAGE_OTHER.value: _("Low voltage, not household"),
    CustomerType.MEDIUM_VOLTAGE.value: _("Medium voltage"),
    CustomerType.GAS.value: _("Gas"),
}
CAUSES = {
    Cause.SELLER.value: _("The seller's fault"),
    Cause.OUTSIDE.value: _("Outside causes: the customer or a third party"),
    Cause.FORCE_MAJEURE.value: _("Force majeure"),
}


class State(models.TextChoices):
    TO_ANSWER = "to_answer", _("To answer")
    TO_SEND = "to_send", _("Answer to send")
    TO_CREDIT = "to_credit", _("To credit")
    CONCILIATION = "conciliation", _("In conciliation")
    CLOSED = "closed", pgettext_lazy("complaint", "Closed")
    VOID = "void", pgettext_lazy("complaint", "Recorded by mistake")


ANSWERED = (State.TO_CREDIT, State.CONCILIATION, State.CLOSED)


class Complaint(FSMModelMixin, Matter, Addressed):
    """A written complaint or information request. Its address is the one for the reply."""

    class Kind(models.TextChoices):
        COMPLAINT = "complaint", _("Written complaint")
        INFORMATION = "information", _("Information request")

    class Channel(models.TextChoices):
        EMAIL = "email", _("E-mail")
        PEC = "pec", _("PEC")
        POST = "post", pgettext_lazy("complaint", "Letter")
        WEB = "web", _("Form on the website")
        DESK = "desk", _("Handed in at the office")

    class Outcome(models.TextChoices):
        UPHELD = "upheld", pgettext_lazy("complaint", "Upheld")
        PARTLY = "partly", pgettext_lazy("complaint", "Partly upheld")
        REJECTED = "rejected", pgettext_lazy("complaint", "Rejected")

    class Conciliation(models.TextChoices):
        AGREED = "agreed", _("Agreement reached")
        NOT_AGREED = "not_agreed", _("No agreement")
        DROPPED = "dropped", _("Withdrawn or dismissed")

    kind = models.CharField(_("kind"), max_length=11, choices=Kind, default=Kind.COMPLAINT)
    topic = models.CharField(_("topic"), max_length=20, choices=TOPICS)
    received_on = models.DateField(_("received on"), db_index=True)
    channel = models.CharField(_("arrived by"), max_length=5, choices=Channel, default=Channel.EMAIL)
    name = models.CharField(_("written by"), max_length=200)
    reply_email = models.EmailField(_("e-mail for the reply"), blank=True)
    contract = models.ForeignKey(
        Contract, models.PROTECT, null=True, blank=True, related_name="complaints", verbose_name=_("contract")
    )
    commodity = models.CharField(_("service"), max_length=11, choices=Commodity)
    supply_address = models.CharField(_("supply address"), max_length=320)
    customer_type = models.CharField(max_length=17, choices=CUSTOMER_TYPES)
    invoice_number = models.CharField(_("disputed bill"), max_length=50, blank=True)
    four_monthly = models.BooleanField(_("bills are four-monthly"), default=False)
    facts = models.TextField(_("what the customer writes"))

    state = FSMField(_("state"), default=State.TO_ANSWER, choices=State.choices, protected=True)
    due_on = models.DateField(_("next deadline"), null=True, blank=True)
    assignee = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("in the hands of"),
    )

    outcome = models.CharField(_("outcome"), max_length=8, choices=Outcome, blank=True)
    letter = models.OneToOneField(CareLetter, models.PROTECT, null=True, blank=True, related_name="+")
    answered_on = models.DateField(_("answered on"), null=True, blank=True)

    conciliation_reference = models.CharField(max_length=50, blank=True)
    conciliation_opened_on = models.DateField(null=True, blank=True)
    conciliation_ended_on = models.DateField(null=True, blank=True)
    conciliation_outcome = models.CharField(max_length=10, choices=Conciliation, blank=True)

    class Meta:
        verbose_name = _("complaint")
        verbose_name_plural = _("complaints")
        default_permissions = ("view", "add", "change", "export")
        constraints = [
            models.CheckConstraint(
                name="complaint_is_answered_after_receipt", condition=Q(answered_on__gte=F("received_on"))
            )
        ]

    @transition(state, State.TO_ANSWER, State.TO_SEND)
    def write_answer(self) -> None: ...

    @transition(state, [State.TO_SEND, *ANSWERED], RETURN_VALUE(*ANSWERED))
    def follow_up(self, *, owes_money: bool) -> State:
        """Once the answer has left, only money or a conciliation keeps it open."""
        if owes_money:
            return State.TO_CREDIT
        return State.CONCILIATION if self.is_in_conciliation else State.CLOSED

    @transition(state, State.TO_ANSWER, State.VOID)
    def void(self) -> None: ...

    @property
    def is_complaint(self) -> bool:
        return self.kind == self.Kind.COMPLAINT

    @property
    def protects(self) -> bool:
        return rules.protects(Topic(self.topic), is_complaint=self.is_complaint)

    @property
    def is_in_conciliation(self) -> bool:
        return bool(self.conciliation_opened_on and not self.conciliation_ended_on)

    @property
    def standing(self) -> str:
        words = {
            State.TO_ANSWER: _("To answer. The next deadline is %(due)s."),
            State.TO_SEND: _("The answer is written, and counts only once it has left."),
            State.TO_CREDIT: _("Answered on %(answered)s. The customer is still owed money."),
            State.CONCILIATION: _("Answered on %(answered)s, and now in conciliation."),
            State.CLOSED: _("Answered on %(answered)s. Nothing is left to do."),
            State.VOID: _("It was recorded by mistake, and counts for nothing."),
        }
        days = {"due": day(self.due_on), "answered": day(self.answered_on)}
        return f"{self.get_topic_display()}. {words[self.state] % days}"


class DeadlineQuerySet(models.QuerySet["Deadline"]):
    def answers(self) -> "DeadlineQuerySet":
        return self.filter(standard__in=(Standard.ANSWER, Standard.INFORMATION))

    def corrections(self) -> "DeadlineQuerySet":
        return self.filter(standard__in=(Standard.CORRECTION, Standard.DOUBLE_BILLING))


class Deadline(models.Model):
    """One standard that a complaint must meet, with the figures of the table in force at its receipt."""

    complaint = models.ForeignKey(Complaint, models.PROTECT, related_name="deadlines")
    standard = models.CharField(max_length=14, choices=STANDARDS)
    days = models.PositiveSmallIntegerField()
    base = MoneyField(help_text="The indemnity before it is doubled or tripled.")
    due_on = models.DateField()
    owed_on = models.DateField(null=True, help_text="A correction is owed only once it is admitted.")
    met_on = models.DateField(null=True)
    met_recorded_on = models.DateField(null=True)

    cause = models.CharField(max_length=13, choices=CAUSES, default=Cause.SELLER.value)
    excuse = models.CharField(max_length=300, blank=True)
    excused_on = models.DateField(null=True)
    indemnity = MoneyField(default=ZERO, help_text="All that has accrued.")
    paid_by_hand_on = models.DateField(null=True, help_text="With no contract, no bill can carry it.")

    amount = MoneyField(null=True, help_text="Of a correction: as promised, and then as credited.")
    proof_type = models.ForeignKey(ContentType, models.PROTECT, null=True, related_name="+")
    proof_id = models.PositiveBigIntegerField(null=True)
    proof = GenericForeignKey("proof_type", "proof_id")

    objects = DeadlineQuerySet.as_manager()

    class Meta:
        default_permissions = ()
        ordering = ["pk"]
        indexes = [models.Index(name="unmet_deadlines", fields=["due_on"], condition=Q(met_on=None))]
        constraints = [
            models.UniqueConstraint(name="one_deadline_a_standard", fields=["complaint", "standard"]),
            models.CheckConstraint(
                name="an_excuse_has_its_reason",
                condition=Q(cause=Cause.SELLER.value) | Q(excused_on__isnull=False),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.get_standard_display()} · {day(self.due_on)}"

    @property
    def limit(self) -> Limit:
        return Limit(self.complaint.received_on, self.days, self.base)

    @property
    def is_correction(self) -> bool:
        return self.standard in rules.CORRECTIONS.values()

    @property
    def item_cause(self) -> str:
        return f"indemnity:deadline:{self.pk}"

    @property
    def is_to_pay_by_hand(self) -> bool:
        return bool(self.indemnity and not self.complaint.contract_id and not self.paid_by_hand_on)
