from datetime import date
from decimal import Decimal
from typing import Any

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from django_fsm import FSMField, FSMModelMixin, transition

from common.models import MoneyField
from common.money import ZERO
from common.workdays import plus
from contracts.models.care import CustomerFile, Matter
from contracts.models.care_letter import CareLetter
from contracts.models.contract import Contract
from contracts.models.offer import Offer
from contracts.models.supply_point import SupplyPoint
from contracts.models.terms import GeneralTerms
from contracts.rules import voltura as rules
from contracts.rules.bands import Band


class State(models.TextChoices):
    RECEIVED = "received", pgettext_lazy("voltura", "To answer")
    DOCUMENTS_MISSING = "documents_missing", pgettext_lazy("voltura", "Documents missing")
    ACCEPTED = "accepted", pgettext_lazy("voltura", "Accepted")
    CARRIED_OUT = "carried_out", pgettext_lazy("voltura", "Carried out")
    REFUSED = "refused", pgettext_lazy("voltura", "Refused")
    WITHDRAWN = "withdrawn", pgettext_lazy("voltura", "Withdrawn")


class Title(models.TextChoices):
    OWNERSHIP = "ownership", pgettext_lazy("voltura", "Ownership")
    USUFRUCT = "usufruct", pgettext_lazy("voltura", "Usufruct")
    LEASE = "lease", pgettext_lazy("voltura", "Lease")
    OTHER = "other", pgettext_lazy("voltura", "Another title")


UNDECIDED = (State.RECEIVED, State.DOCUMENTS_MISSING)
PENDING = (*UNDECIDED, State.ACCEPTED)

_STANDING = {
    State.RECEIVED: _("The request must be answered by %(answer_by)s."),
    State.DOCUMENTS_MISSING: _(
        "We have asked for what is missing. The time to answer starts again when it comes."
    ),
    State.ACCEPTED: _("It is accepted, and takes effect on %(effective_on)s."),
    State.CARRIED_OUT: _("The supply is the newcomer's since %(effective_on)s."),
    State.REFUSED: _("It was refused: %(reason)s"),
    State.WITHDRAWN: _("The newcomer withdrew it: %(reason)s"),
}
_UNCLOSED = _("The old holder's accounts are still to close.")


def _dial() -> Any:
    return models.DecimalField(max_digits=13, decimal_places=3, null=True, blank=True)


class Voltura(FSMModelMixin, Matter):
    """A change of a point's holder. Its customer is the newcomer."""

    State, Title = State, Title

    state = FSMField(_("state"), default=State.RECEIVED.value, choices=State.choices, protected=True)
    point = models.ForeignKey(
        SupplyPoint, models.PROTECT, related_name="volture", verbose_name=_("supply point")
    )

    # What the form says.
    signed_on = models.DateField(_("signed on"))
    wanted_on = models.DateField()
    title = models.CharField(max_length=9, choices=Title)
    title_details = models.CharField(max_length=200, blank=True)
    occupied_on = models.DateField()
    has_no_tie = models.BooleanField(
        default=False, help_text="The statement of having no tie to the old debt."
    )
    read_on = models.DateField(null=True, blank=True)
    f0 = _dial()
    f1 = _dial()
    f2 = _dial()
    f3 = _dial()
    offer = models.ForeignKey(Offer, models.PROTECT, null=True, related_name="+", verbose_name=_("offer"))
    yearly_use = models.PositiveIntegerField(null=True, blank=True)
    resident = models.BooleanField(default=False)
    pays_tv_licence = models.BooleanField(default=False)
    use_category = models.CharField(max_length=2, blank=True)
    withdrawal_class = models.PositiveSmallIntegerField(
        choices=SupplyPoint.WithdrawalClass, null=True, blank=True
    )
    iban = models.CharField(max_length=42, blank=True)
    account_holder = models.CharField(max_length=200, blank=True)
    pays_by_card = models.BooleanField(default=False)
    identity_copy = models.ForeignKey(CustomerFile, models.PROTECT, null=True, related_name="+")

    # What follows from it. It is worked out again until the request is accepted, and then stands.
    old_contract = models.ForeignKey(Contract, models.PROTECT, null=True, related_name="volture_out")
    effective_on = models.DateField(_("effective date"))
    basis = models.CharField(max_length=16, choices=[(each.value, each.value) for each in rules.Basis])
    arrears = MoneyField(default=ZERO)
    terms = models.ForeignKey(GeneralTerms, models.PROTECT, related_name="+")
    fee = MoneyField(default=ZERO)
    distributor_cost = MoneyField(default=ZERO)

    answer_by = models.DateField(_("answer by"))
    answer = models.ForeignKey(CareLetter, models.PROTECT, null=True, related_name="+")
    reason = models.TextField(blank=True, help_text="What is missing, or why it came to nothing.")

    carried_out_on = models.DateField(null=True)
    contract = models.OneToOneField(Contract, models.PROTECT, null=True, related_name="voltura_in")
    awaits_bill = models.BooleanField(default=False, help_text="Our closing bill is still to be issued.")
    awaits_elsewhere = models.BooleanField(default=False, help_text="Another system has accounts to close.")

    class Meta:
        verbose_name = _("voltura")
        verbose_name_plural = _("volture")
        default_permissions = ("view", "add", "change", "export")
        constraints = [
            models.UniqueConstraint(
                name="one_pending_voltura", fields=["point"], condition=Q(state__in=PENDING)
            ),
            models.CheckConstraint(
                name="voltura_follows_occupation", condition=Q(effective_on__gte=models.F("occupied_on"))
            ),
        ]

    @property
    def standing(self) -> str:
        days = {name: f"{getattr(self, name):%d/%m/%Y}" for name in ("answer_by", "effective_on")}
        line = _STANDING[State(self.state)] % {**days, "reason": self.reason}
        if self.awaits_bill or self.awaits_elsewhere:
            return f"{line} {_UNCLOSED}"
        return line

    @property
    def eve(self) -> date:
        """The old holder's last day."""
        return plus(self.effective_on, -1)

    @property
    def dials(self) -> dict[Band, Decimal]:
        return {band: value for band in Band if (value := getattr(self, band.lower())) is not None}

    @property
    def reading_day(self) -> date:
        return rules.reading_day(self.as_rules(), self.effective_on)

    @property
    def goes_back_to_occupation(self) -> bool:
        return self.basis in rules.BACK_TO_OCCUPATION

    def as_rules(self) -> rules.Request:
        return rules.Request(
            signed_on=self.signed_on,
            received_on=self.opened_on,
            wanted_on=self.wanted_on,
            occupied_on=self.occupied_on,
            has_no_tie=self.has_no_tie,
            read_on=self.read_on,
        )

    @transition(state, State.RECEIVED, State.DOCUMENTS_MISSING)
    def ask_for_documents(self, what: str) -> None:
        self.reason = what

    @transition(state, State.DOCUMENTS_MISSING, State.RECEIVED)
    def complete(self, answer_by: date) -> None:
        self.answer_by, self.answer, self.reason = answer_by, None, ""

    @transition(state, State.RECEIVED, State.ACCEPTED)
    def accept(self) -> None: ...

    @transition(state, State.ACCEPTED, State.CARRIED_OUT)
    def carry_out(self, contract: Contract, today: date) -> None:
        self.contract, self.carried_out_on = contract, today

    @transition(state, list(PENDING), State.REFUSED)
    def refuse(self, reason: str, today: date) -> None:
        self.reason, self.closed_on = reason, today

    @transition(state, list(PENDING), State.WITHDRAWN)
    def withdraw(self, reason: str, today: date) -> None:
        self.reason, self.closed_on = reason, today
