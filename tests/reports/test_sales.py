"""Revenue, on the books of `books.py`; and points won and lost."""

from decimal import Decimal as D

import pytest

from backoffice.reports.sales import Customers, Revenue
from billing.services.price_changes import one_contract
from common.errors import Refusal
from contracts.models import Contract
from tests.billed import flat_offer
from tests.care.applications import applicant
from tests.care.endings import story as endings
from tests.care.volture.moving import move_in
from tests.reports.books import Books, invoices_less_credit_notes, simple_tariffs, using
from tests.reports.figures import (
    check_rows_add_up,
    headlines,
    lines,
    numbers,
    over,
    queries,
    snapshot,
    values,
)
from tests.story import Story, day, make_contract

pytestmark = pytest.mark.django_db

SPRING = ("2026-02-01", "2026-04-30")


def test_revenue_by_offer_adds_up_to_the_ledger():
    Books().march()
    by_offer, _by_month, to_the_ledger = over(Revenue, "2026-02-01", "2026-02-28").build().tables

    assert [values(row)[1:] for row in by_offer.rows] == [
        numbers("1300 - 160 6 0 166 0.123077"),
        numbers("- 200 30 0 0 30 0.15"),
    ]
    assert lines(to_the_ledger) == {
        "Revenue": [196],
        "Excise and regional surcharge": [D("39.29")],
        "VAT payable": [D("15.03")],
        "TV licence": [9],
        "Social bonus": [0],
        "Interest, indemnities, CMOR, stamp duty and other items": [0],
        "Deposits asked for and returned": [-100],
        "Credits after complaints, with no tax document": [0],
        "Invoices and credit notes imported from another system": [109],
        "total": [D("268.32")],
    }
    _by_offer, by_month, to_the_ledger = over(Revenue, "2026-02-01", "2026-03-31").build().tables
    assert lines(by_month) == {
        "2026-02-01": numbers("1300 200 190 6 0 196 109"),
        "2026-03-01": numbers("-300 0 -50 -6 0 -56 0"),
        "total": numbers("1000 200 140 0 0 140 109"),
    }
    assert lines(to_the_ledger)["total"] == [invoices_less_credit_notes()]
    for filters, revenue in (({"commodity": "gas"}, 30), ({"customer_kind": "public_body"}, 110)):
        result = over(Revenue, *SPRING, **filters).build()
        assert (headlines(result)["Revenue"], result.warnings) == (revenue, [])


def test_a_month_cut_by_a_change_of_offer_is_shared_between_the_two():
    simple_tariffs()
    home = using(310, flat_offer(yearly="0"))
    one_contract.move(
        home.contract, flat_offer(price="0.2", yearly="0"), day("2026-01-22"), day("2026-01-10")
    )
    home.bill("2026-01")

    rows = [values(row) for row in over(Revenue, *SPRING).build().tables[0].rows]
    assert [(row[1], row[3], row[-1]) for row in rows] == [(210, 21, D("0.1")), (100, 20, D("0.2"))]


def supplied(first="2024-01-01", last=None, **more):
    contract = make_contract(**more)
    Contract.objects.filter(pk=contract.pk).update(starts_on=day(first), ends_on=day(last))
    return Contract.objects.get(pk=contract.pk)


def test_points_won_and_lost_by_month_and_cause():
    supplied(last="2026-01-30")  # gone before the period
    supplied(last="2026-01-31")  # lost on its first day
    supplied(last="2026-04-30")  # still there on its last
    supplied("2026-03-10", "2026-03-20", gas=True)
    supplied("2026-05-01")
    endings.leave(supplied(), until="2026-02-28")
    Story().suspended().on("2026-04-10").outcome("ceased")
    move_in(supplied().point, "2026-03-01", "2026-03-01")
    applicant.run(applicant.confirm(applicant.sign(), "2026-02-01"), "2026-02-01")
    report = over(Customers, *SPRING)
    by_month, won, lost = report.build().tables

    assert lines(by_month) == {
        "2026-02-01": [5, 1, 1, 5, 0],
        "2026-03-01": [5, 1, 2, 4, 1],
        "2026-04-01": [4, 0, 1, 3, 0],
        "total": [5, 2, 4, 3, 1],
    }
    unknown = "Not recorded: imported, or entered by hand"
    assert lines(won) == {"Switch": [1], unknown: [1], "total": [2]}
    assert lines(lost) == {
        "Went to another seller": [1],
        "Ended for arrears": [1],
        unknown: [2],
        "total": [4],
    }
    assert check_rows_add_up(report) > 20
    assert [*headlines(over(Customers, *SPRING, commodity="gas").build()).values()] == [0, 1, 1, 0]
    count = queries(report)
    supplied(), supplied(last="2026-03-03")
    assert queries(report) == count


def test_a_new_contract_is_a_win_only_after_a_gap():
    for starts_on in ("2026-03-01", "2026-03-02"):
        old = supplied(last="2026-02-28")
        Contract.objects.create(
            customer=old.customer, point=old.point, terms=old.terms, starts_on=day(starts_on)
        )

    assert lines(over(Customers, *SPRING).build().tables[0])["total"] == [2, 1, 1, 2, 0]


def test_a_voltura_between_kinds_of_customer_moves_only_the_figures_of_a_kind():
    move_in(endings.large(gas=True, yearly_use=900).point, "2026-03-01", "2026-03-01")

    def whole(**filters):
        by_month, won, lost = over(Customers, *SPRING, **filters).build().tables
        return lines(by_month)["total"], [row[0] for table in (won, lost) for row in table.rows]

    assert whole() == ([1, 0, 0, 1, 1], [])
    assert whole(customer_kind="business") == ([1, 0, 1, 0, 0], ["Voltura to another kind of customer"])
    assert whole(customer_kind="household") == (
        [0, 1, 0, 1, 0],
        ["Voltura, from another seller or kind of customer"],
    )


def test_what_is_recorded_later_does_not_change_an_earlier_days_figures():
    debtor, moved, closing = Story().suspended(), supplied(), supplied()
    closure = endings.leave(closing, is_switch=False, until="2026-04-01")
    endings.run("2026-03-30")
    early = applicant.confirm(applicant.sign(), "2026-03-01")
    taken = snapshot(over(Customers, *SPRING, "2026-04-12"))

    debtor.on("2026-04-15").outcome("ceased", on="2026-04-10")
    move_in(moved.point, "2026-04-15", "2026-04-01")
    applicant.run(early, "2026-04-15")
    endings.conclude(closure, "2026-04-15")

    assert snapshot(over(Customers, *SPRING, "2026-04-12")) == taken
    by_month, _won, lost = over(Customers, *SPRING).build().tables
    assert lines(by_month)["total"] == [3, 1, 2, 2, 1]
    assert lines(lost) == {"Closed the supply": [1], "Ended for arrears": [1], "total": [2]}


@pytest.mark.parametrize(
    "pick",
    [
        {},
        {"figure": "net"},
        {"figure": "won", "month": "2026-05"},
        {"figure": "won", "cause": "arrears"},
        {"figure": "closing", "cause": "switch"},
    ],
)
def test_a_bad_pick_is_refused(pick):
    with pytest.raises(Refusal, match="no such figure"):
        over(Customers, *SPRING).rows(pick)
