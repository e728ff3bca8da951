"""Periods named from today, and when a schedule falls due."""

from datetime import date

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from backoffice.models.reports import Frequency, Period
from backoffice.reports.base import Span
from common.workdays import plus, plus_months

PRESETS: dict[Span, dict[Period, StrOrPromise]] = {
    Span.DAY: {
        Period.TODAY: Period.TODAY.label,
        Period.LAST_MONTH: _("End of last month"),
        Period.LAST_QUARTER: _("End of last quarter"),
        Period.LAST_YEAR: _("End of last year"),
    },
    Span.PERIOD: {period: period.label for period in list(Period)[3:]},
    Span.YEAR: {period: period.label for period in (Period.THIS_YEAR, Period.LAST_YEAR)},
}


def months_ending(day: date, count: int) -> tuple[date, date]:
    """Whole months, of which the last holds the day."""
    month = day.replace(day=1)
    return plus_months(month, 1 - count), plus(plus_months(month, 1), -1)


def whole_year(year: int) -> tuple[date, date]:
    return date(year, 1, 1), date(year, 12, 31)


def days_of(period: Period, today: date) -> tuple[date, date]:
    monday = plus(today, -today.weekday())
    quarter = date(today.year, today.month - (today.month - 1) % 3, 1)
    return {
        Period.TODAY: (today, today),
        Period.YESTERDAY: (plus(today, -1), plus(today, -1)),
        Period.LAST_WEEK: (plus(monday, -7), plus(monday, -1)),
        Period.THIS_MONTH: months_ending(today, 1),
        Period.LAST_MONTH: months_ending(plus(today, -today.day), 1),
        Period.LAST_QUARTER: months_ending(plus(quarter, -1), 3),
        Period.TWELVE_MONTHS: months_ending(today, 12),
        Period.THIS_YEAR: whole_year(today.year),
        Period.LAST_YEAR: whole_year(today.year - 1),
    }[period]


def next_due(frequency: str, weekday: int, day_of_month: int, after: date) -> date:
    """Monday is 0. A month that is too short for the day uses its last."""
    day = plus(after, 1)
    if frequency == Frequency.WEEKLY:
        return plus(day, (weekday - day.weekday()) % 7)
    if frequency == Frequency.MONTHLY:
        last = months_ending(day, 1)[1]
        due = last.replace(day=min(day_of_month, last.day))
        return due if due >= day else next_due(frequency, weekday, day_of_month, last)
    return day
