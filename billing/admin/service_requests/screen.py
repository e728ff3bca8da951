from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _

from billing.admin.reading_actions import ChangeMeter, point_url
from billing.admin.service_requests import actions
from billing.admin.service_requests.chores import WaitFilter
from common.admin.actions import Button, may
from common.admin.columns import badge, record_url
from contracts.admin.matters import AddNote, Attach, MatterScreen, OpenFilter
from contracts.models import ServiceRequest

State = ServiceRequest.State


@admin.register(ServiceRequest)
class ServiceRequestAdmin(MatterScreen):
    page_template = "care/service_requests/page.html"
    tones = {
        State.RECEIVED: "warn",
        State.SENT: "info",
        State.DONE: "good",
        State.NOT_FEASIBLE: "bad",
    }
    hint = _("Meter checks, changes of power and disconnections. To start one, open the customer's page.")
    list_actions = (actions.Send, actions.SentFile)
    record_actions = (
        actions.RecordDone,
        actions.RecordNotFeasible,
        actions.CloseAfterCorrection,
        actions.Withdraw,
        AddNote,
        Attach,
    )
    list_display = ("reference", "kind", "who", "distributor", "opened_on", "sent_on", "status")
    list_filter = (WaitFilter, OpenFilter, "kind", "state", "contract__point__distributor")
    list_select_related = ("customer", "contract__point__distributor")

    @admin.display(description=_("distributor"))
    def distributor(self, record: ServiceRequest) -> str:
        return record.contract.point.distributor.name

    @admin.display(description=_("state"), ordering="state")
    def status(self, record: ServiceRequest) -> str:
        if record.awaits_correction:
            return badge(record.get_finding_display(), "warn")
        return super().status(record)

    def record_context(self, request: HttpRequest, record: Any) -> dict[str, Any]:
        context = super().record_context(request, record)
        return context | {
            "buttons": [*self._next_steps(request, record), *context["buttons"]],
            "point": record.contract.point,
            "change": getattr(record, "power_change", None),
        }

    def _next_steps(self, request: HttpRequest, record: ServiceRequest) -> list[Button]:
        """Those that are taken on other screens."""
        if record.awaits_correction and may(request, ChangeMeter.permission):
            point_id, back = record.contract.point_id, urlencode({"next": record_url(record)})
            url = f"{point_url(point_id, ChangeMeter.name)}?{back}"
            return [
                Button(ChangeMeter.label, url, ChangeMeter.icon, primary=True),
                Button(_("Correct the readings"), point_url(point_id), "edit_note"),
            ]
        is_to_send = record.closed_on is None and record.state in (State.RECEIVED, State.WITHDRAWN)
        return self.buttons(request) if is_to_send else []
