"""The accountant's reports on the books of `books.py`, whose figures are worked there."""

from decimal import Decimal as D

import pytest
from django.db.models import Sum

from backoffice.privacy import erasure
from backoffice.reports.accounts import Excise, Journal, TvLicence, VatRegister
from backoffice.reports.sales import Revenue
from backoffice.reports.shared import documents
from billing.models import Bill, Invoice, Transmission
from billing.services.sdi import batches
from common.db import guards
from common.errors import Refusal
from tests.reports.books import Books, cached_balance, invoices_less_credit_notes, using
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
from tests.story import day

pytestmark = pytest.mark.django_db

MONEY = (Revenue, VatRegister, Excise, TvLicence, Journal)
FEBRUARY, MARCH, BOTH = (
    ("2026-02-01", "2026-02-28"),
    ("2026-03-01", "2026-03-31"),
    ("2026-02-01", "2026-03-31"),
)


def tables(report, period, **more):
    return {str(table.title): table for table in over(report, *period, **more).build().tables}


def test_the_vat_register_has_each_document_by_number_and_rate():
    Books().march()
    found = tables(VatRegister, BOTH)

    register = [values(row) for row in found["Register"].rows]
    assert [(row[0], row[2], *row[5:]) for row in register] == [
        ("BOL-2026-000001", "TD01", "10%", D("37.14"), D("3.71")),
        ("BOL-2026-000001", "TD01", "N2.2: outside VAT", 9, 0),
        ("BOL-2026-000002", "TD01", "22%, split payment", D("122.50"), D("26.95")),
        ("BOL-2026-000003", "TD01", "10%", D("44.40"), D("4.44")),
        ("BOL-2026-000003", "TD01", "22%", 10, D("2.20")),
        ("BOL-2026-000004", "TD01", "22%", D("21.25"), D("4.68")),
        ("BOL-2026-000004", "TD01", "N2.2: outside VAT", -100, 0),
        ("NC-2026-000001", "TD04", "10%", D("-37.14"), D("-3.71")),
        ("NC-2026-000001", "TD04", "N2.2: outside VAT", -9, 0),
        ("NC-2026-000002", "TD05", "22%", D("-21.25"), D("-4.68")),
        ("NC-2026-000002", "TD05", "N2.2: outside VAT", 100, 0),
    ]
    assert found["Register"].size == 11
    assert lines(found["Summary by rate and nature"]) == {
        "10%": numbers("44.40 4.44"),
        "22%": numbers("10 2.20"),
        "22%, split payment": numbers("122.50 26.95"),
        "N2.2: outside VAT": numbers("0 0"),
        "total": numbers("176.90 33.59"),
    }
    assert lines(found["By month"]) == {
        "2026-02-01": numbers("4 144.29 41.98 26.95 15.03"),
        "2026-03-01": numbers("2 32.61 -8.39 0 -8.39"),
        "total": numbers("6 176.90 33.59 26.95 6.64"),
    }
    assert [*lines(found["From the register to the ledger"]).values()] == [
        [D("183.54")],
        [109],
        [0],
        [0],
        [invoices_less_credit_notes()],
    ]
    (warning,) = over(VatRegister, *BOTH).build().warnings
    assert "1, for 109,00" in warning


def test_the_register_warns_while_a_rejected_document_has_not_been_sent_again():
    books = Books()
    batches.make_batch(day("2026-02-06"))
    rejected = Transmission.objects.filter(bill=books.stove.latest)
    assert rejected.update(state="rejected", answered_on=day("2026-02-08")) == 1
    batches.send_again(None, day("2026-02-11"))

    def warns(as_of):
        return any("SDI" in each for each in over(VatRegister, *FEBRUARY, as_of).build().warnings)

    assert [warns(f"2026-02-{each:02}") for each in (7, 8, 10, 11)] == [False, True, True, False]


def test_excise_by_region_and_bracket_with_exempt_use_and_credit_notes():
    Books().march()
    found = tables(Excise, FEBRUARY)

    assert lines(found["By region"]) == {
        "Emilia-Romagna": numbers("0 0 200 19.28 5.12 24.40"),
        "Lazio": numbers("1000 12.50 0 0 0 12.50"),
        "Lombardia": numbers("300 2.39 0 0 0 2.39"),
        "total": numbers("1300 14.89 200 19.28 5.12 39.29"),
    }
    assert [values(row) for row in found["Excise on electricity"].rows] == [
        ["Lazio", "Other uses, up to 200,000 kWh a month", *numbers("0.0125 1000 12.50")],
        ["Lombardia", "Households", *numbers("0.0227 50 1.14")],
        ["Lombardia", "Other uses, up to 200,000 kWh a month", *numbers("0.0125 100 1.25")],
        ["Lombardia", "Exempt: residents' monthly allowance", *numbers("- 150 0")],
    ]
    assert [values(row)[1:] for row in found["Excise on gas"].rows] == [
        ["Up to 120 Smc a year", *numbers("0.044 120 5.28")],
        ["From 120 to 480 Smc", *numbers("0.175 80 14")],
    ]
    assert [values(row)[2:] for row in found["Regional surcharge on gas"].rows] == [
        numbers("0.022 120 2.64"),
        numbers("0.030987 80 2.48"),
    ]
    assert lines(tables(Excise, MARCH)["By region"])["Lombardia"] == numbers("-300 -2.39 0 0 0 -2.39")
    assert [*lines(tables(Excise, FEBRUARY, commodity="gas")["By region"])] == ["Emilia-Romagna", "total"]


def test_the_tv_licence_follows_payments_reversals_credit_notes_and_write_offs():
    Books().march()

    assert lines(tables(TvLicence, BOTH)["By month"]) == {
        "2026-02-01": numbers("18 9 18 0 0 0"),
        "2026-03-01": numbers("-9 0 -9 -9 9 0"),  # the home's paid licence went back to it as a credit
        "total": numbers("9 9 9 -9 9 0"),
    }
    assert Invoice.objects.aggregate(sum=Sum("unpaid_tv_licence"))["sum"] == 0
    between = over(TvLicence, "2026-02-06", "2026-02-11")
    assert [*headlines(between.build()).values()] == [18, 0, 9, 9]
    assert check_rows_add_up(between)


def test_the_journal_balances_and_moves_the_customers_account_as_the_ledger_does():
    books = Books()
    at_the_end_of_february = cached_balance()
    books.march()
    february, march = tables(Journal, FEBRUARY), tables(Journal, MARCH)

    assert {code: row[-1] for code, row in lines(february["By account"]).items()} == {
        "1100": D("48.43"),  # the office's 122,50, less the shop's credit
        "1200": D("219.89"),  # 49,85 + 109 + 81,04 - 20
        "1900": -100,
        "2100": D("-15.03"),
        "2110": 0,
        "2210": D("-14.89"),
        "2220": D("-19.28"),
        "2230": D("-5.12"),
        "2300": -18,
        "2500": 100,
        "4110": -160,
        "4120": -30,
        "4210": -2,
        "4220": -4,
        "total": 0,
    }
    assert at_the_end_of_february == D("48.43")
    assert lines(march["The customers' account and the ledger"]) == {
        "Owed by customers at the start, in the ledger": [at_the_end_of_february],
        "Credit note": [D("24.22")],  # 74,07 - 49,85
        "Write-off": [-109],
        "Reversal of a payment or credit": [D("170.04")],  # 109 + 81,04, less the 20 that we had refunded
        "total": [cached_balance()],
    }
    rows = [values(row) for row in march["Journal lines"].rows]
    assert [(row[5], *row[7:]) for row in rows if row[1] == books.too_much.reference] == [
        ("1100", D("61.04"), None),
        ("1200", None, D("81.04")),
        ("1340", 20, None),
    ]
    entries = {row[0] for row in rows}
    assert entries == {"1", "2", "3", "4", "5"}
    assert not any(sum((row[7] or 0) - (row[8] or 0) for row in rows if row[0] == each) for each in entries)
    assert not over(Journal, *BOTH).build().warnings


def test_a_report_taken_on_a_day_is_the_same_when_asked_later_and_its_figures_are_their_rows():
    books = Books()
    taken = [snapshot(over(report, *BOTH, "2026-02-28")) for report in MONEY]
    books.march()

    assert [snapshot(over(report, *BOTH, "2026-02-28")) for report in MONEY] == taken
    for report in MONEY:
        assert check_rows_add_up(over(report, *BOTH)) > 10
    assert check_rows_add_up(over(Excise, "2026-03-06", "2026-03-31", "2026-03-11"))  # part of a month
    assert over(Journal, *MARCH, "2026-02-20").build().warnings == []  # a period that had not begun


def test_anonymised_bills_still_count():
    Books()
    before = [headlines(over(report, *FEBRUARY).build()) for report in MONEY]
    regions = lines(tables(Excise, FEBRUARY)["By region"])
    with guards.erasing():
        for bill in Bill.objects.all():
            Bill.objects.filter(pk=bill.pk).update(data=erasure.FROZEN["billing.Bill.data"](bill.data))

    assert [headlines(over(report, *FEBRUARY).build()) for report in MONEY] == before
    assert lines(tables(Excise, FEBRUARY)["By region"]) == regions
    assert "Cliente Prova" not in str(snapshot(over(VatRegister, *FEBRUARY)))


def test_queries_grow_only_by_the_chunk(monkeypatch):
    books = Books()
    few = [queries(over(report, *FEBRUARY)) for report in MONEY]
    weights = [over(report, *FEBRUARY).weight() for report in MONEY]
    using(100, books.light)
    using(100, books.light).bill("2026-01", "2026-02-20")

    assert [queries(over(report, *FEBRUARY)) for report in MONEY] == few
    assert [over(report, *FEBRUARY).weight() for report in MONEY] == [
        each + 2 * documents.BILL_WEIGHT for each in weights
    ]
    whole = snapshot(over(Excise, *FEBRUARY))
    monkeypatch.setattr(documents, "CHUNK", 2)
    assert (queries(over(Excise, *FEBRUARY)), snapshot(over(Excise, *FEBRUARY))) == (few[2] + 2, whole)


@pytest.mark.parametrize(
    ("report", "pick"),
    [
        *((report, pick) for report in MONEY for pick in ({}, {"figure": "no"}, {"month": "2026-02"})),
        (Revenue, {"figure": "sale", "offer": "99999999999999999999"}),
        (Revenue, {"figure": "sale", "month": "2026-04"}),
        (Revenue, {"figure": "sale", "colour": "red"}),
        (VatRegister, {"figure": "vat", "code": "NaN"}),
        (VatRegister, {"figure": "vat", "month": "2026-13"}),
        (Excise, {"figure": "gas", "region": "Baviera"}),
        (Excise, {"figure": "gas", "rate": "1e999"}),
        (TvLicence, {"figure": "unpaid"}),
        (TvLicence, {"figure": "unpaid", "day": "2026-02-30"}),
        (TvLicence, {"figure": "charged", "day": "2026-02-28"}),
        (Journal, {"figure": "debit", "account": "0"}),
        (Journal, {"figure": "opening", "account": "1100"}),
    ],
)
def test_a_bad_pick_is_refused(report, pick):
    with pytest.raises(Refusal, match="no such figure"):
        over(report, *BOTH).rows(pick)
