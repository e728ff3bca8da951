"""The manager's key figures. They are the reports' own headlines, so the two can't disagree."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from django.utils.translation import gettext_lazy as _

from backoffice.models import ReportFile
from backoffice.models.reports import Period
from backoffice.reports.base import Span
from backoffice.reports.jobs import background
from backoffice.reports.questions import Question, ask_about
from backoffice.reports.receivables.ageing import Ageing
from backoffice.reports.receivables.dso import Dso
from backoffice.reports.sales.customers import Customers
from backoffice.reports.sales.revenue import Revenue

# A report, its period, and the label of one of its headlines.
KEY_FIGURES = [
    (Ageing, Period.TODAY, _("Total overdue")),
    (Dso, Period.THIS_MONTH, _("DSO, in days")),
    (Revenue, Period.LAST_MONTH, _("Revenue")),
    (Customers, Period.THIS_MONTH, _("Supplied at period end")),
]
FRESH_FOR = timedelta(hours=1)


@dataclass(frozen=True)
class KeyFigure:
    label: str
    text: str  # empty until it has been worked out
    when: str
    url: str
    made_at: datetime | None


def key_figures(today: date) -> Iterator[KeyFigure]:
    for report, period, label in KEY_FIGURES:
        question = ask_about(report, period, today)
        when = str(report.title if report.span is Span.DAY else period.label)
        page = _latest_page(question, today)
        texts = {each["label"]: each["text"] for each in page.headlines} if page else {}
        made_at = page.finished_at if page else None
        yield KeyFigure(str(label), texts.get(str(label), ""), when, question.url(), made_at)


def _latest_page(question: Question, today: date) -> ReportFile | None:
    """A light one is made now. For a heavy one, the last will do until a worker has made the next."""
    if not background.recent_page(question, FRESH_FOR):
        if background.is_heavy(question):
            background.order_page(question)
        else:
            background.make_page_here(question, today)
    return background.pages_of(question).exclude(name="").first()
