from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from django_stubs_ext import StrOrPromise

from billing.admin.actions import RecordPayment
from billing.admin.adjustments import ProposeWriteOff
from billing.models import Invoice
from billing.models.rate import INDICES
from billing.rules.interest import Regime, day_by_day
from billing.services.exports import INVOICES
from billing.services.receivables import interest
from billing.services.receivables.invoice_import import InvoicesImporter
from common import clock
from common.admin.actions import Action
from common.admin.columns import euro_column, link, link_column
from common.admin.screens import Register
from contracts.admin.columns import holder_column
from contracts.admin.long_lists import LongList

REGIMES = {
    Regime.HOUSEHOLD: _("Household rate"),
    Regime.COMMERCIAL: _("Commercial rate"),
    Regime.INSTALMENTS: _("Instalment rate"),
}


class ChargeInterest(Action):
    name = "interest"
    label = _("Charge the interest so far")
    icon = "percent"
    permission = "billing.add_item"
    intro = _("It becomes an item for the next bill now, without waiting for the invoice to be paid.")

    @classmethod
    def is_offered(cls, record: Invoice) -> bool:
        return bool(record.unpaid_supply) and not record.is_deposit and record.due_on < clock.today()

    def perform(self, **data: Any) -> StrOrPromise:
        interest.post([self.record], self.today)
        return _("The interest to date is among the items to bill.")


class Standing(admin.SimpleListFilter):
    title = _("state")
    parameter_name = "standing"

    def lookups(self, request: HttpRequest, model_admin: Any) -> Any:
        return [
            ("overdue", pgettext_lazy("invoices", "Overdue")),
            ("open", pgettext_lazy("invoices", "Not fully paid")),
            ("paid", pgettext_lazy("invoices", "Paid")),
        ]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Invoice]) -> QuerySet[Invoice]:
        match self.value():
            case "overdue":
                return queryset.filter(unpaid__gt=0, due_on__lt=clock.today())
            case "open":
                return queryset.filter(unpaid__gt=0)
            case "paid":
                return queryset.filter(unpaid=0)
        return queryset


@admin.register(Invoice)
class InvoiceAdmin(LongList, Register):
    change_form_after_template = "billing/invoice.html"
    empty_hint = _("Invoices come from the billing run, or from importing those of another system.")
    importer = InvoicesImporter
    export = INVOICES
    record_actions = (RecordPayment, ProposeWriteOff, ChargeInterest)
    list_display = ("number", "whose", "issued_on", "due_on", "amount", "left")
    list_filter = (Standing, "contract__point__commodity", "is_deposit")
    list_select_related = ("contract__customer", "contract__point")
    ordering = ("-id",)
    search_fields = (
        "number",
        "contract__point__code",
        "contract__customer__code",
        "contract__customer__name",
    )
    code_fields = ("number", "contract__point__code", "contract__customer__code")
    customer_path = "contract__customer"
    search_help_text = _("Number, name, customer code, POD or PDR")
    fields = (
        ("number", "customer", "supply", "document"),
        ("amount", "licence", "other", "left"),
        ("issued_on", "due_on", "consumption_from"),
    )
    readonly_fields = ("asked_by", "document", "customer", "supply", "amount", "licence", "other", "left")

    customer = link_column("contract.customer", _("customer"))
    asked_by = link_column("security_request", _("request for a deposit or guarantee"))
    whose = holder_column("contract")
    supply = link_column("contract.point", _("supply point"))
    amount = euro_column("total", _("total"))
    licence = euro_column("tv_licence", _("of which TV licence"))
    other = euro_column("extras", _("of which not supply"))
    left = euro_column("unpaid", _("still to pay"))

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        if obj and obj.is_deposit:
            return (("asked_by", "customer", "supply"), ("issued_on", "due_on"), ("amount", "left"))
        return self.fields

    @admin.display(description=_("bill"))
    def document(self, invoice: Invoice) -> StrOrPromise:
        return link(invoice.bill) if hasattr(invoice, "bill") else _("Issued by another system")

    def record_context(self, request: HttpRequest, record: Invoice) -> dict[str, Any]:
        shares = record.allocations.select_related("payment", "invoice").order_by("pk")
        accrued = interest.of_invoice(record, clock.today())
        return super().record_context(request, record) | {
            "shares": shares,
            "interest": accrued,
            "regime": REGIMES[accrued.regime],
            "stretches": [(stretch, INDICES[stretch.index]) for stretch in accrued.stretches],
            "days": day_by_day(accrued.stretches),
        }
