from datetime import date

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _
from django_fsm import FSMField, FSMModelMixin, transition

from billing.models.invoice import Invoice
from billing.models.payment import Payment
from common.models import MoneyField
from common.money import ZERO, format_euros
from contracts.models import Contract
from contracts.models.care import Matter


class SecurityRequest(FSMModelMixin, Matter):
    """One change to what secures a contract. What is held in all is on the contract."""

    class Purpose(models.TextChoices):
        PROVIDE = "provide", _("Deposit or guarantee to give")
        RESTORE = "restore", _("Restoring what was drawn")
        RENEW = "renew", _("Renewal of the guarantee")
        RETURN = "return", pgettext_lazy("deposit", "Return")

    class State(models.TextChoices):
        PROPOSED = "proposed", pgettext_lazy("deposit", "To decide")
        ASKED = "asked", pgettext_lazy("deposit", "Asked for")
        PAID = "paid", pgettext_lazy("deposit", "Paid in")
        GUARANTEED = "guaranteed", pgettext_lazy("deposit", "Guarantee received")
        RETURNED = "returned", pgettext_lazy("deposit", "Returned")
        DROPPED = "dropped", pgettext_lazy("deposit", "Dropped")

    OPEN = (State.PROPOSED, State.ASKED)

    contract = models.ForeignKey(
        Contract, models.PROTECT, related_name="security_requests", verbose_name=_("contract")
    )
    purpose = models.CharField(_("kind"), max_length=7, choices=Purpose)
    state = FSMField(_("state"), default=State.PROPOSED.value, choices=State.choices, protected=True)
    reason = models.TextField(_("why"))  # in Italian, like the working: letters quote both
    working = models.TextField(_("working"), blank=True)
    required = MoneyField(null=True, help_text="What the contract should hold in all, if that is known.")
    amount = MoneyField(_("amount"), null=True)

    was_decided = models.BooleanField(
        default=False, help_text="A person dropped it, or asked for less: the daily run lets that stand."
    )

    asked_on = models.DateField(null=True)
    due_on = models.DateField(_("due on"), null=True)
    invoice = models.OneToOneField(Invoice, models.PROTECT, null=True, related_name="security_request")
    counted = MoneyField(default=ZERO, help_text="What its payments have added to the contract's deposit.")

    guarantor = models.CharField(_("issued by"), max_length=200, blank=True)
    guarantee = MoneyField(_("bank guarantee"), default=ZERO)  # received or, in a return, released
    guarantee_ends_on = models.DateField(_("guarantee valid until"), null=True)

    interest = MoneyField(_("legal interest"), default=ZERO)
    credit = models.OneToOneField(Payment, models.PROTECT, null=True, related_name="deposit_return")

    class Meta:
        verbose_name = _("request for a deposit or guarantee")
        verbose_name_plural = _("deposits and guarantees")
        default_permissions = ("view", "add", "change")
        constraints = [
            models.UniqueConstraint(
                name="one_security_proposal_of_a_kind",
                fields=["contract", "purpose"],
                condition=Q(state="proposed"),
            )
        ]

    @transition(state, State.PROPOSED, State.ASKED)
    def ask(self, invoice: Invoice, due_on: date) -> None:
        self.invoice, self.amount, self.asked_on, self.due_on = (
            invoice,
            invoice.total,
            invoice.issued_on,
            due_on,
        )

    @transition(state, State.ASKED, State.PAID)
    def settle(self, today: date) -> None:
        self.closed_on = today

    @transition(state, [State.PAID, State.DROPPED], State.ASKED)
    def reopen(self) -> None:
        self.closed_on = None

    @transition(state, list(OPEN), State.GUARANTEED)
    def take_guarantee(self, today: date) -> None:
        self.closed_on = today

    @transition(state, State.PROPOSED, State.RETURNED)
    def give_back(self, today: date) -> None:
        self.closed_on = today

    @transition(state, list(OPEN), State.DROPPED)
    def drop(self, today: date) -> None:
        self.closed_on = today

    @property
    def is_return(self) -> bool:
        return self.purpose == self.Purpose.RETURN

    @property
    def standing(self) -> str:
        texts: dict[str, str] = {
            self.State.PROPOSED: gettext(
                "%(purpose)s: a proposal for the credit team. The customer has not been told."
            ),
            self.State.ASKED: gettext("%(purpose)s: %(amount)s asked for, by %(day)s."),
            self.State.PAID: gettext("The deposit of %(amount)s has been paid in."),
            self.State.GUARANTEED: gettext("A guarantee of %(guarantee)s has been received."),
            self.State.RETURNED: gettext("What was held has been returned."),
            self.State.DROPPED: gettext("Dropped: nothing more is asked for or returned."),
        }
        return texts[self.state] % {
            "purpose": self.get_purpose_display(),
            "amount": format_euros(self.amount or ZERO),
            "guarantee": format_euros(self.guarantee),
            "day": f"{self.due_on or self.opened_on:%d/%m/%Y}",
        }
