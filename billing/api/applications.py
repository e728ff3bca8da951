"""A contract that is being signed now, as on a retailer's website."""

from dataclasses import fields as dataclass_fields
from datetime import date
from functools import partial
from typing import Any

from django.db import transaction
from django.db.models import Q
from django.http import FileResponse
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from billing.services.applications import packs, signing
from billing.services.applications.orders import Order, Review, Supply
from common.admin.actions import download
from common.api import fields, filters
from common.api.serializers import Input, ModelInput, ModelOutput, Output, example
from common.api.views import Creatable, Readable, file_action
from contracts.api import keys
from contracts.models import Application, Commodity, Customer, Offer, SupplyPoint
from contracts.models.address import ADDRESS_FIELDS
from contracts.models.application import CHANNELS, PENDING, STARTS, State
from contracts.services.parties import Party

PARTY = tuple(each.name for each in dataclass_fields(Party) if each.name != "customer_id")
OPTIONAL = {"required": False}


class ApplicationSerializer(ModelOutput):
    customer_code = fields.Text(source="customer.code")
    supply_point = fields.Text(source="point.code")
    commodity = fields.Choice(Commodity.choices, source="point.commodity")
    offer = fields.Text(source="offer.code")
    offer_id = serializers.IntegerField()
    options = serializers.ListField(child=fields.Text())
    standing = fields.Text(help_text="Where it stands and what comes next, in words for the office.")
    contract_id = serializers.IntegerField(allow_null=True, help_text="Once supply has started.")
    pack_url = fields.Link("applications-pack", source="number")

    class Meta:
        model = Application
        fields = (
            *("id", "number", "state", "standing", "kind", "customer_code", "supply_point", "commodity"),
            *("offer", "offer_id", "options", "yearly_use", "channel", "signed_on", "payment"),
            *("fee", "security", "security_due_on", "cooling_off_ends_on", "start_by", "starts_on"),
            *("closed_on", "contract_id", "pack_url"),
        )


class SignatureSerializer(Output):
    applications = ApplicationSerializer(many=True, help_text="One for each supply.")


class ApplicantSerializer(ModelInput):
    """For a customer that we know, `kind` and a tax code are enough, and the rest is ignored."""

    marketing_consent = fields.Flag(required=False)
    partners_consent = fields.Flag(required=False)
    profiling_consent = fields.Flag(required=False)

    class Meta:
        model = Customer
        fields = PARTY
        extra_kwargs = dict.fromkeys(("name", *ADDRESS_FIELDS), OPTIONAL)


class AppliedSupplySerializer(ModelInput):
    """With no address, it is the customer's. A point that we know keeps its own details."""

    supply_point = fields.Code(source="code", max_length=30, help_text="The POD or PDR.")
    kind = fields.Choice(STARTS, required=False, help_text="If left out, `switch`.")
    offer = keys.offer(help_text="The code of an offer that is on sale on the day of signing.")
    options = serializers.ListField(child=fields.Text(max_length=100), required=False, max_length=20)
    yearly_use = fields.Whole(min_value=1, max_value=10**9, help_text="In kWh or Smc.")
    title = fields.Choice(Application.Title.choices, help_text="The customer's title to the premises.")
    previous_seller = fields.Text(max_length=200, required=False)
    resident = fields.Flag(required=False, help_text="Needed for a household's electricity.")
    pays_tv_licence = fields.Flag(required=False, help_text="If left out, true for a resident's electricity.")
    distributor = keys.distributor()

    class Meta:
        model = SupplyPoint
        fields = (
            *("supply_point", "kind", "offer", "options", "yearly_use", "title", "previous_seller"),
            *("resident", "pays_tv_licence", *ADDRESS_FIELDS, "distributor", "meter", "cadastral_data"),
            *("voltage", "power_kw", "bands"),
            *("meter_class", "use_category", "withdrawal_class", "volume_coefficient"),
        )
        extra_kwargs = dict.fromkeys(ADDRESS_FIELDS, OPTIONAL)


@example(
    customer={
        "kind": "household",
        "name": "Paolo Esempio",
        "tax_code": "SMPPLA80A01F205L",
        "street": "Via Prova 2",
        "postcode": "20121",
        "city": "Milano",
        "province": "MI",
        "email": "paolo@example.com",
    },
    supplies=[
        {
            "supply_point": "IT001E10000002",
            "offer": "LUCE-CASA-INDICE",
            "yearly_use": 2700,
            "title": "ownership",
            "resident": True,
            "power_kw": "3",
        }
    ],
    channel="distance",
    payment="card",
)
class NewApplicationSerializer(Input):
    customer = ApplicantSerializer()
    supplies = serializers.ListField(
        child=AppliedSupplySerializer(), min_length=1, max_length=2, help_text="Electricity, gas, or both."
    )
    channel = fields.Choice(CHANNELS, help_text="It decides the cooling-off period.")
    signed_on = fields.Day(required=False, help_text="If left out, today.")
    payment = fields.Choice(Application.Payment.choices)
    iban = fields.Code(max_length=42, required=False, help_text="For a new direct-debit mandate.")
    holder = fields.Text(max_length=200, required=False, help_text="The account's holder, if another.")
    early_start = fields.Flag(required=False, help_text="The customer asks not to wait for the cooling-off.")


class ApplicationFilters(filters.FilterSet):
    customer_code = filters.customer("customer")
    supply_point = filters.point("point")
    state = filters.OneOf("state", State.choices)
    pending = filters.Whether(Q(state__in=PENDING), "Whether it is still on its way to supply.")
    signed_from = filters.since("signed_on")
    signed_until = filters.until("signed_on")


class Applications(Readable, Creatable):
    """New contracts, from the signature to the first day of supply."""

    permission = "contracts.view_application"
    create_permission = "contracts.add_application"
    queryset = Application.objects.select_related("customer", "point", "offer")
    serializer_class = ApplicationSerializer
    input_class = NewApplicationSerializer
    created_class = SignatureSerializer
    filterset_class = ApplicationFilters
    lookup_field = "number"
    lookup_value_regex = "[^/]+"

    def perform(self, **data: Any) -> Any:
        """Take in a signed contract.

        The customer and the points are added if they are new, the contract pack goes to the customer, and
        the cooling-off period and the checks begin. The contract itself appears when supply starts.
        """
        order = _order(self.today, **data)
        if problems := Review(order, self.today).problems:
            raise serializers.ValidationError({_key(name, order): text for name, text in problems.items()})
        applications = signing.record(order, self.today, self.user)
        # As in `signing.sign`, the slow PDF is made once the locks are let go.
        transaction.on_commit(partial(packs.try_to_deliver, applications[0].pack, self.today))
        return applications

    def answer(self) -> Response:
        signed = {"applications": self.perform(**self.read(self.input_class))}
        return Response(SignatureSerializer(signed, context=self.get_serializer_context()).data, 201)

    @file_action("Download the contract pack")
    def pack(self, request: Request, number: str) -> FileResponse:
        document = packs.deliver(self.get_object().pack, self.today)
        return download(document.name, document.read())


def _order(today: date, customer: dict[str, Any], supplies: list[dict[str, Any]], **terms: Any) -> Order:
    signed_on = terms.pop("signed_on", today)
    on_sale = {offer.code: offer for offer in Offer.objects.on_sale(signed_on)}
    for each in supplies:
        # The latest version may not be on sale yet.
        each["offer"] = on_sale.get(each["offer"].code, each["offer"])
        each.setdefault("pays_tv_licence", True)
    return Order(
        party=Party(**customer),
        supplies=[Supply(commodity=Commodity.of(each["code"]), **each) for each in supplies],
        signed_on=signed_on,
        **terms,
    )


def _key(name: str, order: Order) -> str:
    """Where a problem of the review lies in the request."""
    commodity, _dash, own = name.partition("-")
    if own:
        at = next(at for at, each in enumerate(order.supplies) if each.commodity == commodity)
        return f"supplies.{at}.{'supply_point' if own == 'code' else own}"
    return f"customer.{name}" if name in PARTY else {"": "customer", "services": "supplies"}.get(name, name)
