"""One contract's story, told through the real services. Dates are ISO text."""

from datetime import date, timedelta
from decimal import Decimal
from itertools import count

from billing.models import Invoice, Payment
from billing.services.receivables import ledger
from common.models import Message
from contracts.models import Commodity, Contract, Customer, Distributor, GeneralTerms, SupplyPoint
from contracts.services.records import save_record
from dunning import lawfulness
from dunning.models import Case, Event, Hold, Letter, LetterLine, Request
from dunning.rules.vocabulary import Result
from dunning.services import handover, holds, outcomes
from dunning.services.letters import deliveries
from dunning.services.timeline import runs

_serial = count(1)


def day(text):
    return text if text is None or isinstance(text, date) else date.fromisoformat(text)


def make_contract(*, gas=False, terms="standard", deposit=0, customer=None, email="", pec="", **point):
    n = next(_serial)
    address = {"street": f"Via Prova {n}", "postcode": "20121", "city": "Milano", "province": "MI"}
    customer = customer or Customer.objects.create(
        code=f"T{n:06}",
        name=f"Cliente Prova {n}",
        kind=Customer.Kind.HOUSEHOLD,
        tax_code="ZCBBBB70A01F205Q",
        email=email,
        pec=pec,
        **address,
    )
    code = f"0099{n:010}" if gas else f"IT099E{n:08}"
    electrical = {} if gas else {"voltage": "BT", "reducible": True, "power_kw": Decimal(3)}
    return Contract.objects.create(
        customer=customer,
        point=SupplyPoint.objects.create(
            code=code,
            commodity=Commodity.of(code),
            distributor=Distributor.objects.get_or_create(name="Rete Gas" if gas else "Rete Luce")[0],
            **address,
            **electrical | point,
        ),
        terms=GeneralTerms.objects.get(code=terms),
        starts_on=date(2024, 1, 1),
        deposit=Decimal(deposit),
    )


def dunning_rows():
    """All that a run can write, apart from its own log."""
    models = (Case, Event, Letter, LetterLine, Message, Request)
    return {model.__name__: list(model.objects.order_by("pk").values()) for model in models}


class Story:
    """Starts on 2 February 2026, the day on which an invoice due on 22 January gets its notice."""

    def __init__(self, today="2026-02-02", **contract):
        self.contract = make_contract(**contract)
        self.today = day(today)

    def on(self, today):
        """Jump to a day, with no run on the days between."""
        self.today = day(today)
        return self

    def run(self, until=None):
        """Run today, and each day through `until`."""
        runs.run_here(self.today)
        while until and self.today < day(until):
            self.today += timedelta(1)
            runs.run_here(self.today)
        return self

    def bill(self, total="100", due="2026-01-22", **parts):
        invoice = Invoice(
            number=f"F{next(_serial)}",
            contract=self.contract,
            issued_on=day(due) - timedelta(20),
            due_on=day(due),
            total=Decimal(total),
            **{name: Decimal(amount) for name, amount in parts.items()},
        )
        ledger.post_invoices([invoice], self.today)
        return invoice

    def pay(self, amount, invoice=None):
        payment = Payment(
            reference=f"P{next(_serial)}",
            customer=self.contract.customer,
            invoice=invoice,
            paid_on=self.today,
            amount=Decimal(amount),
        )
        ledger.record_payment(payment, self.today)
        return payment

    def reverse(self, payment):
        ledger.reverse_payment(payment, "insoluto", self.today)

    def deliver(self, result="delivered", letter=None, on=None):
        letter = letter or self.letters().last()
        report = deliveries.Report(letter.issued_on, result, day(on) or self.today)
        deliveries.record_delivery(letter, report, self.today)
        return self

    def outcome(self, result, on=None):
        outcomes.record_outcome(self.contract, Result(result), day(on) or self.today, self.today)
        return self

    def hold(self, kind="other", until=None, since=None, **scope):
        scope = scope or {"contract": self.contract}
        starts_on = day(since) or self.today
        hold = Hold(kind=kind, reason="prova", starts_on=starts_on, ends_on=day(until), **scope)
        return holds.place_hold(hold, self.today)

    def hand_over(self):
        return handover.hand_over_requests(self.contract.point.distributor, self.today)

    def lift(self, hold):
        holds.lift_hold(hold, self.today)

    def change(self, record, **values):
        record.refresh_from_db()
        for name, value in values.items():
            setattr(record, name, value)
        save_record(record, self.today)

    def notified(self, total="100", **parts):
        """An invoice whose notice is issued and delivered today."""
        self.invoice = self.bill(total, **parts)
        return self.run().deliver()

    def requested(self, total="100", **parts):
        """On to the day of the first request, which is issued and handed over."""
        self.notified(total, **parts)
        self.on(self.case.next_step_on).run().hand_over()
        return self

    def suspended(self, total="100", **parts):
        """Suspended on Thursday 19 March 2026, after a reduction on the 3rd where the meter allows one."""
        self.requested(total, **parts)
        if self.contract.point.reducible:
            self.on("2026-03-03").outcome("reduced")
        return self.on("2026-03-19").outcome("suspended")

    @property
    def next(self):
        case = self.case
        return case.next_step, case.status, case.next_step_on and str(case.next_step_on)

    @property
    def breaches(self):
        return [breach.code for breach in lawfulness.breaches([self.contract.pk], self.today)]

    @property
    def case(self):
        return self.contract.cases.order_by("pk").last()

    @property
    def why(self):
        return [reason["why"] for reason in self.case.reasons]

    def letters(self, kind=None):
        letters = Letter.objects.filter(case__contract=self.contract).order_by("pk")
        return letters.filter(kind=kind) if kind else letters

    @property
    def request_rows(self):
        return Request.objects.filter(case__contract=self.contract).order_by("pk")

    @property
    def requests(self):
        return [(request.kind, str(request.requested_on)) for request in self.request_rows]
