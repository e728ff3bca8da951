from decimal import Decimal as D

import pytest

from common.workdays import Calendar
from contracts.rules import ending, exit_fee
from contracts.rules.exit_fee import Balancing, BalancingMonth, ExitFee, FeeMonth, Penalty
from contracts.rules.offer import Charge, Phase, Prices, Source
from tests.story import day


def earliest(word_on, starts_on="2024-01-01", **facts):
    facts = {"is_small": True, "is_switch": True} | facts
    return str(ending.for_customer(day(word_on), day(starts_on), Calendar(), **facts).earliest)


@pytest.mark.parametrize(
    ("word_on", "is_lenient", "last_day"),
    [
        ("2026-02-10", False, "2026-02-28"),
        ("2026-02-11", False, "2026-03-31"),
        ("2026-02-11", True, "2026-02-28"),
        ("2026-02-12", True, "2026-03-31"),
        ("2026-04-13", True, "2026-04-30"),  # the 10th is a Friday
        ("2026-04-14", True, "2026-05-31"),
        ("2026-12-31", False, "2027-01-31"),
    ],
)
def test_a_small_customer_switches_at_the_months_end_with_word_by_the_tenth(word_on, is_lenient, last_day):
    assert earliest(word_on, after_the_tenth=is_lenient) == last_day


def test_a_small_customer_closes_the_supply_in_a_month():
    assert earliest("2026-02-02", is_switch=False) == "2026-03-02"
    assert earliest("2026-01-31", is_switch=False) == "2026-02-28"


def test_others_give_twelve_months_from_activation_at_the_earliest():
    assert earliest("2026-02-02", is_small=False) == "2027-02-02"
    assert earliest("2026-02-02", "2026-04-01", is_small=False) == "2027-03-31"


@pytest.mark.parametrize(
    ("sent_on", "is_small", "for_cause", "last_day"),
    [
        ("2026-01-21", True, False, "2026-07-31"),
        ("2026-01-22", True, False, "2026-08-31"),
        ("2026-01-26", False, False, "2026-04-30"),
        ("2026-01-27", False, False, "2026-05-31"),
        ("2026-01-21", True, True, "2026-01-31"),
        ("2026-01-22", True, True, "2026-02-28"),
    ],
)
def test_the_sellers_periods_run_from_presumed_receipt(sent_on, is_small, for_cause, last_day):
    notice = ending.for_seller(day(sent_on), day("2024-01-01"), is_small=is_small, for_cause=for_cause)
    assert str(notice.earliest) == last_day


def test_only_a_fixed_price_that_is_running_is_given_up():
    fixed, indexed = (Charge(label="E", price=D(1)),), (Charge(label="E", source=Source.PUN),)

    def through(last_day, *phases):
        return exit_fee.fixed_through(Prices(phases=phases), day("2026-01-01"), day(last_day))

    year = Phase(charges=fixed, through_month=12)
    assert through("2026-12-30", year, Phase(charges=indexed)) == day("2026-12-31")
    assert through("2026-12-31", year, Phase(charges=indexed)) is None
    assert through("2026-03-31", year, Phase(charges=fixed, through_month=24)) == day("2027-12-31")
    assert through("2026-03-31", Phase(charges=indexed, through_month=6), year) is None
    assert through("2026-06-30", Phase(charges=indexed, through_month=6), year) is None
    assert through("2026-03-31", Phase(charges=fixed)) is None


def fee(*prices):
    months = (
        FeeMonth(day(f"2026-0{n}-01"), day(f"2026-0{n}-28"), D(1000), D("0.2"), price and D(price))
        for n, price in enumerate(prices, 1)
    )
    return ExitFee(months=tuple(months), cap=D(150), power_kw=D(3), yearly_kwh=D(12000))


@pytest.mark.parametrize(
    ("at_exit", "amount"),
    [
        (("0.15", "0.22"), D("30.00")),
        (("0.19", "0.22"), D(0)),
        (("0.1", "0.15001"), D("149.99")),
        (("0.1", "0.14999"), D(150)),
        (("0.1", None), None),
    ],
)
def test_the_exit_fee_nets_its_months_between_zero_and_the_cap(at_exit, amount):
    assert fee(*at_exit).amount == amount


def test_leaving_later_takes_those_days_off_the_fee():
    assert fee("0.15", "0.15").leaving_on(day("2026-02-14")).amount == D(25)


def penalty(declared, measured=None, last_day="2026-11-30", *, is_gas=False, is_low_voltage=True):
    rate, least = exit_fee.penalty_terms(is_gas=is_gas, is_low_voltage=is_low_voltage)
    return Penalty(
        last_day=day(last_day),
        notice_through=day("2026-12-31"),
        declared=D(declared),
        measured=measured and D(measured),
        rate=rate,
        least=least,
    ).amount


def test_the_penalty_has_a_least_for_each_voltage_and_none_for_gas():
    assert (penalty(79_999), penalty(80_004)) == (1000, D("1000.05"))
    assert penalty(199_999, is_low_voltage=False) == 2500
    assert penalty(200_004, is_low_voltage=False) == D("2500.05")
    assert penalty(120, is_gas=True) == 8


def test_the_penalty_takes_the_higher_use_and_whole_months():
    assert penalty(1200, 2400, is_gas=True) == penalty(2400, 1200, is_gas=True) == 160
    assert [penalty(1, last_day=each) for each in ("2026-12-01", "2026-11-01", "2026-10-31")] == [
        0,
        1000,
        2000,
    ]


def test_a_small_firm_is_exempt_from_the_penalty_only_for_electricity():
    assert not exit_fee.owes_notice(is_small=True, is_small_firm=False, is_gas=True)
    assert not exit_fee.owes_notice(is_small=False, is_small_firm=True, is_gas=False)
    assert exit_fee.owes_notice(is_small=False, is_small_firm=True, is_gas=True)


def test_balancing_never_nets_a_cheap_month_against_a_dear_one():
    months = (
        BalancingMonth(day("2026-01-01"), day("2026-01-31"), D(1000), D(p), D("0.4")) for p in ("0.43", "0.3")
    )
    assert Balancing(tuple(months), "").amount == 30
