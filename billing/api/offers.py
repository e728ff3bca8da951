from typing import Any

from django.db.models import Prefetch, Q, QuerySet
from django.http import FileResponse
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request

from billing.models import Sheet
from common import clock
from common.admin.actions import download
from common.api import fields, filters
from common.api.serializers import ModelOutput, Output
from common.api.views import Readable, file_action
from contracts.models import Application, Commodity, Customer, Offer
from contracts.models.offer import AUDIENCES
from contracts.rules.offer import Audience, Per, Source
from contracts.services import offer_words


class ChargeSerializer(Output):
    """Its source times its factor, plus its price. A negative price is a discount."""

    label = fields.Text()  # type: ignore[assignment]
    formula = fields.Text(help_text="The whole price in words, as the offer's documents give it.")
    notes = serializers.ListField(child=fields.Text())
    per = fields.Choice(list(map(str, Per)), source="charge.per", help_text="`unit` is a kWh or an Smc.")
    index = fields.Choice(list(map(str, Source)), source="charge.source", allow_null=True)
    factor = fields.Quantity(source="charge.factor")
    price = fields.Quantity(source="charge.price", allow_null=True, help_text="In euros, before taxes.")
    f1 = fields.Quantity(source="charge.f1", allow_null=True)
    f2 = fields.Quantity(source="charge.f2", allow_null=True)
    f3 = fields.Quantity(source="charge.f3", allow_null=True)
    adds_losses = fields.Flag(source="charge.adds_losses")
    audience = fields.Choice(list(map(str, Audience)), source="charge.audience")
    option = fields.Text(source="charge.option", allow_null=True, help_text="Only for those who choose it.")
    needs_dual_fuel = fields.Flag(source="charge.needs_dual_fuel")


class PhaseSerializer(Output):
    period = fields.Text(help_text="When these prices apply, in words.")
    charges = ChargeSerializer(many=True)


class OfferSheetSerializer(ModelOutput):
    offer = fields.Text(source="offer.code")
    offer_id = serializers.IntegerField()
    sha256 = fields.Text(source="document.sha256")
    pdf_url = fields.Link("offer-sheets-pdf", source="pk")

    class Meta:
        model = Sheet
        fields = ("id", "offer", "offer_id", "kind", "for_households", "issued_on", "sha256", "pdf_url")


class OfferSerializer(ModelOutput):
    terms = fields.Text(source="terms.code")
    customer_kinds = serializers.SerializerMethodField()
    payment_methods = serializers.SerializerMethodField()
    is_fixed = fields.Flag(source="prices.is_fixed", help_text="Whether it starts at a fixed price.")
    options = serializers.ListField(child=fields.Text(), source="prices.options")
    phases = serializers.SerializerMethodField()
    clauses = serializers.SerializerMethodField(help_text="What holds across the phases, in words.")
    sheets = serializers.SerializerMethodField(help_text="The latest issue of each of its documents.")

    class Meta:
        model = Offer
        fields = (
            *("id", "code", "version", "name", "commodity", "regulator_code", "customer_kinds", "voltage"),
            *("valid_from", "valid_until", "published_on", "terms", "frequency", "payment_methods"),
            *("is_fixed", "options", "phases", "clauses", "sheets"),
        )

    @extend_schema_field(serializers.ListField(child=fields.Choice(Customer.Kind.choices)))
    def get_customer_kinds(self, offer: Offer) -> list[str]:
        return [kind.value for kind, flag in AUDIENCES.items() if getattr(offer, flag)]

    @extend_schema_field(serializers.ListField(child=fields.Choice(Application.Payment.choices)))
    def get_payment_methods(self, offer: Offer) -> list[str]:
        return [way for way in Application.Payment.values if getattr(offer, f"by_{way}")]

    @extend_schema_field(PhaseSerializer(many=True))
    def get_phases(self, offer: Offer) -> Any:
        return PhaseSerializer(offer_words.phases(offer), many=True).data

    def get_clauses(self, offer: Offer) -> list[str]:
        return offer_words.clauses(offer)

    @extend_schema_field(OfferSheetSerializer(many=True))
    def get_sheets(self, offer: Offer) -> Any:
        latest = {(each.kind, each.for_households): each for each in offer.sheets.all()}
        return OfferSheetSerializer(list(latest.values()), many=True, context=self.context).data


class OfferFilters(filters.FilterSet):
    code = filters.Code("code", "Every version of this offer.")
    commodity = filters.OneOf("commodity", Commodity.choices)
    customer_kind = filters.OneOf("", Customer.Kind.choices, method="meant_for")
    on_sale = filters.Whether(
        lambda: Q(pk__in=Offer.objects.on_sale(clock.today())), "Whether it can be signed today."
    )

    def meant_for(self, rows: QuerySet, name: str, kind: str) -> QuerySet:
        return rows.filter(**{AUDIENCES[Customer.Kind(kind)]: True})


class Offers(Readable):
    """Each published version of each offer. Drafts are never shown."""

    permission = "contracts.view_offer"
    queryset = (
        Offer.objects.published()
        .select_related("terms")
        .prefetch_related(Prefetch("sheets", Sheet.objects.select_related("document").order_by("pk")))
    )
    serializer_class = OfferSerializer
    filterset_class = OfferFilters


class OfferSheetFilters(filters.FilterSet):
    offer = filters.Code("offer__code", "The offer's code.")
    kind = filters.OneOf("kind", Sheet.Kind.choices)


class OfferSheets(Readable):
    """Every issue of the offers' documents, such as the scheda sintetica."""

    permission = Offers.permission
    queryset = Sheet.objects.select_related("offer", "document")
    serializer_class = OfferSheetSerializer
    filterset_class = OfferSheetFilters

    @file_action("Download an offer's document")
    def pdf(self, request: Request, id: str) -> FileResponse:
        document = self.get_object().document
        return download(document.name, document.read())
