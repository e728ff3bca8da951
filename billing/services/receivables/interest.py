"""From the ledger to each invoice's late interest, and from there to the items for the next bill."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from operator import attrgetter, itemgetter
from typing import NamedTuple

from django.db import transaction
from django.db.models import Exists, F, OuterRef

from billing.models import UNPAID_SUPPLY, Allocation, Invoice, Item, Payment, Plan, PlanLine
from billing.rules.allocation import Part
from billing.rules.interest import GOOD_PAYER_MONTHS, RECOVERY_COST, Interest, Paid, Rates, Regime, accrue
from billing.services.receivables import items, rates
from common.db.bulk import IdList, batched, grouped, id_list
from common.models.fields import money
from common.money import ZERO, total
from common.workdays import plus_months
from contracts.models import Commodity, Contract, Customer
from contracts.rules.points import SMALL_UNDER_SMC

CUSTOMERS_AT_ONCE = 500

_SUPPLY = money(F("total") - F("tv_licence") - F("extras"))
_RESIDENTIAL = (Customer.Kind.HOUSEHOLD, Customer.Kind.CONDOMINIUM)
# What these cancel is not asked for, so it bears no interest. The rest of the invoice does.
_CANCELLING = (Payment.Kind.CREDIT_NOTE, Payment.Kind.WRITE_OFF)


class _Debt(NamedTuple):
    """An invoice's supply, and what decides its rate."""

    pk: int
    customer_id: int
    due_on: date
    principal: Decimal
    regime: Regime
    payments: list[Paid]
    is_written_off: bool

    @property
    def was_late(self) -> bool:
        in_time = total(paid.amount for paid in self.payments if paid.on <= self.due_on)
        return bool(self.principal) and (self.is_written_off or in_time < self.principal)


def of_customers(customer_ids: Iterable[int], today: date) -> dict[int, Interest]:
    """By invoice id. It takes whole customers, since the rate depends on how they paid before."""
    table = rates.current()
    found: dict[int, Interest] = {}
    for batch in batched(sorted(set(customer_ids)), CUSTOMERS_AT_ONCE):
        for own in grouped(_debts(id_list(batch)), attrgetter("customer_id")).values():
            late = [debt for debt in own if debt.was_late]
            found |= {debt.pk: Interest(debt.regime, ()) for debt in own}
            found |= {debt.pk: _accrued(debt, late, table, today) for debt in late}
    return found


def of_invoice(invoice: Invoice, today: date) -> Interest:
    return of_customers([invoice.contract.customer_id], today)[invoice.pk]


def _debts(customer_ids: IdList) -> Iterator[_Debt]:
    shares = Allocation.objects.filter(
        invoice__contract__customer_id__in=customer_ids, part=Part.SUPPLY, amount__gt=0, undone_by=None
    )
    paid = grouped(
        shares.values_list("invoice_id", "payment__kind", "payment__paid_on", "amount"), itemgetter(0)
    )
    commercial = _commercial_contracts(customer_ids)
    in_plan = PlanLine.objects.filter(invoice=OuterRef("pk")).exclude(plan__state__in=Plan.FAILED)
    invoices = Invoice.objects.filter(contract__customer_id__in=customer_ids).values_list(
        "pk", "contract_id", "contract__customer_id", "due_on", _SUPPLY, "is_deposit", Exists(in_plan)
    )
    for pk, contract_id, customer_id, due_on, supply, is_deposit, by_instalments in invoices:
        own = paid[pk]
        ordinary = Regime.COMMERCIAL if contract_id in commercial else Regime.HOUSEHOLD
        yield _Debt(
            pk,
            customer_id,
            due_on,
            # A deposit is the customer's own money, so being late with it costs nothing.
            principal=ZERO if is_deposit else supply,
            regime=Regime.INSTALMENTS if by_instalments else ordinary,
            payments=[Paid(due_on if kind in _CANCELLING else day, amount) for _, kind, day, amount in own],
            is_written_off=any(kind == Payment.Kind.WRITE_OFF and day > due_on for _, kind, day, _ in own),
        )


def _commercial_contracts(customer_ids: IdList) -> set[int]:
    """Where the terms ask for that rate, it falls on all but residential customers who use little gas."""
    rows = Contract.objects.filter(customer_id__in=customer_ids).values_list(
        "pk", "customer_id", "customer__kind", "point__commodity", "yearly_use", "terms__commercial_interest"
    )
    smc: Counter[int] = Counter()
    for _pk, customer_id, _kind, commodity, yearly_use, _is_asked in rows:
        if commodity == Commodity.GAS:
            smc[customer_id] += yearly_use or 0
    return {
        pk
        for pk, customer_id, kind, _commodity, _use, is_asked in rows
        if is_asked and (kind not in _RESIDENTIAL or smc[customer_id] >= SMALL_UNDER_SMC)
    }


def _accrued(debt: _Debt, late: list[_Debt], table: Rates, today: date) -> Interest:
    since = plus_months(debt.due_on, -GOOD_PAYER_MONTHS)
    good_payer = not any(since <= each.due_on < debt.due_on for each in late)
    return accrue(
        debt.principal,
        debt.due_on,
        debt.payments,
        today,
        regime=debt.regime,
        good_payer=good_payer,
        rates=table,
    )


def post_due(today: date) -> None:
    """Once an invoice's supply is paid, its interest is final and becomes an item."""
    settled = Invoice.objects.alias(left=UNPAID_SUPPLY).filter(interest_pending=True, left=0)
    customer_ids = sorted(set(settled.values_list("contract__customer_id", flat=True)))
    for batch in batched(customer_ids, CUSTOMERS_AT_ONCE):
        with transaction.atomic():
            Customer.objects.lock(batch)
            invoices = list(settled.filter(contract__customer_id__in=batch).select_related("contract__terms"))
            interest = post(invoices, today)
            # One that stopped for want of a rate stays pending, and gets the rest when the rate is entered.
            final = [invoice.pk for invoice in invoices if not interest[invoice.pk].missing]
            Invoice.objects.filter(pk__in=final).update(interest_pending=False)


@transaction.atomic
def post(invoices: Sequence[Invoice], today: date) -> dict[int, Interest]:
    """Bring the items for these invoices up to what has accrued."""
    customer_ids = {invoice.contract.customer_id for invoice in invoices}
    Customer.objects.lock(customer_ids)
    interest = of_customers(customer_ids, today)
    wanted = []
    for invoice in invoices:
        accrued = interest[invoice.pk]
        wanted.append(_item(invoice, Item.Kind.INTEREST, accrued.amount, today))
        if accrued.regime == Regime.COMMERCIAL and invoice.contract.terms.recovery_cost and accrued.stretches:
            wanted.append(_item(invoice, Item.Kind.RECOVERY_COST, RECOVERY_COST, today))
    items.top_up(wanted)
    return interest


def _item(invoice: Invoice, kind: Item.Kind, amount: Decimal, today: date) -> Item:
    return Item(
        contract_id=invoice.contract_id,
        kind=kind,
        amount=amount,
        arose_on=today,
        about=invoice.number,
        cause=f"{kind}:invoice:{invoice.pk}",
    )
