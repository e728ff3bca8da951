from collections.abc import Sequence
from typing import Any

from django.db.models import Q
from django.utils.translation import gettext as _

from common.api import fields, filters
from common.api.serializers import ModelInput, ModelOutput, UploadSerializer, example
from common.api.views import Creatable, Readable, Stored
from common.errors import Invalid
from common.money import format_euros, total
from contracts.api import keys
from contracts.models import Complaint
from contracts.models.address import ADDRESS_FIELDS
from contracts.models.complaint import TOPICS, State
from contracts.rules.complaints import Standard, limit_for
from dunning.services.complaints import recording

DETAILS = (
    *("customer_code", "supply_point", "invoice", "kind", "topic", "channel", "received_on", "facts"),
    *("name", "reply_email"),
)


class ComplaintSerializer(ModelOutput):
    customer_code = fields.Text(source="customer.code")
    supply_point = fields.Text(source="contract.point.code", allow_null=True)
    invoice = fields.Text(source="invoice_number", allow_null=True, help_text="The disputed bill's number.")
    protects = fields.Flag(help_text="Whether one of its kind blocks a suspension until it is answered.")
    answer_by = fields.Day(allow_null=True)
    indemnity = fields.Money(help_text="Owed to the customer for our being late.")
    answer_url = fields.Link("customer-letters-pdf", source="letter.number", allow_null=True)

    class Meta:
        model = Complaint
        fields = (
            *("id", "number", *DETAILS, "state", "protects", "answer_by", "answered_on", "outcome"),
            *("indemnity", "closed_on", "answer_url"),
        )


@example(customer_code="CRM-1001", topic="anomalous_amount", facts="La bolletta è il triplo del solito.")
class NewComplaintSerializer(ModelInput):
    """The name and the address are those for the reply. If left out, they are the customer's."""

    customer_code = keys.customer()
    supply_point = keys.point(
        required=False, help_text="Needed if the customer has several, and no bill is named."
    )
    invoice = fields.Text(
        source="invoice_number", max_length=50, required=False, help_text="The disputed bill."
    )
    channel = fields.Choice(Complaint.Channel.choices, required=False, help_text="If left out, `web`.")
    received_on = fields.Day(required=False, help_text="The deadlines count from it. If left out, today.")
    is_late = fields.Flag(required=False, help_text="Confirms a day so old that an indemnity is due at once.")
    facts = fields.Paragraphs(max_length=10_000, help_text="What the customer writes.")
    reply_email = fields.Text(
        max_length=254, required=False, help_text="If left out, the answer is on paper."
    )
    original = UploadSerializer(required=False, help_text="What the customer sent.")

    class Meta:
        model = Complaint
        fields = (
            *DETAILS,
            *ADDRESS_FIELDS,
            "commodity",
            "supply_address",
            "four_monthly",
            "is_late",
            "original",
        )
        extra_kwargs = {name: {"required": False} for name in ("name", *ADDRESS_FIELDS)} | {
            name: {"required": False, "help_text": "Needed only for someone who has no contract."}
            for name in ("commodity", "supply_address")
        }


class ComplaintFilters(filters.FilterSet):
    customer_code = filters.customer("customer")
    supply_point = filters.point("contract__point")
    kind = filters.OneOf("kind", Complaint.Kind.choices)
    topic = filters.OneOf("topic", TOPICS)
    state = filters.OneOf("state", State.choices)
    open = filters.Whether(Q(closed_on=None), "Whether anything is left to do.")
    received_from = filters.since("received_on")
    received_until = filters.until("received_on")


class Complaints(Readable, Creatable):
    """Written complaints and information requests, with their deadlines."""

    permission = "contracts.view_complaint"
    create_permission = "contracts.add_complaint"
    queryset = (
        Complaint.objects.select_related("customer", "contract__point", "letter")
        .defer("letter__html")
        .prefetch_related("deadlines")
    )
    serializer_class = ComplaintSerializer
    input_class = NewComplaintSerializer
    filterset_class = ComplaintFilters
    lookup_field = "number"
    lookup_value_regex = "[^/]+"
    field_names = {"contract": "supply_point", "invoice_number": "invoice", "customer": "customer_code"}

    def complete(self, records: Sequence[Any]) -> None:
        for complaint in records:
            deadlines = complaint.deadlines.all()
            complaint.answer_by = next((each.due_on for each in deadlines if not each.is_correction), None)
            complaint.indemnity = total(each.indemnity for each in deadlines)

    def perform(self, **data: Any) -> Stored:
        """Record a complaint or an information request.

        A complaint on a protected topic gets its hold, so a request for suspension is revoked at once.
        """
        point, original, is_late = (data.pop(name, None) for name in ("point", "original", "is_late"))
        defaults = {"channel": Complaint.Channel.WEB, "received_on": self.today}
        complaint = Complaint(**defaults | data, author=self.user)
        if point:
            complaint.contract = keys.contract_on(point, complaint.customer)
        # As on screen: a mistyped year would credit an indemnity on the spot.
        limit = limit_for(Standard.ANSWER, min(complaint.received_on, self.today))
        if complaint.is_complaint and limit.multiple(self.today) and not is_late:
            message = _("The answer is already late, so an indemnity of %(amount)s is credited at once.")
            raise Invalid("is_late", message, amount=format_euros(limit.indemnity(self.today)))
        return Stored(recording.record(complaint, self.today, original))
