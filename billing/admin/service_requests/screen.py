from typing import Any

from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _

from billing.admin.reading_actions import ChangeMeter, point_url
from billing.admin.service_requests import actions, opening
from common.admin.actions import Button, may
from common.admin.columns import badge, record_url, two_lines
from contracts.admin.matters import AddNote, Attach, MatterScreen, OpenFilter
from contracts.admin.supplies import ContractAdmin
from contracts.models import ServiceRequest
from contracts.models.service_request import TO_SEND

State = ServiceRequest.State

TONES: dict[str, str] = {
    State.RECEIVED: "warn",
    State.SENT: "info",
    State.DONE: "good",
    State.NOT_FEASIBLE: "bad",
}
WAITING = {
    "to_send": (_("Service requests to send"), TO_SEND),
    "sent": (_("Service requests with no outcome yet"), Q(state=State.SENT)),
    "faulty": (_("Faulty meters to see to"), Q(state=State.DONE, closed_on=None)),
}


class WaitingFilter(admin.SimpleListFilter):
    title = _("what waits")
    parameter_name = "waiting"

    def lookups(self, request: HttpRequest, model_admin: Any) -> Any:
        return [(name, label) for name, (label, _those) in WAITING.items()]

    def queryset(self, request: HttpRequest, queryset: QuerySet) -> QuerySet:
        chosen = WAITING.get(self.value() or "")
        return queryset.filter(chosen[1]) if chosen else queryset


@admin.register(ServiceRequest)
class ServiceRequestAdmin(MatterScreen):
    page_template = "care/service_requests/page.html"
    hint = _("Meter checks, changes of power and disconnections. To start one, open the customer's contract.")
    list_actions = (actions.Send, actions.SentFile)
    record_actions = (
        actions.RecordDone,
        actions.RecordNotFeasible,
        actions.CloseAfterCorrection,
        actions.Withdraw,
        AddNote,
        Attach,
    )
    list_display = ("number", "kind", "whose", "distributor", "opened_on", "sent_on", "progress")
    list_filter = (WaitingFilter, OpenFilter, "kind", "state", "contract__point__distributor")
    list_select_related = ("customer", "contract__point__distributor")
    search_fields = ("number", "customer__name", "customer__code", "contract__point__code")
    search_help_text = _("Number, name, customer code, POD or PDR")

    @admin.display(description=_("customer"), ordering="customer__name")
    def whose(self, record: ServiceRequest) -> str:
        return two_lines(record.customer, record.contract.point)

    @admin.display(description=_("distributor"))
    def distributor(self, record: ServiceRequest) -> str:
        return record.contract.point.distributor.name

    @admin.display(description=_("state"), ordering="state")
    def progress(self, record: ServiceRequest) -> str:
        if record.awaits_correction:
            return badge(record.get_finding_display(), "warn")
        return badge(record.get_state_display(), TONES.get(record.state, "plain"))

    def record_context(self, request: HttpRequest, record: Any) -> dict[str, Any]:
        context, point = super().record_context(request, record), record.contract.point
        context["buttons"] = [*self._next_steps(request, record), *context["buttons"]]
        return context | {
            "state": self.progress(record),
            "point": point,
            "contract_url": record_url(record.contract),
            "change": getattr(record, "power_change", None),
        }

    def _next_steps(self, request: HttpRequest, record: ServiceRequest) -> list[Button]:
        """Those that are taken on other screens."""
        if record.awaits_correction and may(request, ChangeMeter.permission):
            point_id, back = record.contract.point_id, urlencode({"next": record_url(record)})
            return [
                Button(
                    ChangeMeter.label,
                    f"{point_url(point_id, ChangeMeter.name)}?{back}",
                    ChangeMeter.icon,
                    True,
                ),
                Button(_("Correct the readings"), point_url(point_id), "edit_note"),
            ]
        is_to_send = record.closed_on is None and record.state in (State.RECEIVED, State.WITHDRAWN)
        return self.buttons(request) if is_to_send else []


ContractAdmin.record_actions = (*ContractAdmin.record_actions, opening.OpenRequest, opening.PassOnIndemnity)
