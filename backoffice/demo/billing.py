"""The system that bills elsewhere: plausible amounts, on each customer's cycle."""

from calendar import monthrange
from datetime import date
from decimal import Decimal

from django.db.models import Q

from backoffice.demo import portfolio
from backoffice.demo.cast import Character, Kind, character_of
from backoffice.demo.chance import Dice
from billing.models import Invoice
from billing.services.receivables import ledger
from common.models import Counter
from common.workdays import Calendar, plus
from contracts.models import Contract, Customer

DAYS_TO_PAY = 20
DAYS_TO_THE_CLOSING_BILL = 12
# In cents, taxes included.
PER_KWH, PER_SMC, PER_MONTH, TV_LICENCE_PER_MONTH = 27, 108, 1_250, 900
TV_LICENCE_MONTHS = range(1, 11)
# The percentage of a year's gas that is burnt in each month.
GAS_SEASON = dict(enumerate([19, 16, 12, 6, 3, 2, 2, 2, 3, 6, 12, 17], start=1))


def act(today: date) -> None:
    due_on = plus(today, DAYS_TO_PAY)
    codes = Customer.objects.filter(pk__in=portfolio.invented_ids()).values_list("code", flat=True)
    contracts = Contract.objects.filter(
        Q(ends_on=None) | Q(ends_on__gte=today),
        offer=None,
        starts_on__lt=today,
        customer__code__in=[code for code in codes if _has_a_bill_due(character_of(code), due_on)],
    )
    chosen = contracts.select_related("customer", "point").order_by("pk")
    _post([_invoice(contract, today) for contract in chosen], today)


def bring_forward(today: date) -> None:
    """What former customers owe when the history starts: their closing bill."""
    former = Contract.objects.filter(offer=None, ends_on__lt=today).order_by("ends_on", "pk")
    invoices = [_invoice(each, plus(each.ends_on or today, DAYS_TO_THE_CLOSING_BILL)) for each in former]
    _post(invoices, today)


def _post(invoices: list[Invoice], today: date) -> None:
    if invoices:
        numbers = Counter.objects.take("DEMO", today.year, len(invoices))
        for invoice, number in zip(invoices, numbers, strict=True):
            invoice.number = number
        ledger.post_invoices(invoices, today)


def _months_per_bill(who: Character) -> int:
    return 2 if who.kind in (Kind.HOUSEHOLD, Kind.CONDOMINIUM) else 1


def _has_a_bill_due(who: Character, day: date) -> bool:
    _, last_of_month = monthrange(day.year, day.month)
    is_its_month = (day.month - who.slips_on.month) % _months_per_bill(who) == 0
    return is_its_month and day.day == min(who.slips_on.day, last_of_month)


def _invoice(contract: Contract, today: date) -> Invoice:
    who, due_on = character_of(contract.customer.code), plus(today, DAYS_TO_PAY)
    count = _months_per_bill(who)
    months = [(today.month - back - 1) % 12 + 1 for back in range(1, count + 1)]
    yearly_use = contract.yearly_use or 0
    if contract.point.is_electricity:
        energy = PER_KWH * yearly_use * count // 12
        licensed = [month for month in months if contract.resident and month in TV_LICENCE_MONTHS]
    else:
        energy = PER_SMC * yearly_use * sum(GAS_SEASON[month] for month in months) // 100
        licensed = []
    supply = PER_MONTH * count + energy * Dice(contract.point.code, today).between("use", 85, 115) // 100
    tv_licence = TV_LICENCE_PER_MONTH * len(licensed)
    return Invoice(
        contract=contract,
        issued_on=today,
        # A debit is collected on a working day, and must not make its invoice late.
        due_on=Calendar().on_or_after(due_on) if who.has_mandate else due_on,
        total=Decimal(supply + tv_licence).scaleb(-2),
        tv_licence=Decimal(tv_licence).scaleb(-2),
    )
