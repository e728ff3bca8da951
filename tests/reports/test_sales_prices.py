"""Prices about to expire. Supplies start on 1 July 2025, so a year's prices end on 30 June 2026."""

import pytest

from backoffice.reports.sales import ExpiringPrices
from billing.services.price_changes import one_contract, renewals
from common.errors import Refusal
from contracts.models import PriceChange
from tests.billed import Billed, flat_offer
from tests.care.endings.story import leave
from tests.care.price_changes.helpers import offer_of, phase, post, run, with_sheet
from tests.reports.figures import check_rows_add_up, headlines, lines, on, queries, snapshot, values
from tests.story import day, make_contract

pytestmark = pytest.mark.django_db


def home(*phases, **more):
    return Billed(offer_of(*phases), starts="2025-07-01", **more)


def rising(**more):
    return home(phase("0.1", through_month=12), phase("0.2"), **more)


def renewing(decided_on="2026-01-10"):
    house = home(phase("0.1", through_month=12))
    renewals.set_renewal(house.contract.offer, with_sheet(offer_of(phase("0.3"))), day(decided_on))
    return house


def listed(as_of):
    """Each contract's day, what follows, its notice, the notice's last day, and when it left."""
    return [tuple(values(row)[3:]) for row in on(ExpiringPrices, as_of).build().tables[-1].rows]


def test_each_contract_is_listed_once_with_what_follows_and_its_notice():
    rising()
    renewing()
    home(phase("0.1", through_month=12))
    home(phase("0.2", through_month=9), phase("0.1", through_month=10), phase("0.3"))
    rising(point={"voltage": "MT", "reducible": False})
    home(phase("0.1", through_month=24))  # too far ahead
    rising(ends_on=day("2026-06-30"))
    Billed(flat_offer())
    make_contract()
    report = on(ExpiringPrices, "2026-02-02")

    # Small customers: 10 days, then 2 months for a rise and 3 whole months for a renewal. Others: 5 days and 1.
    assert listed("2026-02-02") == [
        ("2026-04-01", "Next phase, with no rise", "No notice needed", None, None),
        ("2026-07-01", "Rise written in the offer", "Notice to send", "2026-04-20", None),
        ("2026-07-01", "Renewal with new prices", "Notice to send", "2026-03-21", None),
        ("2026-07-01", "Prices renew as they are", "No notice needed", None, None),
        ("2026-07-01", "Rise written in the offer", "Notice to send", "2026-05-26", None),
    ]
    assert lines(report.build().tables[1]) == {
        "2026-04-01": [1, 0, 0, 0, 1],
        "2026-07-01": [4, 0, 3, 0, 1],
        "total": [5, 0, 3, 0, 2],
    }
    assert check_rows_add_up(report) > 10
    assert [*headlines(on(ExpiringPrices, "2026-02-02", commodity="gas").build()).values()] == [0, 0, 0, 0]
    count = queries(on(ExpiringPrices, "2026-02-02"))
    rising()
    assert queries(on(ExpiringPrices, "2026-02-02")) == count


def test_a_notice_is_sent_only_once_it_has_left_and_earlier_days_stay_as_they_were():
    renewing()
    taken = {}
    for today in ("2026-01-09", "2026-03-06", "2026-03-22", "2026-03-25", "2026-08-01"):
        run(today)
        if today == "2026-03-25":
            post(today)
        taken[today] = snapshot(on(ExpiringPrices, today))

    assert {today: snapshot(on(ExpiringPrices, today)) for today in taken} == taken
    assert [listed(today) for today in taken] == [
        [("2026-07-01", "Prices renew as they are", "No notice needed", None, None)],
        [("2026-07-01", "Renewal with new prices", "Notice to send", "2026-03-21", None)],
        [("2026-07-01", "Renewal with new prices", "Notice overdue", "2026-03-21", None)],
        [("2026-08-01", "Renewal with new prices", "Notice sent", "2026-03-21", "2026-03-25")],
        [],
    ]


def test_a_renewal_chosen_too_late_or_withdrawn_leaves_the_prices_as_they_are():
    renewing("2026-03-22")
    renewing()
    run("2026-03-06")
    one_contract.withdraw(PriceChange.objects.all(), "Errore", day("2026-03-23"))

    assert [row[1] for row in listed("2026-03-22")] == ["Prices renew as they are", "Renewal with new prices"]
    assert [row[1] for row in listed("2026-03-23")] == ["Prices renew as they are"] * 2


def test_a_change_of_offer_or_a_withdrawal_counts_from_the_day_it_is_recorded():
    mover, leaver = rising(), rising()
    new = offer_of(phase("0.1", through_month=6), phase("0.2"))
    one_contract.move(mover.contract, new, day("2026-03-01"), day("2026-02-10"))
    leave(leaver.contract, "2026-02-10", "2026-02-10")
    run("2026-03-01")

    assert [row[:2] for row in listed("2026-02-09")] == [("2026-07-01", "Rise written in the offer")] * 2
    assert [row[:3] for row in listed("2026-02-10")] == [
        ("2026-03-01", "Change of offer on request", "No notice needed")
    ]
    assert [row[:2] for row in listed("2026-03-01")] == [("2026-09-01", "Rise written in the offer")]


@pytest.mark.parametrize(
    "pick",
    [
        {},
        {"figure": "sent", "from": "2027-03"},
        {"figure": "sent", "offer": "x"},
        {"figure": "sent", "month": ""},
    ],
)
def test_a_bad_pick_is_refused(pick):
    with pytest.raises(Refusal, match="no such figure"):
        on(ExpiringPrices, "2026-02-02").rows(pick)
