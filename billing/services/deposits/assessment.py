"""Whether a contract calls for a deposit, and how much, with the working in Italian."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from django.db.models import F, Max, Q, QuerySet
from django.utils.translation import gettext_lazy as _

from billing.models import UNPAID_SUPPLY, Allocation, Debit, Invoice, Mandate, Payment, Plan, PlanLine
from billing.rules.allocation import Part
from billing.services.deposits import spend
from common.money import ZERO, format_number
from common.workdays import plus_months
from contracts.models import Complaint, Contract, Customer, SupplyPoint
from contracts.models.complaint import State
from contracts.rules import deposit
from contracts.rules.deposit import Facts, Ground
from contracts.services.care import in_italian

REASONS = {
    Ground.LATE_PAYMENT: _("The invoice due on %(day)s was not paid in time."),
    Ground.FAILED_DEBIT: _("The direct debit of %(day)s failed."),
    Ground.MEDIUM_VOLTAGE: _("The supply is at medium voltage."),
    Ground.LARGE_GAS: _("The supply is of over 200,000 Smc a year."),
    Ground.NO_DEBIT_OR_CARD: _("The bills are not paid by direct debit or card."),
    Ground.ONLY_AFTER_IRREGULARITY: _("The general terms ask for no deposit until a payment is irregular."),
    Ground.DEBIT_OR_CARD: _("No deposit is owed with direct debit or card, while payments are regular."),
}


@dataclass(frozen=True)
class Need:
    is_owed: bool
    amount: Decimal  # zero if none is owed, or if it can't be worked out and a person must set it
    reason: str
    working: str = ""

    def __str__(self) -> str:
        return f"{self.reason} {self.working}".strip()


def is_residential(customer: Customer) -> bool:
    return customer.kind in (Customer.Kind.HOUSEHOLD, Customer.Kind.CONDOMINIUM)


def plain_facts(contract: Contract, *, pays_by_debit_or_card: bool) -> Facts:
    """With no record of payment."""
    return Facts(
        is_residential=is_residential(contract.customer),
        is_gas=not contract.point.is_electricity,
        is_medium_voltage=contract.point.voltage == SupplyPoint.Voltage.MEDIUM,
        power_kw=contract.point.power_kw,
        yearly_use=contract.yearly_use,
        asked_at_signing=contract.terms.deposit_at_signing,
        pays_by_debit_or_card=pays_by_debit_or_card,
    )


def late_shares() -> QuerySet[Allocation]:
    """Money that came after its invoice was due. A credit note cancels a debt, and is never late."""
    return Allocation.objects.filter(
        part=Part.SUPPLY,
        amount__gt=0,
        undone_by=None,
        invoice__is_deposit=False,
        payment__paid_on__gt=F("invoice__due_on"),
    ).exclude(payment__kind=Payment.Kind.CREDIT_NOTE)


def gather(contracts: Sequence[Contract], today: date, *, pays_by_card: bool = False) -> dict[int, Facts]:
    """By contract id, in three queries."""
    ids, since = [each.pk for each in contracts], plus_months(today, -deposit.MONTHS_REMEMBERED)
    paid_late = late_shares().filter(invoice__contract__in=ids, payment__paid_on__gte=since)
    late = Invoice.objects.alias(left=UNPAID_SUPPLY).filter(
        Q(pk__in=paid_late.values("invoice")) | Q(left__gt=0, due_on__lt=today),
        contract__in=ids,
        is_deposit=False,
    )
    # Instalments that are being honoured are agreed, and a disputed bill may yet prove wrong.
    planned = PlanLine.objects.exclude(plan__state__in=Plan.FAILED).filter(plan__contract__in=ids)
    disputed = Complaint.objects.filter(contract__in=ids).exclude(outcome=Complaint.Outcome.REJECTED)
    disputed = disputed.exclude(state=State.VOID)
    late = late.exclude(pk__in=planned.values("invoice")).exclude(
        number__in=disputed.values("invoice_number")
    )
    late_on = dict(late.values_list("contract").annotate(Max("due_on")))
    failed = Debit.objects.filter(
        invoice__contract__in=ids, state=Debit.State.FAILED, batch__collect_on__gte=since
    )
    failed_on = dict(failed.values_list("invoice__contract").annotate(Max("batch__collect_on")))
    mandates = Mandate.objects.filter(customer__contracts__in=ids, revoked_on=None, signed_on__lte=today)
    by_debit = set(mandates.values_list("customer_id", flat=True))
    return {
        each.pk: replace(
            plain_facts(each, pays_by_debit_or_card=pays_by_card or each.customer_id in by_debit),
            late_on=late_on.get(each.pk),
            failed_on=failed_on.get(each.pk),
        )
        for each in contracts
    }


def reason(facts: Facts) -> str:
    return in_italian(REASONS[deposit.ground(facts)], day=facts.late_on or facts.failed_on)


def assess(contract: Contract, today: date, *, pays_by_card: bool = False) -> Need:
    return need(contract, gather([contract], today, pays_by_card=pays_by_card)[contract.pk], today)


def need(contract: Contract, facts: Facts, today: date) -> Need:
    if not deposit.ground(facts).calls_for_one:
        return Need(False, ZERO, reason(facts))
    by_spend = deposit.months_of_spend(facts)
    spent = spend.monthly(contract, today, with_taxes=not facts.is_residential) if by_spend else None
    amount = deposit.amount(facts, spent.monthly if spent else None)
    return Need(True, amount or ZERO, reason(facts), _working(facts, spent, amount))


def _working(facts: Facts, spent: spend.Spend | None, amount: Decimal | None) -> str:
    if not amount:
        return in_italian(
            _("The amount can't be worked out: the power, the yearly use or the spend is not known.")
        )
    if spent and facts.is_residential:
        text = _("Over 5,000 Smc a year it is one month's spend before tax, %(amount)s: %(source)s.")
        return in_italian(text, amount=amount, source=spent.source)
    if spent:
        text = _("%(months)s months' spend × %(monthly)s = %(amount)s, with taxes: %(source)s.")
        months = deposit.months_of_spend(facts)
        return in_italian(text, months=months, monthly=spent.monthly, amount=amount, source=spent.source)
    if facts.is_gas:
        text = _("For %(smc)s Smc a year it is %(amount)s.")
        return in_italian(text, smc=format_number(facts.yearly_use or 0), amount=amount)
    text = _("%(kw)s kW of committed power × %(price)s = %(amount)s.")
    return in_italian(text, kw=format_number(facts.power_kw or 0), price=deposit.PER_KW, amount=amount)
