"""What a `ReportFile` is about, and making its bytes."""

import json
from dataclasses import replace
from datetime import date
from typing import IO

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from backoffice.files import EXPORTS
from backoffice.models import ReportFile
from backoffice.reports import library
from backoffice.reports.jobs.progress import Progress
from backoffice.reports.output import writing
from backoffice.reports.output.display import SCREEN_ROWS, display, size_of
from backoffice.reports.questions import Question, permission_for
from common.errors import Refusal
from common.models import User


def title_of(file: ReportFile) -> str:
    subject = (EXPORTS if file.question is None else library.REPORTS).get(file.subject)
    return str(subject.title) if subject else file.subject


def visible_to(user: User) -> QuerySet[ReportFile]:
    reports = [slug for slug, report in library.REPORTS.items() if user.has_perm(permission_for(report))]
    exports = [kind for kind, export in EXPORTS.items() if user.has_perm(export.permission)]
    return ReportFile.objects.filter(
        Q(question__isnull=False, subject__in=reports) | Q(question__isnull=True, subject__in=exports)
    )


def make(file: ReportFile, output: IO[bytes], progress: Progress, today: date) -> None:
    """It also fills in the row's name and headlines, and leaves saving them to the caller."""
    if file.question is None:
        _make_export(file, output, progress, today)
        return
    question = Question.from_json(file.subject, file.question)
    result = question.answer()
    file.name = question.file_name(file.file_format, file.table)
    if file.file_format == ReportFile.PAGE:
        shown = display(question, result, SCREEN_ROWS)
        file.headlines = shown["headlines"]
        output.write(json.dumps(shown).encode())
        return
    progress.in_all = writing.rows_in(result, file.file_format, file.table)
    tables = [
        replace(table, rows=progress.counting(table.rows), size=size_of(table)) for table in result.tables
    ]
    writing.write(output, question, replace(result, tables=tables), file.file_format, file.table)


def _make_export(file: ReportFile, output: IO[bytes], progress: Progress, today: date) -> None:
    export = EXPORTS[file.subject]
    file.name, progress.in_all = export.file_name(file.file_format, today), export.size()
    counted = replace(export, rows=lambda day: progress.counting(export.rows(day)))
    counted.stream(output, file.file_format, today)


def open_content(file: ReportFile) -> IO[bytes]:
    try:
        content: IO[bytes] = file.content.open()
    except (ValueError, FileNotFoundError):
        raise Refusal(_("This file is not ready, or is no longer kept. Ask for it again.")) from None
    return content
