"""All of one customer's documents in one list, each under the permission of what it belongs to."""

from collections.abc import Iterator
from typing import Any

from django.db.models import CharField, F, QuerySet, Value
from django.db.models.functions import Cast
from django.urls import reverse
from drf_spectacular.utils import extend_schema, extend_schema_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from billing.api.bills import Bills
from billing.models import Bill
from billing.models.bill import KINDS
from common.api import fields
from common.api.filters import check_parameters
from common.api.paging import USUAL_SIZE
from common.api.serializers import Output
from common.api.views import Resource
from contracts.api import keys
from contracts.api.papers import Attachments, CustomerLetters, visible_files
from contracts.models import CareLetter, Customer
from dunning.api.letters import Letters
from dunning.models import Letter

# Each kind's route, and the words for its titles where they are stored as codes.
SOURCES: dict[str, tuple[str, dict[str, Any]]] = {
    "bill": ("bills-pdf", dict(KINDS)),
    "letter": ("letters-pdf", dict(Letter.Kind.choices)),
    "customer_letter": ("customer-letters-pdf", {}),
    "attachment": ("attachments-file", {}),
}


class WhoseSerializer(serializers.Serializer):
    customer_code = keys.customer()
    page = fields.Whole(min_value=1, max_value=10**6, default=1, help_text=f"Each has {USUAL_SIZE}.")


class DocumentSerializer(Output):
    kind = fields.Choice(list(SOURCES))
    number = fields.Text(allow_null=True, help_text="An attachment has none.")
    title = fields.Text()
    date = fields.Day()
    supply_point = fields.Text(allow_null=True)
    url = serializers.URLField()


@extend_schema_serializer(many=False)
class DocumentPageSerializer(Output):
    next = serializers.URLField(allow_null=True)
    results = DocumentSerializer(many=True)


class Documents(Resource):
    """One customer's bills, letters and attachments together, newest first."""

    permission = "contracts.view_customer"
    pagination_class = None
    filter_backends = ()

    @extend_schema(parameters=[WhoseSerializer], responses=DocumentPageSerializer)
    def list(self, request: Request) -> Response:
        check_parameters(request, ("customer_code", "page"))
        asked = WhoseSerializer(data=request.query_params)
        asked.is_valid(raise_exception=True)
        page, rows = asked.validated_data["page"], []
        if sets := [*self._visible(asked.validated_data["customer"])]:
            together = sets[0].union(*sets[1:], all=True).order_by("-day", "origin", "-key")
            rows = [*together[(page - 1) * USUAL_SIZE : page * USUAL_SIZE + 1]]
        following = replace_query_param(request.build_absolute_uri(), "page", page + 1)
        found = {
            "next": following if rows[USUAL_SIZE:] else None,
            "results": map(self._shown, rows[:USUAL_SIZE]),
        }
        return Response(DocumentPageSerializer(found).data)

    def _visible(self, customer: Customer) -> Iterator[QuerySet]:
        may = self.user.has_perm
        if may(Bills.permission):
            yield _columns(Bill.objects.filter(contract__customer=customer), "bill", "kind")
        if may(Letters.permission):
            # A withdrawn letter never reached the customer.
            letters = Letter.objects.filter(case__contract__customer=customer, withdrawn_on=None)
            yield _columns(letters, "letter", "kind", contract="case__contract")
        if may(CustomerLetters.permission):
            yield _columns(CareLetter.objects.filter(customer=customer), "customer_letter", "title")
        if may(Attachments.permission):
            files = visible_files(self.user).filter(customer=customer)
            yield _columns(files, "attachment", "label", key="id", day="added_on")

    def _shown(self, row: dict[str, Any]) -> dict[str, Any]:
        route, titles = SOURCES[row["origin"]]
        return {
            "kind": row["origin"],
            "number": None if row["origin"] == "attachment" else row["key"],
            "title": titles.get(row["words"], row["words"]),
            "date": row["day"],
            "supply_point": row["point"],
            "url": self.request.build_absolute_uri(reverse(f"api:{route}", args=[row["key"]])),
        }


def _columns(
    rows: QuerySet,
    origin: str,
    title: str,
    key: str = "number",
    day: str = "issued_on",
    contract: str = "contract",
) -> QuerySet:
    return rows.order_by().values(
        origin=Value(origin),
        key=Cast(key, CharField()),
        words=F(title),
        day=F(day),
        point=F(f"{contract}__point__code"),
    )
