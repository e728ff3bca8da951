from collections.abc import Sequence
from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from billing.admin.endings import actions, starting
from billing.admin.endings.chores import WaitFilter, real_readings
from billing.models import Item
from billing.services.endings import course, words
from common.admin.actions import Action, Button, may
from common.admin.columns import link
from contracts.admin.matters import AddNote, Attach, MatterScreen, OpenFilter
from contracts.admin.supplies import ContractAdmin
from contracts.models import Ending
from contracts.models.ending import CAME_TO_NOTHING

State = Ending.State


@admin.register(Ending)
class EndingAdmin(MatterScreen):
    hint = _(
        "Withdrawals, notices, terminations and suspensions for fraud. Each starts on the customer's page."
    )
    page_template = "care/endings/page.html"
    tones = {
        State.PROPOSED: "warn",
        State.TO_SEND: "warn",
        State.RUNNING: "info",
        State.ENDED: "info",
        State.SUSPENDING: "warn",
        State.SUSPENDED: "bad",
        State.REACTIVATING: "info",
        State.DONE: "good",
    }
    list_display = ("reference", "who", "kind", "status", "opened_on", "last_day")
    list_filter = (OpenFilter, WaitFilter, "kind")
    list_select_related = ("customer", "contract__point")
    record_actions: Sequence[type[Action]] = (
        actions.PriceExitFee,
        actions.AskAgain,
        actions.Reactivate,
        actions.Reject,
        actions.Rebuild,
        actions.ChargeBalancing,
        actions.Waive,
        actions.TakeBack,
        actions.Revoke,
        actions.CancelRebuild,
        AddNote,
        Attach,
    )

    def record_context(self, request: HttpRequest, record: Any) -> dict[str, Any]:
        contract, notice = record.contract, record.notice
        items = Item.objects.filter(contract=contract, cancels=None).select_related("bill")
        charges = list(record.charges.order_by("pk"))
        posted = {item.cause: item for item in items.filter(cause__in=[each.cause for each in charges])}
        context: dict[str, Any] = super().record_context(request, record) | {
            "point": contract.point,
            "request_link": record.request and link(record.request),
            "why": notice and words.notice(notice),
            "is_void": record.state in CAME_TO_NOTHING,
            "charges": [(each, posted.get(each.cause)) for each in charges],
            "rebuilt": [
                (each, words.METHODS[each.working.method]) for each in record.reconstructions.order_by("-pk")
            ],
        }
        if record.last_day and record.state in (State.ENDED, State.DONE):
            readings = real_readings().filter(point=contract.point, read_on__gte=record.last_day)
            context["final_reading"] = readings.order_by("read_on").first()
            bill = course.closing_bills().filter(contract=contract).last()
            context["bill_link"] = bill and link(bill, bill.number)
        if record.state in (State.RUNNING, State.SUSPENDED) and may(request, starting.Start.permission):
            context["buttons"] += _other_ways(record)
        return context


def _other_ways(ending: Ending) -> list[Button]:
    """A contract that has a last day no longer shows these, though another ending may come sooner."""
    own = Ending.Kind.SWITCH if ending.is_withdrawal else ending.kind
    return [
        Button(
            each.label,
            reverse(f"admin:contracts_contract_{each.name}", args=[ending.contract_id]),
            each.icon,
            secondary=True,
        )
        for each in ContractAdmin.record_actions
        if issubclass(each, starting.Start) and each.kind != own
    ]
