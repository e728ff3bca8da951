"""Issued bills, each explained down to its readings."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.admin import bill_copies, einvoices
from billing.admin.actions import ReasonForm
from billing.models import Bill
from billing.models.bill import KINDS
from billing.models.reading import BASES
from billing.rules.bills.content import Content
from billing.services.bills import explanation, issuing, runs
from billing.services.exports import BILLS
from common.admin.actions import Action
from common.admin.columns import badge, euro_column, two_lines
from common.admin.screens import Register
from common.money import format_euros
from contracts.admin.columns import holder_column
from contracts.admin.long_lists import LongList
from contracts.models import Contract

SEARCH = ("contract__point__code", "contract__customer__code", "contract__customer__name")


def explained(contract: Contract, content: Content) -> dict[str, Any]:
    """What the pages of a bill and of a draft share."""
    before = explanation.bill_before(contract.pk, content)
    return {
        "content": content,
        "kind": KINDS[content.kind],
        "unit": content.heading.point.unit,
        "sections": list(explanation.sections(content)),
        "bases": BASES,
        "before": before,
        "difference": before and content.to_pay - before.to_pay,
        "changes": before and explanation.changes(content, before.content),
    }


class CancelForm(ReasonForm):
    again = forms.BooleanField(
        label=gettext_lazy("Draft the bill again"),
        help_text=gettext_lazy(
            "From the readings, prices and records as they are now. You see it before it is issued."
        ),
        required=False,
        initial=True,
    )


class Cancel(Action):
    name = "cancel"
    label = gettext_lazy("Cancel with a credit note")
    icon = "undo"
    secondary = True
    permission = "billing.issue_bills"
    intro = gettext_lazy(
        "For a wrong price or wrong details. A wrong reading needs none: correct it, and the next bill "
        "settles it. The reason is printed on the credit note."
    )
    form_class = CancelForm

    @classmethod
    def is_offered(cls, record: Bill) -> bool:
        return not record.cancels_id and not record.is_cancelled

    def summary(self) -> list[Any]:
        bill = self.record
        return [
            (_("Bill"), bill),
            (_("Customer"), bill.contract.customer),
            (_("Amount"), format_euros(bill.to_pay)),
        ]

    def perform(self, **data: Any) -> str:
        note = self.made = issuing.cancel(self.record, data["reason"], self.today, self.user)
        if data["again"]:
            self.made = runs.redraft(self.record.run, self.record.contract, self.today) or note
        return _("Credit note %(number)s is issued.") % {"number": note}


@admin.register(Bill)
class BillAdmin(LongList, Register):
    page_template = "billing/bill/page.html"
    hint = gettext_lazy(
        "Open a bill to see each line down to its readings, and why it differs from the one before."
    )
    empty_hint = gettext_lazy(
        "Bills are issued under Billing runs. Those of another system are under Invoices."
    )
    export = BILLS
    record_actions = (*bill_copies.BILL_ACTIONS, *einvoices.BILL_ACTIONS, Cancel)
    list_display = ("what", "whose", "period", "issued_on", "amount", "standing")
    list_filter = ("kind", "contract__point__commodity", "lacks_actual_readings", "run")
    list_select_related = ("contract__customer", "contract__point", "invoice", "credit_note")
    ordering = ("-id",)
    search_fields = ("number", *SEARCH)
    code_fields = ("number", "contract__point__code", "contract__customer__code")
    customer_path = "contract__customer"
    search_help_text = gettext_lazy("Number, name, customer code, POD or PDR")

    amount = euro_column("to_pay", gettext_lazy("to pay"))

    def get_queryset(self, request: HttpRequest) -> QuerySet[Bill]:
        return super().get_queryset(request).defer("data", "credit_note__data")

    @admin.display(description=gettext_lazy("number"), ordering="number")
    def what(self, bill: Bill) -> str:
        return two_lines(bill.number, bill.get_kind_display())

    whose = holder_column("contract")

    @admin.display(description=gettext_lazy("Period"), ordering="last")
    def period(self, bill: Bill) -> str:
        return f"{bill.first:%d/%m/%Y} – {bill.last:%d/%m/%Y}"

    @admin.display(description=gettext_lazy("state"))
    def standing(self, bill: Bill) -> str:
        if bill.is_cancelled:
            return badge(_("Cancelled by a credit note"))
        if not bill.invoice:
            return badge(_("In the customer's favour"), "info")
        if bill.invoice.unpaid:
            return badge(_("%(amount)s to pay") % {"amount": format_euros(bill.invoice.unpaid)}, "warn")
        return badge(_("Settled"), "good")

    def record_context(self, request: HttpRequest, record: Bill) -> dict[str, Any]:
        return (
            super().record_context(request, record)
            | explained(record.contract, record.content)
            | einvoices.sdi_context(record)
            | {
                "bill": record,
                "contract": record.contract,
                "standing": self.standing(record),
                "delivery": bill_copies.delivery_of(record),
            }
        )
