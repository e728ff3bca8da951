from collections.abc import Sequence
from typing import Any

from django.db.models import Q, QuerySet
from rest_framework import serializers

from billing.models import Allocation, Invoice
from billing.services.receivables import interest
from billing.services.receivables.invoice_import import InvoicesImporter
from common import clock
from common.api import fields, filters
from common.api.serializers import ModelInput, ModelOutput, example
from common.api.views import ANY_TEXT, Creatable, Readable, Stored

DETAILS = (
    *("number", "supply_point", "customer_code", "issued_on", "due_on"),
    *("total", "tv_licence", "extras", "consumption_from"),
)


@example(
    id=1138,
    number="2026/1001",
    supply_point="IT001E10000001",
    customer_code="CRM-1001",
    issued_on="2026-01-02",
    due_on="2026-01-22",
    total="184.30",
    tv_licence="0.00",
    extras="0.00",
    consumption_from=None,
    contract_id=367,
    is_deposit=False,
    outstanding="84.30",
    interest="0.11",
    pdf_url=None,
)
class InvoiceSerializer(ModelOutput):
    supply_point = fields.Text(source="contract.point.code")
    customer_code = fields.Text(source="contract.customer.code")
    contract_id = serializers.IntegerField()
    outstanding = fields.Money(source="unpaid", help_text="What is still to pay, without interest.")
    interest = fields.Money(allow_null=True, help_text="Accrued to today. Null while a rate is missing.")
    pdf_url = fields.Link(
        "bills-pdf", source="own_bill", allow_null=True, help_text="Null if it was issued elsewhere."
    )

    class Meta:
        model = Invoice
        fields = ("id", *DETAILS, "contract_id", "is_deposit", "outstanding", "interest", "pdf_url")


@example(
    number="2026/1001",
    supply_point="IT001E10000001",
    issued_on="2026-01-02",
    due_on="2026-01-22",
    total="184.30",
    tv_licence="9.00",
)
class NewInvoiceSerializer(ModelInput):
    number = fields.Text(max_length=50, help_text="Unique, also across years.")
    supply_point = fields.Code(max_length=30, help_text="The POD or PDR.")
    customer_code = fields.Text(
        max_length=30, required=False, help_text="Needed only where the point has had several customers."
    )

    class Meta:
        model = Invoice
        fields = DETAILS

    def validate_customer_code(self, code: str) -> str:
        return code.upper()


class InvoiceFilters(filters.FilterSet):
    customer_code = filters.customer("contract__customer")
    supply_point = filters.point("contract__point")
    contract_id = filters.Id("contract", "Only this contract's.")
    unpaid = filters.Whether(Q(unpaid__gt=0), "Whether anything is still to pay.")
    overdue = filters.Whether(lambda: Q(unpaid__gt=0, due_on__lt=clock.today()), "Unpaid, and past its day.")
    issued_from = filters.since("issued_on")
    issued_until = filters.until("issued_on")
    due_from = filters.since("due_on")
    due_until = filters.until("due_on")
    balance_changed_from = filters.Day(
        "", "gte", "Those that a payment or a reversal has touched on this day or later.", method="touched"
    )

    def touched(self, rows: QuerySet, name: str, day: Any) -> QuerySet:
        return rows.filter(pk__in=Allocation.objects.filter(made_on__gte=day).values("invoice"))


class Invoices(Readable, Creatable):
    """The charges in the ledger: our own bills, and invoices that another system issued."""

    permission = "billing.view_invoice"
    create_permission = InvoicesImporter.permission
    queryset = Invoice.objects.select_related("contract__customer", "contract__point", "bill").defer(
        "bill__data"
    )
    serializer_class = InvoiceSerializer
    input_class = NewInvoiceSerializer
    filterset_class = InvoiceFilters
    lookup_field = "number"
    lookup_value_regex = ANY_TEXT
    accepts_repeats = True
    field_names = {
        "numero": "number",
        "pod_pdr": "supply_point",
        "codice_cliente": "customer_code",
        "data_emissione": "issued_on",
        "data_scadenza": "due_on",
        "importo": "total",
        "di_cui_canone_tv": "tv_licence",
        "di_cui_altro": "extras",
        "consumi_dal": "consumption_from",
    }

    def complete(self, records: Sequence[Any]) -> None:
        accrued = interest.of_customers({each.contract.customer_id for each in records}, self.today)
        for each in records:
            each.interest = accrued[each.pk].amount
            each.own_bill = each.bill.number if hasattr(each, "bill") else None

    def perform(self, **data: Any) -> Stored:
        """Add an invoice that another system issued.

        Any credit that the customer has is set against it at once. It can never be changed.
        A credit note goes with the payments.
        """
        report = self.import_one(InvoicesImporter, data)
        return Stored(Invoice.objects.get(number=data["number"]), is_new=bool(report.created))
