"""What the pages of all matters share: notes, attachments, letters and history."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common.admin.actions import Action, Download, may
from common.admin.columns import badge, record_url, two_lines
from common.admin.screens import Register
from common.forms import Attachment, StyledForm
from contracts.admin.care_letters import state_badge
from contracts.models import CareEvent, CareLetter, CustomerFile, Matter
from contracts.services import care


def visible_files(request: HttpRequest) -> QuerySet[CustomerFile]:
    files = CustomerFile.objects.select_related("document")
    return files if may(request, "contracts.view_health_data") else files.filter(is_health_data=False)


class NoteForm(StyledForm):
    text = forms.CharField(label=gettext_lazy("Note"), max_length=4000, widget=forms.Textarea)
    is_call = forms.BooleanField(label=gettext_lazy("It was a call"), required=False)


class AddNote(Action):
    name = "note"
    label = gettext_lazy("Add a note")
    permission = "contracts.add_careevent"
    is_button = False
    form_class = NoteForm

    def perform(self, **data: Any) -> str:
        kind = CareEvent.Kind.CALL if data["is_call"] else CareEvent.Kind.NOTE
        care.add_note(self.record, kind, data["text"], self.today, self.user)
        return _("The note is saved.")


class AttachForm(StyledForm):
    label = forms.CharField(label=gettext_lazy("Description"), max_length=200)
    file = Attachment(label=gettext_lazy("File"))
    is_health_data = forms.BooleanField(
        label=gettext_lazy("It holds health data"),
        required=False,
        help_text=gettext_lazy("A medical certificate, for example. Only managers can then open it."),
    )


class Attach(Action):
    name = "attach"
    label = gettext_lazy("Attach a document")
    icon = "attach_file"
    secondary = True
    permission = "contracts.add_customerfile"
    form_class = AttachForm

    def perform(self, **data: Any) -> str:
        care.attach(self.record, today=self.today, author=self.user, **data)
        return _("The document is attached.")


class OpenFile(Download):
    permission = "contracts.view_customerfile"

    def file(self) -> tuple[str, bytes]:
        document = get_object_or_404(visible_files(self.request), pk=self.kwargs["file_id"]).document
        return document.name, document.read()


class OpenFilter(admin.SimpleListFilter):
    title = gettext_lazy("progress")
    parameter_name = "progress"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("open", _("In hand")), ("closed", _("Finished"))]

    def queryset(self, request: HttpRequest, queryset: QuerySet) -> QuerySet:
        return queryset.filter(closed_on__isnull=self.value() == "open") if self.value() else queryset


class MatterScreen(Register):
    """Its `page_template` extends care/matter.html. List `AddNote` and `Attach` among its actions."""

    ordering: Any = ("-id",)
    search_fields: Any = ("number", "customer__name", "customer__code", "contract__point__code")
    search_help_text = gettext_lazy("Number, name, customer code, POD or PDR")
    tones: Mapping[str, str] = {}  # by state

    @admin.display(description=gettext_lazy("number"), ordering="number")
    def reference(self, matter: Matter) -> str:
        return format_html('<span class="f-nowrap">{}</span>', matter.number)

    @admin.display(description=gettext_lazy("customer"), ordering="customer__name")
    def who(self, matter: Any) -> str:
        return two_lines(matter.customer, matter.contract.point)

    @admin.display(description=gettext_lazy("state"), ordering="state")
    def status(self, matter: Any) -> str:
        return badge(matter.get_state_display(), self.tones.get(matter.state, "plain"))

    def record_context(self, request: HttpRequest, record: Matter) -> dict[str, Any]:
        letters = CareLetter.objects.about(record).select_related("message").defer("html").order_by("-pk")
        return super().record_context(request, record) | {
            "matter": record,
            "status": self.status(record),
            "customer_url": record_url(record.customer),
            "note_url": self.url(AddNote.name, record.pk),
            "events": CareEvent.objects.about(record).select_related("author").order_by("-pk"),
            "letters": [(letter, state_badge(letter)) for letter in letters],
            "files": visible_files(request).filter(pk__in=CustomerFile.objects.about(record)).order_by("-pk"),
        }
