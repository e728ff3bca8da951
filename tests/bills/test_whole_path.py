"""Real bills, from their readings to the ledger."""

from decimal import Decimal

import pytest

from billing.models import Debit, Tariff
from billing.rules.bills.content import Group
from billing.services.bank import debits
from contracts.rules.market import Index
from contracts.rules.offer import Charge, Per, Source
from tests.bank import camt, returned, sign_mandate
from tests.billed import Billed, amounts, flat_offer, stretch_tariffs
from tests.files import load
from tests.prices import enter_tariffs, fill_index
from tests.story import Story, day

pytestmark = pytest.mark.django_db

D = Decimal
MARCH = day("2026-03-01")
PUBLIC_BODY = {"kind": "public_body", "split_payment": True}


def near(*expected):
    return [pytest.approx(D(each), abs=D("0.05")) for each in expected]


def totals(bill):
    content = bill.content
    groups = (Group.SALE, Group.NETWORK, Group.SYSTEM, Group.EXCISE)
    return [*map(content.of, groups), content.vat, bill.invoice.total]


def sellers_dispatch(month, rate):
    Tariff.objects.filter(key="msd").delete()
    enter_tariffs(day(f"{month}-01"), dispatch=rate)


def yearly(euros):
    return Charge(label="Quota fissa", per=Per.YEAR, price=D(euros))


def test_a_household_bill_across_a_tariff_change():
    sellers_dispatch("2024-12", "0.0135597")
    sellers_dispatch("2025-01", "0.0196815")
    energy = Charge(label="Energia", source=Source.PUN, price=D("0.03"), adds_losses=True)
    home = Billed(flat_offer(energy, yearly(120)), starts="2024-12-01", point={"power_kw": 6})
    home.change(billed_from=day("2024-12-01"))
    home.read("2024-11-30", 1000, 2000, 3000)
    home.read("2024-12-31", 1152, 2217, 3451)
    home.read("2025-01-31", 1339, 2435, 3908)

    assert totals(home.bill("2025-01")) == near("356.31", "49.24", "59.42", "38.18", "50.32", "553.47")


def test_a_household_bill_at_a_fixed_price():
    energy = Charge(label="Energia", price=D("0.09"), adds_losses=True)
    home = Billed(flat_offer(energy, yearly(72)), point={"power_kw": 6})
    home.read("2025-12-31", 5000)
    home.read("2026-01-31", 5803)

    assert totals(home.bill("2026-01")) == near("105.88", "25.62", "24.33", "18.23", "17.41", "191.47")


def test_a_year_of_gas_in_milan():
    stretch_tariffs()
    home = Billed(flat_offer(gas=True, price="0.47", yearly="160"), starts="2026-01-01")
    home.change(billed_from=day("2026-01-01"))
    home.read("2025-12-31", 0)
    home.read("2026-12-31", 1400)

    # Twelve months of lines, each rounded, against a year's figure rounded once.
    expected = [pytest.approx(D(each), abs=D("0.1")) for each in ("818.00", "364.39", "74.57", "224.68")]
    assert totals(home.bill("2026-12"))[:4] == expected


def test_a_public_bodys_electricity_bill():
    enter_tariffs(
        MARCH,
        **{"dis_b3_f": "5.40", "dis_b3_p": "34.672", "dis_b3_c": "0.00068", "mis": "19.68", "tras": "0.0119"},
        **{"uc3": "0.00276", "uc6p_nd": "0", "uc6s_nd": "1.68", "dispbt_nd": "0", "dispatch": "0.0186207"},
        **{"asos_nd_b3_f": "11.88", "asos_nd_b3_p": "14.3316", "asos_nd_b3_c": "0.041766"},
        **{"arim_nd_b3_f": "3.00", "arim_nd_b3_p": "3.636", "arim_nd_b3_c": "0.001616"},
    )
    energy = Charge(label="Energia", f1=D("0.14731"), f2=D("0.1582"), f3=D("0.14238"), adds_losses=True)
    office = Billed(flat_offer(energy), point={"power_kw": 6}, customer=PUBLIC_BODY)
    office.read("2026-02-28", 100, 100, 100)
    office.read("2026-03-31", 107, 109, 113)
    bill = office.bill("2026-03")

    assert [bill.content.vat, bill.content.total, bill.invoice.total] == near("8.18", "45.34", "37.16")


def test_a_public_bodys_gas_bill_with_the_year_already_begun():
    enter_tariffs(
        MARCH,
        commodity="gas",
        **{"tau1_cc1_a2": "69.24", "st_a2": "0", "vr_a2": "0"},
        **{"tau3_f3_a2": "0.110268", "tau3_f4_a2": "0.110574"},
        **{"qt": "0.01145", "rs": "0.033883", "ug1": "0.048942", "ug2s": "-21.60"},
        **{"re": "0", "ug3": "0", "gs": "0", "ug2p_nd_f3": "0.069916", "ug2p_nd_f4": "0.064316"},
    )
    fill_index(Index.PSV, "2026-03", "2026-03", "0.557699")
    gas = Charge(label="Gas", source=Source.PSV, price=D("0.0465"))
    office = Billed(
        flat_offer(gas, gas=True, reference_pcs=D("0.0381")),
        point={"calorific_value": D("0.039528"), "meter_class": "G4"},
        customer=PUBLIC_BODY,
    )
    office.contract.point.__class__.objects.update(province="UD", city="Udine")
    office.read("2025-12-31", 10_000)
    office.read("2026-02-28", 11_468)
    office.read("2026-03-31", 11_888)
    bill = office.bill("2026-03")

    assert [entry.quantity for entry in bill.content.entries if entry.group == Group.EXCISE] == [92, 328]
    assert [sum(amounts(bill, "Gas")), bill.content.vat, bill.content.total, bill.invoice.total] == near(
        "260.63", "100.05", "554.84", "454.79"
    )


def test_from_a_reading_to_a_bill_to_a_returned_debit_to_a_formal_notice():
    energy = Charge(label="Energia", price=D("0.09"), adds_losses=True)
    home = Billed(flat_offer(energy, yearly(72)), point={"power_kw": 6})
    story = Story("2026-02-05")
    story.contract = home.contract
    sign_mandate(story)
    point = home.contract.point.code
    table = f"pod_pdr;data;lettura\n{point};31/12/2025;5000\n{point};31/01/2026;5803\n"
    assert load("readings", table, story.today).problems == []

    bill = home.bill("2026-01")
    due_on = day("2026-02-25")
    assert (bill.content.payable.due_on, [bill.content.to_debit]) == (due_on, near("191.47"))
    debits.present(debits.collectable(due_on, "CORE"), due_on, "cbi", "CORE", story.today)
    story.on(due_on).run()
    debit = Debit.objects.get()
    assert (debit.amount, debit.invoice.unpaid) == (bill.to_pay, 0)

    statement = camt(returned(bill.to_pay, debit.end_to_end_id, on="2026-03-02"))
    assert load("statements", statement, day("2026-03-02")).problems == []
    story.on("2026-03-02").run(until="2026-03-09")

    (line,) = story.letters("notice").get().lines.all()
    assert (line.invoice.number, line.invoice.unpaid) == (bill.number, bill.to_pay)
