"""Figures from real bills, the Portale Offerte, and a seller's published scheda sintetica."""

import json
from decimal import Decimal

import pytest
from django.core.management import call_command

from billing.models import GasTax, Sheet
from billing.rules.pricing import Section, Supply, Use, price
from billing.services.pricing import tariffs
from billing.services.pricing.sheet_content import SheetContent
from contracts.models import Offer
from contracts.rules.bands import Band
from contracts.rules.market import Index, Market
from contracts.rules.offer import Charge, Phase, Prices, Source
from tests.prices import enter_tariffs, month, set_forward
from tests.story import day

pytestmark = pytest.mark.django_db

D = Decimal
MARCH = day("2026-03-01")

BILLS = [
    pytest.param(
        {
            "supply": {"commodity": "electricity", "use": "domestic", "resident": True, "power_kw": "6"},
            "offer": {"index": "PUN", "spread": "0.03", "losses": "added", "yearly_fee": "120"},
            "months": [
                {
                    "month": "2024-12",
                    "consumption": {"F1": "152", "F2": "217", "F3": "451"},
                    "dispatch": "0.0135597",
                },
                {
                    "month": "2025-01",
                    "consumption": {"F1": "187", "F2": "218", "F3": "457"},
                    "dispatch": "0.0196815",
                },
            ],
        },
        {
            "sale": "356.31",
            "network": "49.24",
            "system": "59.42",
            "excise": "38.18",
            "vat": "50.32",
            "total": "553.47",
        },
        id="a real household bill across a tariff change",
    ),
    pytest.param(
        {
            "supply": {"commodity": "electricity", "use": "domestic", "resident": True, "power_kw": "6"},
            "offer": {"price": "0.09", "losses": "added", "yearly_fee": "72"},
            "months": [{"month": "2026-01", "consumption": {"F0": "803"}, "dispatch": "0.0253055"}],
        },
        {
            "sale": "105.88",
            "network": "25.62",
            "system": "24.33",
            "excise": "18.23",
            "vat": "17.41",
            "total": "191.47",
        },
        id="a real household bill at a fixed price",
    ),
    pytest.param(
        {
            "supply": {"commodity": "gas", "use": "domestic", "region": "Lombardia", "meter_class": "G4"},
            "offer": {"price": "0.47", "yearly_fee": "160"},
            "year": {"tariffs_of": "2026-10", "consumption": {"Smc": "1400"}},
        },
        {"sale": "818.00", "network": "364.39", "system": "74.57", "excise": "224.68"},
        id="a year of gas in Milan",
    ),
]

# The published sheet leaves the non-residents' yearly system charge out of its two rows. These include it.
SCHEDA = [
    (1500, "3", True, "514.04"),
    (2200, "3", True, "654.28"),
    (2700, "3", True, "754.31"),
    (3200, "3", True, "854.33"),
    (900, "3", False, "485.04"),
    (4000, "3", False, "1104.82"),
    (3500, "4.5", True, "952.07"),
    (6000, "6", True, "1490.13"),
]


def near(expected, within="0.05"):
    return pytest.approx(D(expected), abs=D(within))


def amount(bill, *labels):
    return sum(line.amount for line in bill.lines if line.label.startswith(labels))


@pytest.mark.parametrize(("request_", "expected"), BILLS)
def test_simulate_bill_gives_the_real_totals(request_, expected, tmp_path, capsys):
    (tmp_path / "bill.json").write_text(json.dumps(request_))
    call_command("simulate_bill", tmp_path / "bill.json")
    result = json.loads(capsys.readouterr().out)

    assert {name: D(result[name]) for name in expected} == {
        name: near(each) for name, each in expected.items()
    }
    for line in result["lines"]:
        assert D(line["amount"]) == near(D(line["quantity"]) * D(line["unit_price"]), "0.005")
        assert line["formula"]
    assert sum(D(line["amount"]) for line in result["lines"]) + D(result["vat"]) == D(result["total"])


def test_a_public_bodys_electricity_bill_line_by_line():
    enter_tariffs(
        MARCH,
        **{"dis_b3_f": "5.40", "dis_b3_p": "34.672", "dis_b3_c": "0.00068", "mis": "19.68", "tras": "0.0119"},
        **{"uc3": "0.00276", "uc6p_nd": "0", "uc6s_nd": "1.68", "dispbt_nd": "0"},
        **{"asos_nd_b3_f": "11.88", "asos_nd_b3_p": "14.3316", "asos_nd_b3_c": "0.041766"},
        **{"arim_nd_b3_f": "3.00", "arim_nd_b3_p": "3.636", "arim_nd_b3_c": "0.001616"},
    )
    energy = Charge(label="Energia", f1=D("0.14731"), f2=D("0.1582"), f3=D("0.14238"), adds_losses=True)
    supply = Supply(starts_on=MARCH, use=Use.OTHER, power_kw=D(6), split_payment=True)
    usage = month("2026-03", F1=7, F2=9, F3=13, dispatch=D("0.54") / 29)
    bill = price(
        Prices(phases=(Phase(charges=(energy,)),)), supply, [usage], Market(), tariffs.load(MARCH, MARCH)
    )

    assert [line.quantity for line in bill.lines if "perdite" in line.label] == [1, 1, 1]
    assert (amount(bill, "Energia"), amount(bill, "Dispacciamento")) == (near("4.75"), near("0.54"))
    assert bill.of(Section.NETWORK) == near(D("17.81") + D("1.99") + D("0.22"))
    assert (bill.of(Section.SYSTEM), bill.of(Section.EXCISE)) == (near(D("9.37") + D("2.12")), D("0.36"))
    assert (bill.taxable, bill.vat, bill.total, bill.to_pay) == tuple(
        map(near, ("37.16", "8.18", "45.34", "37.16"))
    )


def test_a_public_bodys_gas_bill_line_by_line():
    enter_tariffs(
        MARCH,
        commodity="gas",
        **{
            "tau1_cc1_a2": "69.24",
            "st_a2": "0",
            "vr_a2": "0",
            "tau3_f3_a2": "0.110268",
            "tau3_f4_a2": "0.110574",
        },
        **{"qt": "0.01145", "rs": "0.033883", "ug1": "0.048942", "ug2s": "-21.60"},
        **{"re": "0", "ug3": "0", "gs": "0", "ug2p_nd_f3": "0.069916", "ug2p_nd_f4": "0.064316"},
    )
    prices = Prices(
        phases=(Phase(charges=(Charge(label="Gas", source=Source.PSV, price=D("0.0465")),)),),
        reference_pcs=D("0.0381"),
    )
    supply = Supply(
        starts_on=MARCH,
        is_gas=True,
        use=Use.OTHER,
        region="Friuli Venezia Giulia",
        pcs=D("0.039528"),
        split_payment=True,
    )
    market = Market({(Index.PSV, MARCH, Band.F0): D("0.557699")})
    bill = price(
        prices, supply, [month("2026-03", F0=420, used_before=D(1468))], market, tariffs.load(MARCH, MARCH)
    )

    assert [line.quantity for line in bill.lines if line.section == Section.EXCISE] == [92, 328]
    assert amount(bill, "Gas") == near("260.63")
    assert amount(bill, "Rete, quota consumi") == near(D("46.41") + D("39.60"))
    assert amount(bill, "Oneri di sistema, quota consumi") == near("27.53")
    assert amount(bill, "Rete, quota fissa", "Oneri di sistema, quota fissa") == near("3.97")
    assert bill.of(Section.EXCISE) == near("76.65")
    assert (bill.taxable, bill.vat, bill.total, bill.to_pay) == tuple(
        map(near, ("454.79", "100.05", "554.84", "454.79"))
    )


def test_the_schedas_yearly_spend_is_the_published_one():
    set_forward(Index.PUN, "2025-07", "0.10558")
    content = SheetContent(Offer.objects.get(code="LUCE-CASA-INDICE"), day("2025-07-01"), household=True)
    ((_, rows),) = content.figures(Sheet.Kind.SUMMARY)["tables"]

    found = [(row.yearly, row.supply.power_kw, row.supply.resident, row.amount) for row in rows]
    assert found == [(kwh, D(kw), resident, near(spend, "0.50")) for kwh, kw, resident, spend in SCHEDA]


@pytest.mark.parametrize(
    ("region", "town", "on_4000_smc"),
    [
        ("Piemonte", "Cuneo", "808.46"),
        ("Veneto", "", "818.51"),
        ("Lazio", "Roma", "828.60"),
        ("Lazio", "LATINA", "671.28"),
        ("Abruzzo", "L’Aquila", "590.08"),
        ("Sicilia", "", "548.76"),
    ],
)
def test_gas_taxes_are_the_portale_offertes(region, town, on_4000_smc):
    october = day("2026-10-01")
    supply = Supply(starts_on=october, is_gas=True, region=region, town=town)
    bill = price(Prices(), supply, [month("2026-10", F0=4000)], Market(), tariffs.load(october, october))
    assert bill.of(Section.EXCISE) == near(on_4000_smc, "0.02")
    assert not GasTax.objects.filter(region="Sardegna").exists()
