from typing import Any

from django.db.models import Q
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from billing.models import Invoice
from common import clock
from common.api import fields, filters
from common.api.serializers import Input, ModelOutput, example
from common.api.views import Creatable, Readable, Stored
from common.errors import Invalid
from contracts.api import keys
from dunning.models import Hold, labels
from dunning.rules.vocabulary import HoldKind
from dunning.services import holds


class HoldSerializer(ModelOutput):
    customer_code = fields.Text(source="customer.code")
    supply_point = fields.Text(source="contract.point.code", allow_null=True, help_text="Null means all.")
    invoice_number = fields.Text(source="invoice.number", allow_null=True)
    complaint = fields.Text(source="complaint.number", allow_null=True, help_text="Its answer lifts it.")

    class Meta:
        model = Hold
        fields = (
            *("id", "customer_code", "supply_point", "invoice_number", "complaint", "kind", "reason"),
            *("starts_on", "ends_on", "released_on"),
        )


@example(customer_code="CRM-1001", kind="other", reason="Verifica dei consumi in corso")
class NewHoldSerializer(Input):
    """It covers all the customer's supplies, unless it names one of them, or one invoice."""

    customer_code = keys.customer()
    supply_point = keys.point(required=False)
    invoice_number = fields.Known(
        Invoice.objects.all(),
        "number",
        gettext_lazy("No invoice has the number %(number)s."),
        source="invoice",
        required=False,
    )
    kind = fields.Choice([pair for pair in labels.HOLDS.items() if pair[0] != HoldKind.PROMISE])
    reason = fields.Text(max_length=300)
    ends_on = fields.Day(required=False, help_text="If left out, until it is lifted.")


@example(note="Verifica conclusa")
class LiftSerializer(Input):
    note = fields.Paragraphs(max_length=4000, help_text="Why. It goes in the case's history.")


class HoldFilters(filters.FilterSet):
    customer_code = filters.customer("customer")
    supply_point = filters.point("contract__point")
    kind = filters.OneOf("kind", labels.HOLDS)
    in_force = filters.Whether(
        lambda: Q(pk__in=Hold.objects.not_over(clock.today())), "Whether it is neither over nor lifted."
    )


class Holds(Readable, Creatable):
    """What stops letters and requests for a customer, one supply, or one invoice."""

    permission = "dunning.view_hold"
    create_permission = "dunning.add_hold"
    queryset = Hold.objects.select_related("customer", "contract__point", "invoice", "complaint")
    serializer_class = HoldSerializer
    input_class = NewHoldSerializer
    filterset_class = HoldFilters

    def perform(self, **data: Any) -> Stored:
        """Place a hold, from today.

        A request that has left and is not yet carried out is revoked at once.
        """
        point = data.pop("point", None)
        hold = Hold(**data, starts_on=self.today, author=self.user)
        if invoice := hold.invoice:
            if invoice.contract.customer != hold.customer:
                message = _("Invoice %(number)s belongs to another customer.")
                raise Invalid("invoice_number", message, number=invoice)
            if point not in (None, invoice.contract.point):
                message = _("This bill is for the supply %(point)s.")
                raise Invalid("invoice_number", message, point=invoice.contract.point)
        elif point:
            hold.contract = keys.contract_on(point, hold.customer)
        return Stored(holds.place_hold(hold, self.today))

    @extend_schema(summary="Lift a hold", request=LiftSerializer)
    @action(detail=True, methods=["post"], permission="dunning.change_hold")
    def lift(self, request: Request, id: str) -> Response:
        """The case goes on from the next daily run."""

        def work() -> Response:
            holds.lift_hold(self.get_object(), self.today, self.user, self.read(LiftSerializer)["note"])
            return Response(self.shown(self.get_object()))

        return self.write(work)
