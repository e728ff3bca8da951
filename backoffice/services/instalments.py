"""Asking for instalments, and the credit team's answer, with or without a case."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.models import Invoice, Plan, in_a_plan
from billing.models.plan_request import PlanRequest
from billing.rules import instalments as rules
from billing.services.receivables import plans
from common.errors import Invalid, Refusal
from common.models import Counter, User
from common.money import total
from common.templatetags.fornitura import day
from common.workdays import plus
from contracts.models import Contract, Customer
from contracts.services import care, care_letters
from dunning.models import IS_OPEN, Case
from dunning.services import arrangements

SERIES = "RRA"


def open_invoices(customer: Customer) -> QuerySet[Invoice]:
    """Those that a new plan could take."""
    unpaid = Invoice.objects.filter(~in_a_plan(), contract__customer=customer, unpaid__gt=0)
    return unpaid.select_related("contract__point").order_by("due_on", "pk")


def why_no_right(invoices: Sequence[Invoice], asked_on: date, *, is_small: bool) -> str:
    """Empty if there is a right, provided that the amount is anomalous or the bill came late."""
    amount, due_on = total(each.unpaid for each in invoices), min(each.due_on for each in invoices)
    if rules.is_a_right(small_customer=is_small, amount=amount, due_on=due_on, asked_on=asked_on):
        return ""
    if not is_small:
        return _("No right: only a small customer has one.")
    if amount < rules.RIGHT_FROM_AMOUNT:
        return _("No right: the amount is under 50 €.")
    return _("No right: it had to be asked for by %(day)s.") % {
        "day": day(plus(due_on, rules.RIGHT_WITHIN_DAYS))
    }


def _chosen(customer: Customer, invoices: Sequence[Invoice]) -> tuple[Contract, list[Invoice]]:
    """Takes the customer's lock, and reads the invoices again."""
    Customer.objects.lock([customer.pk])
    chosen = list(open_invoices(customer).filter(pk__in=[each.pk for each in invoices]))
    if len(chosen) < len(invoices) or not chosen:
        raise Invalid("invoices", _("Choose unpaid invoices of this supply that are not in a plan already."))
    if len({each.contract_id for each in chosen}) > 1:
        raise Invalid(
            "invoices", _("A plan is for one supply. Choose its invoices, then repeat for the other.")
        )
    return chosen[0].contract, chosen


@transaction.atomic
def ask(
    customer: Customer,
    invoices: Sequence[Invoice],
    today: date,
    author: User | None,
    *,
    count: int,
    ground: str,
    note: str = "",
) -> PlanRequest:
    """A ground that gives no right is still recorded, and the plan is then the credit team's choice."""
    contract, chosen = _chosen(customer, invoices)
    if count < rules.FEWEST:
        raise Invalid("count", _("A plan has at least two instalments, each of a cent or more."))
    if earlier := PlanRequest.objects.filter(closed_on=None, invoices__in=chosen).first():
        raise Invalid("invoices", _("Request %(number)s is already open for one of these."), number=earlier)
    has_right = not why_no_right(chosen, today, is_small=customer.is_small(today))
    request = PlanRequest.objects.create(
        number=Counter.objects.take(SERIES, today.year, 1)[0],
        customer=customer,
        contract=contract,
        opened_on=today,
        author=author,
        amount=total(each.unpaid for each in chosen),
        count=count,
        ground=ground if has_right else Plan.Ground.GRANTED,
    )
    request.invoices.set(chosen)
    text = gettext_lazy(
        "The customer asks to pay %(amount)s in %(count)s instalments (invoices %(numbers)s)."
    )
    care.log(
        request, text, today, author, amount=request.amount, count=count, numbers=", ".join(map(str, chosen))
    )
    if note:
        care.add_note(request, "call", note, today, author)
    return request


@transaction.atomic
def agree(
    customer: Customer, invoices: Sequence[Invoice], today: date, author: User | None, **terms: Any
) -> Plan:
    """`terms` are those of `plans.create`. It answers every open request for these invoices."""
    contract, chosen = _chosen(customer, invoices)
    requests = list(PlanRequest.objects.filter(closed_on=None, invoices__in=chosen).distinct())
    terms["asked_on"] = min((each.opened_on for each in requests if each.is_a_right), default=today)
    subjects: list[care.Subject] = [*requests] or [contract]
    if case := Case.objects.filter(IS_OPEN, contract=contract).first():
        plan = arrangements.agree_plan(case, chosen, today, author, **terms)
    else:
        plan = plans.create(contract, chosen, today=today, author=author, **terms)
        shown = ("number", "issued_on", "due_on", "total", "unpaid", "is_deposit")
        rows = [{name: getattr(invoice, name) for name in shown} for invoice in chosen]
        context = {"plan": plan, "invoices": rows, "grace_days": rules.GRACE_DAYS}
        care_letters.issue(care_letters.Draft(subjects[0], "instalments", context), today, author)
    text = gettext_lazy("Plan %(number)s is agreed: %(amount)s in %(count)s instalments.")
    for subject in subjects:
        care.log(subject, text, today, author, number=plan, amount=plan.amount, count=terms["count"])
    PlanRequest.objects.filter(pk__in=[each.pk for each in requests]).update(closed_on=today, plan=plan)
    return plan


@transaction.atomic
def close(request: PlanRequest, reason: str, today: date, author: User | None) -> None:
    """Refused, withdrawn, or no longer needed."""
    Customer.objects.lock([request.customer_id])
    if not PlanRequest.objects.filter(pk=request.pk, closed_on=None).update(closed_on=today):
        raise Refusal(_("This request has already been answered."))
    text = gettext_lazy("The request for instalments is closed without a plan: %(reason)s")
    care.log(request, text, today, author, reason=reason)
