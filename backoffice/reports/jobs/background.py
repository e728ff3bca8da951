"""Heavy pages and files. The work is a `ReportFile`; whoever claims it makes it, once."""

import logging
from datetime import date, timedelta
from tempfile import TemporaryFile
from typing import IO, Any
from uuid import uuid4

from django.core.files import File
from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils import translation
from django.utils.translation import gettext as _

from backoffice.models import ReportFile
from backoffice.models.reports import Format
from backoffice.reports.jobs import contents, mailing
from backoffice.reports.jobs.progress import reporting
from backoffice.reports.questions import Question
from common import clock, jobs
from common.errors import Refusal
from common.exporting import Export
from common.models import User

logger = logging.getLogger(__name__)

# On the PDF queue, so that a long export holds up neither the daily run nor the mail.
TASK = "backoffice.tasks.render_report"

HEAVY = 50_000  # records that a report reads
LONG, LONG_PDF = 5_000, 300  # rows that a file holds
MOST_ATTEMPTS = 3
PATIENCE = timedelta(minutes=1)
PAGE_IS_FRESH = timedelta(minutes=15)
PAGES_KEPT, FILES_KEPT = timedelta(days=1), timedelta(days=7)


def is_heavy(question: Question) -> bool:
    return question.weight() > HEAVY


def is_long(rows: int, file_format: str) -> bool:
    return rows > (LONG_PDF if file_format == Format.PDF else LONG)


def order_export(export: Export, file_format: str, author: User) -> ReportFile:
    what = {"subject": export.kind, "file_format": file_format, "author": author}
    return ReportFile.objects.filter(finished_at=None, question__isnull=True, **what).first() or _order(what)


def order_file(question: Question, file_format: str, table: int, author: User) -> ReportFile:
    what = _about(question) | {"file_format": file_format, "table": table, "author": author}
    return ReportFile.objects.filter(finished_at=None, **what).first() or _order(what)


def pages_of(question: Question) -> QuerySet[ReportFile]:
    return ReportFile.objects.filter(**_about_page(question))


def recent_page(question: Question, within: timedelta = PAGE_IS_FRESH) -> ReportFile | None:
    """One that is on its way, or that anyone had made a moment ago."""
    return pages_of(question).filter(Q(finished_at=None) | Q(finished_at__gt=clock.now() - within)).first()


def order_page(question: Question) -> ReportFile:
    return _order(_about_page(question))


def make_page_here(question: Question, today: date) -> None:
    prepare(ReportFile.objects.create(woken_at=clock.now(), **_about_page(question)).pk, today)


def _about(question: Question) -> dict[str, Any]:
    return {"subject": question.report.slug, "question": question.as_json()}


def _about_page(question: Question) -> dict[str, Any]:
    return _about(question) | {"file_format": ReportFile.PAGE, "language": translation.get_language()}


def _order(what: dict[str, Any]) -> ReportFile:
    file = ReportFile.objects.create(woken_at=clock.now(), **what)
    jobs.wake(TASK, file.pk)
    return file


def order_again(file: ReportFile) -> None:
    """A failed file, or a page whose figures may have moved."""
    again = ReportFile.objects.filter(~Q(error="") | Q(file_format=ReportFile.PAGE), pk=file.pk)
    blank = {"finished_at": None, "alive_at": None, "error": "", "attempts": 0, "rows_done": 0}
    if again.exclude(finished_at=None).update(woken_at=clock.now(), **blank):
        jobs.wake(TASK, file.pk)


def _unclaimed() -> QuerySet[ReportFile]:
    is_left = Q(alive_at=None) | Q(alive_at__lt=clock.now() - jobs.STALE_AFTER)
    return ReportFile.objects.filter(is_left, finished_at=None)


def is_neglected(file: ReportFile) -> bool:
    """Whether to offer to make it in the web request, so that nobody waits for ever."""
    has_waited = file.asked_at < clock.now() - PATIENCE
    return (has_waited or not jobs.worker_is_running()) and _unclaimed().filter(pk=file.pk).exists()


def prepare(file_id: int, today: date) -> None:
    if not _unclaimed().filter(pk=file_id).update(alive_at=clock.now(), attempts=F("attempts") + 1):
        return
    file = ReportFile.objects.get(pk=file_id)
    # If we stall and another takes over, this no longer matches.
    claim = ReportFile.objects.filter(pk=file_id, attempts=file.attempts, finished_at=None)
    with translation.override(file.language):
        if error := _attempt(file, claim, today):
            claim.update(finished_at=clock.now(), error=error)


def _attempt(file: ReportFile, claim: QuerySet[ReportFile], today: date) -> str:
    if file.attempts > MOST_ATTEMPTS:
        return _("The work was cut off several times. Try a shorter period, or tell an administrator.")
    try:
        with TemporaryFile() as output:
            with reporting(claim) as progress:
                contents.make(file, output, progress, today)
            file.rows_done = progress.done
            _keep(file, claim, output, today)
    except Refusal as refusal:
        return str(refusal)
    except Exception as error:
        logger.exception("Report file %s failed.", file.pk)
        return _("Something went wrong (%(cause)s). Tell an administrator.") % {
            "cause": f"{type(error).__name__}: {error}"
        }
    return ""


def _keep(file: ReportFile, claim: QuerySet[ReportFile], output: IO[bytes], today: date) -> None:
    earlier = file.content.name
    file.content.save(uuid4().hex, File(output), save=False)  # slow, so before the lock
    unwanted = file.content.name
    try:
        made = {name: getattr(file, name) for name in ("name", "content", "headlines", "rows_done")}
        with transaction.atomic():
            is_ours = claim.update(finished_at=clock.now(), **made)
            if is_ours and file.schedule:
                mailing.post(file, today)
        if is_ours:
            unwanted = earlier
    finally:
        if unwanted:
            file.content.storage.delete(unwanted)


def sweep() -> None:
    jobs.wake_stale(TASK, _unclaimed())
    now = clock.now()
    is_old = Q(finished_at__lt=now - FILES_KEPT) | Q(
        finished_at__lt=now - PAGES_KEPT, file_format=ReportFile.PAGE
    )
    old = ReportFile.objects.filter(is_old)
    for file in old.exclude(content=""):
        file.content.delete()
    # A mailing's row stays, as the record of what was sent.
    old.filter(schedule=None, content="").delete()
