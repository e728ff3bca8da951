from decimal import Decimal

import pytest

from billing.models import Item, Payment, Rate
from billing.rules.interest import Index, Paid, Regime, accrue, day_by_day
from billing.services.receivables import interest, item_export, items, ledger, rates
from contracts.models import Contract, Customer, GeneralTerms
from tests.bank import items_of
from tests.files import exported
from tests.story import Story, day

pytestmark = pytest.mark.django_db

FIELDS = ("regime", "good_payer", "principal", "due_on", "payments", "until", "expected")
CASES = [
    pytest.param(
        "household", False, "1000.00", "2025-07-31", [], "2025-10-29", "13.93", id="90 days at one rate"
    ),
    pytest.param(
        "household",
        True,
        "1000.00",
        "2025-07-31",
        [],
        "2025-10-29",
        "12.93",
        id="good payer: ten days at the legal rate",
    ),
    pytest.param(
        "household",
        True,
        "1000.00",
        "2025-07-31",
        [("2025-08-08", "1000.00")],
        "2025-10-29",
        "0.44",
        id="paid within the ten days",
    ),
    pytest.param(
        "household",
        False,
        "842.17",
        "2025-01-20",
        [("2025-03-03", "300.00")],
        "2025-06-30",
        "16.86",
        id="four rate changes and a part payment",
    ),
    pytest.param(
        "commercial", False, "5400.00", "2025-05-15", [], "2025-09-15", "191.51", id="across a half-year"
    ),
    pytest.param(
        "commercial",
        False,
        "5400.00",
        "2026-05-15",
        [("2026-06-30", "400.00"), ("2026-08-03", "5000.00")],
        "2026-11-30",
        "117.51",
        id="interest stays owed after the principal is paid",
    ),
    pytest.param(
        "household",
        False,
        "250.00",
        "2026-03-10",
        [("2026-03-10", "250.00")],
        "2026-06-01",
        "0.00",
        id="paid on the due date",
    ),
]


def accrued(story, invoice):
    return str(interest.of_invoice(invoice, story.today).amount)


def firm(**contract):
    story = Story(**contract)
    Customer.objects.filter(pk=story.contract.customer_id).update(kind="business")
    return story


@pytest.mark.parametrize(FIELDS, CASES)
def test_the_worked_cases(regime, good_payer, principal, due_on, payments, until, expected):
    paid = [Paid(day(on), Decimal(amount)) for on, amount in payments]
    options = {"regime": Regime(regime), "good_payer": good_payer, "rates": rates.current()}
    found = accrue(Decimal(principal), day(due_on), paid, day(until), **options)

    assert str(found.amount) == expected
    so_far = [Decimal(0), *(total for _, _, total in day_by_day(found.stretches))]
    assert abs(so_far[-1] - Decimal(expected)) <= Decimal("0.005")


@pytest.mark.parametrize(FIELDS, CASES)
def test_the_worked_cases_come_out_of_the_ledger(
    regime, good_payer, principal, due_on, payments, until, expected
):
    story = firm() if regime == "commercial" else Story()
    if not good_payer:
        earlier = story.bill("10", "2024-06-01")
        story.on("2024-06-02").pay("10", earlier)
    invoice = story.bill(principal, due_on)
    for on, amount in payments:
        story.on(on).pay(amount, invoice)

    assert exported("invoices", day(until), by="number")[invoice.number]["interest"] == expected


def test_the_tv_licence_and_fees_bear_no_interest():
    story = Story("2025-10-29")
    assert accrued(story, story.bill("1100", "2025-07-31", tv_licence="90", extras="10")) == "12.93"


@pytest.mark.parametrize(("late_due", "expected"), [("2023-07-31", "13.93"), ("2023-07-30", "12.93")])
def test_a_late_payment_is_forgotten_after_two_years(late_due, expected):
    story = Story("2023-09-01")
    story.pay("10", story.bill("10", late_due))
    assert accrued(story.on("2025-10-29"), story.bill("1000", "2025-07-31")) == expected


def test_a_firm_pays_the_household_rate_under_the_extended_terms():
    story = firm(today="2025-10-29", terms="extended")
    assert accrued(story, story.bill("1000", "2025-07-31")) == "12.93"


def test_a_home_that_burns_200000_smc_pays_the_commercial_rate():
    story = Story("2025-09-15", gas=True)
    Contract.objects.update(yearly_use=200_000)
    assert accrued(story, story.bill("5400", "2025-05-15")) == "191.51"


def test_what_a_credit_note_cancels_bears_no_interest():
    story = Story("2025-10-29")
    invoice = story.bill("1500", "2025-07-31")
    note = Payment(
        reference="NC",
        kind="credit_note",
        customer=story.contract.customer,
        paid_on=story.today,
        amount=Decimal(500),
    )
    ledger.post_payments([note], story.today)
    assert accrued(story, invoice) == "12.93"


def test_a_reversed_payment_never_stopped_the_interest():
    story = Story("2025-08-05")
    invoice = story.bill("1000", "2025-07-31")
    story.reverse(story.pay("1000"))
    assert accrued(story.on("2025-10-29"), invoice) == "12.93"


def test_interest_stops_where_a_rate_is_missing_and_goes_on_once_it_is_entered():
    story = firm(today="2027-01-10")
    invoice = story.bill("3650", "2026-12-21")
    story.pay("3650")
    story.run()
    assert items_of(story) == {"interest": "10.40"}  # ten days at 10.40%
    assert interest.of_invoice(invoice, story.today).missing == (Index.COMMERCIAL, day("2027-01-01"))

    Rate.objects.create(index=Index.COMMERCIAL, starts_on=day("2027-01-01"), percent=Decimal(2))
    assert items_of(story.run()) == {"interest": "20.40"}


def test_a_manager_is_told_two_weeks_before_a_rate_is_missing(as_role, set_today):
    set_today("2026-12-17")
    assert "Interest stops" not in as_role("manager").get("/admin/").text
    set_today("2026-12-18")
    assert "Interest stops" in as_role("manager").get("/admin/").text


def test_interest_outlives_the_principal_as_one_item_and_keeps_no_case_open():
    story = Story("2025-10-29")
    story.bill("1000", "2025-07-31")
    story.run().pay("1000")
    story.run(until="2025-10-31")

    assert items_of(story) == {"interest": "12.93"}
    assert (Item.objects.get(kind="interest").bears_vat, story.case.state) == (False, "closed")


def test_the_recovery_cost_is_charged_only_if_the_terms_ask():
    GeneralTerms.objects.update(recovery_cost=True)
    story, home = firm(today="2025-09-15"), Story("2025-09-15")
    for each in (story, home):
        each.pay("5400", each.bill("5400", "2025-05-15"))
    assert items_of(story.run()) == {"interest": "191.51", "recovery_cost": "40.00"}
    assert "recovery_cost" not in items_of(home)


def test_each_item_goes_to_billing_once_and_a_later_waiver_follows_it(user_with):
    story = Story().notified()
    first = item_export.pass_on(story.today)
    items.waive(Item.objects.get(), "cortesia", story.today, user_with("credit"))
    second = item_export.pass_on(story.today)

    assert [batch.document.read().count(b";10,00;") for batch in (first, second)] == [1, 0]
    assert b";-10,00;" in second.document.read()
    assert not item_export.waiting().exists()
