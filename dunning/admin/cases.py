from typing import Any

from django.contrib import admin
from django.db.models import F, QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common import clock
from common.admin.actions import may
from common.admin.columns import badge, euro_column, first_those, two_lines
from common.admin.screens import Register
from common.templatetags.fornitura import day
from contracts.admin.columns import holder_column
from contracts.admin.long_lists import QuickSearch
from dunning.admin import bulk, case_actions, case_tools, queue, tones
from dunning.admin.case_page import case_page
from dunning.admin.forecast import ForecastPage
from dunning.admin.runs import RunNow
from dunning.models import NEEDS_A_PERSON, Case, labels
from dunning.rules.vocabulary import Status
from dunning.services import desk, wording
from dunning.services.exports import CASES


@admin.register(Case)
class CaseAdmin(QuickSearch, Register):
    list_before_template = "dunning/queue.html"
    page_template = "dunning/case/page.html"
    empty_hint = gettext_lazy("No case here. The daily run opens one when an invoice is overdue.")
    export = CASES
    list_actions = (RunNow, bulk.AssignCases, bulk.HoldCases, bulk.ReferCases, ForecastPage)
    record_actions = (*case_actions.ALL, *case_tools.ALL)
    actions = ("approve", "take", "assign", "hold", "refer")
    list_display = ("who", "stage", "overdue", "coming", "why")
    list_filter = (
        queue.View,
        queue.Assignee,
        queue.Recovery,
        "state",
        "next_step",
        "contract__point__commodity",
        "contract__customer__kind",
        "contract__point__distributor",
    )
    list_select_related = ("contract__customer", "contract__point", "assignee")
    show_full_result_count = False
    search_fields = (
        "contract__customer__name",
        "contract__customer__code",
        "contract__customer__tax_code",
        "contract__customer__vat_number",
        "contract__point__code",
        "=contract__invoices__number",
        "=letters__number",
    )
    code_fields = (
        "contract__customer__code",
        "contract__customer__tax_code",
        "contract__customer__vat_number",
        "contract__point__code",
        "contract__invoices__number",
        "letters__number",
    )
    customer_path = "contract__customer"
    search_help_text = gettext_lazy("Name, code, POD or PDR, invoice, letter")

    who = holder_column("contract")
    overdue = euro_column("debt", gettext_lazy("overdue"))

    def get_ordering(self, request: HttpRequest) -> Any:
        return (
            first_those(NEEDS_A_PERSON),
            F("next_step_on").asc(nulls_last=True),
            "pk",
        )

    def list_context(self, request: HttpRequest) -> dict[str, Any]:
        return super().list_context(request) | {
            "views": queue.totals_by_view(),
            "current_view": request.GET.get("view", queue.DEFAULT_VIEW),
            "stages": queue.totals_by_stage(),
            "current_stage": request.GET.get("state__exact"),
        }

    def record_context(self, request: HttpRequest, record: Case) -> dict[str, Any]:
        return super().record_context(request, record) | case_page(request, record, clock.today())

    @admin.display(description=gettext_lazy("stage"), ordering="state")
    def stage(self, case: Case) -> str:
        return two_lines(tones.stage_badge(case), case.assignee or "")

    @admin.display(description=gettext_lazy("next step"), ordering="next_step_on")
    def coming(self, case: Case) -> str:
        is_dated = case.status in (Status.SCHEDULED, Status.WAITING) and case.next_step_on
        when = (
            day(case.next_step_on)
            if is_dated
            else badge(labels.STATUSES[case.status], tones.STATUSES[case.status])
        )
        return two_lines(labels.STEPS.get(case.next_step, ""), when) if case.is_open else "–"

    @admin.display(description=gettext_lazy("why"))
    def why(self, case: Case) -> str:
        if case.flagged:
            return badge(_("Irregular outcome to review"), "bad")
        reasons = [reason.text for reason in wording.sentences(case.reasons)] or [""]
        return format_html('<span class="f-why" title="{}">{}</span>', " ".join(reasons), reasons[0])

    def has_work_permission(self, request: HttpRequest) -> bool:
        return may(request, "dunning.work_case")

    @admin.action(description=gettext_lazy("Approve the waiting step"), permissions=["work"])
    def approve(self, request: Any, cases: QuerySet[Case]) -> None:
        count = desk.approve(list(cases), clock.today(), request.user)
        self.message_user(request, _("Steps approved: %(count)d.") % {"count": count})

    @admin.action(description=gettext_lazy("Assign to me"), permissions=["work"])
    def take(self, request: Any, cases: QuerySet[Case]) -> None:
        chosen = list(cases)
        desk.assign(chosen, request.user, clock.today(), request.user)
        self.message_user(request, _("Cases assigned: %(count)d.") % {"count": len(chosen)})

    @admin.action(description=gettext_lazy("Assign to…"), permissions=["work"])
    def assign(self, request: HttpRequest, cases: QuerySet[Case]) -> HttpResponse:
        return bulk.ask(request, self.url(bulk.AssignCases.name), cases)

    @admin.action(description=gettext_lazy("Put on hold…"), permissions=["work"])
    def hold(self, request: HttpRequest, cases: QuerySet[Case]) -> HttpResponse:
        return bulk.ask(request, self.url(bulk.HoldCases.name), cases)

    @admin.action(description=gettext_lazy("Hand to a collection agency…"), permissions=["work"])
    def refer(self, request: HttpRequest, cases: QuerySet[Case]) -> HttpResponse:
        return bulk.ask(request, self.url(bulk.ReferCases.name), cases)
