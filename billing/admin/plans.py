from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.models import Plan
from billing.services.receivables import plans
from common.admin.actions import Action
from common.admin.columns import badge, euro_column, link_column, two_lines
from common.admin.screens import Register

TONES: dict[str, str] = {Plan.State.RUNNING: "info", Plan.State.COMPLETED: "good", Plan.State.BROKEN: "bad"}


class CancelPlan(Action):
    name = "cancel"
    label = gettext_lazy("Cancel the plan")
    icon = "cancel"
    permission = "billing.add_plan"
    intro = gettext_lazy("What is still unpaid is in arrears again, and gets a new notice.")

    @classmethod
    def is_offered(cls, record: Plan) -> bool:
        return record.state == Plan.State.RUNNING

    def summary(self) -> list[Any]:
        return [(_("Instalment plan"), self.record), (_("Supply"), self.record.contract)]

    def perform(self, **data: Any) -> str:
        plans.cancel(self.record, self.today)
        return _("The plan is cancelled.")


@admin.register(Plan)
class PlanAdmin(Register):
    change_form_after_template = "billing/instalments.html"
    hint = gettext_lazy("To agree a plan, open the customer's case.")
    record_actions = (CancelPlan,)
    list_display = ("number", "whose", "agreed_on", "sum", "progress")
    list_filter = ("state",)
    list_select_related = ("contract__customer", "contract__point")
    ordering = ("-id",)
    search_fields = (
        "number",
        "contract__customer__code",
        "contract__customer__name",
        "contract__point__code",
    )
    search_help_text = gettext_lazy("Number, name, customer code, POD or PDR")
    fields = (("number", "supply", "progress"), ("agreed_on", "sum", "ground"), ("author", "ended_on"))
    readonly_fields = ("supply", "sum", "progress")

    supply = link_column("contract", gettext_lazy("contract"))
    sum = euro_column("amount", gettext_lazy("amount"))

    @admin.display(description=gettext_lazy("customer"))
    def whose(self, plan: Plan) -> str:
        return two_lines(plan.contract.customer, plan.contract.point)

    @admin.display(description=gettext_lazy("state"), ordering="state")
    def progress(self, plan: Plan) -> str:
        return badge(plan.get_state_display(), TONES.get(plan.state, "plain"))

    def record_context(self, request: HttpRequest, record: Plan) -> dict[str, Any]:
        return super().record_context(request, record) | {"instalments": plans.still_to_pay(record)}
