"""The customers' money, which reaches the bank on working days as each one's habit has it."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import F, Max

from backoffice.demo import bank, portfolio, transfers
from backoffice.demo.cast import Character, Habit, character_of
from backoffice.demo.chance import Dice
from billing.models import Allocation, Debit, Invoice, Plan, Scheme, Statement, in_a_plan
from billing.services.bank import debits
from billing.services.receivables import plans
from common.money import ZERO, total
from common.workdays import Calendar, plus
from dunning.models import Case
from dunning.rules.vocabulary import Stage

# Days from the due date to the payment.
DELAYS = {
    Habit.ON_TIME: (-12, -4),
    Habit.A_FEW_DAYS_LATE: (2, 9),
    Habit.AFTER_THE_NOTICE: (19, 40),
    Habit.IN_PARTS: (45, 60),
}
FIRST_PART_AFTER_DAYS = 22
DAYS_AFTER_A_REVERSAL = 35
# The stages that make a customer pay, and after how many days.
_CUT_OFF = (Stage.REDUCED, Stage.SUSPENDED)
GIVES_IN = {
    Habit.AT_THE_LAST_MOMENT: ((Stage.SUSPENSION_REQUESTED, *_CUT_OFF), (2, 2)),
    Habit.ONCE_CUT_OFF: (_CUT_OFF, (2, 9)),
}


def act(today: date) -> None:
    if not Calendar().is_working(today):
        return
    if portfolio.invented_ids().exists():
        # Whoever has paid does not pay again while the office makes up its mind.
        sent = {number for movement in transfers.undecided() for number in transfers.meant_for(movement)}
        entries = [*_bills(today, sent), *_instalments(today, sent), *bank.own_entries(today)]
        bank.send_statement(entries, today)
    elif Statement.objects.exists():
        bank.send_statement([], today)  # or the user's last one would go stale, and block every request


def _bills(today: date, sent: set[str]) -> Iterator[bank.Entry]:
    giving_in = _contracts_giving_in(today)
    undone = Allocation.objects.filter(amount__lt=0).values_list("invoice").annotate(Max("made_on"))
    short_of_money = {pk for pk, day in undone if today < plus(day, DAYS_AFTER_A_REVERSAL)}
    # Plain rows: hundreds are looked at each day, and few are paid.
    bills = (
        Invoice.objects.filter(
            ~in_a_plan(), contract__customer__in=portfolio.invented_ids(), unpaid__gt=0, issued_on__lt=today
        )
        .exclude(pk__in=short_of_money)
        .exclude(number__in=sent)
        .exclude(pk__in=debits.collectable(date.max, Scheme.CORE))
        .exclude(debits__state=Debit.State.PRESENTED)
        .annotate(code=F("contract__customer__code"))
        .values_list("pk", "contract", "code", "due_on", "total", "unpaid", named=True)
    )
    amounts = {
        bill.pk: amount
        for bill in bills
        if (amount := bill.unpaid if bill.contract in giving_in else _amount_by_habit(bill, today))
    }
    paid = Invoice.objects.filter(pk__in=amounts).select_related("contract__customer", "contract__point")
    for invoice in paid.order_by("pk"):
        yield transfers.by_habit(invoice, today, amounts[invoice.pk])


def _instalments(today: date, sent: set[str]) -> Iterator[bank.Entry]:
    """Each is paid on its day, but those who never pay stop after the first."""
    running = Plan.objects.filter(state=Plan.State.RUNNING, contract__customer__in=portfolio.invented_ids())
    for plan in running.filter(instalments__due_on=today).distinct().order_by("pk"):
        dues = list(plan.instalments.filter(due_on__lte=today))
        if len(dues) > 1 and character_of(plan.contract.customer.code).habit == Habit.NEVER:
            continue
        amount = total(due.amount for due in dues) - plans.paid(plan)
        unpaid = Invoice.objects.filter(plan_lines__plan=plan, unpaid__gt=0).order_by("due_on", "pk")
        if amount > 0 and (invoice := unpaid.exclude(number__in=sent).first()):
            yield transfers.transfer(invoice, today, amount, f"Rata {len(dues)} fattura {invoice.number}")


def _contracts_giving_in(today: date) -> set[int]:
    cases = Case.objects.filter(state__in=[Stage.SUSPENSION_REQUESTED, *_CUT_OFF])
    contracts = set()
    for contract, code, stage, since in cases.values_list(
        "contract", "contract__customer__code", "state", "since"
    ):
        stages, delay = GIVES_IN.get(character_of(code).habit, ((), (0, 0)))
        if stage in stages and today >= plus(since, Dice(code, since).between("gives in", *delay)):
            contracts.add(contract)
    return contracts


def _amount_by_habit(bill: Any, today: date) -> Decimal:
    habit = _habit(character_of(bill.code), bill.due_on)
    if habit not in DELAYS:
        return ZERO
    overdue_days = (today - bill.due_on).days
    if overdue_days >= Dice(bill.code, bill.due_on).between("delay", *DELAYS[habit]):
        return bill.unpaid
    if habit == Habit.IN_PARTS and overdue_days >= FIRST_PART_AFTER_DAYS and bill.unpaid == bill.total:
        return bill.total // 2
    return ZERO


def _habit(who: Character, due_on: date) -> Habit:
    """Only those who never pay fail on every bill."""
    if due_on < who.slips_on:
        return Habit.ON_TIME
    slips = due_on == who.slips_on or who.habit == Habit.NEVER or Dice(who.code, due_on).chance("slips", 55)
    return who.habit if slips else Habit.ON_TIME
