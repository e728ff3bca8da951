from django.contrib import admin
from django.template.loader import render_to_string
from django.utils.translation import gettext_lazy as _

from common.admin.columns import euro_column, link_column
from common.admin.screens import Register
from contracts.admin.columns import holder_column
from dunning.models import Request
from dunning.services.exports import REQUESTS
from dunning.services.imports import OutcomesImporter


@admin.register(Request)
class RequestAdmin(Register):
    empty_hint = _("The daily run issues a request once a notified notice has run all its periods.")
    importer = OutcomesImporter
    export = REQUESTS
    list_display = ("number", "kind", "whose", "distributor", "requested_on", "progress")
    list_filter = ("kind", "state", "case__contract__point__distributor")
    list_select_related = ("case__contract__customer", "case__contract__point__distributor", "handover")
    ordering = ("-id",)
    search_fields = (
        "number",
        "case__contract__point__code",
        "case__contract__customer__name",
        "=handover__number",
    )
    search_help_text = _("Number, name, POD or PDR")
    fields = (
        ("number", "kind", "of_case"),
        ("requested_on", "distributor", "progress"),
        ("debt", "reduction_first", "batch"),
    )
    readonly_fields = ("of_case", "distributor", "progress", "debt", "batch")

    whose = holder_column("case.contract")
    batch = link_column("handover", _("file"))
    of_case = link_column("case", _("case"))
    debt = euro_column("amount", _("noticed debt"))

    @admin.display(description=_("distributor"))
    def distributor(self, request: Request) -> str:
        return request.case.contract.point.distributor.name

    @admin.display(description=_("state"))
    def progress(self, request: Request) -> str:
        return render_to_string("dunning/request_state.html", {"item": request})
