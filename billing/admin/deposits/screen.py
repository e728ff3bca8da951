from datetime import date
from typing import Any

from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from billing.admin.deposits import actions
from billing.models import SecurityRequest
from billing.services.deposits import asking, returning
from common import clock
from common.admin.columns import amount_cell, badge, link, record_url, two_lines
from common.errors import Refusal
from contracts.admin.matters import AddNote, Attach, MatterScreen, OpenFilter
from contracts.admin.supplies import ContractAdmin

Purpose, State = SecurityRequest.Purpose, SecurityRequest.State

TONES: dict[str, str] = {
    State.PROPOSED: "warn",
    State.ASKED: "info",
    State.PAID: "good",
    State.GUARANTEED: "good",
}


def waiting_for(today: date) -> dict[str, tuple[StrOrPromise, Q]]:
    proposed = Q(state=State.PROPOSED)
    return {
        "to_ask": (_("Deposits to ask for"), proposed & Q(purpose__in=(Purpose.PROVIDE, Purpose.RESTORE))),
        "to_renew": (_("Guarantees running out"), proposed & Q(purpose=Purpose.RENEW)),
        "to_return": (_("Deposits to return"), proposed & Q(purpose=Purpose.RETURN)),
        "overdue": (_("Deposits not given in time"), Q(state=State.ASKED, due_on__lt=today)),
    }


class WaitingFilter(admin.SimpleListFilter):
    title = _("what waits")
    parameter_name = "waiting"

    def lookups(self, request: HttpRequest, model_admin: Any) -> Any:
        return [(name, label) for name, (label, _those) in waiting_for(clock.today()).items()]

    def queryset(self, request: HttpRequest, queryset: QuerySet) -> QuerySet:
        chosen = waiting_for(clock.today()).get(self.value() or "")
        return queryset.filter(chosen[1]) if chosen else queryset


@admin.register(SecurityRequest)
class SecurityRequestAdmin(MatterScreen):
    page_template = "care/deposits/page.html"
    hint = _("The daily run proposes, and the credit team decides. To start one yourself, open the contract.")
    record_actions = (
        actions.Ask,
        actions.GiveBack,
        actions.PayIn,
        actions.TakeGuarantee,
        actions.Drop,
        AddNote,
        Attach,
    )
    list_display = ("reference", "whose", "what", "sum", "due_on", "progress")
    list_filter = (WaitingFilter, OpenFilter, "purpose", "state")
    list_select_related = ("customer", "contract__point")
    search_fields = ("number", "customer__name", "customer__code", "contract__point__code")
    search_help_text = _("Number, name, customer code, POD or PDR")

    @admin.display(description=_("number"), ordering="number")
    def reference(self, record: SecurityRequest) -> str:
        return format_html('<span class="f-nowrap">{}</span>', record.number)

    @admin.display(description=_("customer"), ordering="customer__name")
    def whose(self, record: SecurityRequest) -> str:
        return two_lines(record.customer, record.contract.point)

    @admin.display(description=_("kind"), ordering="purpose")
    def what(self, record: SecurityRequest) -> str:
        return two_lines(record.get_purpose_display(), record.reason)

    @admin.display(description=_("amount"), ordering="amount")
    def sum(self, record: SecurityRequest) -> str:
        return amount_cell(record.amount or record.guarantee or None)

    @admin.display(description=_("state"), ordering="state")
    def progress(self, record: SecurityRequest) -> str:
        return badge(record.get_state_display(), TONES.get(record.state, "plain"))

    def record_context(self, request: HttpRequest, record: Any) -> dict[str, Any]:
        today, contract = clock.today(), record.contract
        context = {
            "state": self.progress(record),
            "contract": contract,
            "contract_url": record_url(contract),
            "has_lapsed": contract.guarantee != contract.guarantee_on(today),
            "is_overdue": record.state == State.ASKED and record.due_on < today,
            "in_the_ledger": link(record.invoice or record.credit) if record.invoice or record.credit else "",
            "others": contract.security_requests.exclude(pk=record.pk).order_by("-pk"),
            **{name: getattr(record, name) for name in ("reason", "working", "amount", "interest")},
        }
        if record.state == State.PROPOSED:
            context |= _as_of_today(record, today)
        return super().record_context(request, record) | context


def _as_of_today(proposal: SecurityRequest, today: date) -> dict[str, Any]:
    if proposal.is_return:
        try:
            found = returning.work_out(proposal.contract, today)
        except Refusal as refusal:
            return {"warning": str(refusal)}
        return {"working": found.working, "amount": found.deposit, "interest": found.interest.amount}
    need = asking.need_of(proposal, today)
    missing = asking.missing(proposal, need, today)
    is_enough = not need.is_owed or (need.amount and not missing)
    return {
        "reason": need.reason,
        "working": need.working,
        "amount": missing or None,
        "warning": _("What is held or already asked for is enough.") if is_enough else "",
    }


ContractAdmin.record_actions = (
    *ContractAdmin.record_actions,
    actions.AskOfContract,
    actions.GiveBackOnContract,
)
