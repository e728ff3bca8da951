"""The billing office: each month's run in the demo's history, and the bills on their way."""

from contextlib import suppress
from datetime import date

from backoffice.demo import portfolio, staff
from backoffice.demo.billed import sdi
from backoffice.demo.billed.cast import FIRST_MONTH
from backoffice.demo.cast import LAST_DAY
from billing.models import Draft
from billing.services.bills import runs
from billing.services.bolletta import printing
from billing.services.sdi import batches
from common.errors import Refusal
from common.mail import outbox
from common.models import Message
from common.roles import Role
from common.workdays import Calendar, month_end, plus_months
from contracts.models import Contract

RUN_DAY = 8


def run_day(month: date) -> date:
    """The day of this month on which the one before is billed."""
    return Calendar().on_or_after(month.replace(day=RUN_DAY))


def bill(today: date) -> None:
    """Only in the history: from its last day on, the run is the user's."""
    month = plus_months(today.replace(day=1), -1)
    if today == LAST_DAY:
        run = runs.run_for(month, today, staff.member(Role.MANAGER))
        # Not by chunks, which would be left to a worker if one is running.
        begun = Contract.objects.exclude(offer=None).filter(starts_on__lte=month_end(month))
        for contract in begun.order_by("pk"):
            runs.redraft(run, contract, today)
    elif today == run_day(today) and month >= FIRST_MONTH:
        manager = staff.member(Role.MANAGER)
        runs.bill_here(month, today, manager)
        for draft in Draft.objects.filter(state=Draft.State.HELD).order_by("pk"):
            runs.approve(draft, str(draft.to_pay), manager)
            runs.issue_one(draft, today, manager)


def act(today: date) -> None:
    """Send what earlier days left waiting, to the customers and to the SDI."""
    if not Calendar().is_working(today):
        return
    invented = portfolio.invented_ids()
    waiting = Message.objects.filter(
        state=Message.State.WAITING, sending__bill__contract__customer__in=invented
    )
    for message in waiting.order_by("pk"):
        with suppress(Refusal):  # a worker has just sent it
            outbox.mark_as_sent(message, today)
    if printing.waiting().filter(bill__contract__customer__in=invented).exists():
        printing.make_batch(today, staff.member(Role.CREDIT))
    if batches.waiting().filter(contract__customer__in=invented).exists():
        batches.make_batch(today, staff.member(Role.CREDIT))
    sdi.answer(today)
