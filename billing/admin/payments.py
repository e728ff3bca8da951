from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from billing.admin.actions import ReversePayment
from billing.admin.adjustments import ProposeRefund
from billing.models import Movement, Payment
from billing.services.exports import PAYMENTS
from billing.services.receivables.payment_import import PaymentsImporter
from common.admin.columns import badge, euro_column, link, link_column, two_lines
from common.admin.screens import Register
from contracts.admin.long_lists import LongList


class Standing(admin.SimpleListFilter):
    title = _("state")
    parameter_name = "standing"

    def lookups(self, request: HttpRequest, model_admin: Any) -> Any:
        return [("credit", _("With credit left")), ("reversed", pgettext_lazy("payments", "Reversed"))]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Payment]) -> QuerySet[Payment]:
        if self.value() == "credit":
            return queryset.filter(unallocated__gt=0)
        return queryset.exclude(reversal=None) if self.value() else queryset


@admin.register(Payment)
class PaymentAdmin(LongList, Register):
    change_form_after_template = "billing/allocations.html"
    hint = _("To record one by hand, open the invoice or the case that it pays.")
    importer = PaymentsImporter
    export = PAYMENTS
    record_actions = (ReversePayment, ProposeRefund)
    list_display = ("reference", "whose", "paid_on", "sum", "credit", "standing")
    list_filter = ("kind", Standing)
    list_select_related = ("customer", "reversal")
    ordering = ("-id",)
    search_fields = ("reference", "customer__code", "customer__name", "invoice__number")
    code_fields = ("reference", "customer__code", "invoice__number")
    customer_path = "customer"
    search_help_text = _("Reference, name, customer code, invoice")
    fields = (("reference", "payer", "paid_on"), ("sum", "credit", "named"), ("standing", "source", "author"))
    readonly_fields = ("payer", "sum", "credit", "named", "standing", "source")

    payer = link_column("customer", _("customer"))
    named = link_column("invoice", _("invoice named"))
    sum = euro_column("amount", _("amount"))
    credit = euro_column("unallocated", _("left as credit"))

    @admin.display(description=_("customer"), ordering="customer__name")
    def whose(self, payment: Payment) -> str:
        return two_lines(payment.customer, payment.customer.code)

    @admin.display(description=_("kind"))
    def standing(self, payment: Payment) -> str:
        if reversal := getattr(payment, "reversal", None):
            label = _("Reversed on %(day)s") % {"day": f"{reversal.reversed_on:%d/%m/%Y}"}
            return two_lines(badge(label, "bad"), reversal.reason)
        return payment.get_kind_display()

    @admin.display(description=_("bank movement"))
    def source(self, payment: Payment) -> str:
        return link(Movement.objects.filter(links__payment=payment).order_by("links__pk").first())

    def record_context(self, request: HttpRequest, record: Payment) -> dict[str, Any]:
        shares = record.allocations.select_related("payment", "invoice").order_by("pk")
        return super().record_context(request, record) | {"shares": shares}
