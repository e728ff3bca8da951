"""The library, a report, and the rows behind one of its figures."""

import json
from dataclasses import replace
from io import BytesIO
from typing import Any

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import reverse
from django.utils import translation
from django.utils.http import urlencode
from django.utils.translation import gettext as _
from django.views import View

from backoffice.admin.reports.forms import QuestionForm
from backoffice.models import ReportFile
from backoffice.models.reports import Format
from backoffice.reports import library
from backoffice.reports.base import Shelf
from backoffice.reports.jobs import background, contents
from backoffice.reports.output import writing
from backoffice.reports.output.display import SCREEN_ROWS, display
from backoffice.reports.periods import PRESETS
from backoffice.reports.questions import PICK, Question, ask_about, permission_for
from common import clock
from common.admin.actions import Button, download, may
from common.admin.columns import record_url
from common.errors import Refusal
from common.models import User

PAGE_ROWS = 50
ICONS = {
    Shelf.RECEIVABLES: "account_balance_wallet",
    Shelf.ARREARS: "gavel",
    Shelf.SALES: "trending_up",
    Shelf.ACCOUNTS: "menu_book",
    Shelf.QUALITY: "verified",
}


def shelves(request: HttpRequest) -> HttpResponse:
    if not may(request, "backoffice.view_reportfile"):
        raise PermissionDenied
    found: dict[Shelf, list[dict[str, Any]]] = {}
    for slug, report in library.REPORTS.items():
        if may(request, permission_for(report)):
            found.setdefault(report.shelf, []).append(
                {"slug": slug, "title": report.title, "purpose": report.purpose}
            )
    context = {"title": _("Reports"), "shelves": [(shelf, ICONS[shelf], own) for shelf, own in found.items()]}
    return TemplateResponse(request, "reports/library.html", admin.site.each_context(request) | context)


def progress_of(request: HttpRequest, file: ReportFile) -> dict[str, Any]:
    """What reports/progress.html draws."""
    return {"file": file, "is_neglected": background.is_neglected(file), "here": request.get_full_path()}


class ReportPage(View):
    """With `format` in its address it gives the same figures as a file."""

    is_rows = False

    def get(self, request: HttpRequest, slug: str) -> HttpResponseBase:
        if not may(request, "backoffice.view_reportfile"):
            raise PermissionDenied
        if not (report := library.REPORTS.get(slug)):
            raise Http404
        if not may(request, permission_for(report)):
            raise PermissionDenied
        self.today = clock.today()
        form = QuestionForm(report, self.today, request.GET)
        context: dict[str, Any] = {
            "title": report.title,
            "purpose": report.purpose,
            "method": report.method,
            "form": form,
        }
        if whole := form.question():
            question = replace(whole, pick=self.pick()) if self.is_rows else whole
            if "format" in request.GET:
                return self.export(question)
            if self.is_rows:
                context |= {"whole": whole.url(), "terms": list(whole.terms())}
            context |= {"presets": self.presets(whole), "buttons": self.buttons(question)}
            try:
                context |= self.figures(question)
            except Refusal as refusal:
                context["refusal"] = str(refusal)
        return TemplateResponse(request, "reports/report.html", admin.site.each_context(request) | context)

    def pick(self) -> dict[str, str]:
        # PostgreSQL can't store or compare a null character.
        pairs = (
            (key.replace("\0", ""), self.request.GET.get(key, "").replace("\0", ""))
            for key in self.request.GET
        )
        return {key.removeprefix(PICK): value for key, value in pairs if key.startswith(PICK)}

    def presets(self, question: Question) -> list[tuple[Any, str, bool]]:
        others = {
            label: ask_about(question.report, period, self.today, **question.filters)
            for period, label in PRESETS[question.report.span].items()
        }
        return [(label, other.url(), other == question) for label, other in others.items()]

    def buttons(self, question: Question) -> list[Button]:
        buttons = [Button(each.label, question.url(format=each.value), "download") for each in Format]
        if not self.is_rows and may(self.request, "backoffice.add_reportschedule"):
            chosen = urlencode({"report": question.report.slug} | question.filters)
            url = f"{reverse('admin:backoffice_reportschedule_add')}?{chosen}"
            buttons.append(Button(_("Send by e-mail"), url, "schedule_send"))
        return buttons

    def figures(self, question: Question) -> dict[str, Any]:
        # Weighing counts rows, which a page that polls for its progress must not do again and again.
        is_on_its_way = background.pages_of(question).filter(finished_at=None).exists()
        if not (is_on_its_way or background.is_heavy(question)):
            return {"shown": self.paged(question, display(question, question.answer(), SCREEN_ROWS))}
        page = background.recent_page(question) or background.order_page(question)
        context = progress_of(self.request, page)
        if page.finished_at and not page.error:
            try:
                with contents.open_content(page) as content:
                    context["shown"] = self.paged(question, json.load(content))
            except Refusal as refusal:
                context["refusal"] = str(refusal)
        return context

    def paged(self, question: Question, shown: dict[str, Any]) -> dict[str, Any]:
        for number, table in enumerate(shown["tables"], start=1):
            key, paginator = f"page{number}", Paginator(table["rows"], PAGE_ROWS)
            page = paginator.get_page(self.request.GET.get(key))
            near = paginator.get_elided_page_range(page.number, on_each_side=2, on_ends=1)
            table |= {
                "number": number,
                "page": page,
                "pages": [(to, question.url(**{key: to})) for to in near],
            }
            if len(shown["tables"]) > 1:
                table["csv"] = question.url(format=Format.CSV.value, table=number)
        return shown

    def export(self, question: Question) -> HttpResponseBase:
        file_format, number = self.request.GET["format"], self.request.GET.get("table", "1")
        if file_format not in Format.values or not (number.isdecimal() and len(number) < 3):
            raise Http404
        table = int(number)
        try:
            if not background.is_heavy(question) and (content := _if_short(question, file_format, table)):
                return download(question.file_name(file_format, table), content)
        except Refusal as refusal:
            messages.error(self.request, str(refusal))
            return redirect(question.url())
        assert isinstance(self.request.user, User)
        return redirect(record_url(background.order_file(question, file_format, table, self.request.user)))


def _if_short(question: Question, file_format: str, table: int) -> bytes | None:
    with translation.override("it"):
        result, output = question.answer(), BytesIO()
        if background.is_long(writing.rows_in(result, file_format, table), file_format):
            return None
        writing.write(output, question, result, file_format, table)
    return output.getvalue()
