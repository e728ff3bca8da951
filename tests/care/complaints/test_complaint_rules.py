from datetime import timedelta

import pytest

from contracts.rules import quality
from contracts.rules.complaints import Standard, Topic, limit_for, protects
from tests.story import day


@pytest.mark.parametrize(
    ("standard", "received", "four_monthly", "last_day", "base"),
    [
        ("answer", "2025-12-31", False, "2026-01-30", 25),
        ("answer", "2026-01-01", True, "2026-01-31", 30),  # a Saturday, and it stays one
        ("correction", "2025-12-31", False, "2026-03-01", 25),
        ("correction", "2026-01-01", False, "2026-03-02", 30),
        ("correction", "2025-12-31", True, "2026-03-31", 25),
        ("correction", "2026-01-01", True, "2026-04-01", 30),
        ("double_billing", "2025-12-31", False, "2026-01-20", 25),
        ("double_billing", "2026-01-01", True, "2026-01-16", 30),
        ("information", "2025-12-31", False, "2026-01-30", 0),
        ("information", "2026-01-01", False, "2026-01-31", 0),
    ],
)
def test_the_table_in_force_at_receipt_sets_the_last_day(standard, received, four_monthly, last_day, base):
    limit = limit_for(Standard(standard), day(received), four_monthly=four_monthly)
    assert limit.last_day() == day(last_day)
    assert (limit.indemnity(day(last_day)), limit.indemnity(day(last_day) + timedelta(1))) == (0, base)


@pytest.mark.parametrize(
    ("standard", "received", "by_days_taken"),
    [
        ("answer", "2026-01-01", {0: 0, 30: 0, 31: 30, 60: 30, 61: 60, 90: 60, 91: 90, 400: 90}),
        ("answer", "2025-12-31", {60: 25, 61: 50, 90: 50, 91: 75}),
        ("correction", "2026-01-01", {120: 30, 121: 60, 180: 60, 181: 90}),
        ("double_billing", "2026-01-01", {30: 30, 31: 60, 45: 60, 46: 90}),
        ("double_billing", "2025-12-31", {40: 25, 41: 50, 60: 50, 61: 75}),
        ("information", "2026-01-01", {400: 0}),
    ],
)
def test_it_doubles_past_twice_the_time_and_triples_past_three_times(standard, received, by_days_taken):
    limit = limit_for(Standard(standard), day(received))
    assert {days: limit.indemnity(day(received) + timedelta(days)) for days in by_days_taken} == by_days_taken


def test_only_complaints_about_anomalous_amounts_or_rebuilt_consumption_protect():
    assert [each for each in Topic if protects(each, is_complaint=True)] == [
        "anomalous_amount",
        "rebuilt_consumption",
    ]
    assert not any(protects(each, is_complaint=False) for each in Topic)


@pytest.mark.parametrize(("in_time", "is_met"), [(95, True), (94, False)])
def test_95_in_100_information_requests_must_be_answered_in_time(in_time, is_met):
    limit = limit_for(Standard.INFORMATION, day("2026-01-01"))
    days = ["2026-01-31"] * in_time + ["2026-02-01"] * (100 - in_time)
    services = [quality.Service("information", "gas", limit, day(each)) for each in days]
    figures = quality.figures(services, day("2026-03-01"))
    assert (figures.percent_in_time, figures.meets_information_target) == (in_time, is_met)
