from decimal import Decimal as D

import pytest

from contracts.rules.offer import Audience, Charge, LoyaltyStep, Per, Phase, Prices, Source
from contracts.rules.price_notice import Notice
from contracts.rules.price_steps import Move, Taker, move_on
from tests.story import day

SMALL, OTHER = Notice(is_small=True), Notice(is_small=False)


@pytest.mark.parametrize(
    ("notice", "change_on", "send_by"),
    [
        (SMALL, "2026-07-01", "2026-03-21"),  # received 31 March; April, May, June
        (SMALL, "2026-06-30", "2026-02-18"),  # received 28 February
        (Notice(is_small=True, is_written=True), "2026-07-01", "2026-04-20"),  # received 30 April
        (Notice(is_small=True, is_written=True), "2026-04-30", "2026-02-17"),  # February has no 30th
        (OTHER, "2026-07-01", "2026-05-26"),  # received 31 May
        (Notice(is_small=False, is_written=True), "2026-07-15", "2026-06-09"),
        (Notice(is_small=False, promised_months=3), "2026-07-01", "2026-03-26"),
        (Notice(is_small=True, is_written=True, promised_months=3), "2026-07-01", "2026-03-21"),
        (Notice(is_small=True, promised_months=1), "2026-07-01", "2026-03-21"),  # less is no promise
    ],
)
def test_a_letter_is_in_time_on_its_last_day_and_not_on_the_next(notice, change_on, send_by):
    assert notice.send_by(day(change_on)) == day(send_by)


@pytest.mark.parametrize(
    ("notice", "word_on", "last_day"),
    [
        (SMALL, "2026-06-30", "2026-07-30"),
        (SMALL, "2026-07-01", None),
        (OTHER, "2026-03-11", "2026-06-30"),  # received on the 6th
        (OTHER, "2026-03-12", None),
    ],
)
def test_the_right_to_leave_lasts_as_long_as_the_rules_say(notice, word_on, last_day):
    assert notice.free_exit(day("2026-07-01"), day("2026-03-01"), day(word_on)) == day(last_day)


def charge(price=None, **more):
    return Charge(label="x", price=price and D(price), **more)


@pytest.mark.parametrize(
    ("before", "after", "move"),
    [
        ([charge("0.1")], [charge("0.1000001")], Move.RISE),
        ([charge("0.1")], [charge("0.09")], Move.CUT),
        ([charge("0.1")], [charge("0.04"), charge("0.06")], None),
        ([charge("0.1"), charge("-0.01")], [charge("0.1")], Move.RISE),
        ([charge("0.1")], [charge("0.1", adds_losses=True)], Move.RISE),
        ([charge("0.1")], [charge("0.05", f3=D("0.11"))], Move.RISE),
        ([charge("0.2")], [charge("0.1"), charge("1", per=Per.YEAR)], Move.RISE),
        ([charge("0.9")], [charge(source=Source.PUN)], Move.TO_VARIABLE),
        ([charge(source=Source.PUN)], [charge("0.01")], Move.TO_FIXED),
        ([charge(source=Source.PUN)], [charge(source=Source.PUN)], None),
        ([charge("0.1")], [charge("0.1"), charge("1", option="Verde")], None),
        ([charge("0.1")], [charge("0.1"), charge("1", audience=Audience.OTHERS)], None),
    ],
)
def test_a_step_is_judged_by_what_this_customer_pays(before, after, move):
    prices = Prices(phases=(Phase(charges=tuple(before), through_month=12), Phase(charges=tuple(after))))
    assert move_on(prices, day("2025-01-01"), day("2026-01-01"), Taker(is_home=True)) == move


@pytest.mark.parametrize(("percent", "move"), [(4, Move.RISE), (6, Move.CUT)])
def test_a_smaller_loyalty_discount_is_a_rise(percent, move):
    prices = Prices(
        phases=(Phase(charges=(charge("120", per=Per.YEAR, has_loyalty=True),)),),
        loyalty=(LoyaltyStep(1, D(5)), LoyaltyStep(13, D(percent))),
    )
    assert move_on(prices, day("2025-01-01"), day("2026-01-01"), Taker(is_home=True)) == move
