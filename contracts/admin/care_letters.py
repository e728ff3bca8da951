from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common.admin.actions import Action, Download
from common.admin.columns import badge, link, link_column, two_lines
from common.admin.screens import Register
from common.models import Message
from common.templatetags.fornitura import day
from contracts.models import CareLetter
from contracts.models.care_letter import TO_POST
from contracts.services import care_letters


def is_to_post(letter: CareLetter) -> bool:
    return not letter.sent_on and (not letter.message or letter.message.state == Message.State.REFUSED)


def state_badge(letter: CareLetter) -> str:
    if letter.sent_on:
        return badge(_("Sent on %(day)s") % {"day": day(letter.sent_on)}, "good")
    return badge(_("To post"), "warn") if is_to_post(letter) else badge(_("In the outbox"), "info")


class PostWaiting(Action):
    name = "post"
    label = gettext_lazy("Post the waiting letters")
    icon = "print"
    primary = True
    permission = "contracts.change_careletter"
    intro = gettext_lazy(
        "You get a ZIP with the PDFs and their address list. The letters in it count as sent today, "
        "and notice periods run from that day: post them today."
    )

    def summary(self) -> list[Any]:
        return [(_("Letters to post"), care_letters.to_post().count())]

    def perform(self, **data: Any) -> str:
        batch = care_letters.post_waiting(self.today)
        letters = CareLetter.objects.filter(batch=batch)
        return format_html(
            '{} <a class="f-link" href="{}">{}</a>',
            _("Letters in the batch: %(count)d. Still waiting: %(left)d.")
            % {"count": letters.count(), "left": care_letters.to_post().count()},
            self.screen.url("batch", letters[0].pk),
            _("Download %(name)s") % {"name": batch.name},
        )


class Pdf(Download):
    name = "pdf"
    label = gettext_lazy("Open the PDF")
    primary = True
    permission = "contracts.view_careletter"

    def file(self) -> tuple[str, bytes]:
        return self.record.file_name, care_letters.document_of(self.record).read()


class Batch(Download):
    name = "batch"
    label = gettext_lazy("Download its batch")
    permission = "contracts.change_careletter"

    @classmethod
    def is_offered(cls, record: CareLetter) -> bool:
        return record.batch_id is not None

    def file(self) -> tuple[str, bytes]:
        kept = self.record.batch or care_letters.document_of(self.record)
        return kept.name, kept.read()


class Posted(Action):
    name = "posted"
    label = gettext_lazy("Mark as posted")
    icon = "local_post_office"
    permission = "contracts.change_careletter"
    intro = gettext_lazy("Confirm once you have printed it, and posted it or given it to the customer.")

    @classmethod
    def is_offered(cls, record: CareLetter) -> bool:
        return is_to_post(record)

    def summary(self) -> list[Any]:
        return [(_("Letter"), self.record.title), (_("Customer"), self.record.customer)]

    def perform(self, **data: Any) -> str:
        care_letters.document_of(self.record)
        care_letters.mark_as_posted(self.record, self.today)
        return _("The letter counts as sent today.")


class StateFilter(admin.SimpleListFilter):
    title = gettext_lazy("state")
    parameter_name = "state"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("to-post", _("To post"))]

    def queryset(self, request: HttpRequest, queryset: QuerySet) -> QuerySet:
        return queryset.filter(TO_POST) if self.value() else queryset


@admin.register(CareLetter)
class CareLetterAdmin(Register):
    hint = gettext_lazy(
        "Letters about contracts, prices and complaints. Those about arrears are under Registers."
    )
    list_actions = (PostWaiting,)
    record_actions = (Pdf, Posted, Batch)
    list_display = ("what", "who", "issued_on", "channel", "state")
    list_filter = (StateFilter, "channel")
    ordering = ("-id",)
    search_fields = ("number", "customer__name", "customer__code")
    search_help_text = gettext_lazy("Number, name or customer code")
    fields = (("number", "issued_on"), "title", ("customer", "about"), ("channel", "state"))

    who = link_column("customer", gettext_lazy("customer"))

    def get_queryset(self, request: HttpRequest) -> QuerySet[CareLetter]:
        return super().get_queryset(request).select_related("customer", "message").defer("html")

    @admin.display(description=gettext_lazy("letter"))
    def what(self, letter: CareLetter) -> str:
        return two_lines(letter.title, letter.number)

    @admin.display(description=gettext_lazy("about"))
    def about(self, letter: CareLetter) -> str:
        return link(letter.subject)

    @admin.display(description=gettext_lazy("state"))
    def state(self, letter: CareLetter) -> str:
        return state_badge(letter)
