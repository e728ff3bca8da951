from datetime import date
from decimal import Decimal
from operator import attrgetter, itemgetter
from typing import Any, NamedTuple

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.admin.actions import RecordPayment
from billing.models import Invoice, Plan
from billing.services.receivables import plans
from common.admin.actions import Action
from common.admin.columns import badge, euro_column, link_column
from common.admin.screens import Register
from contracts.admin.columns import holder_column

TONES: dict[str, str] = {Plan.State.RUNNING: "info", Plan.State.COMPLETED: "good", Plan.State.BROKEN: "bad"}


class NextInstalment(NamedTuple):
    due_on: date
    amount: Decimal  # what is left of it
    invoice: Invoice  # the plan's oldest that is still unpaid


def next_instalment(among: QuerySet[Plan]) -> NextInstalment | None:
    running = among.filter(state=Plan.State.RUNNING).prefetch_related("lines__invoice", "instalments")
    owed = [(due.due_on, left, plan) for plan in running for due, left in plans.still_to_pay(plan) if left]
    if not owed:
        return None
    due_on, left, plan = min(owed, key=itemgetter(0))
    unpaid = (line.invoice for line in plan.lines.all() if line.invoice.unpaid)
    return NextInstalment(due_on, left, min(unpaid, key=attrgetter("due_on")))


class RecordInstalment(RecordPayment):
    @classmethod
    def is_offered(cls, record: Plan) -> bool:
        return record.state == Plan.State.RUNNING

    def suggestion(self) -> dict[str, Any]:
        due = next_instalment(Plan.objects.filter(pk=self.record.pk))
        return {"amount": due.amount, "invoice": due.invoice} if due else {}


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
    hint = gettext_lazy("To agree a plan, open the case or the customer's page.")
    record_actions = (RecordInstalment, CancelPlan)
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
    fields = (("number", "supply", "progress", "sum"), ("agreed_on", "ground", "author", "ended_on"))
    readonly_fields = ("supply", "sum", "progress")

    whose = holder_column("contract")
    supply = link_column("contract", gettext_lazy("contract"))
    sum = euro_column("amount", gettext_lazy("amount"))

    @admin.display(description=gettext_lazy("state"), ordering="state")
    def progress(self, plan: Plan) -> str:
        return badge(plan.get_state_display(), TONES.get(plan.state, "plain"))

    def record_context(self, request: HttpRequest, record: Plan) -> dict[str, Any]:
        return super().record_context(request, record) | {"instalments": plans.still_to_pay(record)}
