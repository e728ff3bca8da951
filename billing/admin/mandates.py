from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from billing.models import Mandate
from billing.services.bank.mandate_import import MandatesImporter
from common.admin.screens import Editable


@admin.register(Mandate)
class MandateAdmin(Editable):
    empty_hint = _("Import the mandates, or add them one by one. A new contract can bring its own.")
    importer = MandatesImporter
    list_display = ("reference", "customer", "iban", "scheme", "signed_on", "revoked_on")
    list_filter = ("scheme", ("revoked_on", admin.EmptyFieldListFilter))
    list_select_related = ("customer",)
    ordering = ("-id",)
    search_fields = ("reference", "iban", "customer__code", "customer__name")
    search_help_text = _("Reference, IBAN, name, customer code")
    autocomplete_fields = ("customer",)
    fixed_fields = ("customer", "reference")
    fields = (("customer", "reference"), ("iban", "holder"), ("scheme", "signed_on", "revoked_on"))
