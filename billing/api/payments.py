from typing import Any

from django.db.models import Prefetch, Q
from rest_framework import serializers

from billing.models import Allocation, Payment
from billing.services.receivables.payment_import import PaymentsImporter
from common.api import fields, filters
from common.api.serializers import Input, ModelOutput, example
from common.api.views import ANY_TEXT, Creatable, Readable, Stored
from common.money import CENT


class AllocationSerializer(ModelOutput):
    """A share of a payment set against one part of an invoice. A negative one undoes another."""

    invoice_number = fields.Text(source="invoice.number")

    class Meta:
        model = Allocation
        fields = ("invoice_number", "part", "amount", "made_on")


class PaymentSerializer(ModelOutput):
    customer_code = fields.Text(source="customer.code")
    invoice_number = fields.Text(source="invoice.number", allow_null=True, help_text="The one that it named.")
    unallocated = fields.Money(help_text="What is left as the customer's credit.")
    reversed_on = fields.Day(source="reversal.reversed_on", allow_null=True)
    allocations = AllocationSerializer(many=True)

    class Meta:
        model = Payment
        fields: tuple[str, ...] = (
            *("id", "reference", "kind", "customer_code", "invoice_number", "paid_on", "amount"),
            *("unallocated", "reversed_on", "allocations"),
        )


class RecordedPaymentSerializer(PaymentSerializer):
    warnings = serializers.SerializerMethodField(help_text="For example, that a statement has one like it.")

    class Meta(PaymentSerializer.Meta):
        fields = (*PaymentSerializer.Meta.fields, "warnings")

    def get_warnings(self, payment: Payment) -> list[str]:
        return list(self.context["warnings"])


@example(reference="BON-1001", paid_on="2026-02-02", amount="100.00", invoice_number="2026/1001")
class NewPaymentSerializer(Input):
    reference = fields.Text(max_length=100, help_text="Unique: a reference is never counted twice.")
    paid_on = fields.Day(help_text="The day the customer paid.")
    amount = fields.Money(least=CENT)
    invoice_number = fields.Text(max_length=50, required=False, help_text="This, the customer, or both.")
    customer_code = fields.Text(max_length=30, required=False, help_text="Alone, it pays the oldest debt.")
    kind = fields.Choice(
        [Payment.Kind.MONEY.value, Payment.Kind.CREDIT_NOTE.value],
        required=False,
        help_text="If left out, `money`.",
    )

    def validate_customer_code(self, code: str) -> str:
        return code.upper()


class PaymentFilters(filters.FilterSet):
    customer_code = filters.customer("customer")
    invoice_number = filters.Exact("", "Those that were set against this invoice.", method="set_against")
    kind = filters.OneOf("kind", Payment.Kind.choices)
    has_credit = filters.Whether(Q(unallocated__gt=0), "Whether any of it is left as credit.")
    paid_from = filters.since("paid_on")
    paid_until = filters.until("paid_on")
    reversed_from = filters.since("reversal__reversed_on")

    def set_against(self, rows: Any, name: str, number: str) -> Any:
        return rows.filter(pk__in=Allocation.objects.filter(invoice__number=number).values("payment"))


class Payments(Readable, Creatable):
    """The credits in the ledger, with the invoices that each has paid."""

    permission = "billing.view_payment"
    create_permission = PaymentsImporter.permission
    queryset = Payment.objects.select_related("customer", "invoice", "reversal").prefetch_related(
        Prefetch("allocations", Allocation.objects.select_related("invoice").order_by("pk"))
    )
    serializer_class = PaymentSerializer
    input_class = NewPaymentSerializer
    created_class = RecordedPaymentSerializer
    filterset_class = PaymentFilters
    lookup_field = "reference"
    lookup_value_regex = ANY_TEXT
    accepts_repeats = True
    field_names = {
        "riferimento": "reference",
        "data": "paid_on",
        "importo": "amount",
        "numero_fattura": "invoice_number",
        "codice_cliente": "customer_code",
        "tipo": "kind",
    }

    def perform(self, **data: Any) -> Stored:
        """Record money that has arrived, or a credit note.

        If it settles a case, a request for suspension is revoked, or a reactivation asked for, at once.
        """
        report = self.import_one(PaymentsImporter, data)
        return Stored(Payment.objects.get(reference=data["reference"]), bool(report.created), report.notes)
