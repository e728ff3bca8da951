"""The credit team's buttons: on a request, and on a contract."""

from decimal import Decimal
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.functional import cached_property
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext_lazy

from billing.admin.actions import ReasonForm, RecordPayment
from billing.models import SecurityRequest
from billing.services.deposits import asking, assessment, guarantees, returning
from billing.services.deposits.assessment import Need
from common import clock
from common.admin.actions import Action
from common.admin.columns import record_url
from common.errors import Refusal
from common.forms import Attachment, EuroField, StyledForm
from common.money import CENT, format_euros
from contracts.models import Contract

Purpose, State = SecurityRequest.Purpose, SecurityRequest.State


class OnSecurity(Action):
    permission = "billing.change_securityrequest"

    @property
    def contract(self) -> Contract:
        return self.record if isinstance(self.record, Contract) else self.record.contract

    def summary(self) -> list[Any]:
        return [(_("Customer"), self.contract.customer), (_("Supply"), self.contract.point)]


class AmountForm(StyledForm):
    amount = EuroField(label=gettext_lazy("Amount"), min_value=CENT)


class Ask(OnSecurity):
    name = "ask"
    label = gettext_lazy("Ask the customer")
    icon = "send"
    primary = True
    intro = gettext_lazy(
        "A letter leaves, and the amount becomes a debt that can get a formal notice. The customer may give"
        " a bank guarantee instead. You can ask for less than the rules allow."
    )
    form_class = AmountForm
    template_name = "care/deposits/ask.html"

    @classmethod
    def is_offered(cls, record: Any) -> bool:
        return record.state == State.PROPOSED and not record.is_return

    @cached_property
    def proposal(self) -> SecurityRequest:
        return self.record

    @cached_property
    def need(self) -> Need:
        return asking.need_of(self.proposal, self.today)

    @cached_property
    def missing(self) -> Decimal:
        return asking.missing(self.proposal, self.need, self.today)

    def summary(self) -> list[Any]:
        due_on = asking.deadline(self.proposal.purpose, self.contract, self.today)
        return [
            *super().summary(),
            (_("Held or already asked for"), format_euros(asking.secured(self.contract, self.today))),
            (_("To give by"), f"{due_on:%d/%m/%Y}"),
        ]

    def get_initial(self) -> dict[str, Any]:
        return {"amount": self.missing or None}

    def perform(self, **data: Any) -> str:
        return asking.ask(self.record, data["amount"], self.today, self.user).standing


class AskOfContract(Ask):
    name = "ask-deposit"
    label = gettext_lazy("Ask for a deposit")
    icon = "savings"
    primary, secondary = False, True
    permission = "billing.add_securityrequest"

    @classmethod
    def is_offered(cls, record: Any) -> bool:
        return not asking.has_ended(record, clock.today())

    @cached_property
    def proposal(self) -> SecurityRequest:
        return SecurityRequest(contract=self.record, purpose=Purpose.PROVIDE)

    def get(self, *args: Any, **kwargs: Any) -> HttpResponse:
        if in_hand := self.record.security_requests.filter(closed_on=None).first():
            return redirect(record_url(in_hand))
        if not self.need.is_owed:
            raise Refusal(self.need.reason)
        return super().get(*args, **kwargs)

    def perform(self, **data: Any) -> str:
        self.made = asking.ask_of(self.record, data["amount"], self.today, self.user)
        return self.made.standing


class PayIn(RecordPayment):
    intro = gettext_lazy(
        "For money that has arrived. A transfer that names the request is matched by itself."
    )

    @classmethod
    def is_offered(cls, record: Any) -> bool:
        return record.state == State.ASKED

    def suggestion(self) -> dict[str, Any]:
        invoice = self.record.invoice
        return {"amount": invoice.unpaid, "invoice": invoice} if invoice else {}


class GuaranteeForm(StyledForm):
    guarantor = forms.CharField(label=gettext_lazy("Bank that issued it"), max_length=200)
    amount = EuroField(label=gettext_lazy("Amount"), min_value=CENT)
    valid_until = forms.DateField(label=gettext_lazy("Valid until"))
    file = Attachment(label=gettext_lazy("Signed document"))


class TakeGuarantee(OnSecurity):
    name = "guarantee"
    label = gettext_lazy("Record a guarantee")
    icon = "verified_user"
    intro = gettext_lazy(
        "It takes the place of the deposit asked for, and of any earlier guarantee. It must last to the "
        "third month after the contract."
    )
    form_class = GuaranteeForm

    @classmethod
    def is_offered(cls, record: Any) -> bool:
        return record.state in SecurityRequest.OPEN and not record.is_return

    def get_initial(self) -> dict[str, Any]:
        return {"amount": guarantees.least_amount(self.record, self.today) or None}

    def perform(self, **data: Any) -> str:
        guarantees.lodge(self.record, today=self.today, author=self.user, **data)
        return _("The guarantee is recorded.")


class ReturnForm(StyledForm):
    pays_by_card = forms.BooleanField(label=gettext_lazy("The customer now pays by card"), required=False)


class GiveBack(OnSecurity):
    name = "return"
    label = pgettext_lazy("deposit", "Give it back")
    icon = "undo"
    primary = True
    intro = gettext_lazy(
        "The deposit becomes a credit: it pays what is owed, and the rest can be refunded. A letter leaves."
        " If the contract is billed elsewhere, check that no bill has returned it already."
    )
    form_class = ReturnForm

    @classmethod
    def is_offered(cls, record: Any) -> bool:
        return record.state == State.PROPOSED and record.is_return

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)
        facts = assessment.gather([self.contract], self.today)[self.contract.pk]
        if facts.pays_by_debit_or_card or asking.has_ended(self.contract, self.today):
            del form.fields["pays_by_card"]
        return form

    def summary(self) -> list[Any]:
        found = returning.work_out(self.contract, self.today, pays_by_card=True)
        amounts = (
            (_("Deposit"), found.deposit),
            (_("Legal interest"), found.interest.amount),
            (_("Guarantee to release"), found.guarantee),
        )
        return [*super().summary(), *((label, format_euros(amount)) for label, amount in amounts if amount)]

    def perform(self, **data: Any) -> str:
        self.made = returning.give_back(self.contract, self.today, self.user, **data)
        return self.made.standing


class GiveBackOnContract(GiveBack):
    name = "return-deposit"
    label = gettext_lazy("Return the deposit or guarantee")
    primary, secondary = False, True

    @classmethod
    def is_offered(cls, record: Any) -> bool:
        return bool(record.deposit or record.guarantee)


class Drop(OnSecurity):
    name = "drop"
    label = pgettext_lazy("deposit", "Drop it")
    icon = "block"
    intro = gettext_lazy(
        "What is still to pay is cancelled, and what has been paid stays held. The daily run will not "
        "propose it again for six months."
    )
    form_class = ReasonForm

    @classmethod
    def is_offered(cls, record: Any) -> bool:
        return record.state in SecurityRequest.OPEN

    def perform(self, **data: Any) -> str:
        asking.drop(self.record, data["reason"], self.today, self.user)
        return _("Dropped: nothing more is asked for or returned.")
