from typing import Any

from django.contrib import admin
from django.db.models import F, Q
from django.http import HttpRequest
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.admin.applications import actions, wizard
from billing.admin.applications.chores import WaitFilter
from billing.services.applications import activation
from common import clock
from common.admin.actions import may
from common.admin.columns import badge, first_those, link, two_lines
from common.templatetags.fornitura import day
from contracts.admin.matters import AddNote, Attach, MatterScreen, OpenFilter
from contracts.models import Application
from contracts.models.application import State
from contracts.rules.starting import NEAR_DAYS


@admin.register(Application)
class ApplicationAdmin(MatterScreen):
    hint = gettext_lazy(
        "Switches, subentri and new connections, from the signature to the first day of supply."
    )
    page_template = "care/applications/page.html"
    empty_hint = gettext_lazy("Choose New contract when someone signs with us.")
    tones = {
        State.COOLING_OFF: "info",
        State.CHECKING: "warn",
        State.CONFIRMED: "good",
        State.ACTIVE: "good",
        State.REVOKED: "bad",
    }
    list_display = ("application", "who", "supply", "stage", "deadline")
    list_filter = (OpenFilter, WaitFilter, "state", "kind")
    search_fields = ("number", "customer__name", "customer__code", "customer__tax_code", "point__code")
    ordering = (first_those(Q(closed_on=None)), F("due_on").asc(nulls_last=True), "-id")
    list_select_related = ("customer", "point", "offer")
    list_actions = (wizard.New, wizard.Examine)
    record_actions = (
        actions.Confirm,
        actions.RecordChecks,
        actions.Revoke,
        actions.StartEarly,
        actions.Move,
        actions.OpenPack,
        actions.AttachSignedCopy,
        actions.RecordOpening,
        actions.Withdraw,
        actions.Cancel,
        AddNote,
        Attach,
    )

    @admin.display(description=gettext_lazy("number"), ordering="number")
    def application(self, record: Application) -> str:
        return two_lines(record.number, f"{record.get_kind_display()} · {day(record.signed_on)}")

    @admin.display(description=gettext_lazy("customer"), ordering="customer__name")
    def who(self, record: Application) -> str:
        return two_lines(record.customer, record.customer.code)

    @admin.display(description=gettext_lazy("supply point"), ordering="point__code")
    def supply(self, record: Application) -> str:
        return two_lines(record.point.code, record.offer.name)

    @admin.display(description=gettext_lazy("state"), ordering="state")
    def stage(self, record: Application) -> str:
        detail = ""
        if record.state == State.COOLING_OFF:
            detail = _("until %(day)s") % {"day": day(record.cooling_off_ends_on)}
        elif record.state in (State.CONFIRMED, State.ACTIVE):
            detail = _("from %(day)s") % {"day": day(record.starts_on)}
        return two_lines(self.status(record), detail)

    @admin.display(description=gettext_lazy("deadline"), ordering="due_on")
    def deadline(self, record: Application) -> str:
        if record.obstacle:
            return badge(_("Stuck"), "bad")
        if not record.due_on:
            return ""
        days_left = (record.due_on - clock.today()).days
        tone = "bad" if days_left < 0 else "warn" if days_left <= NEAR_DAYS else "plain"
        text = _("Send the letter by %(day)s") if record.answer_id else _("Confirm by %(day)s")
        return badge(text % {"day": day(record.due_on)}, tone)

    def record_context(self, request: HttpRequest, record: Any) -> dict[str, Any]:
        twin = record.pack.applications.exclude(pk=record.pk).first()
        has_started = record.state == State.ACTIVE
        return super().record_context(request, record) | {
            "deadline": self.deadline(record),
            "checks": record.checks.all(),
            "point_link": link(record.point),
            "offer_link": link(record.offer, record.offer.name),
            "contract_link": record.contract and link(record.contract, _("Contract")),
            "twin": twin and (link(twin, f"{twin.point.get_commodity_display()} {twin}"), self.status(twin)),
            "opening": has_started and activation.opening_reading(record.point, record.starts_on),
            "takes_opening": has_started or (record.state == State.CONFIRMED and not record.start_by),
            "may_change": may(request, actions.Step.permission),
        }
