from typing import Any

from django.db.models import QuerySet

from common.api import fields, filters
from common.api.serializers import ModelInput, ModelOutput, example
from common.api.views import ANY_TEXT, Creatable, Readable, Stored
from contracts.models import Contract, Customer
from contracts.models.address import ADDRESS_FIELDS
from contracts.models.customer import BILLING_FIELDS
from contracts.rules import search
from contracts.services import new_records

DETAILS = (
    *("code", "name", "kind", "tax_code", "vat_number", "vat_group", "ateco", "small_firm"),
    *ADDRESS_FIELDS,
    *BILLING_FIELDS,
    *("contact_person", "mobile", "email", "pec", "bill_delivery", "recipient_code", "cig", "split_payment"),
    *("low_income", "disability", "minor_island", "emergency_housing", "over_75"),
    *("marketing_consent_on", "partners_consent_on", "profiling_consent_on"),
)


class CustomerSerializer(ModelOutput):
    health_fields = ("disability",)

    class Meta:
        model = Customer
        fields = ("id", *DETAILS, "anonymised_on")


@example(
    code="CRM-1001",
    name="Maria Esempio",
    kind="household",
    tax_code="ZCBBBB70A01F205Q",
    street="Via Prova 1",
    postcode="20121",
    city="Milano",
    province="MI",
    email="maria@example.com",
)
class NewCustomerSerializer(ModelInput):
    health_fields = CustomerSerializer.health_fields

    code = fields.Code(max_length=30, help_text="Your own code for the customer. It is kept in capitals.")
    split_payment = fields.Flag(required=False, help_text="If left out, true for a public body.")

    class Meta:
        model = Customer
        fields = DETAILS


class CustomerFilters(filters.FilterSet):
    kind = filters.OneOf("kind", Customer.Kind.choices)
    tax_code = filters.Code("tax_code", "The codice fiscale.")
    vat_number = filters.Code("vat_number", "The partita IVA.")
    email = filters.Exact("email", "The whole address, in any case.", lookup_expr="iexact")
    supply_point = filters.Exact("", "Those who have or had this POD or PDR.", method="supplied_at")
    search = filters.Exact("", "Words of the name, codes, contacts or address.", method="containing")
    changed_since = filters.ChangedSince()

    def supplied_at(self, rows: QuerySet, name: str, code: str) -> QuerySet:
        return rows.filter(pk__in=Contract.objects.filter(point__code=code.upper()).values("customer"))

    def containing(self, rows: Any, name: str, text: str) -> QuerySet:
        needles = search.needles(text)
        return rows.filter(anonymised_on=None).containing(needles) if needles else rows.none()


class Customers(Readable, Creatable):
    """People, firms and public bodies, each known by its code."""

    permission = "contracts.view_customer"
    create_permission = "contracts.add_customer"
    queryset = Customer.objects.all()
    serializer_class = CustomerSerializer
    input_class = NewCustomerSerializer
    filterset_class = CustomerFilters
    lookup_field = "code"
    lookup_value_regex = ANY_TEXT

    def perform(self, **data: Any) -> Stored:
        """Add a customer.

        For one that another system already has, with a codice fiscale, a partita IVA or both.
        Someone who is signing now needs only an application, which adds the customer too.
        """
        customer = Customer(**{"split_payment": data["kind"] == Customer.Kind.PUBLIC_BODY} | data)
        new_records.add(customer, self.today)
        return Stored(customer)
