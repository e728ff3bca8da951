"""Each kind of bill and credit, in the accountant's reports."""

from decimal import Decimal as D

import pytest
from lxml import etree

from backoffice.reports.accounts import Excise, Journal, TvLicence, VatRegister
from backoffice.reports.sales import Revenue
from billing.formats.sdi.writer import write_invoice
from billing.models import Bill, Invoice, Payment
from billing.services.bills import issuing
from billing.services.deposits import asking, drawing, returning
from billing.services.receivables import ledger
from common.models import Document
from contracts.models import TaxDeclaration
from dunning.services.complaints import corrections
from tests.billed import flat_offer, stretch_tariffs
from tests.bills import specimens
from tests.care.complaints.story import Complaining
from tests.care.deposits.secured import Secured
from tests.reports.books import (
    BUSINESS,
    adjust,
    cached_balance,
    invoices_less_credit_notes,
    simple_tariffs,
    story_of,
    using,
)
from tests.reports.figures import headlines, lines, numbers, over, values
from tests.story import Story, day

pytestmark = pytest.mark.django_db

YEAR = ("2026-01-01", "2026-12-31")


def table(report, title, period=YEAR):
    return next(each for each in over(report, *period).build().tables if each.title == title)


def balances(period=YEAR):
    """Of the accounts that have one."""
    return {code: row[-1] for code, row in lines(table(Journal, "By account", period)).items() if row[-1]}


def check_against_the_ledger():
    accounts = balances()
    assert "total" not in accounts
    assert accounts.get("1100", 0) == cached_balance()
    assert not over(Journal, *YEAR).build().warnings
    revenue = lines(table(Revenue, "From revenue to the ledger"))
    register = lines(table(VatRegister, "From the register to the ledger"))
    for parts in (revenue, register):
        assert parts.pop("total") == [sum(row[0] for row in parts.values())] == [invoices_less_credit_notes()]

    def credited(*codes):
        return -sum(accounts.get(code, 0) for code in codes)

    assert revenue["Revenue"] == [credited("4110", "4120", "4210", "4220", "4300")]
    assert headlines(over(VatRegister, *YEAR).build())["VAT payable"] == credited("2100")
    assert headlines(over(Excise, *YEAR).build())["Total"] == credited("2210", "2220", "2230")
    licence = headlines(over(TvLicence, *YEAR).build())
    assert licence["Charged"] == credited("2300")
    assert licence["To collect at the end"] == sum(each.unpaid_tv_licence for each in Invoice.objects.all())


def summaries_in_the_files():
    for bill in Bill.objects.order_by("number"):
        file = etree.fromstring(write_invoice(bill.content, "F0001"))
        kind = file.findtext(".//TipoDocumento")
        sign = -1 if kind == "TD04" else 1
        for each in file.iter("DatiRiepilogo"):
            split = ", split payment" if each.findtext("EsigibilitaIVA") == "S" else ""
            code = each.findtext("Natura") or f"{D(each.findtext('AliquotaIVA')):.0f}%{split}"
            amounts = (sign * D(each.findtext(name)) for name in ("ImponibileImporto", "Imposta"))
            yield file.findtext(".//Numero"), file.findtext(".//Data"), kind, code, *amounts


@pytest.mark.parametrize(
    "specimen", ["gas_with_arrears", "credit_note", "credit_note_of_a_refund", "public_body"]
)
def test_a_bill_agrees_with_its_fatturapa_and_with_the_ledger(specimen):
    stretch_tariffs()
    getattr(specimens, specimen)()
    register = map(values, table(VatRegister, "Register").rows)

    assert [(*row[:3], row[5].partition(":")[0], *row[6:]) for row in register] == [*summaries_in_the_files()]
    check_against_the_ledger()


def test_each_item_on_a_bill_goes_to_its_own_account():
    simple_tariffs()
    home = using(0, flat_offer())
    items = {"cmor": 90, "interest": 3, "indemnity": -30, "notice_fee": 5, "network_indemnity": -35}
    specimens.add_items(home, *items.items(), ("deposit", 40), ("refund_recovery", 7), ("penalty", 100))
    home.bill("2026-01")

    assert balances() == {
        "1100": D("195.70"),
        "1320": 35,
        "1340": -7,
        "2100": D("-1.70"),  # on 10 + 2 + 5
        "2400": -2,
        "2500": -40,
        "2600": -90,
        "4110": -10,
        "4210": -2,
        "4300": -105,
        "4400": -3,
        "5100": 30,
    }


def test_a_closing_bill_returns_the_deposit_apart_from_its_interest():
    simple_tariffs()
    using(0, flat_offer(), starts="2026-01-01", ends_on=day("2026-01-31"), deposit=1000).bill("2026-01")

    assert (balances()["2500"], balances()["5300"]) == (1000, D("1.53"))  # 1,6% for 35 days


def test_a_deposit_is_a_debt_to_the_customer_and_never_revenue():
    story = Secured()
    story.ask()  # 11,50 € for each of 3 kW
    assert balances() == {"1100": D("34.50"), "2500": D("-34.50")}
    story.pay("34.50")
    story.bill("20", due="2026-01-25")
    drawing.draw(story.fresh, "deposit", D(20), story.today)
    assert balances() == {"1200": D("34.50"), "1900": -20, "2500": D("-14.50")}

    story.on("2026-12-01").set(ends_on=day("2026-11-30"))
    returning.give_back(story.fresh, story.today, None)
    interest = D("0.19")  # 14,50 € at 1,6% for 302 days
    assert balances() == {"1100": -D("14.50") - interest, "1200": D("34.50"), "1900": -20, "5300": interest}
    assert headlines(over(Revenue, *YEAR).build())["Revenue"] == 0
    check_against_the_ledger()


def test_a_deposit_that_was_never_paid_is_no_loss_when_dropped_or_written_off():
    dropped, written_off = Secured(), Secured()
    asking.drop(dropped.ask(), "Non serve", dropped.today, None)
    adjust("write_off", "34.50", written_off.today, invoice=written_off.ask().invoice)

    assert (balances(), headlines(over(Journal, *YEAR).build())["Entries"]) == ({}, 4)
    check_against_the_ledger()


def test_credits_with_no_bill_of_ours_and_their_reversal():
    story = Complaining()
    invoice = story.bill("100")
    story.complain("wrong_bill", invoice_number=invoice.number).answer("upheld", "11")
    corrections.credit(story.complaint, D(11), story.today, None)
    customer = story.contract.customer
    note = Payment(
        reference="RESO-1", kind="credit_note", customer=customer, paid_on=story.today, amount=D(30)
    )
    ledger.record_payment(note, story.today)  # another system's number, whatever it looks like
    story.change(story.contract, guarantee=D(50))
    drawing.draw(story.contract, "guarantee", D(9), story.today)
    story.on("2026-03-02").reverse(note)

    assert balances(("2026-01-01", "2026-02-28")) == {"1100": 50, "1330": 9, "1900": -70, "4900": 11}
    assert balances() == {"1100": 80, "1330": 9, "1900": -100, "4900": 11}
    check_against_the_ledger()


def test_a_restored_payment_is_never_in_the_journal_twice():
    story = Story()
    story.bill("100")
    payment = story.pay("100")
    story.on("2026-03-02").reverse(payment)
    ledger.restore_payment(payment, day("2026-03-04"))

    assert balances(("2026-02-01", "2026-02-28")) == {"1100": -100, "1200": 100}
    assert balances(("2026-03-01", "2026-03-31")) == {}
    assert not over(Journal, "2026-02-01", "2026-02-28").build().warnings
    check_against_the_ledger()


def test_a_licence_is_collected_once_though_its_bill_is_cancelled_and_issued_again():
    simple_tariffs()
    home = using(200, flat_offer(), pays_tv_licence=True)
    wrong = home.bill("2026-01")
    story_of(home, "2026-02-06").pay("45")  # the supply's 40,85 comes first
    assert lines(table(TvLicence, "By month"))["total"] == numbers("9 0 4.15 0 0 4.85")

    issuing.cancel(wrong, "Errata", day("2026-02-07"))
    home.bill("2026-01", "2026-02-08")
    assert lines(table(TvLicence, "By month"))["total"] == numbers("9 0 4.15 0 0 4.85")
    check_against_the_ledger()


def excise(title="Excise on electricity", period=YEAR):
    return [values(row)[1:] for row in table(Excise, title, period).rows]


def test_large_users_brackets_and_those_who_pay_their_own_excise():
    simple_tariffs()
    offer, firm = flat_offer(), {"customer": BUSINESS, "point": {"power_kw": 900}}
    using(300_000, offer, **firm)
    using(1_500_000, offer, "RM", **firm)
    own, kiln = using(700, offer, **firm), using(1000, flat_offer(gas=True), customer=BUSINESS)
    scan = Document.objects.keep("dichiarazione.pdf", b"%PDF")
    for supply, kind in ((own, "self_paid_excise"), (kiln, "reduced_excise")):
        TaxDeclaration.objects.create(
            contract=supply.contract, kind=kind, starts_on=day("2026-01-01"), document=scan
        )
    own.bill("2026-01")

    assert excise() == [
        ["Other uses, up to 200,000 kWh a month", *numbers("0.0125 200000 2500")],
        ["Other uses, above 200,000 kWh, at the flat monthly amount", *numbers("- 1300000 4820")],
        ["Other uses, up to 200,000 kWh a month", *numbers("0.0125 200000 2500")],
        ["Other uses, above 200,000 kWh a month", *numbers("0.0075 100000 750")],
        ["Not charged: the customer pays it directly", *numbers("- 700 0")],
    ]
    assert excise("Excise on gas") == [["Non-domestic use", *numbers("0.012498 1000 12.50")]]


def test_a_recalculation_counts_when_it_is_issued_and_can_shrink_the_allowance():
    simple_tariffs()
    home = using(200, flat_offer(), ends_on=day("2026-01-31"))
    home.bill("2026-01")
    home.read("2026-01-31", 300)  # 80 above 220, so only 70 are free
    home.bill("2026-02")

    assert excise(period=("2026-03-01", "2026-03-31")) == [
        ["Households", *numbers("0.0227 180 4.09")],
        ["Exempt: residents' monthly allowance", *numbers("- -80 0")],
    ]
    assert headlines(over(Revenue, "2026-03-01", "2026-03-31").build())["Electricity billed (kWh)"] == 100
