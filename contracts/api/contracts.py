from typing import Any

from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from common import clock
from common.api import fields, filters
from common.api.serializers import ModelInput, ModelOutput, example
from common.api.views import Creatable, Readable, Stored
from contracts.api import keys
from contracts.models import Commodity, Contract, GeneralTerms
from contracts.services import new_records

DETAILS = (
    *("customer_code", "supply_point", "terms", "offer", "options", "starts_on", "ends_on", "billed_from"),
    *("resident", "yearly_use", "pays_tv_licence", "deposit", "guarantee", "guarantee_ends_on"),
)


class ContractSerializer(ModelOutput):
    customer_code = fields.Text(source="customer.code")
    customer_name = fields.Text(source="customer.name")
    supply_point = fields.Text(source="point.code")
    commodity = fields.Choice(Commodity.choices, source="point.commodity")
    terms = fields.Text(source="terms.code")
    offer = fields.Text(source="offer.code", allow_null=True, help_text="Null if it is billed elsewhere.")
    offer_id = serializers.IntegerField(allow_null=True, help_text="The version of the offer that it is on.")
    options = serializers.ListField(child=fields.Text())

    class Meta:
        model = Contract
        fields = ("id", *DETAILS, "customer_name", "commodity", "offer_id")


@example(
    customer_code="CRM-1001",
    supply_point="IT001E10000001",
    starts_on="2025-01-01",
    resident=True,
    yearly_use=2700,
)
class NewContractSerializer(ModelInput):
    customer_code = keys.customer()
    supply_point = keys.point()
    terms = fields.Known(
        GeneralTerms.objects.all(),
        "code__iexact",
        _("No general terms have the code %(code)s."),
        required=False,
        help_text="The general terms' code. If left out, `standard`.",
    )
    offer = keys.offer(required=False, help_text="Its code. Leave it out if the supply is billed elsewhere.")
    options = serializers.ListField(child=fields.Text(max_length=100), required=False, max_length=20)

    class Meta:
        model = Contract
        fields = DETAILS


def _in_supply() -> Q:
    today = clock.today()
    return Q(starts_on__lte=today) & (Q(ends_on=None) | Q(ends_on__gte=today))


class ContractFilters(filters.FilterSet):
    customer_code = filters.customer("customer")
    supply_point = filters.point("point")
    commodity = filters.OneOf("point__commodity", Commodity.choices)
    offer = filters.Code("offer__code", "The offer's code.")
    active = filters.Whether(_in_supply, "Whether today is a day of supply.")
    starts_from = filters.since("starts_on")
    starts_until = filters.until("starts_on")
    ends_from = filters.since("ends_on")
    ends_until = filters.until("ends_on")
    changed_since = filters.ChangedSince()


class Contracts(Readable, Creatable):
    """One customer's supply at one point, from its first day to its last."""

    permission = "contracts.view_contract"
    create_permission = "contracts.add_contract"
    queryset = Contract.objects.select_related("customer", "point", "terms", "offer")
    serializer_class = ContractSerializer
    input_class = NewContractSerializer
    filterset_class = ContractFilters
    field_names = {"customer": "customer_code", "point": "supply_point"}

    def perform(self, **data: Any) -> Stored:
        """Add a contract that is already in force.

        Add its customer and its supply point first. No letter leaves and no check is made, so a new
        signature belongs under applications, where it gets its cooling-off period and contract pack.
        """
        data["options"] = sorted(set(data.get("options", ())))
        if "terms" not in data:
            data["terms"] = GeneralTerms.objects.get(code="standard")
        contract = Contract(**data)
        new_records.add(contract, self.today)
        return Stored(contract)
