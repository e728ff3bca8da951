from django.http import FileResponse
from rest_framework import serializers
from rest_framework.request import Request

from billing.models import Bill
from billing.models.bill import KINDS
from billing.services.bolletta import rendering
from billing.services.sdi import files
from common.admin.actions import download
from common.api import fields, filters
from common.api.serializers import ModelOutput
from common.api.views import Readable, file_action


class BillSerializer(ModelOutput):
    customer_code = fields.Text(source="contract.customer.code")
    supply_point = fields.Text(source="contract.point.code")
    contract_id = serializers.IntegerField()
    offer = fields.Text(source="content.heading.offer.code")
    first_day = fields.Day(source="first")
    last_day = fields.Day(source="last")
    due_on = fields.Day(source="invoice.due_on", allow_null=True, help_text="Null if it is a credit.")
    vat = fields.Money(source="content.vat")
    total = fields.Money(source="content.total")
    outstanding = fields.Money(source="invoice.unpaid", allow_null=True, help_text="Null if it is a credit.")
    cancels = fields.Text(source="cancels.number", allow_null=True, help_text="A credit note's bill.")
    cancelled_by = fields.Text(source="credit_note.number", allow_null=True)
    pdf_url = fields.Link("bills-pdf", source="number")
    xml_url = fields.Link("bills-xml", source="number")

    class Meta:
        model = Bill
        fields = (
            *("id", "number", "kind", "customer_code", "supply_point", "contract_id", "offer", "issued_on"),
            *("first_day", "last_day", "due_on", "vat", "total", "to_pay", "outstanding"),
            *("cancels", "cancelled_by", "pdf_url", "xml_url"),
        )


class BillFilters(filters.FilterSet):
    customer_code = filters.customer("contract__customer")
    supply_point = filters.point("contract__point")
    contract_id = filters.Id("contract", "Only this contract's.")
    kind = filters.OneOf("kind", KINDS)
    issued_from = filters.since("issued_on")
    issued_until = filters.until("issued_on")


class Bills(Readable):
    """The bills and credit notes that were issued here."""

    permission = "billing.view_bill"
    queryset = Bill.objects.select_related(
        "contract__customer", "contract__point", "invoice", "cancels", "credit_note"
    ).defer("cancels__data", "credit_note__data")
    serializer_class = BillSerializer
    filterset_class = BillFilters
    lookup_field = "number"
    lookup_value_regex = "[^/]+"

    @file_action("Download a bill")
    def pdf(self, request: Request, number: str) -> FileResponse:
        document = rendering.document_of(self.get_object())
        return download(document.name, document.read())

    @file_action("Download a bill's FatturaPA", "application/xml")
    def xml(self, request: Request, number: str) -> FileResponse:
        """The very bytes that went to the SDI. Before that, a preview."""
        response = download(*files.invoice_file(self.get_object(), self.today))
        response["Content-Type"] = "application/xml"
        return response
