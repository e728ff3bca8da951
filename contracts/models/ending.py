from datetime import date

import msgspec
from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from django_fsm import FSMField, FSMModelMixin, transition

from common.models import MoneyField
from contracts.models.care import Matter
from contracts.models.care_letter import CareLetter
from contracts.models.contract import Contract
from contracts.rules import exit_fee
from contracts.rules.ending import Notice


class Kind(models.TextChoices):
    SWITCH = "switch", _("Withdrawal, to change seller")
    CLOSURE = "closure", _("Withdrawal, to close the supply")
    SELLER = "seller", _("Seller's notice")
    CAUSE = "cause", _("Termination for cause")
    SUSPENSION = "suspension", _("Suspension for fraud or danger")


class Ground(models.TextChoices):
    FALSE_STATEMENTS = "false_statements", _("False statements")
    FRAUD = "fraud", _("Energy taken by fraud")
    NO_GUARANTEE = "no_guarantee", _("No deposit or guarantee given")
    UNPAID = "unpaid", _("Bills left unpaid")
    DANGER = "danger", _("Danger to people or things")


class State(models.TextChoices):
    PROPOSED = "proposed", pgettext_lazy("ending", "To approve")
    TO_SEND = "to_send", pgettext_lazy("ending", "Letter to send")
    RUNNING = "running", pgettext_lazy("ending", "Notice running")
    ENDED = "ended", pgettext_lazy("ending", "Accounts to close")
    SUSPENDING = "suspending", pgettext_lazy("ending", "Suspension requested")
    SUSPENDED = "suspended", pgettext_lazy("ending", "Supply suspended")
    REACTIVATING = "reactivating", pgettext_lazy("ending", "Reactivation requested")
    DONE = "done", pgettext_lazy("ending", "Finished")
    REJECTED = "rejected", pgettext_lazy("ending", "Not approved")
    TAKEN_BACK = "taken_back", pgettext_lazy("ending", "Taken back")
    LAPSED = "lapsed", pgettext_lazy("ending", "Lapsed")


WITHDRAWALS = (Kind.SWITCH, Kind.CLOSURE)
GROUNDS = {
    Kind.CAUSE: (Ground.FALSE_STATEMENTS, Ground.FRAUD, Ground.NO_GUARANTEE, Ground.UNPAID),
    Kind.SUSPENSION: (Ground.FRAUD, Ground.DANGER),
}
NOT_YET_DONE = (State.PROPOSED, State.TO_SEND, State.RUNNING, State.SUSPENDING)
IN_EFFECT = (State.RUNNING, State.ENDED, State.DONE)
CAME_TO_NOTHING = (State.REJECTED, State.TAKEN_BACK, State.LAPSED)

_STANDING = {
    State.PROPOSED: _("It waits for a manager's approval. The customer has not been told."),
    State.TO_SEND: _("It is approved, but no period runs until the letter has left."),
    State.RUNNING: _("The last day of supply is %(day)s."),
    State.ENDED: _("The last day of supply was %(day)s. The accounts are still to close."),
    State.SUSPENDING: _("The distributor is asked to suspend the supply."),
    State.SUSPENDED: _("The supply is suspended. Reactivate it, or terminate the contract."),
    State.REACTIVATING: _("The distributor is asked to reactivate the supply."),
    State.DONE: _("Nothing is left to do."),
    State.REJECTED: _("A manager turned it down."),
    State.TAKEN_BACK: _("It was taken back, and has no effect."),
    State.LAPSED: _("Events overtook it, and it has no effect. Its history says why."),
}


class EndingQuerySet(models.QuerySet["Ending"]):
    def cutting(self) -> "EndingQuerySet":
        """Suspensions for fraud or danger that no manager has called off."""
        return self.filter(closed_on=None, state__in=(State.SUSPENDING, State.SUSPENDED))


class Ending(FSMModelMixin, Matter):
    """One way in which a contract, or its supply, comes to an end."""

    Kind, Ground, State = Kind, Ground, State

    contract = models.ForeignKey(Contract, models.PROTECT, related_name="endings", verbose_name=_("contract"))
    kind = models.CharField(_("kind"), max_length=10, choices=Kind)
    state = FSMField(_("state"), default=State.PROPOSED.value, choices=State.choices, protected=True)
    ground = models.CharField(_("ground"), max_length=16, choices=Ground, blank=True)
    reason = models.TextField(_("reason"), blank=True)
    approved_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")

    last_day = models.DateField(_("last day of supply"), null=True)
    stored_notice = models.JSONField(null=True)
    ended_before = models.DateField(null=True, help_text="The contract's own last day, to put back.")
    letter = models.ForeignKey(
        CareLetter, models.PROTECT, null=True, related_name="+", help_text="Ours, from which periods run."
    )
    request = models.ForeignKey(
        "contracts.ServiceRequest", models.PROTECT, null=True, related_name="+", help_text="The latest."
    )

    objects = EndingQuerySet.as_manager()

    class Meta:
        verbose_name = _("ending")
        verbose_name_plural = _("endings")
        default_permissions = ("view", "add", "change", "approve")
        constraints = [
            models.UniqueConstraint(
                name="a_customer_withdraws_once",
                fields=["contract"],
                condition=Q(kind__in=WITHDRAWALS) & ~Q(state__in=CAME_TO_NOTHING),
            ),
            models.UniqueConstraint(
                name="one_open_ending_of_a_kind", fields=["contract", "kind"], condition=Q(closed_on=None)
            ),
        ]

    @property
    def standing(self) -> str:
        day = f"{self.last_day:%d/%m/%Y}" if self.last_day else ""
        return f"{self.get_kind_display()}. {_STANDING[State(self.state)] % {'day': day}}"

    @property
    def is_withdrawal(self) -> bool:
        return self.kind in WITHDRAWALS

    @property
    def is_proven_fraud(self) -> bool:
        """A manager has approved it, and nobody has taken it back."""
        return self.ground == Ground.FRAUD and bool(self.approved_by_id) and self.state != State.TAKEN_BACK

    @property
    def notice(self) -> Notice | None:
        return msgspec.convert(self.stored_notice, Notice) if self.stored_notice else None

    def set_notice(self, notice: Notice, wanted: date | None) -> None:
        self.stored_notice, self.last_day = msgspec.to_builtins(notice), wanted or notice.earliest

    @transition(state, State.PROPOSED, State.TO_SEND)
    def approve(self) -> None: ...

    @transition(state, [State.PROPOSED, State.TO_SEND], State.RUNNING)
    def run(self) -> None:
        """The other party has been told."""

    @transition(state, State.RUNNING, State.ENDED)
    def end(self) -> None: ...

    @transition(state, State.PROPOSED, State.SUSPENDING)
    def ask_to_suspend(self) -> None: ...

    @transition(state, [State.SUSPENDING, State.REACTIVATING], State.SUSPENDED)
    def suspend(self) -> None: ...

    @transition(state, State.SUSPENDED, State.REACTIVATING)
    def ask_to_reactivate(self) -> None: ...

    @transition(state, [State.ENDED, State.SUSPENDED, State.REACTIVATING], State.DONE)
    def finish(self, today: date) -> None:
        self.closed_on = today

    @transition(state, State.PROPOSED, State.REJECTED)
    def reject(self, today: date) -> None:
        self.closed_on = today

    @transition(state, NOT_YET_DONE, State.TAKEN_BACK)
    def take_back(self, today: date) -> None:
        self.closed_on = today

    @transition(state, NOT_YET_DONE, State.LAPSED)
    def lapse(self, today: date) -> None:
        self.closed_on = today


class EndingCharge(models.Model):
    """What an ending costs the customer, with its working."""

    class Kind(models.TextChoices):  # as the items that they become
        EXIT_FEE = "exit_fee", _("Fee for early exit")
        PENALTY = "penalty", _("Penalty for notice not given")
        BALANCING = "balancing", _("Balancing costs")

    WORKINGS: dict[str, type[exit_fee.Working]] = {
        Kind.EXIT_FEE: exit_fee.ExitFee,
        Kind.PENALTY: exit_fee.Penalty,
        Kind.BALANCING: exit_fee.Balancing,
    }

    ending = models.ForeignKey(Ending, models.PROTECT, related_name="charges")
    kind = models.CharField(max_length=9, choices=Kind)
    stored_working = models.JSONField()
    amount = MoneyField(null=True, help_text="Empty while it can't be shown, and so can't be charged.")
    waived_on = models.DateField(null=True)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(name="one_ending_charge_of_a_kind", fields=["ending", "kind"])]

    @property
    def working(self) -> exit_fee.Working:
        return msgspec.convert(self.stored_working, self.WORKINGS[self.kind])

    def freeze(self, working: exit_fee.Working) -> None:
        self.kind = next(kind for kind, shape in self.WORKINGS.items() if isinstance(working, shape))
        self.stored_working, self.amount = msgspec.to_builtins(working), working.amount

    @property
    def cause(self) -> str:
        return f"{self.kind}:ending:{self.ending_id}"

    @property
    def is_unpriced(self) -> bool:
        return self.amount is None and not self.waived_on
