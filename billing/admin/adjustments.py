from typing import Any

from django import forms
from django.contrib import admin
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.admin.actions import ReasonForm
from billing.models import Adjustment, Invoice, Payment
from billing.services.exports import ADJUSTMENTS
from billing.services.receivables import adjustments
from common.admin.actions import Action
from common.admin.columns import badge, euro_column, link, link_column
from common.admin.screens import Register
from common.forms import EuroField
from common.money import CENT, format_euros
from contracts.models.validators import validate_iban

TONES: dict[str, str] = {Adjustment.State.PROPOSED: "warn", Adjustment.State.APPROVED: "good"}


class WriteOffForm(ReasonForm):
    amount = EuroField(label=gettext_lazy("Amount"), min_value=CENT)
    field_order = ["amount"]


class RefundForm(WriteOffForm):
    iban = forms.CharField(label="IBAN", max_length=42, validators=[validate_iban])

    def clean_iban(self) -> str:
        return "".join(self.cleaned_data["iban"].split()).upper()


class Propose(Action):
    permission = "billing.add_adjustment"

    def subject(self) -> dict[str, Any]:
        raise NotImplementedError

    def perform(self, **data: Any) -> str:
        adjustments.propose(Adjustment(proposed_on=self.today, proposer=self.user, **self.subject(), **data))
        return _("It is proposed, and waits for a manager under Write-offs and refunds.")


class ProposeWriteOff(Propose):
    name = "write-off"
    label = gettext_lazy("Propose a write-off")
    icon = "ink_eraser"
    intro = gettext_lazy(
        "Once a manager approves, the amount is no longer asked for, and nor is its interest."
    )
    form_class = WriteOffForm

    @classmethod
    def is_offered(cls, record: Invoice) -> bool:
        return bool(record.unpaid)

    def summary(self) -> list[Any]:
        return [(_("Invoice"), self.record), (_("Customer"), self.record.contract.customer)]

    def get_initial(self) -> dict[str, Any]:
        return {"amount": self.record.unpaid}

    def subject(self) -> dict[str, Any]:
        return {
            "kind": Adjustment.Kind.WRITE_OFF,
            "invoice": self.record,
            "customer": self.record.contract.customer,
        }


class ProposeRefund(Propose):
    name = "refund"
    label = gettext_lazy("Propose a refund")
    icon = "currency_exchange"
    intro = gettext_lazy(
        "Once a manager approves, the credit leaves the account. Then order the transfer from your bank."
    )
    form_class = RefundForm

    @classmethod
    def is_offered(cls, record: Payment) -> bool:
        return bool(record.unallocated) and record.kind != Payment.Kind.WRITE_OFF

    def summary(self) -> list[Any]:
        return [(_("Payment"), self.record), (_("Customer"), self.record.customer)]

    def get_initial(self) -> dict[str, Any]:
        came_from = self.record.links.values_list("movement__iban", flat=True).first()
        return {"amount": self.record.unallocated, "iban": came_from}

    def subject(self) -> dict[str, Any]:
        return {"kind": Adjustment.Kind.REFUND, "payment": self.record, "customer": self.record.customer}


class Approve(Action):
    name = "approve"
    label = gettext_lazy("Approve")
    icon = "check_circle"
    permission = "billing.approve_adjustment"
    primary = approves = True

    @classmethod
    def is_offered(cls, record: Adjustment) -> bool:
        return record.state == Adjustment.State.PROPOSED

    def summary(self) -> list[Any]:
        each = self.record
        return [(each, format_euros(each.amount)), (_("Customer"), each.customer), (_("Reason"), each.reason)]

    def perform(self, **data: Any) -> str:
        adjustments.decide(self.record, approved=self.approves, today=self.today, author=self.user)
        return _("The decision is recorded.")


class Reject(Approve):
    name = "reject"
    label = gettext_lazy("Reject")
    icon = "cancel"
    primary = approves = False


@admin.register(Adjustment)
class AdjustmentAdmin(Register):
    hint = gettext_lazy(
        "Propose a write-off from the invoice, and a refund from the payment that left a credit."
    )
    export = ADJUSTMENTS
    record_actions = (Approve, Reject)
    list_display = ("kind", "customer", "sum", "reason", "proposed_on", "progress")
    list_filter = ("state", "kind")
    list_select_related = ("customer",)
    ordering = ("-id",)
    search_fields = ("customer__code", "customer__name", "reason")
    search_help_text = gettext_lazy("Name, customer code, reason")
    fields = (
        ("kind", "whose", "about"),
        ("sum", "iban", "progress"),
        "reason",
        ("proposed_on", "proposer"),
        ("decided_on", "decider"),
    )
    readonly_fields = ("whose", "about", "sum", "progress")

    whose = link_column("customer", gettext_lazy("customer"))
    sum = euro_column("amount", gettext_lazy("amount"))

    @admin.display(description=gettext_lazy("about"))
    def about(self, adjustment: Adjustment) -> str:
        return link(adjustment.invoice or adjustment.payment)

    @admin.display(description=gettext_lazy("state"), ordering="state")
    def progress(self, adjustment: Adjustment) -> str:
        return badge(adjustment.get_state_display(), TONES.get(adjustment.state, "plain"))
