"""The library, a report, and the rows behind one of its figures."""

from dataclasses import replace
from typing import Any

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.template.response import TemplateResponse
from django.utils.translation import gettext as _

from backoffice.admin.reports.forms import QuestionForm
from backoffice.reports import library
from backoffice.reports.base import Report, Shelf
from backoffice.reports.display import display
from backoffice.reports.periods import PRESETS
from backoffice.reports.questions import PICK, Question, ask_about, permission_for
from common import clock
from common.admin.actions import may
from common.errors import Refusal

PAGE_ROWS, SCREEN_ROWS = 50, 2000


def shelves(request: HttpRequest) -> HttpResponse:
    reports = [report for report in library.REPORTS.values() if may(request, permission_for(report))]
    if not may(request, "backoffice.view_reportfile"):
        raise PermissionDenied
    found = [(shelf, [r for r in reports if r.shelf == shelf]) for shelf in Shelf]
    context = {"title": _("Reports"), "shelves": [(s, "", [{"slug": r.slug, "title": r.title, "purpose": r.purpose} for r in own]) for s, own in found if own]}
    return TemplateResponse(request, "reports/library.html", admin.site.each_context(request) | context)


def report_page(request: HttpRequest, slug: str, rows: bool = False) -> HttpResponse:
    if slug not in library.REPORTS:
        raise Http404
    report: type[Report] = library.REPORTS[slug]
    if not may(request, permission_for(report)):
        raise PermissionDenied
    today = clock.today()
    form = QuestionForm(report, today, request.GET)
    context: dict[str, Any] = {"title": report.title, "purpose": report.purpose, "method": report.method, "form": form}
    if question := form.question():
        presets = [(label, ask_about(report, p, today, **question.filters)) for p, label in PRESETS[report.span].items()]
        context["presets"] = [(label, q.url(), q == question) for label, q in presets]
        if rows:
            context |= {"whole": question.url(), "terms": list(question.terms())}
            question = replace(question, pick={k.removeprefix(PICK): v for k, v in request.GET.dict().items() if k.startswith(PICK)})
        try:
            context["shown"] = _paged(request, question, display(question, question.answer(), SCREEN_ROWS))
        except Refusal as refusal:
            context["refusal"] = str(refusal)
    return TemplateResponse(request, "reports/report.html", admin.site.each_context(request) | context)


def _paged(request: HttpRequest, question: Question, shown: dict[str, Any]) -> dict[str, Any]:
    for number, table in enumerate(shown["tables"], 1):
        page = Paginator(table["rows"], PAGE_ROWS).get_page(request.GET.get(f"page{number}"))
        table |= {"page": page, "number": number}
        table["pages"] = [(n, question.url(**{f"page{number}": n})) for n in page.paginator.get_elided_page_range(page.number)]
    return shown
