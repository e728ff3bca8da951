from typing import Any

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.models import Invoice, Item, Payment
from billing.services.bank import reconciliation
from billing.services.receivables import ledger
from common.admin.actions import Action
from common.forms import EuroField, StyledForm
from common.money import CENT, format_euros
from contracts.models import Customer


class InvoiceChoice(forms.ModelChoiceField):
    def label_from_instance(self, obj: Invoice) -> str:
        values = {"number": obj.number, "day": f"{obj.due_on:%d/%m/%Y}", "amount": format_euros(obj.unpaid)}
        return _("%(number)s, due on %(day)s: %(amount)s to pay") % values


class PaymentForm(StyledForm):
    amount = EuroField(label=gettext_lazy("Amount"), min_value=CENT)
    paid_on = forms.DateField(label=gettext_lazy("Paid on"))
    reference = forms.CharField(
        label=gettext_lazy("Reference"),
        max_length=100,
        help_text=gettext_lazy(
            "The bank's or the receipt's. Use the one that a later import will carry, so that it counts once."
        ),
    )
    invoice = InvoiceChoice(
        Invoice.objects.none(),
        label=gettext_lazy("Invoice"),
        required=False,
        empty_label=gettext_lazy("None: oldest debt first, electricity before gas"),
    )


class RecordPayment(Action):
    """Offered on an invoice. A subclass can offer it on anything else that has a contract."""

    name = "payment"
    label = gettext_lazy("Record a payment")
    icon = "payments"
    permission = "billing.add_payment"
    intro = gettext_lazy(
        "For money that has arrived. If it settles a case, the revocation or reactivation is issued at once."
    )
    form_class = PaymentForm

    @classmethod
    def is_offered(cls, record: Any) -> bool:
        return bool(record.unpaid)

    @property
    def customer(self) -> Customer:
        return self.record.contract.customer

    def summary(self) -> list[Any]:
        return [
            (_("Customer"), f"{self.customer} ({self.customer.code})"),
            (_("Supply"), self.record.contract.point),
        ]

    def suggestion(self) -> dict[str, Any]:
        return {"amount": self.record.unpaid, "invoice": self.record}

    def get_initial(self) -> dict[str, Any]:
        return {"paid_on": self.today, **self.suggestion()}

    def get_form(self, form_class: Any = None) -> Any:
        form: Any = super().get_form(form_class)
        unpaid = Invoice.objects.filter(contract__customer=self.customer, unpaid__gt=0)
        field = form.fields["invoice"]
        field.queryset = unpaid.order_by("due_on")
        if unpaid.filter(due_on__lte=self.today).exclude(contract=self.record.contract).exists():
            field.help_text = _(
                "The customer also owes on another supply, and what exceeds this invoice may go there. "
                "To settle this supply first, record one payment for each of its invoices."
            )
        return form

    def perform(self, **data: Any) -> str:
        payment = Payment(customer=self.customer, author=self.user, **data)
        ledger.record_payment(payment, self.today)
        message = _("The payment of %(amount)s is recorded.") % {"amount": format_euros(payment.amount)}
        paid = Invoice.objects.filter(allocations__payment=payment).distinct().order_by("due_on")
        if numbers := ", ".join(paid.values_list("number", flat=True)):
            message += " " + _("It went to: %(invoices)s.") % {"invoices": numbers}
        return message


class ReasonForm(StyledForm):
    reason = forms.CharField(label=gettext_lazy("Reason"), max_length=300)


class ItemForm(StyledForm):
    """An item typed by hand. Each screen says which kinds it offers."""

    kinds: tuple[Item.Kind, ...] = ()

    kind = forms.ChoiceField(label=gettext_lazy("Kind"))
    amount = EuroField(label=gettext_lazy("Amount before VAT"), min_value=CENT)
    about = forms.CharField(label=gettext_lazy("Reason"), max_length=300)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["kind"]
        field.choices = [(kind.value, kind.label) for kind in self.kinds]


class ReversePayment(Action):
    name = "reverse"
    label = gettext_lazy("Reverse the payment")
    icon = "undo"
    permission = "billing.add_reversal"
    intro = gettext_lazy("What it paid is owed again, and needs a new notice before any request.")
    form_class = ReasonForm

    @classmethod
    def is_offered(cls, record: Payment) -> bool:
        return not hasattr(record, "reversal") and not hasattr(record, "bill")

    def summary(self) -> list[Any]:
        payment = self.record
        return [
            (_("Payment"), payment),
            (_("Customer"), payment.customer),
            (_("Amount"), format_euros(payment.amount)),
        ]

    def perform(self, **data: Any) -> str:
        reconciliation.reverse_by_hand(self.record, data["reason"], self.today, self.user)
        return _("The payment is reversed.")
