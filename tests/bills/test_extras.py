"""What goes on a bill besides the energy. Each figure is worked by hand from the rules."""

from decimal import Decimal

import pytest

from billing.models import Debit, Item, Payment
from billing.rules.bills.periods import late_bill_indemnity, late_closing_indemnity
from billing.services.bank import debits
from billing.services.bills import issuing
from billing.services.receivables import item_export, items, ledger
from common.models import Document
from contracts.models import GeneralTerms, TaxDeclaration
from contracts.rules.offer import Charge
from tests.bank import sign_mandate
from tests.billed import Billed, amounts, flat_offer, stretch_tariffs
from tests.story import day

pytestmark = pytest.mark.django_db

D = Decimal
BUSINESS = {"kind": "business"}


@pytest.fixture(autouse=True)
def tariffs(db):
    stretch_tariffs("2023-01-01")


def add_item(home, kind, amount, on="2026-01-20"):
    return Item.objects.create(
        contract=home.contract, kind=kind, amount=D(amount), arose_on=day(on), about="prova"
    )


def entry(bill, label):
    (found,) = [each for each in bill.content.entries if label in each.label]
    return found


@pytest.mark.parametrize(("month", "expected"), [("2026-01", [9]), ("2026-10", [9]), ("2026-11", [])])
def test_the_tv_licence_is_nine_euros_from_january_to_october(month, expected):
    bill = Billed(yearly_use=2000, pays_tv_licence=True).bill(month)

    assert amounts(bill, "televisione") == expected
    assert bill.invoice.tv_licence == sum(expected)
    assert [line.taxable for line in bill.content.vat_lines if not line.rate] == expected


def test_fees_take_the_supplys_vat_interest_none_and_neither_can_lead_to_a_suspension():
    home = Billed(yearly_use=2000)
    add_item(home, "notice_fee", 10), add_item(home, "interest", "1.50"), add_item(home, "indemnity", -30)
    bill = home.bill("2026-01")

    others = [(each.amount, each.vat_rate, each.nature) for each in bill.content.entries if each.item_id]
    assert others == [(10, D("0.1"), ""), (D("1.50"), 0, "N1"), (-30, 0, "N1")]
    assert bill.invoice.extras == D("12.50")
    assert not items.waiting().exists()
    assert amounts(home.bill("2026-02"), "mora") == []


def test_only_items_that_no_bill_of_ours_will_take_go_to_another_system():
    home, left_long_ago = Billed(yearly_use=2000), Billed(ends_on=day("2025-06-30"))
    home.bill("2026-01")
    add_item(home, "notice_fee", 10)
    stranded = add_item(left_long_ago, "notice_fee", 10)

    assert list(item_export.waiting()) == [stranded]


@pytest.mark.parametrize(("cmor", "duty"), [("77.47", []), ("77.48", [2])])
def test_stamp_duty_is_due_above_77_47_outside_vat(cmor, duty):
    home = Billed(yearly_use=2000)
    add_item(home, "cmor", cmor)
    bill = home.bill("2026-01")

    assert (amounts(bill, "bollo"), bill.invoice.extras) == (duty, D(cmor) + sum(duty))


def test_earlier_credit_is_taken_off_and_only_the_rest_is_debited():
    home = Billed(yearly_use=2000)
    sign_mandate(home)
    payment = Payment(reference="P", customer=home.contract.customer, paid_on=day("2026-01-10"), amount=D(15))
    ledger.record_payment(payment, day("2026-01-10"))
    content = home.bill("2026-01").content

    assert (content.payable.credit_used, content.to_debit) == (15, content.total - 15)


@pytest.mark.parametrize(
    ("days", "euros"),
    [(0, 0), (1, 6), (10, 6), (11, 8), (15, 8), (16, 10), (45, 20), (46, 40), (90, 40), (91, 60)],
)
def test_the_indemnity_for_a_late_bill(days, euros):
    assert late_bill_indemnity(days) == euros


@pytest.mark.parametrize(("days", "euros"), [(0, 0), (1, 4), (10, 4), (11, 6), (90, 20), (91, 22), (400, 22)])
def test_the_indemnity_for_a_late_closing_bill(days, euros):
    assert late_closing_indemnity(days) == euros


@pytest.mark.parametrize(
    ("terms", "ends_on", "on", "expected"),
    [
        ("standard", None, "2026-05-01", []),  # the 90th day
        ("standard", None, "2026-05-02", [-6]),
        ("extended", None, "2026-03-17", []),  # the 45th
        ("extended", None, "2026-03-18", [-60]),
        ("standard", "2026-01-31", "2026-03-14", []),  # six weeks
        ("standard", "2026-01-31", "2026-03-15", [-4]),
        ("extended", "2026-01-31", "2026-02-28", []),  # four
        ("extended", "2026-01-31", "2026-03-01", [-4]),
    ],
)
def test_our_own_late_bill_credits_its_indemnity(terms, ends_on, on, expected):
    home = Billed(yearly_use=2000, terms=terms, ends_on=day(ends_on))
    assert amounts(home.bill("2026-01", on), "Indennizzo") == expected


def test_only_small_customers_get_it():
    office = Billed(yearly_use=2000, customer={"kind": "public_body"})
    assert amounts(office.bill("2026-01", "2026-09-01"), "Indennizzo") == []


def test_a_bill_made_again_is_not_late_if_the_first_was_in_time():
    home = Billed(yearly_use=2000)
    issuing.cancel(home.bill("2026-01"), "errore", day("2026-08-01"))
    assert amounts(home.bill("2026-01", "2026-08-01"), "Indennizzo") == []


def test_part_months_pay_their_yearly_charges_by_days():
    home = Billed(starts="2026-01-22", ends_on=day("2026-02-07"), yearly_use=2000, pays_tv_licence=True)
    opening, closing = home.bill("2026-01"), home.bill("2026-02")

    assert (opening.kind, amounts(opening, "Quota fissa", "televisione")) == ("opening", [D("3.23")])
    assert (closing.kind, amounts(closing, "Quota fissa", "televisione")) == ("closing", [D("2.50"), 9])


@pytest.mark.parametrize(("customer", "interest"), [({}, [D("-2.16")]), (BUSINESS, [])])
def test_the_closing_bill_returns_the_deposit_with_legal_interest_for_homes(customer, interest):
    # 100 € for 364 days at 2% and 38 days at 1,6%.
    home = Billed(yearly_use=2000, ends_on=day("2026-01-31"), deposit=100, customer=customer)
    bill = home.bill("2026-01", "2026-02-07")

    assert (amounts(bill, "Restituzione"), amounts(bill, "Interessi legali")) == ([-100], interest)
    assert home.contract.deposit == 0
    issuing.cancel(bill, "errore", day("2026-02-08"))
    assert home.contract.deposit == 100


def test_a_deposit_on_a_bill_is_held_from_then_on_and_counts_as_supply():
    home = Billed(yearly_use=2000)
    add_item(home, "deposit", "34.50")
    bill = home.bill("2026-01")

    assert (entry(bill, "Deposit").nature, bill.invoice.extras, home.contract.deposit) == (
        "N2.2",
        0,
        D("34.50"),
    )


def test_the_discount_for_bills_by_email():
    GeneralTerms.objects.update(email_discount=D("0.50"))
    by_email = Billed(yearly_use=2000, customer={"bill_delivery": "email", "email": "a@example.com"})
    on_paper = Billed(yearly_use=2000)

    assert amounts(by_email.bill("2026-01"), "e-mail") == [D("-0.50")]
    assert amounts(on_paper.latest, "e-mail") == []


def test_consumption_over_two_years_old_is_held_shown_apart_and_kept_out_of_direct_debit():
    home = Billed(
        starts="2024-01-01", billed_from=day("2024-01-01"), yearly_use=3650, customer={"kind": "public_body"}
    )
    sign_mandate(home)
    assert home.bill("2024-02", "2026-02-01", approve=False) is None
    bill = home.bill("2024-02", "2026-02-01")

    january = sum(each.amount for each in bill.content.entries if each.first.month == 1)
    assert bill.content.prescribed == round(january * D("1.22"), 2)
    due_on = bill.invoice.due_on
    debits.present(debits.collectable(due_on, "CORE"), due_on, "cbi", "CORE", bill.issued_on)
    assert Debit.objects.get().amount == bill.to_pay - bill.content.prescribed == bill.content.to_debit
    assert bill.invoice.consumption_from == day("2024-01-01")


def declare(home, kind, share=100):
    document = Document.objects.keep("dichiarazione.pdf", b"%PDF")
    TaxDeclaration.objects.create(
        contract=home.contract, kind=kind, starts_on=day("2026-02-01"), share=share, document=document
    )


@pytest.mark.parametrize(
    ("kind", "vat"), [("reduced_vat", (D("0.1"), "")), ("letter_of_intent", (0, "N3.5"))]
)
def test_a_tax_declaration_counts_from_its_day(kind, vat):
    firm = Billed(yearly_use=2000, customer=BUSINESS)
    declare(firm, kind)

    def rates(bill):
        return {(each.vat_rate, each.nature) for each in bill.content.entries if each.month}

    assert (rates(firm.bill("2026-01")), rates(firm.bill("2026-02"))) == ({(D("0.22"), "")}, {vat})


def test_a_declaration_for_part_of_the_use_parks_the_contract():
    firm = Billed(yearly_use=2000, customer=BUSINESS)
    declare(firm, "reduced_vat", share=40)

    assert (firm.bill("2026-02"), firm.draft.state) == (None, "parked")


PREMIUM = Charge(label="Premio", price=D("-0.01"), is_premium=True)
ENERGY = Charge(label="Energia", price=D("0.1"))


def test_premiums_are_withheld_while_a_bill_is_overdue():
    firm = Billed(flat_offer(ENERGY, PREMIUM, withholds_premiums=True), yearly_use=3650)
    assert [amounts(firm.bill(month), "Premio") for month in ("2026-01", "2026-02")] == [[D("-3.10")], []]


@pytest.mark.parametrize(("lighting", "recovered"), [(True, [D("3.10"), D("2.80")]), (False, [])])
def test_premiums_are_clawed_back_from_public_lighting_that_leaves_early(lighting, recovered):
    offer = flat_offer(ENERGY, PREMIUM, clawback_months=12)
    town = Billed(offer, starts="2026-01-01", yearly_use=3650, point={"is_public_lighting": lighting})
    town.bill("2026-01")
    town.change(ends_on=day("2026-02-28"))

    assert amounts(town.bill("2026-02"), "Recupero") == recovered


def test_the_dual_fuel_premium_is_for_the_months_with_both_services():
    premium = Charge(label="Premio", price=D("-0.01"), needs_dual_fuel=True)
    home = Billed(flat_offer(ENERGY, premium), yearly_use=3650)
    gas = Billed(gas=True, starts="2026-02-10", yearly_use=100)
    gas.change(customer=home.contract.customer)

    assert [amounts(home.bill(month), "Premio") for month in ("2026-01", "2026-02")] == [[], [D("-2.80")]]


def test_a_small_customer_with_no_actual_reading_for_twelve_months_is_flagged():
    home = Billed(yearly_use=2000, billed_from=day("2025-02-01"))
    home.read("2025-01-31", 0)

    assert [home.bill(month).lacks_actual_readings for month in ("2025-12", "2026-01")] == [False, True]
