"""Files that are made in the background. The reports' own pages hang from this screen too."""

from contextlib import suppress
from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import FileResponse, HttpRequest
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, path
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext

from backoffice.admin.reports import pages
from backoffice.models import ReportFile
from backoffice.models.reports import Format
from backoffice.reports.jobs import background, contents
from backoffice.reports.questions import Question
from common.admin.actions import Action
from common.admin.columns import badge, two_lines
from common.admin.screens import Register
from common.errors import Refusal
from common.models import User
from common.tables.to_xlsx import MOST_ROWS


def state_of(file: ReportFile) -> str:
    if file.error:
        return badge(pgettext("file", "Failed"), "bad")
    if not file.finished_at:
        return badge(pgettext("file", "Being prepared"), "info")
    return badge(pgettext("file", "Ready"), "good") if file.content else badge(pgettext("file", "Expired"))


def terms_of(file: ReportFile) -> list[tuple[str, str]]:
    with suppress(Refusal):
        return list(Question.from_json(file.subject, file.question).terms()) if file.question else []
    return []


class FileAction(Action):
    permission = "backoffice.view_reportfile"
    is_button = False

    @property
    def file(self) -> ReportFile:
        return get_object_or_404(contents.visible_to(self.user), pk=self.record.pk)


class Fetch(FileAction):
    name = "file"
    http_method_names = ["get"]

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        file = self.file
        return FileResponse(contents.open_content(file), filename=file.name, as_attachment=True)


class Order(FileAction):
    """A button on the progress panel. It has nothing to ask, so it has no page of its own."""

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        return redirect(self.get_success_url())

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        self.carry_out(self.file)
        return redirect(self.get_success_url())

    def carry_out(self, file: ReportFile) -> None:
        raise NotImplementedError


class PrepareHere(Order):
    name = "now"

    def carry_out(self, file: ReportFile) -> None:
        background.prepare(file.pk, self.today)


class OrderAgain(Order):
    name = "again"

    def carry_out(self, file: ReportFile) -> None:
        background.order_again(file)


@admin.register(ReportFile)
class ReportFileAdmin(Register):
    hint = _("Large exports and scheduled reports are prepared in the background, and kept here for 7 days.")
    empty_hint = _("A small file downloads at once, and is not kept.")
    page_template = "reports/file.html"
    record_actions = (Fetch, PrepareHere, OrderAgain)
    list_display = ("what", "kind", "asked_at", "who", "state")
    list_select_related = ("author",)

    def get_urls(self) -> list[URLPattern]:
        routes = (
            ("library/", pages.shelves, "library"),
            ("report/<slug:slug>/", pages.ReportPage.as_view(), "report"),
            ("report/<slug:slug>/rows/", pages.ReportPage.as_view(is_rows=True), "rows"),
        )
        own = [
            path(route, self.admin_site.admin_view(view), name=f"backoffice_reportfile_{name}")
            for route, view, name in routes
        ]
        return own + super().get_urls()

    def get_queryset(self, request: HttpRequest) -> QuerySet[ReportFile]:
        assert isinstance(request.user, User)
        return contents.visible_to(request.user).exclude(file_format=ReportFile.PAGE)

    @admin.display(description=_("report"))
    def what(self, file: ReportFile) -> str:
        return two_lines(contents.title_of(file), " · ".join(value for _label, value in terms_of(file)))

    @admin.display(description=_("format"))
    def kind(self, file: ReportFile) -> str:
        return file.file_format.upper()

    @admin.display(description=_("asked by"))
    def who(self, file: ReportFile) -> Any:
        return file.author or _("Scheduled")

    @admin.display(description=_("state"))
    def state(self, file: ReportFile) -> str:
        return state_of(file)

    def record_context(self, request: HttpRequest, record: ReportFile) -> dict[str, Any]:
        is_past_excel = record.rows_done >= MOST_ROWS and record.file_format in (Format.XLSX, Format.CSV)
        return pages.progress_of(request, record) | {
            "title": contents.title_of(record),
            "opts": None,  # or the breadcrumbs would show the report's slug
            "original": None,
            "terms": terms_of(record),
            "kept_until": record.finished_at and record.finished_at + background.FILES_KEPT,
            "is_past_excel": is_past_excel,
        }
