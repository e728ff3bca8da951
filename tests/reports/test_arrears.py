from decimal import Decimal

import pytest

from backoffice.reports.arrears import Disconnections, Funnel, Indemnities
from billing.services.deposits import drawing
from common.errors import Refusal
from contracts.models import SupplyPoint
from dunning.services import arrangements
from tests.bank import THREE_MONTHS, write_off
from tests.reports.figures import check_rows_add_up, headlines, lines, numbers, over, queries
from tests.reports.test_receivables import approve, post_credit
from tests.story import Story

pytestmark = pytest.mark.django_db


def funnel(as_of, first="2026-01-01", last="2026-12-31", **filters):
    """Each step that a case reached: cases, share, paid, closed otherwise, open, recovered, days."""
    report = over(Funnel, first, last, as_of, **filters)
    return {step: row for step, row in lines(report.build().tables[0]).items() if row[0] != 0}


def test_each_cent_counts_at_the_furthest_step_reached_when_it_was_paid():
    story = Story().notified("200")
    story.on("2026-02-06").pay("30")
    story.on("2026-02-14").pay("10")
    story.on("2026-03-02").run().hand_over()
    story.on("2026-03-03").outcome("reduced").pay("60")
    story.on("2026-03-19").outcome("suspended")
    story.on("2026-03-24").pay("100")
    story.on("2026-03-25").outcome("reactivated")

    assert funnel("2026-03-25") == {
        "Case opened": numbers("1 100 0 0 0 0 -"),
        "Formal notice": numbers("1 100 0 0 0 40 6"),  # (30 * 4 + 10 * 12) / 40
        "Request for suspension": numbers("1 100 0 0 0 0 -"),
        "Power reduction": numbers("1 100 0 0 0 60 0"),
        "Suspension": numbers("1 100 1 0 0 100 5"),
        "total": numbers("- - 1 0 0 200 3.7"),
    }
    assert funnel("2026-03-23")["total"] == numbers("- - 0 0 1 100 2.4")
    assert list(funnel("2026-03-01")) == ["Case opened", "Formal notice", "total"]
    assert check_rows_add_up(over(Funnel, "2026-01-01", "2026-03-25"))


def test_a_reminder_is_a_step_and_cases_are_counted_by_the_day_they_opened():
    early = Story("2026-01-23", email="a@example.com")
    early.bill("50")
    early.run().on("2026-01-26").run().on("2026-01-28").pay("50")
    Story(gas=True).notified("80")

    assert funnel("2026-02-02") == {
        "Case opened": numbers("2 100 0 0 0 0 -"),
        "Courtesy reminder": numbers("1 50 1 0 0 50 2"),
        "Formal notice": numbers("1 50 0 0 1 0 -"),
        "total": numbers("- - 1 0 1 50 2"),
    }
    assert funnel("2026-02-02", last="2026-01-23")["total"] == numbers("- - 1 0 0 50 2")
    assert funnel("2026-02-02", first="2026-01-24")["total"] == numbers("- - 0 0 1 0 -")
    assert funnel("2026-02-02", commodity="gas")["total"] == numbers("- - 0 0 1 0 -")


def test_write_offs_credit_notes_and_deposits_are_not_money_recovered(user_with):
    story = Story(deposit=20).notified("100").on("2026-02-04")
    story.pay("10")
    post_credit(story, "30", invoice=story.invoice)
    drawing.draw(story.contract, "deposit", Decimal(20), story.today)
    approve(story, write_off(story.invoice, "40", story.today, user_with("manager")))

    assert funnel("2026-02-04")["total"] == numbers("- - 0 1 0 10 2")
    report = over(Funnel, "2026-01-01", "2026-02-04")
    assert check_rows_add_up(report)
    assert lines(report.build().tables[1]) == {
        "From deposits and guarantees": [20],
        "Credit notes": [30],
        "Written off": [40],
    }


def test_money_that_comes_back_was_not_recovered_and_a_second_case_has_only_its_own():
    story = Story().notified("100")
    payment = story.on("2026-02-05").pay("100")
    story.on("2026-02-10").reverse(payment)
    story.run().on("2026-02-11").pay("100")

    assert funnel("2026-02-09")["total"] == numbers("- - 1 0 0 100 3")
    assert funnel("2026-02-11")["total"] == numbers("- - 1 1 0 100 1")
    assert funnel("2026-02-11", last="2026-02-09")["total"] == numbers("- - 0 1 0 0 -")


def test_bills_paid_in_time_or_due_after_the_case_ended_are_not_recoveries():
    story = Story().notified("100")
    story.pay("70", story.bill("70", "2026-02-02"))
    story.on("2026-02-05").pay("100")
    story.bill("8", "2026-02-25")
    story.on("2026-03-02").pay("8")

    assert funnel("2026-03-02")["total"] == numbers("- - 1 0 0 100 3")


def test_a_payment_recorded_late_goes_to_the_step_before_its_own_date():
    story = Story().requested("100")
    post_credit(story.on("2026-03-03"), "100", "money", paid_on="2026-02-27")

    assert funnel("2026-03-02")["total"][5] == 0
    found = funnel("2026-03-03")
    assert (found["Formal notice"][5:], found["Request for suspension"][2:]) == (
        [100, 25],
        [1, 0, 0, 0, None],
    )


def test_instalments_are_recovered_by_the_step_that_led_to_the_plan():
    story = Story().notified("90")
    arrangements.agree_plan(story.case, [story.invoice], story.today, **THREE_MONTHS)
    story.on("2026-03-10").pay("30")

    assert funnel("2026-03-10")["Formal notice"][5:] == [30, 36]


def test_a_case_that_a_late_cut_reopens_is_open_again_from_that_day():
    story = Story().requested("100")
    story.on("2026-03-03").pay("100")
    story.on("2026-03-05").outcome("reduced", on="2026-03-04")

    assert funnel("2026-03-04")["Request for suspension"][2:5] == [1, 0, 0]
    assert funnel("2026-03-05")["Power reduction"][2:5] == [0, 0, 1]


def test_a_contract_that_ends_stays_open_while_its_debt_does():
    Story().suspended().on("2026-04-20").run().on("2026-04-28").outcome("ceased")

    assert funnel("2026-04-27")["Interruption or termination requested"] == numbers("1 100 0 0 1 0 -")
    assert funnel("2026-04-28")["Contract ended"] == numbers("1 100 0 0 1 0 -")


def test_outcomes_are_counted_by_month_region_and_distributor_once_recorded():
    Story().suspended().on("2026-04-20").run().on("2026-04-28").outcome("ceased")
    roman, lost = Story(gas=True), Story()
    for story, province in ((roman, "RM"), (lost, "XX")):
        SupplyPoint.objects.filter(pk=story.contract.point_id).update(province=province)
    roman.on("2026-04-02").outcome("suspended", on="2026-03-31").outcome("reactivated")
    lost.on("2026-04-01").outcome("reduced")
    report = over(Disconnections, "2026-03-01", "2026-04-30")
    months, regions, distributors = map(lines, report.build().tables)

    whole = {"total": numbers("2 2 0 1 0 1")}
    assert months == {"2026-03-01": numbers("1 2 0 0 0 0"), "2026-04-01": numbers("1 0 0 1 0 1")} | whole
    assert regions == whole | {
        "Lazio": numbers("0 1 0 0 0 1"),
        "Lombardia": numbers("1 1 0 1 0 0"),
        "Unknown province": numbers("1 0 0 0 0 0"),
    }
    assert distributors == {"Rete Gas": numbers("0 1 0 0 0 1"), "Rete Luce": numbers("2 1 0 1 0 0")} | whole
    assert headlines(report.build())["Irregular outcomes"] == 2
    assert check_rows_add_up(report)

    def suspensions(*days, **filters):
        return headlines(over(Disconnections, *days, **filters).build())["Suspensions"]

    assert suspensions("2026-03-01", "2026-03-31", "2026-04-01") == 1
    assert suspensions("2026-03-01", "2026-03-31", "2026-04-02") == 2
    assert suspensions("2026-03-20", "2026-04-30") == 1
    assert suspensions("2026-03-01", "2026-04-30", distributor=roman.contract.point.distributor_id) == 1


@pytest.mark.parametrize(("report", "expected"), [(Funnel, 4), (Disconnections, 4), (Indemnities, 5)])
def test_more_cases_take_no_more_queries(report, expected):
    for cases in (1, 2):
        for _ in range(cases):
            Story().notified().outcome("reduced").pay("20")
        asked = over(report, "2026-01-01", "2026-02-02")
        assert queries(asked) == expected
    assert asked.weight() >= 3


@pytest.mark.parametrize(
    ("report", "pick"),
    [
        (Funnel, {}),
        (Funnel, {"what": "reached", "step": "prison"}),
        (Funnel, {"what": "credited", "step": "notice"}),
        (Disconnections, {"what": "cut"}),
        (Disconnections, {"what": "reduced", "region": "Padania"}),
        (Disconnections, {"what": "reduced", "network": "-1"}),
        (Disconnections, {"what": "reduced", "network": "999999"}),
        (Indemnities, {"what": "paid", "source": ""}),
        (Indemnities, {"what": "paid", "month": "2027-01"}),
    ],
)
def test_a_bad_pick_is_refused(report, pick):
    with pytest.raises(Refusal, match="no such figure"):
        over(report, "2026-01-01", "2026-03-31").rows(pick)
