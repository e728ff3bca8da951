"""A contract that is billed here, told as a dated story."""

from decimal import Decimal

from billing.models import Bill, Draft, Reading, Tariff
from billing.services.bills import runs
from common.models import User
from contracts.models import Contract, Customer, GeneralTerms, Offer, Seller
from contracts.rules.offer import Charge, Per, Phase, Prices
from contracts.services import bundled
from tests.story import day, make_contract


def flat_offer(*charges, gas=False, price="0.1", yearly="120", frequency="monthly", **prices):
    charges = charges or (
        Charge(label="Gas" if gas else "Energia", price=Decimal(price)),
        Charge(label="Quota fissa", per=Per.YEAR, price=Decimal(yearly)),
    )
    offer = Offer(
        code=f"PROVA-{Offer.objects.count()}",
        name="Prova",
        commodity="gas" if gas else "electricity",
        for_households=True,
        frequency=frequency,
        terms=GeneralTerms.objects.get(code="standard"),
        valid_from=day("2020-01-01"),
        published_on=day("2020-01-01"),
    )
    offer.prices = Prices(phases=(Phase(charges=charges),), **prices)
    offer.save()
    return offer


def stretch_tariffs(first="2026-01-01", last="2026-12-31"):
    """The last quarter of 2026's tariffs, for gas and electricity alike, in all these days."""
    others = Tariff.objects.exclude(starts_on__lte="2026-12-01", ends_on__gte="2026-12-01")
    others._raw_delete(others.db)  # `delete` writes a history row for each of hundreds
    Tariff.objects.update(starts_on=day(first), ends_on=day(last))


class Billed:
    """A resident household with 3 kW, or with gas in Milan. `offer` is a bundled code, or an offer."""

    def __init__(self, offer=None, *, gas=False, starts="2025-01-01", point=None, customer=None, **contract):
        if not Seller.objects.exists():
            bundled.load_fictitious_seller()
        offer = Offer.objects.get(code=offer) if isinstance(offer, str) else offer or flat_offer(gas=gas)
        made = make_contract(gas=offer.is_gas, terms=contract.pop("terms", "standard"), **point or {})
        Customer.objects.filter(pk=made.customer_id).update(**customer or {})
        self.pk = made.pk
        self.change(**{"offer": offer, "starts_on": day(starts), "resident": True} | contract)

    @property
    def contract(self):
        return Contract.objects.get(pk=self.pk)

    def change(self, **values):
        Contract.objects.filter(pk=self.pk).update(**values)

    def read(self, on, *dials, kind="actual", **more):
        """Stored as it is, with no check. It replaces one of the same day and kind."""
        same = {
            "point": self.contract.point,
            "read_on": day(on),
            "kind": kind,
            "event": more.pop("event", ""),
        }
        Reading.objects.filter(**same).update(state="replaced")
        values = dict(
            zip(["f0"] if len(dials) == 1 else ["f1", "f2", "f3"], map(Decimal, dials), strict=True)
        )
        return Reading.objects.create(**same, **values, origin="test", recorded_on=day(on), **more)

    def bill(self, month, on=None, *, approve=True):
        """Run that month's billing, on the 5th of the next unless told. Returns the new bill, or None."""
        first = day(f"{month}-01")
        today = day(on) or day(f"{first.year + first.month // 12}-{first.month % 12 + 1:02}-05")
        before = self.latest
        runs.bill_here(first, today)
        if approve and (draft := self.draft) and draft.state == "held":
            runs.approve(draft, str(draft.to_pay), User.objects.get_or_create(username="revisore")[0])
            runs.issue_one(draft, today)
        return None if self.latest == before else self.latest

    @property
    def latest(self):
        return Bill.objects.filter(contract=self.pk).order_by("pk").last()

    @property
    def draft(self):
        return Draft.objects.filter(contract=self.pk).first()


def amounts(bill, *words):
    """The amounts of the lines whose label has one of these words."""
    return [entry.amount for entry in bill.content.entries if any(word in entry.label for word in words)]
