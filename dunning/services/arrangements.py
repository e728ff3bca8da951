"""What is agreed with a customer: instalments, or a promise to pay."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Exists, OuterRef
from django.utils.translation import gettext as _

from billing.models import Allocation, Invoice, Plan
from billing.rules.instalments import GRACE_DAYS
from billing.services.receivables import plans
from common.db.bulk import batched
from common.errors import Invalid, Refusal
from common.models import User
from common.models.fields import money_sum
from common.money import ZERO
from common.workdays import plus
from contracts.models import Customer
from dunning.models import Case, Event, Hold
from dunning.rules.vocabulary import HoldKind
from dunning.services import holds
from dunning.services.letters import drafting
from dunning.services.timeline.advance import react
from dunning.services.timeline.gather import case_file
from dunning.services.timeline.writes import Writes

LONGEST_PROMISE_DAYS = 60


@transaction.atomic
def agree_plan(
    case: Case, invoices: Sequence[Invoice], today: date, author: User | None = None, **terms: Any
) -> Plan:
    """It gets its letter, and ends the case as a payment would."""
    Customer.objects.lock([case.contract.customer_id])
    file = case_file(case)
    if file.seller is None:
        raise Refusal(
            _("No letter can be written until a manager enters the seller's details, under Settings.")
        )
    plan = plans.create(file.case.contract, invoices, today=today, author=author, **terms)
    writes = Writes(today, author)
    chosen = {invoice.pk for invoice in invoices}
    debts = [debt for debt in file.facts.debts if debt.invoice_id in chosen]
    writes.issue(drafting.plan(file, plan, list(plan.instalments.all()), debts, today), [])
    writes.save()
    react([case.contract.customer_id], today, author)
    return plan


@transaction.atomic
def record_promise(
    case: Case, amount: Decimal, pay_on: date, text: str, today: date, author: User | None = None
) -> Hold:
    if not today <= pay_on <= plus(today, LONGEST_PROMISE_DAYS):
        raise Invalid("pay_on", _("Choose a day within the next 60. For longer, agree an instalment plan."))
    Customer.objects.lock([case.contract.customer_id])
    hold = Hold(
        contract=case.contract,
        kind=HoldKind.PROMISE.value,
        reason=text,
        promised=amount,
        paid_before=_paid([case.contract_id]).get(case.contract_id, ZERO),
        starts_on=today,
        ends_on=plus(pay_on, GRACE_DAYS),
        author=author,
    )
    return holds.place_hold(hold, today)


def _paid(contract_ids: Sequence[int]) -> dict[int, Decimal]:
    """By contract, all that stands against its invoices. Money for another supply keeps no promise."""
    paid: dict[int, Decimal] = {}
    for ids in batched(contract_ids):
        shares = Allocation.objects.filter(invoice__contract__in=ids).values_list("invoice__contract")
        paid.update(shares.annotate(paid=money_sum("amount")))
    return paid


def review_promises(today: date) -> None:
    """A promise that is kept, or whose time is up, is written into the case's history and lifted."""
    owed = Invoice.objects.filter(
        contract=OuterRef("contract"), unpaid__gt=0, due_on__lt=OuterRef("starts_on")
    )
    promises: list[Any] = list(
        Hold.objects.filter(kind=HoldKind.PROMISE, released_on=None, promised__isnull=False).annotate(
            still_owes=Exists(owed)
        )
    )
    paid = _paid([hold.contract_id for hold in promises])
    for hold in promises:
        is_kept = not hold.still_owes or paid.get(hold.contract_id, ZERO) - hold.paid_before >= hold.promised
        if is_kept or (hold.ends_on and hold.ends_on < today):
            _conclude(hold, Event.Kind.PROMISE_KEPT if is_kept else Event.Kind.PROMISE_BROKEN, today)


@transaction.atomic
def _conclude(hold: Hold, kind: Event.Kind, today: date) -> None:
    Customer.objects.lock([hold.customer_id])
    if Hold.objects.filter(pk=hold.pk, released_on=None).update(released_on=today):
        placed = Event.objects.filter(case__contract=hold.contract_id, hold=hold, kind=Event.Kind.HOLD_PLACED)
        Event.objects.bulk_create(
            Event(case_id=each.case_id, kind=kind, happened_on=today, hold=hold) for each in placed
        )
