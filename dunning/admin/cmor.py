from typing import Any

from django.contrib import admin
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common.admin.actions import Action
from common.admin.columns import badge, euro_column, link_column
from common.admin.screens import Register
from dunning.models import CmorClaim
from dunning.services import cmor
from dunning.services.exports import CMOR


class ReportWithdrawal(Action):
    name = "reported"
    label = gettext_lazy("The SII has been told")
    icon = "done"
    permission = "dunning.add_cmorclaim"
    intro = gettext_lazy(
        "The customer paid, so the claim must be cancelled in the SII. Confirm once you have done it."
    )

    @classmethod
    def is_offered(cls, record: CmorClaim) -> bool:
        return bool(record.withdrawn_on and not record.withdrawal_reported_on)

    def perform(self, **data: Any) -> str:
        cmor.report_withdrawal(self.record, self.today)
        return _("The decision is recorded.")


@admin.register(CmorClaim)
class CmorClaimAdmin(Register):
    hint = gettext_lazy("To make a claim, open the case of a customer who has left. A payment withdraws it.")
    export = CMOR
    record_actions = (ReportWithdrawal,)
    list_display = ("number", "of_case", "claimed_on", "sum", "progress")
    list_select_related = ("case__contract__customer", "case__contract__point")
    ordering = ("-id",)
    search_fields = ("number", "case__contract__customer__name", "case__contract__point__code")
    search_help_text = gettext_lazy("Number, name, POD or PDR")
    fields = (("number", "of_case", "progress"), ("claimed_on", "sum", "author"))
    readonly_fields = ("of_case", "sum", "progress")

    of_case = link_column("case", gettext_lazy("case"))
    sum = euro_column("amount", gettext_lazy("amount"))

    @admin.display(description=gettext_lazy("state"))
    def progress(self, claim: CmorClaim) -> str:
        if not claim.withdrawn_on:
            return badge(_("Claimed"), "info")
        if not claim.withdrawal_reported_on:
            return badge(_("To cancel in the SII"), "bad")
        return badge(_("Withdrawn on %(day)s") % {"day": f"{claim.withdrawn_on:%d/%m/%Y}"})
