"""Random days at the credit desk: the reports add up to the ledger, and the past stays as it stood."""

import os
from contextlib import suppress
from datetime import timedelta

import pytest

from backoffice.reports.arrears import Disconnections, Funnel, Indemnities
from backoffice.reports.receivables import Ageing, Debtors, Dso, UnpaidRatio
from billing.models import Allocation, Invoice, Item, Payment
from common.errors import Refusal
from dunning.models import IS_OPEN, Case
from dunning.services.timeline import runs
from tests.billing.test_random_money import Desk, summed
from tests.reports.figures import check_rows_add_up, headlines, lines, on, over, snapshot

SEEDS = range(int(os.environ.get("FORNITURA_MONEY_SEEDS", "1")))
STEPS = 10


class BankDesk(Desk):
    """Bills are entered on the day of issue. Money from the bank can be recorded days after it was paid."""

    def bill(self, story):
        story.bill(self.amount() * 2, self.today + timedelta(20))


class PromptDesk(BankDesk):
    """Everything is recorded on its own day."""

    def live_a_day(self):
        acts = [
            self.bill,
            self.pay,
            self.pay,
            self.reverse,
            self.adjust,
            self.draw,
            self.arrange,
            self.cancel_plan,
        ]
        for act in self.random.choices(acts, k=4):
            with suppress(Refusal):
                act(self.random.choice(self.stories).on(self.today))
        runs.run_here(self.today)
        for story in self.stories:
            with suppress(Refusal):
                self.enforce(story.on(self.today))


def reports(today):
    in_period = (Dso, UnpaidRatio, Funnel, Disconnections, Indemnities)
    found = [on(Ageing, today), on(Debtors, today), *(over(each, "2026-01-01", today) for each in in_period)]
    return {report.slug: report for report in found}


def check_against_the_cached_balances(today, taken):
    figures = {slug: found[0] for slug, found in taken.items()}
    owed, overdue = (
        summed(Invoice.objects, "unpaid"),
        summed(Invoice.objects.filter(due_on__lt=today), "unpaid"),
    )
    net = owed - summed(Payment.objects, "unallocated")

    assert figures["ageing"]["Open invoices"] == owed
    assert [figures[slug]["Net balance"] for slug in ("ageing", "dso")] == [net, net]
    assert [figures[slug]["Total overdue"] for slug in ("ageing", "debtors", "unpaid-ratio")] == [overdue] * 3
    billed, *parts, _ratio = taken["unpaid-ratio"][1][0][-1][1:]
    assert billed == sum(parts) == summed(Invoice.objects, "total")
    assert figures["funnel"]["Cases opened"] == Case.objects.count()
    assert figures["funnel"]["Still open"] == Case.objects.filter(IS_OPEN).count()
    assert figures["indemnities"]["Accrued in the period"] == -summed(Item.objects.filter(kind="indemnity"))


def late_money():
    """Counted by hand: money on an invoice that was overdue while one of its contract's cases was open."""
    found = 0
    for share in Allocation.objects.filter(payment__kind="money", undoes=None, undone_by=None):
        due_on, cases = (
            share.invoice.due_on,
            share.invoice.contract.cases.filter(opened_on__lte=share.made_on),
        )
        pursued = any(case.is_open or case.since > due_on for case in cases)
        found += share.amount if pursued and due_on < share.payment.paid_on else 0
    return found


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", [PromptDesk, BankDesk])
def test_the_reports_add_up_to_the_ledger_and_the_past_stands(kind, seed, user_with):
    desk, then = kind(seed, user_with("manager")), {}
    for step in range(1, STEPS + 1):
        desk.today += timedelta(desk.random.choice([1, 7, 11, 15]))
        desk.live_a_day()
        if step in (4, 7, STEPS):
            then[desk.today] = {slug: snapshot(report) for slug, report in reports(desk.today).items()}
            check_against_the_cached_balances(desk.today, then[desk.today])

    for today, taken in then.items():
        now = {slug: snapshot(report) for slug, report in reports(today).items()}
        if kind is BankDesk:  # money recorded late moves a past credit and net balance, and nothing else
            assert now["ageing"][1][0] == taken["ageing"][1][0]
            assert now["ageing"][0]["Net balance"] == now["dso"][0]["Net balance"]
            now |= {slug: taken[slug] for slug in ("ageing", "debtors", "dso")}
        assert now == taken

    assert sum(check_rows_add_up(report) for report in reports(list(then)[1]).values()) > 30
    funnel = reports(desk.today)["funnel"].build()
    *steps, whole = (row[5] for row in lines(funnel.tables[0]).values())
    assert sum(steps) == whole == headlines(funnel)["Money recovered"] == late_money()
