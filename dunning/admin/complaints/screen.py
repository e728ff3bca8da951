from typing import Any

from django.contrib import admin
from django.db.models import F, QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common import clock
from common.admin.columns import two_lines
from common.templatetags.fornitura import day
from contracts.admin.matters import AddNote, Attach, MatterScreen
from contracts.models import Complaint
from contracts.models.complaint import State
from dunning.admin.complaints import actions, page, queue
from dunning.admin.complaints.new import New
from dunning.services.complaints.export import COMPLAINTS


@admin.register(Complaint)
class ComplaintAdmin(MatterScreen):
    list_before_template = "care/complaints/tabs.html"
    page_template = "care/complaints/page.html"
    empty_hint = gettext_lazy("Nothing is waiting here. Record each complaint on the day it arrives.")
    tones = {
        State.TO_ANSWER: "info",
        State.TO_SEND: "warn",
        State.TO_CREDIT: "warn",
        State.CONCILIATION: "info",
        State.CLOSED: "good",
    }
    export = COMPLAINTS
    list_actions = (New,)
    record_actions = (*actions.ALL, AddNote, Attach)
    list_display = ("who", "about", "received_on", "deadline", "progress", "assignee")
    list_filter = (queue.View, "kind", "topic", "state", ("assignee", admin.RelatedOnlyFieldListFilter))
    ordering = (F("due_on").asc(nulls_last=True), "-id")
    search_fields = (*MatterScreen.search_fields, "invoice_number")
    search_help_text = gettext_lazy("Number, name, customer code, POD or PDR, bill")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Complaint]:
        return super().get_queryset(request).select_related("customer", "contract__point", "assignee", "hold")

    def list_context(self, request: HttpRequest) -> dict[str, Any]:
        counts = queue.counts(request)
        return super().list_context(request) | {
            "views": [(name, label, counts.get(name)) for name, (label, _q) in queue.views(request).items()],
            "current_view": queue.current_view(request),
        }

    def record_context(self, request: HttpRequest, record: Any) -> dict[str, Any]:
        context = super().record_context(request, record) | page.context(request, record, clock.today())
        return context | {"buttons": [*page.posting(request, record), *context["buttons"]]}

    @admin.display(description=gettext_lazy("customer"), ordering="customer__name")
    def who(self, complaint: Complaint) -> str:
        return two_lines(complaint.customer, complaint.number)

    @admin.display(description=gettext_lazy("topic"), ordering="topic")
    def about(self, complaint: Complaint) -> str:
        words = [complaint.get_kind_display()]
        if hasattr(complaint, "hold") and not complaint.hold.released_on:
            words.append(_("blocks a suspension"))
        return two_lines(complaint.get_topic_display(), " · ".join(words))

    @admin.display(description=gettext_lazy("next deadline"), ordering="due_on")
    def deadline(self, complaint: Complaint) -> str:
        due_on = complaint.due_on
        return two_lines(queue.days_left(due_on, clock.today()), day(due_on)) if due_on else "–"

    @admin.display(description=gettext_lazy("state"), ordering="state")
    def progress(self, complaint: Complaint) -> str:
        return two_lines(self.status(complaint), complaint.get_outcome_display())
