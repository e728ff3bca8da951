"""The months before the history starts, when only these customers have bills, and all pay on time."""

from collections.abc import Callable
from datetime import date

from backoffice.demo import payers, scenes, treasury
from backoffice.demo.billed import meters, office
from backoffice.demo.billed.cast import FIRST_MONTH
from backoffice.demo.cast import FIRST_DAY
from billing.models import Invoice
from billing.services.bank import debits
from common.workdays import Calendar, plus
from contracts.rules import bands


def play(on_day: Callable[[date], None]) -> None:
    """The bank is heard from only on the days when bills fall due, to save time."""
    calendar = Calendar()
    due_days: set[date] = set()
    for today in bands.days(FIRST_MONTH, plus(FIRST_DAY, -1)):
        on_day(today)
        meters.act(today)
        if today in (calendar.after(office.run_day(today), days) for days in (1, 2)):
            office.act(today)
            due_days = set(Invoice.objects.filter(unpaid__gt=0).values_list("due_on", flat=True))
        if calendar.after(today, treasury.WORKING_DAYS_BEFORE_COLLECTION) in due_days:
            treasury.act(today)
        if today in due_days:
            debits.collect_due(today)
            payers.act(today)
        if any(today == calendar.after(day, max(treasury.WORKING_DAYS_TO_DECIDE)) for day in due_days):
            treasury.act(today)
        scenes.play(today)
        office.bill(today)
