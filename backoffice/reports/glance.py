"""The manager's key figures. They are the reports' own headlines, so the two can't disagree."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from backoffice.models import ReportFile
from backoffice.models.reports import Period
from backoffice.reports import background, library
from backoffice.reports.base import Span
from backoffice.reports.questions import Question, ask_about

# A report, its period, and which of its headlines.
KEY_FIGURES = [
    ("ageing", Period.TODAY, 1),
    ("dso", Period.THIS_MONTH, 0),
    ("revenue", Period.LAST_MONTH, 0),
    ("customers", Period.THIS_MONTH, 3),
]
FRESH_FOR = timedelta(hours=1)


@dataclass(frozen=True)
class KeyFigure:
    label: str
    text: str  # empty until it has been worked out
    when: str
    url: str
    made_at: datetime | None = None


def key_figures(today: date) -> Iterator[KeyFigure]:
    for slug, period, place in KEY_FIGURES:
        report = library.REPORTS[slug]
        question = ask_about(report, period, today)
        when = str(report.title if report.span is Span.DAY else period.label)
        page = _latest_page(question, today)
        if page and place < len(page.headlines):
            headline = page.headlines[place]
            yield KeyFigure(headline["label"], headline["text"], when, question.url(), page.finished_at)
        else:
            yield KeyFigure(str(report.title), "", when, question.url())


def _latest_page(question: Question, today: date) -> ReportFile | None:
    """A light one is made now. For a heavy one, the last will do until a worker has made the next."""
    if not background.recent_page(question, FRESH_FOR):
        if background.is_heavy(question):
            background.order_page(question)
        else:
            background.make_page_here(question, today)
    return background.pages_of(question).exclude(name="").first()
