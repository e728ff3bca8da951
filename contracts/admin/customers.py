from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from common.admin.columns import two_lines
from common.db.bulk import id_list
from contracts.admin.base import ADDRESS, SupplyRecord
from contracts.admin.long_lists import if_few
from contracts.models import Contract, Customer, SupplyPoint
from contracts.rules import search
from contracts.services.exports import SUPPLIES
from contracts.services.imports import SuppliesImporter


class CustomerAdmin(SupplyRecord):
    """The list and the whole record. `backoffice` adds the customer's page, and registers it."""

    hint = _("A new customer normally comes with a new contract or a voltura, which record them for you.")
    importer = SuppliesImporter
    export = SUPPLIES
    list_display = ("who", "what", "where", "contacts")
    list_filter = ("kind",)
    search_fields = ("search_text",)
    search_help_text = _("Name, code, tax code, e-mail, POD or PDR")
    fixed_fields = ("code",)
    health_fields = ("disability",)
    fieldsets = (
        (None, {"fields": (("code", "kind"), "name", ("tax_code", "vat_number"))}),
        (
            _("Address and contacts"),
            {"classes": ["tab"], "fields": (*ADDRESS, ("email", "pec"), ("mobile", "contact_person"))},
        ),
        (
            _("Billing"),
            {
                "classes": ["tab"],
                "description": _("If there is a billing address, letters go to it."),
                "fields": (
                    "billing_street",
                    ("billing_postcode", "billing_city", "billing_province"),
                    "bill_delivery",
                    ("recipient_code", "cig"),
                    ("vat_group", "ateco"),
                    "split_payment",
                    "small_firm",
                ),
            },
        ),
        (
            _("Vulnerability"),
            {
                "classes": ["tab"],
                "fields": ("low_income", "disability", "minor_island", "emergency_housing", "over_75"),
            },
        ),
        (
            _("Consents"),
            {
                "classes": ["tab"],
                "description": _("The day on which each was given. Empty means not given, or withdrawn."),
                "fields": ("marketing_consent_on", "partners_consent_on", "profiling_consent_on"),
            },
        ),
    )

    @admin.display(description=_("customer"), ordering="name")
    def who(self, customer: Customer) -> str:
        return two_lines(customer.name, customer.code)

    @admin.display(description=_("kind"), ordering="kind")
    def what(self, customer: Customer) -> str:
        return two_lines(customer.get_kind_display(), customer.tax_id)

    @admin.display(description=_("Address"), ordering="city")
    def where(self, customer: Customer) -> str:
        return two_lines(customer.city, customer.street)

    @admin.display(description=_("Contacts"))
    def contacts(self, customer: Customer) -> str:
        return two_lines(customer.email or customer.pec or "–", customer.mobile)

    def holder(self, record: Customer) -> Customer:
        return record

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> tuple[Any, bool]:
        if not search_term.strip():
            return queryset, False
        if not (needles := search.needles(search_term)):
            return queryset.none(), False
        by_point = Contract.objects.filter(point__in=SupplyPoint.objects.containing(needles))
        found = (
            queryset.filter(anonymised_on=None).containing(needles).order_by().values_list("pk", flat=True)
        )
        by_code = queryset.filter(code=search_term.strip().upper()).order_by().values("pk")
        matches = found.union(by_code, by_point.values("customer"))
        ids = if_few(matches)  # or the count and the page would each search again
        return queryset.filter(pk__in=matches if ids is None else id_list(ids)), False
