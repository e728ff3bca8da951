"""The buttons that decide a bank movement."""

from typing import Any

from django import forms
from django.db.models import Q
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.admin.actions import ReasonForm
from billing.models import DebitBatch, Invoice, Movement, Payment
from billing.rules.matching import Portion
from billing.services.bank import automatch, reconciliation
from common.admin.actions import Action
from common.admin.columns import first_those
from common.forms import EuroField, StyledForm
from common.money import CENT, format_euros
from contracts.models import Customer


def following(movement: Movement) -> Movement | None:
    """The next to decide: down the list and then round again, so that one can be left for later."""
    others = Movement.objects.filter(state=Movement.State.OPEN).exclude(pk=movement.pk)
    below = Q(booked_on__lt=movement.booked_on) | Q(booked_on=movement.booked_on, pk__lt=movement.pk)
    return others.order_by(first_those(below), "-booked_on", "-pk").first()


class Decision(Action):
    permission = "billing.change_movement"
    record: Movement

    @classmethod
    def is_offered(cls, record: Movement) -> bool:
        return record.state == Movement.State.OPEN

    def summary(self) -> list[Any]:
        movement = self.record
        return [(movement, format_euros(movement.amount)), (_("Remittance text"), movement.text or "–")]

    def get_success_url(self) -> str:
        """On to the next one, once this is decided."""
        movement = Movement.objects.get(pk=self.record.pk)
        shown = movement if movement.state == Movement.State.OPEN else following(movement)
        return self.screen.url("change", shown.pk) if shown else self.screen.url("changelist")


class AssignForm(StyledForm):
    customer = forms.ModelChoiceField(Customer.objects.all(), widget=forms.HiddenInput)
    invoice = forms.ModelChoiceField(Invoice.objects.all(), widget=forms.HiddenInput, required=False)


class Assign(Decision):
    name = "assign"
    label = gettext_lazy("Assign")
    is_button = False
    form_class = AssignForm

    def perform(self, **data: Any) -> str:
        customer, invoice = data["customer"], data["invoice"]
        portion = Portion(customer.pk, invoice and invoice.pk, self.record.amount)
        reconciliation.assign(self.record, [portion], self.today, self.user)
        return _("%(amount)s goes to %(customer)s.") % {
            "amount": format_euros(portion.amount),
            "customer": customer,
        }


class IdentifyForm(StyledForm):
    payment = forms.ModelChoiceField(Payment.objects.all(), widget=forms.HiddenInput)


class Identify(Decision):
    name = "identify"
    label = gettext_lazy("It is this one")
    is_button = False
    form_class = IdentifyForm

    def perform(self, **data: Any) -> str:
        reconciliation.identify(self.record, data["payment"], self.today, self.user)
        return (
            _("The payment is reversed.") if self.record.amount < 0 else _("It is linked, and counts once.")
        )


class BatchForm(StyledForm):
    batch = forms.ModelChoiceField(DebitBatch.objects.all(), widget=forms.HiddenInput)


class ConfirmBatch(Decision):
    name = "batch"
    label = Identify.label
    is_button = False
    form_class = BatchForm

    def perform(self, **data: Any) -> str:
        confirm = reconciliation.confirm_batch if self.record.amount > 0 else reconciliation.confirm_return
        confirm(self.record, data["batch"], self.today, self.user)
        return _("It is linked, and counts once.")


class PartForm(StyledForm):
    target = forms.CharField(label=gettext_lazy("Invoice number or customer code"), max_length=50)
    amount = EuroField(label=gettext_lazy("Amount"), min_value=CENT)

    def clean_target(self) -> dict[str, int | None]:
        text = self.cleaned_data["target"]
        if invoice := Invoice.objects.filter(number=text).select_related("contract").first():
            return {"customer_id": invoice.contract.customer_id, "invoice_id": invoice.pk}
        if customer := Customer.objects.filter(code=text.upper()).first():
            return {"customer_id": customer.pk, "invoice_id": None}
        raise forms.ValidationError(_("No invoice has this number, and no customer this code."))


class Parts(forms.BaseFormSet):
    """Stands in for a single form, as far as an action can tell."""

    fields: dict[str, Any] = {}

    def initial_form_count(self) -> int:
        """A row that was filled in for the user can be emptied like any other."""
        return 0

    @property
    def cleaned_data(self) -> Any:
        rows = filter(None, super().cleaned_data)
        return {"portions": [Portion(**row["target"], amount=row["amount"]) for row in rows]}

    def add_error(self, field: None, message: str) -> None:
        self.non_form_errors().append(message)

    def non_field_errors(self) -> Any:
        return self.non_form_errors()


class Split(Decision):
    name = "split"
    label = gettext_lazy("Split")
    icon = "call_split"
    intro = gettext_lazy("One row for each part. Together they must make the whole amount.")
    template_name = "billing/split.html"
    form_class: Any = forms.formset_factory(PartForm, formset=Parts, extra=8)

    @classmethod
    def is_offered(cls, record: Movement) -> bool:
        return super().is_offered(record) and record.amount > 0

    def get_initial(self) -> Any:
        # Not when it is sent back: a row equal to its initial value would count as empty.
        invoices = reconciliation.invoices_that_add_up(self.record) if self.request.method == "GET" else []
        return [{"target": invoice.number, "amount": invoice.unpaid} for invoice in invoices]

    def perform(self, **data: Any) -> str:
        reconciliation.assign(self.record, data["portions"], self.today, self.user)
        return _("The movement is split.")


class SetAside(Decision):
    name = "set-aside"
    label = gettext_lazy("Set aside")
    icon = "block"
    intro = gettext_lazy(
        "For a movement that is no customer's money, or is a copy of another. You can open it again."
    )
    form_class = ReasonForm

    def perform(self, **data: Any) -> str:
        reconciliation.set_aside(self.record, data["reason"], self.today, self.user)
        return _("The movement is set aside.")


class Undo(Decision):
    name = "undo"
    label = gettext_lazy("Undo, and decide again")
    icon = "undo"
    intro = gettext_lazy(
        "What the movement did to the ledger is reversed, and it goes back among those to decide."
    )
    form_class = ReasonForm

    @classmethod
    def is_offered(cls, record: Movement) -> bool:
        return record.state != Movement.State.OPEN

    def get_success_url(self) -> str:
        return self.screen.url("change", self.record.pk)

    def perform(self, **data: Any) -> str:
        reconciliation.undo(self.record, data["reason"], self.today, self.user)
        return _("The movement is open again.")


class MatchAgain(Action):
    name = "match"
    label = gettext_lazy("Match again")
    icon = "refresh"
    permission = "billing.change_movement"
    intro = gettext_lazy("Useful after importing invoices or customers. The daily run does it too.")

    def perform(self, **data: Any) -> str:
        automatch.match_open(self.today)
        return _("The open movements have been matched again.")
