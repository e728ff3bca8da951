"""What is on a customer's file: attachments, and the letters about a contract's life."""

from django.db.models import QuerySet
from django.http import FileResponse
from rest_framework import serializers
from rest_framework.request import Request

from common.admin.actions import download
from common.api import fields, filters
from common.api.serializers import HEALTH, ModelOutput
from common.api.views import Readable, file_action
from common.models import User
from contracts.models import CareLetter, CustomerFile
from contracts.services import care_letters


def visible_files(user: User) -> QuerySet[CustomerFile]:
    files = CustomerFile.objects.all()
    return files if user.has_perm(HEALTH) else files.filter(is_health_data=False)


class AttachmentSerializer(ModelOutput):
    customer_code = fields.Text(source="customer.code")
    supply_point = fields.Text(source="contract.point.code", allow_null=True)
    file_name = fields.Text(source="document.name", allow_null=True, help_text="Null once it is erased.")
    size = serializers.IntegerField(source="document.size", help_text="In bytes.")
    sha256 = fields.Text(source="document.sha256")
    file_url = fields.Link("attachments-file", source="pk")

    class Meta:
        model = CustomerFile
        fields = (
            *("id", "customer_code", "supply_point", "label", "added_on", "is_health_data"),
            *("file_name", "size", "sha256", "file_url"),
        )


class AttachmentFilters(filters.FilterSet):
    customer_code = filters.customer("customer")
    supply_point = filters.point("contract__point")
    added_from = filters.since("added_on")
    added_until = filters.until("added_on")


class Attachments(Readable):
    """Papers kept for a customer. Those that hold health data exist only for managers."""

    permission = "contracts.view_customerfile"
    queryset = CustomerFile.objects.none()
    serializer_class = AttachmentSerializer
    filterset_class = AttachmentFilters

    def get_queryset(self) -> QuerySet[CustomerFile]:
        if getattr(self, "swagger_fake_view", False):  # the schema is being made, for no user
            return CustomerFile.objects.none()
        return visible_files(self.user).select_related("customer", "contract__point", "document")

    @file_action("Download an attachment", "*/*")
    def file(self, request: Request, id: str) -> FileResponse:
        document = self.get_object().document
        return download(document.name, document.read())


class CustomerLetterSerializer(ModelOutput):
    customer_code = fields.Text(source="customer.code")
    supply_point = fields.Text(source="contract.point.code", allow_null=True)
    pdf_url = fields.Link("customer-letters-pdf", source="number")

    class Meta:
        model = CareLetter
        fields = (
            *("id", "number", "customer_code", "supply_point", "kind", "title", "channel"),
            *("issued_on", "sent_on", "pdf_url"),
        )


class CustomerLetterFilters(filters.FilterSet):
    customer_code = filters.customer("customer")
    supply_point = filters.point("contract__point")
    issued_from = filters.since("issued_on")
    issued_until = filters.until("issued_on")


class CustomerLetters(Readable):
    """Letters about a contract's life: a welcome, a change of price, the answer to a complaint."""

    permission = "contracts.view_careletter"
    queryset = CareLetter.objects.select_related("customer", "contract__point").defer("html")
    serializer_class = CustomerLetterSerializer
    filterset_class = CustomerLetterFilters
    lookup_field = "number"
    lookup_value_regex = "[^/]+"

    @file_action("Download a letter")
    def pdf(self, request: Request, number: str) -> FileResponse:
        letter = self.get_object()
        return download(letter.file_name, care_letters.document_of(letter).read())
