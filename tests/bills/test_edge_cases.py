"""Ends that move, deposits that come back, and what a credit note leaves behind."""

from decimal import Decimal

import pytest
from django.urls import reverse

from billing.models import Debit, Invoice, Payment
from billing.services.bank import debits
from billing.services.bills import issuing, runs
from billing.services.deposits import drawing
from billing.services.receivables import interest, items, ledger
from common.errors import Refusal
from contracts.models import TaxDeclaration
from contracts.rules.offer import Charge
from tests.bank import items_of, sign_mandate
from tests.billed import Billed, amounts, flat_offer, stretch_tariffs
from tests.bills.test_extras import BUSINESS, ENERGY, PREMIUM, add_item, declare
from tests.story import day

pytestmark = pytest.mark.django_db

D = Decimal


@pytest.fixture(autouse=True)
def tariffs(db):
    stretch_tariffs("2025-01-01")


def pay(bill, on, **more):
    payment = Payment(
        reference="P", customer=bill.contract.customer, paid_on=day(on), amount=bill.to_pay, **more
    )
    ledger.record_payment(payment, day(on))
    return payment


def ended_after_all(home):
    """January and February are billed, and then the supply is said to have ended on 10 January."""
    home.bill("2026-01"), home.bill("2026-02")
    home.change(ends_on=day("2026-01-10"))
    return home.bill("2026-02", "2026-03-06")


def test_the_tv_licence_follows_the_days_that_are_given_back_and_billed_again():
    home = Billed(yearly_use=3650, pays_tv_licence=True)
    assert amounts(ended_after_all(home), "televisione") == [-9]

    home.change(ends_on=None)
    assert amounts(home.bill("2026-03"), "televisione") == [9, 9]  # February and March


def test_days_that_were_given_back_are_billed_by_their_own_run_and_fill_the_gas_brackets_once():
    home = Billed(gas=True)
    for on, dial in (("2025-12-31", 0), ("2026-01-31", 310), ("2026-02-28", 590)):
        home.read(on, dial)
    ended_after_all(home)
    home.change(ends_on=None)
    bill = home.bill("2026-02", "2026-03-07")

    assert [(month.used_before, month.total) for month in bill.content.months] == [(100, 210), (310, 280)]


def test_a_supply_that_went_on_after_all_gets_a_closing_bill_when_it_does_end():
    home = Billed(yearly_use=3650, ends_on=day("2026-01-31"))
    home.bill("2026-01")
    home.change(ends_on=None)
    home.bill("2026-02")
    home.change(ends_on=day("2026-02-28"))

    assert home.bill("2026-02", "2026-03-06").kind == "closing"


def test_a_late_closing_bill_pays_its_indemnity_though_it_has_no_new_days():
    # 55 days after 10 January is 13 past the six weeks.
    assert amounts(ended_after_all(Billed(yearly_use=3650)), "Indennizzo") == [-6]


@pytest.mark.parametrize(("on", "more"), [("2026-03-21", []), ("2026-04-20", [-6])])
def test_a_closing_bill_whose_end_moves_later_pays_one_indemnity_in_all(on, more):
    home = Billed(yearly_use=3650, ends_on=day("2026-01-31"))
    assert amounts(home.bill("2026-01", "2026-03-20"), "Indennizzo") == [-4]  # 6 days late
    home.change(ends_on=day("2026-02-05"))

    # 2 days late is worth the same 4 €, and 32 days are worth 10.
    assert amounts(home.bill("2026-02", on), "Indennizzo") == more


def test_days_that_were_given_back_and_are_billed_again_are_not_late_again():
    home = Billed(yearly_use=3650)
    assert amounts(home.bill("2026-01", "2026-05-02"), "Indennizzo") == [-6]  # a day past the 90
    home.change(ends_on=day("2026-01-10"))
    home.bill("2026-01", "2026-05-03")
    home.change(ends_on=None)

    again = home.bill("2026-01", "2026-05-04")
    assert (again.first, amounts(again, "Indennizzo")) == (day("2026-01-11"), [])


def test_a_first_day_that_has_moved_holds_the_next_bill():
    home = Billed(starts="2026-01-10", yearly_use=3650)
    home.bill("2026-01")
    home.change(starts_on=day("2026-01-20"))

    assert (home.bill("2026-02", approve=False), "first day" in home.draft.reasons[0]) == (None, True)
    assert home.bill("2026-02")
    assert home.bill("2026-03", approve=False)


def left_early():
    offer = flat_offer(ENERGY, PREMIUM, clawback_months=12)
    town = Billed(
        offer,
        starts="2026-01-01",
        ends_on=day("2026-01-31"),
        yearly_use=3650,
        point={"is_public_lighting": True},
    )
    assert amounts(town.bill("2026-01"), "Recupero") == [D("3.10")]
    return town


def test_the_premium_on_a_settlement_is_clawed_back_too():
    town = left_early()
    town.read("2025-12-31", 0), town.read("2026-01-31", 510)

    assert amounts(town.bill("2026-02"), "Premio") == [-2, 2]


@pytest.mark.parametrize(("ends_on", "expected"), [("2026-02-28", "2.80"), (None, "-3.10")])
def test_the_clawback_follows_an_end_that_is_moved_or_removed(ends_on, expected):
    town = left_early()
    town.change(ends_on=day(ends_on))

    assert amounts(town.bill("2026-02"), "Recupero") == [D(expected)]


def with_a_deposit(**contract):
    home = Billed(yearly_use=2000, **contract)
    item = add_item(home, "deposit", 1000, on="2026-01-02")
    home.bill("2026-01")
    return home, item


def test_a_deposit_earns_interest_from_its_bill():
    home, _item = with_a_deposit(ends_on=day("2026-02-28"))
    # 1.000 € at 1,6% from 5 February to 5 March: 28 days.
    assert amounts(home.bill("2026-02"), "Interessi legali") == [D("-1.23")]


def test_a_deposit_that_is_waived_just_before_the_closing_bill_comes_back_once(user_with):
    home, item = with_a_deposit(ends_on=day("2026-02-28"), customer=BUSINESS)
    items.waive(item, "errore", day("2026-02-10"), user_with("manager"))

    assert (amounts(home.bill("2026-02"), "Deposit", "deposit"), home.contract.deposit) == ([-1000], 0)


def test_a_deposit_that_is_waived_after_a_draw_parks_its_contract_and_not_the_run(user_with):
    (home, item), other = with_a_deposit(), Billed(yearly_use=2000)
    drawing.draw(home.contract, "deposit", D(50), day("2026-03-04"))
    items.waive(item, "errore", day("2026-03-04"), user_with("manager"))

    assert other.bill("2026-02")
    assert (home.draft.state, "deposit" in home.draft.reasons[0]) == ("parked", True)


def test_a_closing_bill_leaves_no_deposit_held():
    home = Billed(yearly_use=2000, ends_on=day("2026-01-31"))
    add_item(home, "deposit", 50)

    assert (sum(amounts(home.bill("2026-01"), "Deposit", "deposit")), home.contract.deposit) == (0, 0)


def test_a_deposit_that_reappears_after_it_was_returned_is_held():
    home = Billed(yearly_use=2000, ends_on=day("2026-01-31"), deposit=100)
    home.bill("2026-01")
    home.change(deposit=100)  # as an old supplies file would

    assert (home.bill("2026-02", approve=False), home.draft.state) == (None, "held")


def test_a_declaration_for_part_of_the_use_still_parks_its_month_in_the_next_run():
    firm = Billed(yearly_use=2000, customer=BUSINESS)
    declare(firm, "reduced_vat", share=40)
    TaxDeclaration.objects.update(ends_on=day("2026-02-28"))

    assert (firm.bill("2026-02"), firm.bill("2026-03"), firm.draft.state) == (None, None, "parked")


def test_stamp_duty_under_a_letter_of_intent_is_on_the_net_amount():
    offer = flat_offer(Charge(label="Energia", price=D(10)), Charge(label="Sconto", price=D("-9.9")))
    firm = Billed(offer, yearly_use=365, customer=BUSINESS)
    declare(firm, "letter_of_intent")
    bill = firm.bill("2026-02")

    assert (amounts(bill, "Energia", "Sconto", "bollo"), bill.to_pay < 77) == ([280, D("-277.20")], True)


def test_a_credit_note_that_asks_for_money_announces_its_debit():
    home = Billed(yearly_use=36_500)
    sign_mandate(home)
    home.read("2025-12-31", 0)
    home.bill("2026-01")
    home.read("2026-02-28", 59)
    note = issuing.cancel(home.bill("2026-02"), "errore", day("2026-03-09"))
    due_on = note.invoice.due_on
    assert due_on == day("2026-03-30")  # the 20th day is a Sunday
    debits.present(debits.collectable(due_on, "CORE"), due_on, "cbi", "CORE", note.issued_on)

    assert Debit.objects.get(invoice=note.invoice).amount == note.content.to_debit == note.to_pay


@pytest.mark.parametrize("is_posted", [True, False])
def test_a_cancelled_bill_bears_no_interest_though_it_was_paid_late(is_posted):
    home = Billed(yearly_use=20_000)
    bill = home.bill("2026-01")
    pay(bill, "2026-04-20")
    if is_posted:
        interest.post_due(day("2026-04-20"))
        assert items_of(home)
    issuing.cancel(bill, "errore", day("2026-04-20"))
    interest.post_due(day("2026-04-21"))

    assert (items_of(home), items.waiting().count()) == ({}, 0)


def test_a_credit_note_does_not_give_back_what_was_written_off():
    bill = Billed(yearly_use=2000).bill("2026-01")
    write_off = pay(bill, "2026-04-20", kind="write_off", invoice=bill.invoice)
    with pytest.raises(Refusal, match="written off"):
        issuing.cancel(bill, "errore", day("2026-04-21"))

    ledger.reverse_payment(write_off, "errore", day("2026-04-21"))
    assert issuing.cancel(bill, "errore", day("2026-04-21"))


def test_a_number_taken_since_the_draft_is_refused_in_words():
    home, today = Billed(yearly_use=2000), day("2026-02-05")
    run = runs.run_for(day("2026-01-01"), today)
    runs.start_drafting(run, today)
    elsewhere = Billed().contract
    taken = Invoice(number="BOL-2026-000001", contract=elsewhere, issued_on=today, due_on=today, total=D(5))
    ledger.post_invoices([taken], today)

    for issue in (lambda: runs.start_issuing(run, today), lambda: runs.issue_one(home.draft, today)):
        with pytest.raises(Refusal, match="BOL-2026-000001"):
            issue()


def test_odd_bills_open(as_role, set_today):
    set_today("2026-06-05")
    unused, gone = Billed(), Billed(yearly_use=3650, pays_tv_licence=True)
    unused.read("2025-12-31", 7), unused.read("2026-02-28", 7)
    given_back = ended_after_all(gone)
    nothing_used = unused.latest
    unused.change(ends_on=day("2026-02-28"))
    empty = unused.bill("2026-03")
    assert (empty.kind, empty.content.entries) == ("closing", ())
    notes = [issuing.cancel(each, "errore", day("2026-04-06")) for each in (empty, given_back)]

    client = as_role("manager")
    for bill in (nothing_used, given_back, empty, *notes):
        assert client.get(reverse("admin:billing_bill_change", args=[bill.pk])).status_code == 200
