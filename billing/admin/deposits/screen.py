from datetime import date
from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from billing.admin.deposits import actions
from billing.admin.deposits.chores import WaitFilter
from billing.models import SecurityRequest
from billing.services.deposits import asking, returning
from common import clock
from common.admin.columns import amount_cell, link, two_lines
from common.errors import Refusal
from contracts.admin.matters import AddNote, Attach, MatterScreen, OpenFilter

State = SecurityRequest.State


@admin.register(SecurityRequest)
class SecurityRequestAdmin(MatterScreen):
    page_template = "care/deposits/page.html"
    tones = {
        State.PROPOSED: "warn",
        State.ASKED: "info",
        State.PAID: "good",
        State.GUARANTEED: "good",
    }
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
    list_display = ("reference", "who", "what", "sum", "due_on", "status")
    list_filter = (WaitFilter, OpenFilter, "purpose", "state")
    list_select_related = ("customer", "contract__point")

    @admin.display(description=_("kind"), ordering="purpose")
    def what(self, record: SecurityRequest) -> str:
        return two_lines(record.get_purpose_display(), record.reason)

    @admin.display(description=_("amount"), ordering="amount")
    def sum(self, record: SecurityRequest) -> str:
        return amount_cell(record.amount or record.guarantee or None)

    def record_context(self, request: HttpRequest, record: Any) -> dict[str, Any]:
        today, contract = clock.today(), record.contract
        context = {
            "contract": contract,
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
