"""From the ledger to each invoice's late interest, and from there to the items for the next bill."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import Exists, OuterRef, Sum

from billing.models import UNPAID_SUPPLY, Allocation, Invoice, Item, Payment, Plan, PlanLine
from billing.rules.allocation import Part
from billing.rules.interest import GOOD_PAYER_MONTHS, RECOVERY_COST, Interest, Paid, Rates, Regime, accrue
from billing.services.receivables import items, rates
from common.bulk import batched, grouped
from common.money import ZERO, total
from common.workdays import plus_months
from contracts.models import Commodity, Contract, Customer
from contracts.rules.points import SMALL_UNDER_SMC

CUSTOMERS_AT_ONCE = 500

_RESIDENTIAL = (Customer.Kind.HOUSEHOLD, Customer.Kind.CONDOMINIUM)
# What these cancel is not asked for, so it bears no interest. The rest of the invoice does.
_CANCELLING = (Payment.Kind.CREDIT_NOTE, Payment.Kind.WRITE_OFF)


@dataclass(frozen=True)
class Account:
    """An invoice, with the payments that stand on its supply."""

    invoice: Invoice
    payments: list[Paid]
    is_written_off: bool

    @property
    def principal(self) -> Decimal:
        """A deposit is the customer's own money, so being late with it costs nothing."""
        return ZERO if self.invoice.is_deposit else self.invoice.supply

    @property
    def was_late(self) -> bool:
        in_time = total(paid.amount for paid in self.payments if paid.on <= self.invoice.due_on)
        return bool(self.principal) and (self.is_written_off or in_time < self.principal)


def of_customers(customer_ids: Iterable[int], today: date) -> dict[int, Interest]:
    """By invoice id. It takes whole customers, since the rate depends on how they paid before."""
    table = rates.current()
    found: dict[int, Interest] = {}
    for batch in batched(sorted(set(customer_ids)), CUSTOMERS_AT_ONCE):
        large = _large_gas_users(batch)
        for own in grouped(_accounts(batch), lambda each: each.invoice.contract.customer_id).values():
            late_on = [account.invoice.due_on for account in own if account.was_late]
            found |= {each.invoice.pk: _interest(each, late_on, large, table, today) for each in own}
    return found


def of_invoice(invoice: Invoice, today: date) -> Interest:
    return of_customers([invoice.contract.customer_id], today)[invoice.pk]


def _accounts(customer_ids: Sequence[int]) -> list[Account]:
    shares = Allocation.objects.filter(
        invoice__contract__customer_id__in=customer_ids, part=Part.SUPPLY, amount__gt=0, undone_by=None
    )
    paid = grouped(
        shares.values_list("invoice_id", "payment__kind", "payment__paid_on", "amount"), lambda row: row[0]
    )
    in_plan = PlanLine.objects.filter(invoice=OuterRef("pk")).exclude(plan__state__in=Plan.FAILED)
    invoices = (
        Invoice.objects.filter(contract__customer_id__in=customer_ids)
        .annotate(by_instalments=Exists(in_plan))
        .prefetch_related("contract__customer", "contract__terms")
    )
    return [
        Account(
            invoice,
            [
                Paid(invoice.due_on if kind in _CANCELLING else day, amount)
                for _, kind, day, amount in paid[invoice.pk]
            ],
            any(
                kind == Payment.Kind.WRITE_OFF and day > invoice.due_on
                for _, kind, day, _ in paid[invoice.pk]
            ),
        )
        for invoice in invoices
    ]


def _large_gas_users(customer_ids: Sequence[int]) -> set[int]:
    gas = Contract.objects.filter(customer_id__in=customer_ids, point__commodity=Commodity.GAS)
    use = gas.values("customer_id").annotate(smc=Sum("yearly_use")).filter(smc__gte=SMALL_UNDER_SMC)
    return set(use.values_list("customer_id", flat=True))


def _interest(account: Account, late_on: list[date], large: set[int], table: Rates, today: date) -> Interest:
    invoice, contract = account.invoice, account.invoice.contract
    is_residential = contract.customer.kind in _RESIDENTIAL and contract.customer_id not in large
    if invoice.by_instalments:  # type: ignore[attr-defined]
        regime = Regime.INSTALMENTS
    else:
        regime = (
            Regime.COMMERCIAL
            if contract.terms.commercial_interest and not is_residential
            else Regime.HOUSEHOLD
        )
    since = plus_months(invoice.due_on, -GOOD_PAYER_MONTHS)
    good_payer = not any(since <= day < invoice.due_on for day in late_on)
    return accrue(
        account.principal,
        invoice.due_on,
        account.payments,
        today,
        regime=regime,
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
