"""The letters of a case, and how each travelled."""

from collections.abc import Sequence
from typing import Any

from django.db.models import Prefetch
from django.http import FileResponse
from django.utils.translation import gettext_lazy as _
from rest_framework import serializers
from rest_framework.exceptions import NotFound
from rest_framework.request import Request

from common import clock
from common.admin.actions import download
from common.api import fields, filters
from common.api.serializers import Input, ModelOutput, UploadSerializer, example
from common.api.views import Creatable, Readable, Resource, Stored, file_action
from dunning.models import Delivery, DeliveryResult, Letter, LetterLine, labels
from dunning.services.imports import DeliveriesImporter
from dunning.services.letters import deliveries
from dunning.services.letters.rendering import document_of
from dunning.services.timeline.standing import periods_of


class DeliverySerializer(ModelOutput):
    """One report of how a letter travelled."""

    sent_on = fields.Day(source="posted_on", allow_null=True)
    proof_url = fields.Link("deliveries-proof", source="proof_of", allow_null=True)

    class Meta:
        model = Delivery
        fields = ("id", "sent_on", "result", "result_on", "correction", "recorded_on", "proof_url")


class LetterSerializer(ModelOutput):
    case_id = serializers.IntegerField()
    customer_code = fields.Text(source="case.contract.customer.code")
    supply_point = fields.Text(source="case.contract.point.code")
    invoices = serializers.SerializerMethodField(help_text="The numbers of those that it lists.")
    handed_over_on = fields.Day(source="handover.handed_over_on", allow_null=True)
    sent_on = fields.Day(source="posted_on", allow_null=True)
    notified_on = fields.Day(allow_null=True)
    pay_by = fields.Day(source="periods.pay_by", allow_null=True, help_text="Known once it is notified.")
    request_from = fields.Day(
        source="periods.request_from", allow_null=True, help_text="The first day for a request."
    )
    deliveries = DeliverySerializer(many=True)
    pdf_url = fields.Link("letters-pdf", source="number")

    class Meta:
        model = Letter
        fields = (
            *("id", "number", "kind", "case_id", "customer_code", "supply_point", "channel", "issued_on"),
            *("invoices", "principal", "handed_over_on", "sent_on", "result", "result_on", "notified_on"),
            *("pay_by", "request_from", "withdrawn_on", "deliveries", "pdf_url"),
        )

    def get_invoices(self, letter: Letter) -> list[str]:
        return [line.invoice.number for line in letter.lines.all()]


class LetterFilters(filters.FilterSet):
    customer_code = filters.customer("case__contract__customer")
    supply_point = filters.point("case__contract__point")
    case_id = filters.Id("case", "Only this case's.")
    kind = filters.OneOf("kind", Letter.Kind.choices)
    channel = filters.OneOf("channel", labels.CHANNELS)
    issued_from = filters.since("issued_on")
    issued_until = filters.until("issued_on")


class ShowsLetters(Resource):
    permission = "dunning.view_letter"
    queryset = (
        Letter.objects.select_related("case__contract__customer", "case__contract__point", "handover")
        .defer("content")
        .prefetch_related(
            "deliveries", Prefetch("lines", LetterLine.objects.select_related("invoice").order_by("pk"))
        )
    )
    serializer_class = LetterSerializer

    def complete(self, records: Sequence[Any]) -> None:
        calendar = clock.calendar()
        for letter in records:
            letter.periods = periods_of(letter, calendar)
            for each in letter.deliveries.all():
                each.proof_of = each.pk if each.proof_id else None


class Letters(ShowsLetters, Readable):
    """Reminders, formal notices and the other letters about arrears."""

    filterset_class = LetterFilters
    lookup_field = "number"
    lookup_value_regex = "[^/]+"

    @file_action("Download a letter, as it was sent")
    def pdf(self, request: Request, number: str) -> FileResponse:
        letter = self.get_object()
        return download(letter.file_name, document_of(letter).read())


@example(letter="COM-2026-000001", sent_on="2026-02-02", result="delivered", result_on="2026-02-02")
class NewDeliverySerializer(Input):
    """Give the day it was sent, its result, or both."""

    letter = fields.Known(
        Letter.objects.all(), "number", _("No letter has the number %(number)s."), help_text="Its number."
    )
    sent_on = fields.Day(source="posted_on", required=False)
    result = fields.Choice(DeliveryResult.choices, required=False)
    result_on = fields.Day(required=False)
    proof = UploadSerializer(required=False, help_text="The return card, or the PEC's delivery receipt.")


class Deliveries(ShowsLetters, Creatable):
    create_permission = DeliveriesImporter.permission
    input_class = NewDeliverySerializer
    accepts_repeats = True
    field_names = {"posted_on": "sent_on"}

    def perform(self, **data: Any) -> Stored:
        """Report that a letter left, or arrived.

        The answer is the letter as it now stands. A notification starts the periods that follow a notice.
        A report that contradicts an earlier one is refused: only a person may correct it, on screen.
        """
        letter, proof = data.pop("letter"), data.pop("proof", None)
        report = deliveries.Report(**data)
        return Stored(letter, deliveries.record_delivery(letter, report, self.today, self.user, proof=proof))

    @file_action("Download the proof of a delivery", "*/*")
    def proof(self, request: Request, id: str) -> FileResponse:
        """The return card or the receipt that came with a report."""
        delivery = Delivery.objects.filter(pk=id).first()
        if not delivery or not delivery.proof:
            raise NotFound
        return download(delivery.proof.name, delivery.proof.read())
