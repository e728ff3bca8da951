"""Instalment plans. Whether one is being honoured is read from the ledger."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from itertools import accumulate

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from billing.models import Instalment, Invoice, Plan, PlanLine, in_a_plan
from billing.rules import instalments as rules
from billing.signals import balances_changed
from common import clock
from common.db.bulk import batched
from common.errors import Invalid, Refusal
from common.models import Counter, User
from common.money import CENT, ZERO, total
from common.workdays import plus_months
from contracts.models import Contract, Customer


def create(
    contract: Contract,
    invoices: Sequence[Invoice],
    *,
    count: int,
    first_on: date,
    months_apart: int,
    ground: str,
    today: date,
    author: User | None,
    asked_on: date | None = None,
) -> Plan:
    """The caller holds the customer's lock, and has the case react afterwards."""
    chosen = list(contract.invoices.filter(~in_a_plan(), pk__in=[each.pk for each in invoices], unpaid__gt=0))
    amount = total(invoice.unpaid for invoice in chosen)
    if not chosen or len(chosen) < len(invoices):
        raise Invalid("invoices", _("Choose unpaid invoices of this supply that are not in a plan already."))
    if count < rules.FEWEST or amount / count < CENT:
        raise Invalid("count", _("A plan has at least two instalments, each of a cent or more."))
    if first_on < today:
        raise Invalid("first_on", _("The first instalment can't be in the past."))
    if first_on > plus_months(today, 12):
        raise Invalid("first_on", _("The first instalment must be due within a year."))
    due_on = min(invoice.due_on for invoice in chosen)
    is_a_right = rules.is_a_right(
        small_customer=contract.customer.is_small(today),
        amount=amount,
        due_on=due_on,
        asked_on=asked_on or today,
    )
    if ground != Plan.Ground.GRANTED and not is_a_right:
        message = _(
            "It is a right only for a small customer who owes 50 € or more, "
            "and asks within 10 days of the due date. You can still grant it."
        )
        raise Invalid("ground", message)

    (number,) = Counter.objects.take("RAT", today.year, 1)
    plan = Plan.objects.create(
        number=number, contract=contract, ground=ground, agreed_on=today, amount=amount, author=author
    )
    PlanLine.objects.bulk_create(PlanLine(plan=plan, invoice=each, amount=each.unpaid) for each in chosen)
    dues = rules.schedule(amount, count, first_on, months_apart, clock.calendar())
    Instalment.objects.bulk_create(Instalment(plan=plan, due_on=due.on, amount=due.amount) for due in dues)
    return plan


def paid(plan: Plan) -> Decimal:
    return plan.amount - total(line.invoice.unpaid for line in plan.lines.all())


def still_to_pay(plan: Plan) -> list[tuple[Instalment, Decimal]]:
    """Each instalment, with what is left of it."""
    dues, so_far = list(plan.instalments.all()), paid(plan)
    totals = accumulate(due.amount for due in dues)
    return [(due, min(max(owed - so_far, ZERO), due.amount)) for due, owed in zip(dues, totals, strict=True)]


def review(today: date) -> None:
    """Complete the plans that are paid, and end those with a missed instalment.

    A completed plan whose payment was reversed is judged again, by its own dates.
    """
    owing = PlanLine.objects.filter(invoice__unpaid__gt=0).values("plan")
    unsettled = Plan.objects.filter(Q(state=Plan.State.RUNNING) | Q(state=Plan.State.COMPLETED, pk__in=owing))
    customer_ids = set(unsettled.values_list("contract__customer_id", flat=True))
    for batch in batched(sorted(customer_ids), 500):
        with transaction.atomic():
            Customer.objects.lock(batch)
            for plan in unsettled.filter(contract__customer_id__in=batch).prefetch_related(
                "lines__invoice", "instalments"
            ):
                dues = [rules.Due(each.due_on, each.amount) for each in plan.instalments.all()]
                if paid(plan) >= plan.amount:
                    _end(plan, Plan.State.COMPLETED, today)
                elif rules.is_missed(dues, paid(plan), today):
                    _end(plan, Plan.State.BROKEN, today)
                elif plan.state == Plan.State.COMPLETED:
                    _resume(plan, today)


def _resume(plan: Plan, today: date) -> None:
    plan.state, plan.ended_on = Plan.State.RUNNING, None
    plan.save(update_fields=["state", "ended_on"])
    balances_changed.send(Plan, customer_ids={plan.contract.customer_id}, today=today)


@transaction.atomic
def cancel(plan: Plan, today: date) -> None:
    Customer.objects.lock([plan.contract.customer_id])
    plan.refresh_from_db()
    if plan.state != Plan.State.RUNNING:
        raise Refusal(_("This plan has already ended."))
    _end(plan, Plan.State.CANCELLED, today)


def _end(plan: Plan, state: Plan.State, today: date) -> None:
    plan.state, plan.ended_on = state, today
    plan.save(update_fields=["state", "ended_on"])
    if state in Plan.FAILED:
        # Its invoices go back to their ordinary rate.
        Invoice.objects.filter(plan_lines__plan=plan).update(interest_pending=True)
        balances_changed.send(Plan, customer_ids={plan.contract.customer_id}, today=today)
