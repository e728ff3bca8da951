"""Turning each due date of a schedule into one file to make and send."""

from datetime import date

from django.db import transaction

from backoffice.models import ReportFile, ReportSchedule
from backoffice.models.reports import Period
from backoffice.reports import periods
from backoffice.reports.jobs import background
from backoffice.reports.questions import Question, ask_about, find
from common import clock, jobs
from common.errors import Refusal


def question_for(schedule: ReportSchedule, day: date) -> Question:
    return ask_about(
        find(schedule.report),
        Period(schedule.period),
        day,
        commodity=schedule.commodity,
        customer_kind=schedule.customer_kind,
        distributor=schedule.distributor_id,
    )


def next_due(schedule: ReportSchedule, after: date) -> date:
    return periods.next_due(schedule.frequency, schedule.weekday, schedule.day_of_month, after)


@transaction.atomic
def save(schedule: ReportSchedule, today: date) -> None:
    """A new rhythm, or one that resumes, starts after today. Any other change keeps the date that is due."""
    stored = ReportSchedule.objects.select_for_update().filter(pk=schedule.pk).first()
    rhythm = ("frequency", "weekday", "day_of_month", "is_active")
    if stored and all(getattr(stored, name) == getattr(schedule, name) for name in rhythm):
        schedule.next_on = stored.next_on
    else:
        schedule.next_on = next_due(schedule, today)
    schedule.save()


@transaction.atomic
def queue_due(today: date) -> None:
    """Dates that were missed are made up, each with the figures as they stood on it."""
    due = ReportSchedule.objects.filter(is_active=True, next_on__lte=today)
    for schedule in due.select_for_update(skip_locked=True):
        day = schedule.next_on
        while day <= today:
            _queue(schedule, day)
            day = next_due(schedule, day)
        due.filter(pk=schedule.pk).update(next_on=day)


def _queue(schedule: ReportSchedule, day: date) -> None:
    values = {"subject": schedule.report, "file_format": schedule.file_format, "woken_at": clock.now()}
    try:
        values["question"] = question_for(schedule, day).as_json()
    except Refusal as refusal:
        values |= {"question": {}, "error": str(refusal), "finished_at": clock.now()}
    file, _is_new = ReportFile.objects.get_or_create(schedule=schedule, due_on=day, defaults=values)
    jobs.wake(background.TASK, file.pk)
