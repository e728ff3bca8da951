"""`simulate_bill` over HTTP. The serializers give its shape, and the service has the last word."""

import json
from typing import Any

from drf_spectacular.extensions import OpenApiSerializerFieldExtension
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from billing.rules.pricing import Section
from billing.services.pricing import simulation
from common.api import fields
from common.api.serializers import Input, Output, example
from common.api.views import Resource
from common.errors import Invalid, Refusal
from contracts.models import Commodity, SupplyPoint


def _number(about: str | None = None) -> fields.Quantity:
    return fields.Quantity(required=False, help_text=about)


def _month() -> serializers.RegexField:
    return serializers.RegexField(r"^20[0-9]{2}-(0[1-9]|1[0-2])$", help_text="As `YYYY-MM`.")


class SimulatedSupplySerializer(Input):
    commodity = fields.Choice(Commodity.choices)
    use = fields.Choice(list(simulation.USES))
    starts_on = fields.Day(required=False, help_text="If left out, the first month's first day.")
    resident = fields.Flag(required=False)
    voltage = fields.Choice(SupplyPoint.Voltage.choices, required=False)
    power_kw = _number("Needed for electricity.")
    region = fields.Text(max_length=50, required=False, help_text="Needed for gas, such as `Lombardia`.")
    town = fields.Text(max_length=100, required=False)
    meter_class = fields.Text(max_length=8, required=False, help_text="If left out, `G4`.")
    pcs = _number("In GJ/Smc.")
    reduced_vat = fields.Flag(required=False)
    reduced_excise = fields.Flag(required=False)
    pays_own_excise = fields.Flag(required=False)
    split_payment = fields.Flag(required=False)
    options = serializers.ListField(child=fields.Text(max_length=100), required=False, max_length=20)


class FlatTermsSerializer(Input):
    """A price, the three bands' prices, or an index with its spread. In euros a kWh or an Smc."""

    price = _number()
    F1 = _number()
    F2 = _number()
    F3 = _number()
    index = fields.Choice(["PUN", "PSV", "CMEM"], required=False)
    spread = _number()
    losses = fields.Choice(["added", "included"], required=False)
    yearly_fee = _number("In euros a year.")


class OfferOrTerms(serializers.Field):
    def to_internal_value(self, data: Any) -> Any:
        return (
            fields.Text(max_length=40) if isinstance(data, str) else FlatTermsSerializer()
        ).run_validation(data)


class OfferOrTermsSchema(OpenApiSerializerFieldExtension):  # type: ignore[no-untyped-call]
    target_class = OfferOrTerms

    def map_serializer_field(self, auto_schema: Any, direction: Any) -> dict[str, Any]:
        terms = auto_schema.resolve_serializer(FlatTermsSerializer, direction)
        return {"oneOf": [{"type": "string", "maxLength": 40}, terms.ref]}


class ConsumptionSerializer(Input):
    """For electricity, kWh as `F0` alone or as `F1`, `F2` and `F3`. For gas, `Smc`."""

    F0 = _number()
    F1 = _number()
    F2 = _number()
    F3 = _number()
    Smc = _number()


class SimulatedMonthSerializer(Input):
    month = _month()
    consumption = ConsumptionSerializer()
    dispatch = _number("In euros a kWh, in place of the tabled rate.")
    used_before = _number("What was used earlier in the same year.")
    dual_fuel = fields.Flag(required=False)
    in_arrears = fields.Flag(required=False)


class SimulatedYearSerializer(Input):
    tariffs_of = _month()
    consumption = ConsumptionSerializer()
    forward = _number("The index's price for all twelve months, in place of the stored forwards.")


@example(
    supply={"commodity": "electricity", "use": "domestic", "resident": True, "power_kw": "6"},
    offer={"price": "0.09", "losses": "added", "yearly_fee": "72"},
    months=[{"month": "2026-01", "consumption": {"F0": "803"}, "dispatch": "0.0253055"}],
)
class BillToSimulateSerializer(Input):
    """Give either `months` or `year`."""

    supply = SimulatedSupplySerializer()
    offer = OfferOrTerms(help_text="A published offer's code, or flat terms.")
    months = serializers.ListField(
        child=SimulatedMonthSerializer(), required=False, min_length=1, max_length=simulation.MOST_MONTHS
    )
    year = SimulatedYearSerializer(required=False)
    note = fields.Paragraphs(max_length=1000, required=False, help_text="It is ignored.")


@extend_schema_field({"type": "string", "pattern": r"^-?[0-9]+\.[0-9]{2}$", "example": "184.30"})
class AnyAmount(fields.Money):
    """A simulation is not held to the ledger's limits."""


class SimulatedLineSerializer(Output):
    section = fields.Choice([each.value for each in Section])
    label = fields.Text()  # type: ignore[assignment]
    to = fields.Day()
    quantity = fields.Text()
    unit = fields.Text()
    unit_price = fields.Text()
    amount = AnyAmount()
    vat_rate = fields.Text()
    formula = fields.Text(help_text="How the unit price was reached.")

    def get_fields(self) -> dict[str, serializers.Field]:
        return super().get_fields() | {"from": fields.Day()}  # a keyword can't name an attribute


class SimulatedBillSerializer(Output):
    sale = AnyAmount()
    network = AnyAmount()
    system = AnyAmount()
    excise = AnyAmount()
    vat = AnyAmount()
    total = AnyAmount()
    to_pay = AnyAmount(help_text="The total, less VAT under split payment.")
    lines = SimulatedLineSerializer(many=True)


class BillSimulations(Resource):
    create_permission = "contracts.view_offer"

    @extend_schema(
        summary="Simulate a bill", request=BillToSimulateSerializer, responses={200: SimulatedBillSerializer}
    )
    def create(self, request: Request) -> Response:
        """Price some months, or a whole year, with the engine that prices bills. Nothing is stored."""
        asked = self.read(BillToSimulateSerializer)
        try:
            priced = simulation.simulate(json.dumps(asked, default=str).encode())
        except Refusal as refusal:
            raise _at_its_field(refusal) from refusal
        return Response(SimulatedBillSerializer(priced).data)


def _at_its_field(refusal: Refusal) -> Invalid:
    """The service starts a message with the place at fault, as in `months[0].month: …`."""
    where, _colon, cause = str(refusal).partition(": ")
    path = where.replace("[", ".").replace("]", "")
    if cause and path.split(".")[0] in ("supply", "offer", "months", "year"):
        return Invalid(path, cause)
    return Invalid("", str(refusal))
