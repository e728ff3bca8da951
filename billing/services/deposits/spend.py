"""A month's spend, on which the larger deposits are reckoned."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext_lazy as _

from billing.models import Bill, Invoice
from billing.rules.bills.content import Content, Group
from billing.rules.bills.facts import Unbillable
from billing.services.bills import heading
from billing.services.pricing.estimates import Estimator
from common.errors import Refusal
from common.money import to_cents, total
from common.workdays import plus_months
from contracts.models import Contract
from contracts.services.care import in_italian

# Fewer say little about a year, and are used only when the engine has no answer.
ENOUGH_DAYS = 330


@dataclass(frozen=True)
class Spend:
    monthly: Decimal
    source: str  # in Italian


def monthly(contract: Contract, today: date, *, with_taxes: bool) -> Spend | None:
    """The contract need not be saved."""
    since = plus_months(today, -12)
    recent = Bill.objects.standing().filter(contract=contract.pk or 0, issued_on__gt=since)
    bills = [bill.content for bill in recent]
    billed = _from_bills(bills, with_taxes)
    if billed and _days(bills) >= ENOUGH_DAYS:
        return billed
    found = _from_the_offer(contract, today, with_taxes) or billed
    # An imported invoice does not say how much of it is tax.
    return found or (_from_invoices(contract, since) if with_taxes else None)


def _days(bills: Sequence[Content]) -> int:
    return sum((month.last - month.first).days + 1 for bill in bills for month in bill.new_months)


def _from_bills(bills: Sequence[Content], with_taxes: bool) -> Spend | None:
    entries = [entry for bill in bills for entry in bill.entries if entry.month]
    if with_taxes:
        spent = to_cents(total(entry.amount * (1 + entry.vat_rate) for entry in entries))
    else:
        spent = total(entry.amount for entry in entries if entry.group != Group.EXCISE)
    if spent <= 0 or not (days := _days(bills)):
        return None
    source = in_italian(_("the bills come to %(amount)s in %(days)s days"), amount=spent, days=days)
    return Spend(to_cents(spent * 365 / (12 * days)), source)


def _from_the_offer(contract: Contract, today: date, with_taxes: bool) -> Spend | None:
    if not (contract.offer and contract.yearly_use):
        return None
    try:
        estimator, supply = Estimator(today, carry=True), heading.supply_of(contract)
        year = estimator.year(
            contract.offer.prices,
            replace(supply, starts_on=min(supply.starts_on, estimator.first)),
            Decimal(contract.yearly_use),
            with_taxes=with_taxes,
        )
    except (Refusal, Unbillable):
        return None
    spent = year.total if with_taxes else year.taxable
    source = in_italian(_("a year on the offer is estimated at %(amount)s"), amount=spent)
    return Spend(to_cents(spent / 12), source) if spent > 0 else None


def _from_invoices(contract: Contract, since: date) -> Spend | None:
    """Each is taken to cover the time since the one before it, so the first only marks the start."""
    own = Invoice.objects.filter(contract=contract.pk or 0, is_deposit=False, issued_on__gte=since)
    invoices = list(own.order_by("issued_on", "pk"))
    later = [each for each in invoices if each.issued_on > invoices[0].issued_on]
    if not (spent := total(each.supply for each in later)):
        return None
    days = (later[-1].issued_on - invoices[0].issued_on).days
    source = in_italian(_("the invoices come to %(amount)s in %(days)s days"), amount=spent, days=days)
    return Spend(to_cents(spent * 365 / (12 * days)), source)
