"""10 kWh a day at 0,10 €, and 10 € a month, unless a test says otherwise."""

from decimal import Decimal as D
from io import BytesIO

import pytest
from pypdf import PdfReader

from billing.models import Item
from billing.rules.bills.content import Group
from billing.services.bills import issuing
from billing.services.bolletta import pages
from billing.services.price_changes import one_contract
from billing.services.receivables import items
from contracts.models import Contract, SupplyPoint
from contracts.models.service_request import PowerChange
from tests.billed import Billed, amounts, flat_offer, stretch_tariffs
from tests.care.price_changes.helpers import offer_of, phase
from tests.story import day, make_contract


@pytest.fixture
def home(db):
    stretch_tariffs()
    return Billed(yearly_use=3650)


def move(home, on, today=None, offer=None):
    offer = offer or flat_offer(price="0.2", yearly="240")
    return one_contract.move(home.contract, offer, day(on), day(today or on))


def energy(*bills):
    return sum(amount for bill in bills for amount in amounts(bill, "Energia"))


def kw_months(*bills):
    entries = (entry for bill in bills for entry in bill.content.entries)
    return sum(entry.quantity for entry in entries if entry.label == "Rete, quota potenza")


def test_one_bill_prices_each_side_of_the_change_at_its_own_offer(home):
    change = move(home, "2026-04-11")
    bill = home.bill("2026-04")

    assert (amounts(bill, "Energia"), amounts(bill, "Quota fissa")) == ([10, 40], [D("3.33"), D("13.33")])
    heading = bill.content.heading
    assert (heading.offer.code, heading.offer.starts_on) == (change.new_offer.code, day("2026-04-11"))
    assert [(o.code, o.expires_on) for o in heading.former_offers] == [
        (change.old_offer.code, day("2026-04-10"))
    ]
    text = " ".join(page.extract_text() for page in PdfReader(BytesIO(pages.as_pdf(bill.content))).pages)
    assert (text.count("Tipo di prezzo"), "Dal 11/04/2026 si applica" in text) == (2, True)


def test_earlier_days_are_billed_billed_again_and_settled_at_the_old_offer(home):
    change = move(home, "2026-05-01")
    home.read("2026-03-31", 0)
    april = home.bill("2026-04")
    assert (energy(april), april.content.heading.offer.code) == (30, change.old_offer.code)
    assert "come le abbiamo comunicato" in april.content.messages[0]

    issuing.cancel(april, "Errore", day("2026-05-06"))
    assert energy(home.bill("2026-04", "2026-05-07")) == 30
    home.read("2026-04-30", 400), home.read("2026-05-31", 500)
    assert amounts(home.bill("2026-05"), "Energia") == [10, 20]


def test_the_new_offers_months_count_from_the_change_and_a_cut_is_told_on_the_bill(home):
    move(home, "2026-04-11", offer=offer_of(phase("0.3", through_month=1), phase("0.2")))
    assert "Dal 11/05/2026 paga meno" in home.bill("2026-04").content.messages[-1]
    assert amounts(home.bill("2026-05"), "Energia") == [30, 42]


def test_a_move_dated_back_into_billed_days_settles_them_once(home):
    april = home.bill("2026-04")
    move(home, "2026-04-11", "2026-05-10")
    assert energy(april, home.bill("2026-05")) == 10 + 40 + 62
    assert home.bill("2026-06").content.settled_months == []


def test_cutting_a_month_does_not_change_its_excise(home):
    whole = Billed(yearly_use=3650)
    for each in (home, whole):
        each.read("2026-03-31", 0), each.read("2026-04-10", 190), each.read("2026-04-30", 200)
    move(home, "2026-04-11")
    assert home.bill("2026-04").content.of(Group.EXCISE) == whole.latest.content.of(Group.EXCISE) > 0


def raise_power(home, on):
    point = home.contract.point
    kw = {"old_power_kw": 3, "old_available_kw": "3.3", "new_power_kw": 6, "new_available_kw": "6.6"}
    PowerChange.objects.create(point=point, effective_on=day(on), **kw)
    SupplyPoint.objects.filter(pk=point.pk).update(power_kw=6)


def test_each_day_is_priced_at_the_power_that_held(home):
    raise_power(home, "2026-04-11")
    march, april = home.bill("2026-03"), home.bill("2026-04")
    assert (kw_months(march), kw_months(april)) == (3, 1 + 4)
    assert [bill.content.heading.point.power_kw for bill in (march, april)] == [3, 6]
    assert april.content.messages == ("Dal 11/04/2026 la potenza impegnata passa da 3 a 6 kW.",)


def test_a_change_of_power_that_is_recorded_late_is_settled_once(home):
    april = home.bill("2026-04")
    raise_power(home, "2026-04-11")
    assert kw_months(april, home.bill("2026-05")) == 5 + 6
    assert home.bill("2026-06").content.settled_months == []


def test_a_backdated_voltura_gives_the_days_back_and_bills_them_to_the_newcomer(home):
    home.read("2026-02-28", 0), home.read("2026-04-30", 610)
    bills = [home.bill("2026-03"), home.bill("2026-04")]
    home.change(ends_on=day("2026-03-10"))
    old = home.contract
    newcomer = Contract.objects.create(
        customer=make_contract().customer,
        point=old.point,
        terms=old.terms,
        offer=old.offer,
        resident=True,
        starts_on=day("2026-03-11"),
    )
    closing = home.bill("2026-04", "2026-05-06")

    assert (closing.kind, energy(*bills, closing), energy(newcomer.bills.get())) == ("closing", 10, 51)


@pytest.mark.parametrize(("starts_on", "days"), [("2026-04-21", 41), ("2026-05-03", 29), ("2026-03-02", 91)])
def test_a_first_day_that_moves_takes_the_billed_days_with_it(home, starts_on, days):
    home.change(starts_on=day("2026-03-10"))
    bills = [home.bill("2026-03"), home.bill("2026-04")]
    home.change(starts_on=day(starts_on))
    assert energy(*bills, home.bill("2026-05")) == days
    assert home.bill("2026-06").content.settled_months == []


@pytest.mark.parametrize(("kind", "amount", "to_pay"), [("exit_fee", 2, "2.20"), ("indemnity", -30, "-30")])
def test_an_item_that_arises_after_the_closing_bill_gets_a_bill_of_its_own(home, kind, amount, to_pay):
    home.change(ends_on=day("2026-04-10"))
    home.bill("2026-04")
    item = Item(
        contract=home.contract, kind=kind, amount=amount, arose_on=day("2026-06-01"), about="x", cause="x"
    )
    items.add_once([item])
    bill = home.bill("2026-06")
    assert (bill.kind, bill.to_pay, home.bill("2026-07")) == ("settlement", D(to_pay), None)


def test_a_deposit_found_after_the_closing_bill_is_returned(home):
    home.change(ends_on=day("2026-04-10"))
    home.bill("2026-04")
    home.change(deposit=D("34.50"))
    assert (amounts(home.bill("2026-05"), "Restituzione"), home.contract.deposit) == ([D("-34.50")], 0)
