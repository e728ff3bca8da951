from typing import Any

from django.db.models import QuerySet

from common.api import fields, filters
from common.api.serializers import ModelInput, ModelOutput, example
from common.api.views import Creatable, Readable, Stored
from contracts.api import keys
from contracts.models import Commodity, Contract, SupplyPoint
from contracts.models.address import ADDRESS_FIELDS
from contracts.services import new_records

DETAILS = (
    *("code", "distributor", *ADDRESS_FIELDS, "meter", "meter_accessible", "cadastral_data"),
    *("disconnectable", "protection"),
    *("voltage", "power_kw", "available_power_kw", "reducible", "is_public_lighting", "bands"),
    *("meter_class", "volume_coefficient", "calorific_value", "tariff_area"),
    *("use_category", "withdrawal_class"),
)


class SupplyPointSerializer(ModelOutput):
    health_fields = ("protection",)

    distributor = fields.Text(source="distributor.name")

    class Meta:
        model = SupplyPoint
        fields = ("id", "commodity", *DETAILS)


@example(
    code="IT001E10000001",
    street="Via Prova 1",
    postcode="20121",
    city="Milano",
    province="MI",
    voltage="BT",
    power_kw="3",
)
class NewSupplyPointSerializer(ModelInput):
    health_fields = SupplyPointSerializer.health_fields

    code = fields.Code(max_length=15, help_text="The POD for electricity, the PDR for gas.")
    distributor = keys.distributor()
    reducible = fields.Flag(required=False, help_text="Can the meter reduce power? If left out, true for BT.")

    class Meta:
        model = SupplyPoint
        fields = DETAILS


class SupplyPointFilters(filters.FilterSet):
    commodity = filters.OneOf("commodity", Commodity.choices)
    customer_code = filters.Exact("", "Those that this customer has or had.", method="held_by")
    changed_since = filters.ChangedSince()

    def held_by(self, rows: QuerySet, name: str, code: str) -> QuerySet:
        return rows.filter(pk__in=Contract.objects.filter(customer__code=code.upper()).values("point"))


class SupplyPoints(Readable, Creatable):
    """Where electricity or gas is delivered, each known by its POD or PDR."""

    permission = "contracts.view_supplypoint"
    create_permission = "contracts.add_supplypoint"
    queryset = SupplyPoint.objects.select_related("distributor")
    serializer_class = SupplyPointSerializer
    input_class = NewSupplyPointSerializer
    filterset_class = SupplyPointFilters
    lookup_field = "code"
    lookup_value_regex = "[^/]+"

    def perform(self, **data: Any) -> Stored:
        """Add a supply point.

        For a supply that is already running. An application adds its own points.
        """
        point = SupplyPoint(**{"reducible": data.get("voltage") == SupplyPoint.Voltage.LOW} | data)
        new_records.add(point, self.today)
        return Stored(point)
