"""Supply from 1 July 2025, and so a step on 1 July 2026."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from billing.services.price_changes import one_contract, renewals, rights, watch
from common.errors import Invalid
from contracts.models import CareLetter, PriceChange
from tests.billed import Billed, flat_offer, stretch_tariffs
from tests.care.price_changes.helpers import (
    exported,
    indemnities,
    offer_of,
    phase,
    post,
    run,
    states,
    with_sheet,
)
from tests.story import day, make_contract

pytestmark = pytest.mark.django_db


def home(offer="LUCE-CASA-INDICE", **more):
    return Billed(offer, starts="2025-07-01", yearly_use=2000, **more)


def test_a_written_rise_is_announced_fifteen_days_before_its_deadline_and_once():
    home()
    run("2026-01-10", "2026-04-04")
    assert exported() == []

    run("2026-04-05", "2026-04-05", "2026-04-06")
    assert exported() == [(None, "2026-07-01", None)]
    html = CareLetter.objects.get().html
    assert all(words in html for words in ("0,0168", "0,0396", "2 mesi", "Sconto fedeltà"))

    post("2026-04-20")
    run("2026-06-30")
    assert states() == ["announced"]
    run("2026-07-01", "2027-05-01", "2027-07-02")  # month 25 only brings a larger discount
    assert (exported(), states(), indemnities()) == ([("2026-04-20", "2026-07-01", True)], ["applied"], [])


def test_a_letter_that_leaves_a_day_late_costs_thirty_euros_once_and_the_rise_keeps_its_day():
    home()
    run("2026-04-05", "2026-04-20")
    assert indemnities() == []
    run("2026-04-21")
    post("2026-04-21")
    run("2026-04-22", "2026-07-01")

    assert (exported(), indemnities()) == ([("2026-04-21", "2026-07-01", False)], [-30])


def test_a_public_body_at_low_voltage_is_small_here():
    home(customer={"kind": "public_body"})
    run("2026-04-21")
    assert indemnities() == [-30]


@pytest.mark.parametrize(
    ("smc", "send_by", "owed"), [(199_999, "2026-04-20", [-30]), (200_000, "2026-05-26", [])]
)
def test_volume_in_all_decides_who_is_small(smc, send_by, owed):
    gas = make_contract(gas=True, customer=home().contract.customer)
    gas.yearly_use = smc
    gas.save()
    run("2026-05-27")
    assert (PriceChange.objects.get().send_by, indemnities()) == (day(send_by), owed)


def test_a_business_offer_keeps_its_promise_of_three_months_at_medium_voltage():
    home("LUCE-IMPRESA-FISSO", point={"voltage": "MT", "reducible": False}, customer={"kind": "business"})
    run("2027-09-09")
    assert exported() == []
    run("2027-09-10")
    assert PriceChange.objects.get().send_by == day("2027-09-25")


def test_a_first_run_pays_nothing_for_the_past_but_writes_at_once_of_what_is_too_near():
    home(), Billed("LUCE-CASA-INDICE", starts="2025-07-02")
    run("2026-07-01")
    assert (exported(), indemnities()) == ([(None, "2026-07-02", False)], [-30])
    assert "in ritardo" in CareLetter.objects.get().html


def test_a_rise_that_passed_while_no_task_ran_was_missed():
    home()
    run("2026-01-10", "2026-08-01")
    assert (exported(), states(), indemnities()) == ([(None, "2026-07-01", False)], ["applied"], [-30])


def test_so_was_one_on_a_contract_that_we_already_billed():
    stretch_tariffs()
    home(offer_of(phase("0.1", through_month=12), phase("0.2"))).bill("2026-01")
    run("2026-08-01")
    assert indemnities() == [-30]


def test_a_supply_that_ends_first_gets_no_notice_unless_it_stays_after_all():
    leaving = home(ends_on=day("2026-06-30"))
    run("2026-04-05")
    assert exported() == []
    leaving.change(ends_on=None)
    run("2026-04-06")
    leaving.change(ends_on=day("2026-05-31"))
    run("2026-05-31")
    assert (states(), indemnities()) == (["lapsed"], [])


def test_a_corrected_first_day_brings_a_new_notice_and_none_for_the_past():
    moved = home()
    run("2026-04-05")
    moved.change(starts_on=day("2025-07-03"))
    run("2026-04-08")
    post("2026-04-08")
    run("2026-07-03")
    moved.change(starts_on=day("2025-07-10"))
    run("2026-08-01")
    assert (states(), indemnities()) == (["lapsed", "applied"], [])


def expiring(decided_on="2026-01-01"):
    old, new = offer_of(phase("0.1", through_month=12)), with_sheet(flat_offer(price="0.2"))
    renewals.set_renewal(old, new, day(decided_on))
    return home(old), old, new


def test_a_renewal_goes_with_its_scheda_and_moves_the_contract_on_its_day():
    house, old, new = expiring()
    run("2026-03-05")
    assert exported() == []
    run("2026-03-06")
    post("2026-03-21")
    run("2026-07-01")

    assert (exported(), house.contract.offer) == ([("2026-03-21", "2026-07-01", True)], new)
    assert CareLetter.objects.get().enclosure.name == "scheda.pdf"
    assert rights.prices_on(house.contract, day("2026-06-30")) == (old, day("2025-07-01"))
    assert rights.prices_on(house.contract, day("2026-07-01")) == (new, day("2026-07-01"))
    assert rights.free_exit(house.contract, day("2026-04-01")) is None


def test_a_late_renewal_notice_puts_off_the_new_prices():
    house, old, _new = expiring()
    run("2026-03-06")
    post("2026-03-22")
    run("2026-07-31")
    assert (exported(), indemnities()) == ([("2026-03-22", "2026-08-01", False)], [-30])
    assert house.contract.offer == old


@pytest.mark.parametrize("written_on", ["2026-01-10", "2026-03-06"])
def test_with_no_notice_prices_renew_as_they_are_and_come_up_again_in_twelve_months(written_on):
    house, old, _new = expiring()
    run(written_on, "2026-07-01", "2026-07-02")
    assert (states(), house.contract.offer, indemnities()) == (["lapsed"], old, [-30])
    run("2027-03-06")
    assert exported()[-1] == (None, "2027-07-01", None)


@pytest.mark.parametrize(("decided_on", "notices"), [("2026-03-21", 1), ("2026-03-22", 0)])
def test_a_renewal_decided_too_late_waits_for_the_next_expiry(decided_on, notices):
    expiring(decided_on)
    run(decided_on)
    assert (len(exported()), indemnities()) == (notices, [])


def test_a_renewal_needs_a_scheda():
    with pytest.raises(Invalid, match="scheda sintetica"):
        renewals.set_renewal(flat_offer(), flat_offer(), day("2026-01-01"))


def test_after_a_move_the_rises_are_those_of_the_new_offer():
    house = home()
    run("2026-04-05")
    new = offer_of(phase("0.1", through_month=6), phase("0.2"))
    one_contract.move(house.contract, new, day("2026-05-10"), day("2026-04-10"))
    run("2026-04-11", "2026-05-10", "2026-08-15")
    assert (states(), exported()[-1]) == (["lapsed", "applied", "waiting"], (None, "2026-11-10", None))


def test_a_bad_record_stops_nobody_else():
    home(options=7), home(), home()
    run("2026-04-05")
    assert len(exported()) == 2


def test_the_work_follows_the_notices_and_not_the_portfolio():
    def queries(count, on):
        for _each in range(count):
            home()
        with CaptureQueriesContext(connection) as made:
            run(on)
        return len(made)

    queries(1, "2026-04-05")
    assert queries(2, "2026-04-06") == queries(12, "2026-04-07")
    assert not watch.to_look_at(day("2026-04-08"))
    assert queries(0, "2026-04-08") <= 4
