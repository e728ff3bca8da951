"""Random days at the credit desk, through the real services. Every cent stays accounted for.

FORNITURA_MONEY_SEEDS=50 tries more histories.
"""

import os
from collections import Counter
from contextlib import suppress
from datetime import timedelta
from decimal import Decimal
from random import Random

import pytest

from billing.models import REFUNDED, Adjustment, Debit, Invoice, Item, Link, Movement, Payment, Plan
from billing.rules.matching import Portion
from billing.services.bank import debits, reconciliation
from billing.services.deposits import drawing
from billing.services.receivables import adjustments, plans
from common import clock
from common.errors import Refusal
from dunning.models import IS_OPEN, Letter, Parked, Request
from dunning.services import arrangements, audit
from dunning.services.timeline import runs
from tests.bank import camt, credit, rejection, returned, sign_mandate, write_off
from tests.files import load
from tests.story import Story, day, dunning_rows

STEPS = 25


def summed(rows, field="amount"):
    return sum(rows.values_list(field, flat=True))


class Desk:
    def __init__(self, seed, user):
        self.random, self.user = Random(seed), user
        self.stories = [Story(deposit=30), Story(), Story(terms="extended")]
        self.stories.append(Story(gas=True, customer=self.stories[0].contract.customer))
        sign_mandate(self.stories[1])
        for story in self.stories:
            story.bill("250")
        self.today = day("2026-02-02")
        self.entries, self.booked = [], []

    def any(self, rows):
        if rows := list(rows.order_by("pk")):
            return self.random.choice(rows)
        raise Refusal("There is none.")

    def amount(self):
        return Decimal(self.random.choice(["20", "33.33", "100", "100", "250"]))

    def entry(self, amount, entry):
        self.entries.append((self.today, entry))
        self.booked.append(amount)

    def bill(self, story):
        story.bill(self.amount(), self.today + timedelta(5), tv_licence=self.random.choice([0, 9]))

    def transfer(self, story):
        invoice, amount = self.any(story.contract.invoices), self.amount()
        text = self.random.choice(
            [f"fattura {invoice}", f"cliente {story.contract.customer.code}", "bolletta"]
        )
        for _twin in range(self.random.choice([1, 1, 2])):
            self.entry(amount, credit(amount, text, on=self.today))

    def pay(self, story):
        story.pay(self.amount())

    def present(self, story):
        on = clock.calendar().after(self.today, 2)
        debits.present(debits.collectable(on, "CORE", retry=True), on, "pain.008", "CORE", self.today)

    def credit_a_debit(self, story):
        debit = self.any(Debit.objects.filter(state="collected"))
        self.entry(debit.amount, credit(debit.amount, on=self.today, end_to_end=debit.end_to_end_id))

    def reject(self, story):
        debit = self.any(Debit.objects)
        assert load("statements", rejection(debit.batch, debit.end_to_end_id), self.today).problems == []

    def send_back(self, story):
        payment = self.any(Payment.objects.filter(kind="money"))
        name = payment.debit.end_to_end_id if hasattr(payment, "debit") else "NOTPROVIDED"
        self.entry(-payment.amount, returned(payment.amount, name, on=self.today))

    def decide(self, story):
        movement = self.any(Movement.objects.filter(state="open"))
        fits = reconciliation.already_recorded if movement.amount > 0 else reconciliation.returnable
        if fits(movement).exists():
            reconciliation.identify(movement, self.any(fits(movement)), self.today, self.user)
        elif movement.amount < 0 or self.random.random() < 0.3:
            reconciliation.set_aside(movement, "altro", self.today, self.user)
        else:
            portions = [
                Portion(story.contract.customer_id, None, movement.amount - 5),
                Portion(self.random.choice(self.stories).contract.customer_id, None, Decimal(5)),
            ]
            reconciliation.assign(movement, portions, self.today, self.user)

    def undo(self, story):
        reconciliation.undo(self.any(Movement.objects.exclude(state="open")), "errore", self.today, self.user)

    def reverse(self, story):
        reconciliation.reverse_by_hand(self.any(Payment.objects), "errore", self.today, self.user)

    def adjust(self, story):
        proposal = write_off(self.any(story.contract.invoices), self.amount(), self.today, self.user)
        if payment := Payment.objects.filter(unallocated__gt=0).first():
            proposal.kind, proposal.invoice, proposal.payment = "refund", None, payment
            proposal.customer, proposal.amount = payment.customer, payment.unallocated
        adjustments.propose(proposal)
        adjustments.decide(proposal, approved=True, today=self.today, author=self.user)

    def draw(self, story):
        drawing.draw(self.stories[0].contract, "deposit", Decimal(10), self.today)

    def arrange(self, story):
        case = self.any(story.contract.cases.filter(IS_OPEN))
        if self.random.random() < 0.5:
            arrangements.record_promise(case, self.amount(), self.today + timedelta(3), "presto", self.today)
        else:
            invoices = [self.any(story.contract.invoices.filter(unpaid__gt=0))]
            terms = {"count": 2, "first_on": self.today, "months_apart": 1, "ground": "granted"}
            arrangements.agree_plan(case, invoices, self.today, **terms)

    def cancel_plan(self, story):
        plans.cancel(self.any(Plan.objects), self.today)

    def enforce(self, story):
        """The post delivers, and the distributor does what it was asked."""
        for letter in story.letters().filter(result="", withdrawn_on=None):
            story.deliver(letter=letter)
        waiting = story.request_rows.filter(state="open", handover__handed_over_on__lt=self.today)
        if waiting.filter(kind="reactivation"):
            story.outcome("reactivated")
        elif waiting.filter(kind="suspension"):
            story.outcome("reduced" if story.contract.point.reducible else "suspended")
        story.hand_over()

    def live_a_day(self):
        acts = [self.bill, self.decide, self.decide, self.undo] * 2
        acts += [self.transfer, self.pay, self.present, self.credit_a_debit, self.reject, self.send_back]
        acts += [self.reverse, self.adjust, self.draw, self.arrange, self.cancel_plan]
        for act in self.random.choices(acts, k=6):
            with suppress(Refusal):
                act(self.random.choice(self.stories).on(self.today))
        # Each file repeats the last ten days.
        recent = [entry for on, entry in self.entries if on >= self.today - timedelta(10)]
        assert load("statements", camt(*recent, until=self.today), self.today).problems == []
        runs.run_here(self.today)
        for story in self.stories:
            with suppress(Refusal):
                self.enforce(story.on(self.today))

    def check(self):
        assert (audit.run(self.today, documents=False).findings, list(Parked.objects.values())) == ([], [])
        assert Counter(Movement.objects.values_list("amount", flat=True)) == Counter(self.booked)

        for movement in Movement.objects.filter(amount__gt=0, debit_batch=None):
            links = movement.links.filter(undone_on=None)
            assert summed(links, "payment__amount") == (movement.amount if movement.state == "matched" else 0)
            # What it paid stands, unless the bank has taken it back.
            for link in links.filter(payment__reversal__isnull=False, payment__debit=None):
                assert link.payment.links.filter(undone_on=None, movement__amount__lt=0).count() == 1
        claims = Link.objects.filter(undone_on=None, movement__amount__gt=0).values_list("payment", flat=True)
        assert len(claims) == len(set(claims))
        standing = Payment.objects.filter(reversal=None)
        assert not standing.filter(debit__state="failed").exists()
        assert not standing.filter(reference__startswith="BANCA").exclude(pk__in=claims).exists()

        refunded = summed(Adjustment.objects.filter(REFUNDED)) - summed(
            Item.objects.filter(kind="refund_recovery")
        )
        settled = summed(Invoice.objects, "total") - summed(Invoice.objects, "unpaid")
        assert summed(standing) == settled + summed(standing, "unallocated") + refunded
        self.stories[0].contract.refresh_from_db()
        assert self.stories[0].contract.deposit + summed(standing.filter(kind="deposit")) == 30


def all_rows():
    models = (Payment, Item, Movement, Link, Debit, Plan, Invoice, Letter, Request)
    return dunning_rows(), [list(model.objects.order_by("pk").values()) for model in models]


@pytest.mark.parametrize("seed", range(int(os.environ.get("FORNITURA_MONEY_SEEDS", "2"))))
@pytest.mark.slow
def test_money_is_conserved_and_the_audit_stays_quiet(seed, user_with):
    desk = Desk(seed, user_with("manager"))
    for _ in range(STEPS):
        desk.live_a_day()
        desk.check()
        desk.today += timedelta(desk.random.choice([1, 2, 4, 7]))

    runs.run_here(desk.today)
    before = all_rows()
    runs.run_here(desk.today)
    assert all_rows() == before
