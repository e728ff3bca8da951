"""Two months of the long simulation. For two years: python -m benchmarks.simulation"""

from collections import Counter
from datetime import date
from decimal import Decimal

import pytest

from benchmarks.simulation.days import MUST_HAPPEN, Failure, Simulation, never_happened
from billing.models import Payment
from billing.services.receivables import ledger
from contracts.models import Customer
from dunning.models import Case, Request

SECOND_DAY = date(2025, 1, 2)


def test_two_months_with_crashes_break_no_rule_and_lose_nothing(db):
    tally = Simulation(seed=135, days=58, customers=20).play()

    steps = {"notices", "reductions", "suspensions", "reactivations", "approvals", "terminations"}
    money = {"bills", "bills matched to the meter", "invoices imported", "transfers"}
    faults = {"crashes in a run", "crashes in an import", "crashes in a billing", "days with no run"}
    assert not (steps | money | faults) & set(never_happened(tally))
    assert tally["days checked"] == 58


def two_days_ending_with(mischief):
    simulation = Simulation(seed=7, days=2, customers=4)
    simulation.office.act = mischief  # the last to act, and 1 January is a holiday
    simulation.play()


def test_a_planted_request_with_no_notified_notice_is_caught_on_its_day(db):
    def plant():
        case = Case.objects.earliest("pk")
        Request.objects.create(
            number="RIC-PROVA",
            case=case,
            kind="suspension",
            requested_on=SECOND_DAY,
            amount=case.debt,
            reduction_first=True,
            stage_before=case.state,
            since_before=case.since,
        )

    with pytest.raises(Failure, match=r"Seed 7, day 2 \(2025-01-02\): .*no_notice: RIC-PROVA was issued"):
        two_days_ending_with(plant)


def test_a_payment_that_nobody_sent_is_caught_though_the_ledger_adds_up(db):
    def plant():
        customer = Customer.objects.get(code="S000001")
        payment = Payment(reference="PROVA", customer=customer, paid_on=SECOND_DAY, amount=Decimal("0.01"))
        ledger.record_payment(payment, SECOND_DAY)

    with pytest.raises(Failure, match=r"Seed 7, day 2 .*Money by customer:\n  S000001"):
        two_days_ending_with(plant)


def test_a_kind_that_never_happened_is_named():
    tally = Counter(MUST_HAPPEN) - Counter(["terminations"])

    assert never_happened(tally) == ["terminations"]
