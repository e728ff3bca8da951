from datetime import date

import pytest

from common.workdays import Calendar
from contracts.rules import voltura as rules
from contracts.rules.voltura import Holding, Request
from tests.story import day

TODAY = date(2026, 3, 2)
OURS = Holding(date(2024, 1, 1))


def request(wanted, occupied="2026-01-10", **more):
    return Request(
        signed_on=TODAY, received_on=TODAY, wanted_on=day(wanted), occupied_on=day(occupied), **more
    )


def fault(wanted, holding=OURS, **more):
    return rules.dating(request(wanted, **more), holding, TODAY, has_arrears=False).fault


@pytest.mark.parametrize(
    ("has_arrears", "has_no_tie", "effective", "basis"),
    [
        (False, False, "2026-03-01", "asked"),
        (False, True, "2026-03-01", "asked"),
        (True, True, "2026-03-01", "no_tie"),
        (True, False, "2026-01-10", "occupation"),
    ],
)
def test_only_arrears_with_no_statement_move_the_date_to_occupation(
    has_arrears, has_no_tie, effective, basis
):
    dating = rules.dating(request("2026-03-01", has_no_tie=has_no_tie), OURS, TODAY, has_arrears=has_arrears)
    assert (dating.effective_on, dating.basis, dating.fault) == (day(effective), basis, None)


def test_the_date_may_be_the_day_of_occupation_but_not_the_day_before():
    assert (fault("2026-01-10"), fault("2026-01-09")) == (None, "before_occupation")


def test_the_old_contract_keeps_its_first_day():
    long_ago = {"occupied": "2020-05-05"}
    assert (fault("2024-01-02", **long_ago), fault("2024-01-01", **long_ago)) == (None, "before_old_start")
    dating = rules.dating(request("2026-03-01", **long_ago), OURS, TODAY, has_arrears=True)
    assert (dating.effective_on, dating.basis) == (date(2024, 1, 2), "old_start")


def test_a_change_of_seller_is_between_the_request_and_60_days_after_signing():
    assert [fault(each, None) for each in ("2026-03-01", "2026-03-02", "2026-05-01", "2026-05-02")] == [
        "before_we_sell",
        None,
        None,
        "too_long_after_signing",
    ]


def test_the_60_days_do_not_bind_a_point_that_is_ours():
    assert [fault(each) for each in ("2026-05-02", "2027-03-02", "2027-03-03")] == [
        None,
        None,
        "too_far_ahead",
    ]


def test_a_point_that_we_have_lost_can_not_be_taken_over_in_the_past():
    lost = Holding(date(2024, 1, 1), date(2026, 1, 31))
    assert (fault("2026-01-20", lost), fault("2026-02-01", lost)) == ("supply_has_ended", "before_we_sell")
    assert rules.dating(request("2026-04-01"), lost, TODAY, has_arrears=True).basis == "change_of_seller"


def test_seven_working_days_skip_weekends_and_easter_monday():
    assert rules.answer_by(date(2026, 3, 2), Calendar()) == date(2026, 3, 11)
    assert rules.answer_by(date(2026, 4, 1), Calendar()) == date(2026, 4, 13)


@pytest.mark.parametrize(
    ("read_on", "effective", "stored"),
    [
        (None, "2026-03-01", "2026-02-28"),
        ("2026-03-01", "2026-03-01", "2026-02-28"),
        ("2026-02-20", "2026-03-01", "2026-02-20"),
        (None, "2026-01-10", "2026-03-01"),
    ],
)
def test_a_reading_is_the_boundary_unless_it_is_of_another_day(read_on, effective, stored):
    assert rules.reading_day(request("2026-03-01", read_on=day(read_on)), day(effective)) == day(stored)
