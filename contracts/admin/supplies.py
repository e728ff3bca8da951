from collections.abc import Sequence
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminCheckboxSelectMultipleWidget, UnfoldAdminFileFieldWidget

from common.admin.actions import Download, may
from common.admin.columns import euro_column
from common.admin.screens import Editable
from common.forms import Attachment
from contracts.admin.base import ADDRESS, SupplyRecord
from contracts.admin.long_lists import LongList
from contracts.models import Contract, Customer, Offer, SupplyPoint, TaxDeclaration
from contracts.services.exports import SUPPLIES
from contracts.services.imports import SuppliesImporter
from contracts.services.records import save_declaration


@admin.register(SupplyPoint)
class SupplyPointAdmin(SupplyRecord):
    list_display = ("code", "commodity", "street", "city", "distributor", "disconnectable")
    list_filter = ("commodity", "distributor", "disconnectable")
    list_select_related = ("distributor",)
    search_fields = ("code", "street", "city", "meter")
    search_help_text = _("POD or PDR, address, meter")
    fixed_fields = ("code",)
    health_fields = ("protection",)

    COMMON = (
        None,
        {
            "fields": (
                ("code", "distributor"),
                *ADDRESS,
                "disconnectable",
                "protection",
                "meter",
                "meter_accessible",
                "cadastral_data",
            )
        },
    )
    ELECTRICITY = (
        _("Electricity"),
        {
            "fields": (
                ("voltage", "bands"),
                ("power_kw", "available_power_kw"),
                "reducible",
                "is_public_lighting",
            )
        },
    )
    GAS = (
        _("Gas"),
        {
            "fields": (
                ("meter_class", "tariff_area"),
                ("volume_coefficient", "calorific_value"),
                ("use_category", "withdrawal_class"),
            )
        },
    )
    fieldsets = (COMMON, ELECTRICITY, GAS)

    def holder(self, record: SupplyPoint) -> Customer | None:
        latest = record.contracts.select_related("customer").order_by("starts_on").last()
        return latest.customer if latest else None

    def get_fieldsets(self, request: HttpRequest, obj: SupplyPoint | None = None) -> Any:
        common, electricity, gas = super().get_fieldsets(request, obj)
        return [common, electricity if obj.is_electricity else gas] if obj else [common, electricity, gas]

    def get_readonly_fields(self, request: HttpRequest, obj: SupplyPoint | None = None) -> Sequence[str]:
        # Only someone who can see why a point is protected may lift the protection.
        locked = ("disconnectable",) if obj and obj.protection and self.hidden_fields(request) else ()
        return (*super().get_readonly_fields(request, obj), *locked)


class ContractForm(forms.ModelForm):
    options = forms.MultipleChoiceField(
        label=_("Options"), required=False, widget=UnfoldAdminCheckboxSelectMultipleWidget
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if field := self.fields.get("options"):
            known = {option for offer in Offer.objects.published() for option in offer.prices.options}
            field.choices = [(option, option) for option in sorted(known)]  # type: ignore[attr-defined]


@admin.register(Contract)
class ContractAdmin(LongList, SupplyRecord):
    form = ContractForm
    hint = _("Add here only a contract that is already running. One to be signed goes under New contracts.")
    importer = SuppliesImporter
    export = SUPPLIES
    list_display = ("point", "customer", "terms", "starts_on", "ends_on", "deposit_held")
    list_filter = ("point__commodity", "terms", ("ends_on", admin.EmptyFieldListFilter))
    ordering = ("point__code", "starts_on")
    search_fields = ("point__code", "customer__code", "customer__name")
    code_fields = ("point__code", "customer__code")
    customer_path = "customer"
    search_help_text = _("Name, customer code, POD or PDR")
    autocomplete_fields = ("customer", "point")
    fixed_fields = ("customer", "point", "deposit", "guarantee", "guarantee_ends_on")
    fields = (
        "customer",
        "point",
        ("starts_on", "ends_on"),
        ("terms", "offer"),
        ("billed_from", "options"),
        ("resident", "yearly_use"),
        "pays_tv_licence",
        ("deposit", "guarantee", "guarantee_ends_on"),
    )

    deposit_held = euro_column("deposit", _("deposit held"))

    def get_readonly_fields(self, request: HttpRequest, obj: Contract | None = None) -> Sequence[str]:
        # These change through their own flows, with notice. Only a manager may correct them here.
        agreed = ("starts_on", "ends_on", "terms", "offer", "options", "billed_from")
        is_locked = obj and obj.offer_id and not may(request, "contracts.add_pricechange")
        return (*super().get_readonly_fields(request, obj), "options_chosen", *(agreed if is_locked else ()))

    def get_fields(self, request: HttpRequest, obj: Contract | None = None) -> Any:
        """Options that can't be edited would be shown as JSON."""
        if "options" not in self.get_readonly_fields(request, obj):
            return self.fields
        return [("billed_from", "options_chosen") if "options" in row else row for row in self.fields]

    @admin.display(description=_("Options"))
    def options_chosen(self, contract: Contract) -> str:
        return ", ".join(contract.options) or "–"

    def holder(self, record: Contract) -> Customer:
        return record.customer

    def get_queryset(self, request: HttpRequest) -> QuerySet[Contract]:
        return super().get_queryset(request).select_related("customer", "point", "terms")


class DeclarationForm(forms.ModelForm):
    scan = Attachment(label=_("Signed document"), required=False, widget=UnfoldAdminFileFieldWidget)

    def clean_scan(self) -> Any:
        if not self.cleaned_data["scan"] and not self.instance.document_id:
            raise forms.ValidationError(_("Attach the declaration that the customer signed."))
        return self.cleaned_data["scan"]


class DeclarationScan(Download):
    name = "document"
    label = _("Signed document")
    permission = "contracts.view_taxdeclaration"

    def file(self) -> tuple[str, bytes]:
        return self.record.document.name, self.record.document.read()


@admin.register(TaxDeclaration)
class TaxDeclarationAdmin(Editable):
    form = DeclarationForm
    hint = _("Claims to reduced VAT or excise, each with its dates and the signed document.")
    list_display = ("contract", "kind", "starts_on", "ends_on", "share")
    list_select_related = ("contract__customer", "contract__point")
    search_fields = ("contract__point__code", "contract__customer__name")
    autocomplete_fields = ("contract",)
    fixed_fields = ("contract",)
    record_actions = (DeclarationScan,)

    def save_model(self, request: HttpRequest, obj: TaxDeclaration, form: Any, change: bool) -> None:
        save_declaration(obj, form.cleaned_data["scan"])
