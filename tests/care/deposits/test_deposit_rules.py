from datetime import date
from decimal import Decimal

import pytest

from contracts.rules import deposit
from contracts.rules.deposit import Facts
from tests.story import day

ONCE = date(2026, 1, 10)


@pytest.mark.parametrize(
    ("facts", "is_owed"),
    [
        ({"pays_by_debit_or_card": False}, True),
        ({}, False),
        ({"failed_on": ONCE}, True),
        ({"late_on": ONCE}, True),
        ({"is_medium_voltage": True}, True),
        ({"is_gas": True, "yearly_use": 200_000}, False),
        ({"is_gas": True, "yearly_use": 200_001}, True),
        ({"yearly_use": 200_001}, False),
        ({"asked_at_signing": False, "pays_by_debit_or_card": False, "is_medium_voltage": True}, False),
        ({"asked_at_signing": False, "late_on": ONCE}, True),
    ],
)
def test_who_owes_one(facts, is_owed):
    found = deposit.ground(Facts(is_residential=False, **{"pays_by_debit_or_card": True} | facts))
    assert found.calls_for_one == is_owed


@pytest.mark.parametrize(
    ("smc", "euros"),
    [
        (0, 30),
        (499, 30),
        (500, 90),
        (1500, 90),
        (1501, 150),
        (2500, 150),
        (2501, 300),
        (5000, 300),
        (5001, 412),
    ],
)
def test_a_home_s_gas_deposit_goes_by_steps_and_then_by_a_month_s_spend(smc, euros):
    assert deposit.amount(Facts(is_residential=True, is_gas=True, yearly_use=smc), Decimal(412)) == euros


def test_a_home_s_electricity_deposit_is_11_50_a_kw_even_after_late_payment():
    assert deposit.amount(Facts(is_residential=True, power_kw=Decimal("4.5"), late_on=ONCE)) == Decimal(
        "51.75"
    )


@pytest.mark.parametrize(
    ("facts", "euros"), [({}, 300), ({"failed_on": ONCE}, 300), ({"late_on": ONCE}, 1200)]
)
def test_a_business_owes_three_months_and_twelve_after_late_payment(facts, euros):
    assert deposit.amount(Facts(is_residential=False, **facts), Decimal(100)) == euros


@pytest.mark.parametrize(
    ("starts", "due"),
    [
        ("2024-01-01", "2026-03-31"),
        ("2026-05-16", "2026-03-31"),
        ("2026-05-15", "2026-03-31"),
        ("2026-05-14", "2026-03-30"),
        ("2026-04-16", "2026-03-02"),
        ("2026-04-15", "2026-03-31"),  # 45 days before is the day of asking
    ],
)
def test_it_is_due_in_30_days_and_45_before_supply(starts, due):
    assert deposit.due_on(day("2026-03-01"), day(starts)) == day(due)


@pytest.mark.parametrize(
    ("valid_until", "ends", "today", "is_short"),
    [
        ("2026-09-30", "2026-06-15", "2026-02-02", False),
        ("2026-09-29", "2026-06-15", "2026-02-02", True),
        ("2026-06-30", None, "2026-03-01", False),
        ("2026-06-30", None, "2026-03-02", True),
        (None, None, "2026-03-02", False),
    ],
)
def test_a_guarantee_must_last_to_the_third_month_after_the_contract(valid_until, ends, today, is_short):
    assert deposit.guarantee_falls_short(day(valid_until), day(ends), day(today)) == is_short
