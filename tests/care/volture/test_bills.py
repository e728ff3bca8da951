"""The old holder uses 10 kWh a day from 5,000 at the start of 2026, at 0.10 €."""

from decimal import Decimal

import pytest

from billing.models import Draft
from billing.services.volture import closing, daily
from common.errors import Refusal
from tests.billed import Billed, amounts, stretch_tariffs
from tests.care.volture.moving import IBAN, again, move_in
from tests.story import Story, day

pytestmark = pytest.mark.django_db


@pytest.fixture
def home():
    stretch_tariffs()
    home = Billed(yearly_use=3650, deposit=Decimal(30))
    home.read("2025-12-31", 5000), home.read("2026-01-31", 5310), home.read("2026-02-28", 5590)
    home.bill("2026-01"), home.bill("2026-02")
    return home


def takes_over(home, today, wanted, **details):
    voltura = move_in(home.contract.point, today, wanted, offer=home.contract.offer, iban=IBAN, **details)
    newcomer = Billed.__new__(Billed)
    newcomer.pk = voltura.contract_id
    return voltura, newcomer


def energy(billed):
    return sum(sum(amounts(bill, "Energia")) for bill in billed.contract.bills.all())


def test_the_self_reading_splits_the_month_between_a_closing_bill_and_a_first_one(home):
    voltura, newcomer = takes_over(home, "2026-03-11", "2026-03-11", has_no_tie=True, f0=Decimal(5650))
    home.read("2026-03-31", 5900)
    last, first = home.bill("2026-03"), newcomer.latest

    assert (last.kind, last.last, amounts(last, "Energia")) == ("closing", day("2026-03-10"), [6])
    assert amounts(last, "Restituzione del deposito") == [-30]
    assert (first.kind, first.first, amounts(first, "Energia")) == ("opening", day("2026-03-11"), [25])
    assert amounts(first, "richiesta") == [23]
    assert first.content.payable.overdue == ()

    assert again(voltura).closed_on is None
    daily.bring_up_to_date(day("2026-04-06"))
    assert (again(voltura).closed_on, closing.closing_bill(again(voltura))) == (day("2026-04-06"), last)


def test_days_already_billed_go_back_to_the_old_holder_and_are_owed_once(home):
    owed_before = sum(invoice.unpaid for invoice in home.contract.invoices.all())
    voltura, newcomer = takes_over(
        home, "2026-03-11", "2026-03-11", occupied_on="2026-01-21", f0=Decimal(5700)
    )
    assert voltura.effective_on == day("2026-01-21")
    assert closing.billed_past_the_end(voltura).count() == 2
    assert Draft.objects.count() == 2

    last = home.bill("2026-02", "2026-03-11")
    assert (last.kind, energy(home), energy(newcomer)) == ("closing", 20, 39)
    assert (newcomer.latest.first, newcomer.latest.last) == (day("2026-01-21"), day("2026-02-28"))
    assert sum(invoice.unpaid for invoice in home.contract.invoices.all()) == max(
        owed_before + last.to_pay, 0
    )
    assert not again(voltura).awaits_elsewhere

    home.read("2026-03-31", 5900)
    assert home.bill("2026-03") is None
    assert (energy(home), energy(newcomer)) == (20, 70)


def test_days_from_before_we_billed_are_left_to_the_other_system_too(home):
    voltura, _newcomer = takes_over(home, "2026-03-11", "2026-03-11", occupied_on="2025-12-10")
    assert (voltura.awaits_bill, voltura.awaits_elsewhere) == (True, True)


def test_a_contract_billed_elsewhere_stays_in_hand_until_someone_confirms_its_closing():
    story, today = Story("2026-03-02"), day("2026-03-02")
    _before, after = story.bill(due="2026-01-22"), story.bill(due="2026-02-22")
    voltura = move_in(story.contract.point, today, today, occupied_on="2026-01-10")
    assert list(closing.imported_past_the_end(voltura)) == [after]
    daily.bring_up_to_date(today)
    assert again(voltura).closed_on is None

    assert closing.confirm_closed_elsewhere(voltura, "NC 12", today, None).closed_on == today
    with pytest.raises(Refusal):
        closing.confirm_closed_elsewhere(voltura, "NC 12", today, None)


def test_a_closing_bill_that_was_issued_before_the_answer_counts(home):
    home.change(ends_on=day("2026-03-31"))
    last = home.bill("2026-03")
    received = {"signed_on": "2026-03-30", "opened_on": "2026-03-30"}
    voltura, _newcomer = takes_over(home, "2026-04-07", "2026-04-01", has_no_tie=True, **received)
    daily.bring_up_to_date(day("2026-04-07"))
    assert (closing.closing_bill(voltura), again(voltura).closed_on) == (last, day("2026-04-07"))


def test_bills_are_late_only_from_the_day_on_which_we_heard_of_the_voltura(home):
    voltura, newcomer = takes_over(home, "2026-05-11", "2026-05-11", occupied_on="2026-01-21")
    last = home.bill("2026-04", "2026-05-11")
    assert (voltura.effective_on, newcomer.latest.first) == (day("2026-01-21"), day("2026-01-21"))
    assert amounts(last, "Indennizzo") == amounts(newcomer.latest, "Indennizzo") == []


@pytest.mark.parametrize(("issued_on", "paid"), [("2026-06-22", []), ("2026-06-23", [-4])])
def test_a_closing_bill_is_still_late_42_days_after_that(home, issued_on, paid):
    takes_over(home, "2026-05-11", "2026-05-11", occupied_on="2026-01-21")
    assert amounts(home.bill("2026-05", issued_on), "Indennizzo") == paid
