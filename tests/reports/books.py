"""Two months of a small seller's books, at tariffs simple enough to work by hand.

Energy is 0,10 € a unit and 10 € a month. Homes' electricity also pays 2 € a month for the network and
0,02 € a kWh of system charges. Taxes are the real ones. January's bills, all issued on 5 February:

| | Use | Sale | Network, system | Excise | VAT | Other | To pay |
| home, Milan | 200 kWh | 30 | 2 + 4 | 50 x 0,0227 = 1,14 | 3,71 | TV licence 9 | 49,85 |
| office, Rome | 1.000 kWh | 110 | | 12,50 | 26,95, split | | 122,50 |
| stove, Bologna | 200 Smc | 30 | | 5,28 + 14,00, surcharge 2,64 + 2,48 | 4,44 + 2,20 | | 61,04 |
| shop, Milan | 100 kWh | 20 | | 1,25 | 4,68 | deposit -100 | -74,07 |
"""

from decimal import Decimal

from django.db.models import Sum

from billing.models import Adjustment, Invoice, Payment, Tariff
from billing.services.bills import issuing
from billing.services.receivables import adjustments, ledger
from common.models import User
from contracts.models import SupplyPoint
from tests.billed import Billed, flat_offer, stretch_tariffs
from tests.story import Story, day

BUSINESS = {"kind": "business", "vat_number": "12345670017"}
PUBLIC_BODY = {"kind": "public_body", "split_payment": True, "recipient_code": "UFABCD"}


def simple_tariffs():
    stretch_tariffs()
    Tariff.objects.exclude(key__regex="^(acc|iva|canone)_").update(value=0)
    Tariff.objects.filter(key="sigma1").update(value=24)
    Tariff.objects.filter(key="asos_dr").update(value=Decimal("0.02"))


def using(amount, offer, province="MI", **more):
    """A supply that has used this much in January."""
    supply = Billed(offer, **more)
    SupplyPoint.objects.filter(contracts=supply.pk).update(province=province)
    supply.read("2025-12-31", 0)
    supply.read("2026-01-31", amount)
    return supply


def story_of(supply, today):
    story = Story.__new__(Story)
    story.contract = supply.contract
    return story.on(today)


def adjust(kind, amount, today, **subject):
    manager = User.objects.get_or_create(username="revisore")[0]
    (record,) = subject.values()
    customer = record.customer if kind == "refund" else record.contract.customer
    adjustment = Adjustment(
        kind=kind,
        customer=customer,
        amount=Decimal(amount),
        proposed_on=day(today),
        proposer=manager,
        **subject,
    )
    adjustments.propose(adjustment)
    adjustments.decide(adjustment, approved=True, today=day(today), author=manager)


def cached_balance():
    """What customers owe today, from the balances that the ledger itself keeps."""
    unpaid = Invoice.objects.aggregate(sum=Sum("unpaid"))["sum"] or 0
    return unpaid - (Payment.objects.aggregate(sum=Sum("unallocated"))["sum"] or 0)


def invoices_less_credit_notes():
    notes = Payment.objects.filter(kind="credit_note", reversal=None)
    return sum(each.total for each in Invoice.objects.all()) - sum(each.amount for each in notes)


class Books:
    """February has happened. `march` goes on."""

    def __init__(self):
        simple_tariffs()
        self.light, self.gas = flat_offer(), flat_offer(gas=True)
        self.home = using(200, self.light, pays_tv_licence=True)
        self.office = using(1000, self.light, "RM", customer=PUBLIC_BODY)
        self.stove = using(200, self.gas, "BO")
        self.shop = using(100, self.light, customer=BUSINESS, ends_on=day("2026-01-31"), deposit=100)
        self.elsewhere = Story("2026-02-02")
        self.imported = self.elsewhere.bill("109", due="2026-02-22", tv_licence="9")
        self.home.bill("2026-01")
        story_of(self.home, "2026-02-10").pay("49.85")
        self.bounced = self.elsewhere.on("2026-02-12").pay("109")
        self.too_much = story_of(self.stove, "2026-02-15").pay("81.04")
        adjust("refund", 20, "2026-02-16", payment=self.too_much)

    def march(self):
        self.elsewhere.on("2026-03-03").reverse(self.bounced)
        issuing.cancel(self.home.latest, "Prezzo errato", day("2026-03-05"))
        issuing.cancel(self.shop.latest, "Data errata", day("2026-03-10"))
        ledger.take_back([(self.too_much, "insoluto")], day("2026-03-12"))
        adjust("write_off", 109, "2026-03-15", invoice=self.imported)
        return self
