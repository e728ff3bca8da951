from collections.abc import Sequence
from typing import Any

from django.contrib import admin
from django.db.models import Case, DateField, Q, When
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from billing.admin.volture import actions, page, starting
from billing.admin.volture.chores import WaitFilter
from billing.services.volture.export import VOLTURE
from common import clock
from common.admin.actions import Action
from common.admin.columns import badge, first_those, two_lines
from common.templatetags.fornitura import day
from contracts.admin.matters import AddNote, Attach, MatterScreen, OpenFilter
from contracts.models import Voltura
from contracts.models.voltura import State


@admin.register(Voltura)
class VolturaAdmin(MatterScreen):
    hint = _(
        "Changes of holder. Each request is answered in 7 working days, and the most pressing come first."
    )
    page_template = "care/volture/page.html"
    empty_hint = _("Record a request, or upload the form that the newcomer has filled in.")
    tones = {
        State.RECEIVED: "warn",
        State.DOCUMENTS_MISSING: "info",
        State.ACCEPTED: "info",
        State.CARRIED_OUT: "good",
    }
    export = VOLTURE
    list_display = ("reference", "newcomer", "supply", "status", "effective", "deadline")
    list_filter = (OpenFilter, WaitFilter, "state")
    list_select_related = ("customer", "point", "old_contract__customer")
    ordering = (
        Case(When(state=State.RECEIVED, then="answer_by"), output_field=DateField()).asc(nulls_last=True),
        first_those(Q(closed_on=None)),
        "-id",
    )
    search_fields = (
        "number",
        "customer__name",
        "customer__code",
        "point__code",
        "old_contract__customer__name",
    )
    list_actions: Sequence[type[Action]] = (starting.BlankForm, starting.Upload, starting.New)
    record_actions: Sequence[type[Action]] = (
        actions.Accept,
        actions.CarryOut,
        actions.AddDocuments,
        actions.AskForDocuments,
        actions.Amend,
        actions.ClosedElsewhere,
        actions.Refuse,
        actions.Withdraw,
        AddNote,
        Attach,
    )

    @admin.display(description=_("Newcomer"), ordering="customer__name")
    def newcomer(self, voltura: Voltura) -> str:
        old = voltura.old_contract
        source = _("from %(name)s") % {"name": old.customer} if old else _("from another seller")
        return two_lines(voltura.customer, source)

    @admin.display(description=_("supply point"), ordering="point__code")
    def supply(self, voltura: Voltura) -> str:
        return two_lines(voltura.point, voltura.point.address)

    @admin.display(description=_("effective date"), ordering="effective_on")
    def effective(self, voltura: Voltura) -> str:
        note = _("back to occupation") if voltura.goes_back_to_occupation else ""
        return two_lines(day(voltura.effective_on), note)

    @admin.display(description=_("answer by"), ordering="answer_by")
    def deadline(self, voltura: Voltura) -> str:
        if voltura.state != State.RECEIVED:
            return "–"
        return badge(day(voltura.answer_by), "bad" if voltura.answer_by < clock.today() else "plain")

    def record_context(self, request: HttpRequest, record: Any) -> dict[str, Any]:
        return super().record_context(request, record) | page.context(record, clock.today())
