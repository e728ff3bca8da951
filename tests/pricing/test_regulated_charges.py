"""Tariffs and taxes, at the rates of October 2026."""

import json
from dataclasses import replace
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from billing.rules.pricing import Section, Supply, Use, price
from billing.services.pricing import tariffs
from billing.services.pricing.simulation import simulate
from common.errors import Refusal
from common.workdays import plus
from contracts.rules.bands import Band
from contracts.rules.market import Market, Missing
from contracts.rules.offer import Charge, Per, Phase, Prices
from tests.prices import month
from tests.story import day

pytestmark = pytest.mark.django_db

D = Decimal
OCTOBER = day("2026-10-01")
FLAT = Prices(
    phases=(
        Phase(
            charges=(
                Charge(label="Energia", price=D("0.5")),
                Charge(label="Fisso", per=Per.YEAR, price=D(120)),
            )
        ),
    )
)
GAS = {"is_gas": True, "region": "Piemonte"}


def bill(*usages, prices=FLAT, **supply):
    known = tariffs.load(OCTOBER, day("2026-12-31"))
    return price(prices, Supply(starts_on=OCTOBER, **supply), usages, Market(), known)


def line(found, label):
    (only,) = (each for each in found.lines if each.label == label)
    return only


@pytest.mark.parametrize(
    ("kw", "resident", "kwh", "taxed"),
    [
        ("3", True, 150, 0),
        ("3", True, 151, 1),
        ("3", True, 220, 70),
        ("3", True, 221, 72),
        ("3", True, 370, 370),
        ("3", True, 400, 400),
        ("1.5", True, 151, 2),
        ("1.5", True, 300, 300),
        ("3.1", True, 100, 100),
        ("3", False, 100, 100),
    ],
)
def test_a_residents_free_kwh_shrink_above_220(kw, resident, kwh, taxed):
    found = bill(month("2026-10", F0=kwh), power_kw=D(kw), resident=resident)
    assert sum(each.quantity for each in found.lines if each.section == Section.EXCISE) == taxed


@pytest.mark.parametrize(
    ("kwh", "excise"),
    [(200_000, "2500.00"), (200_100, "2500.75"), (1_200_000, "10000.00"), (1_200_001, "7320.00")],
)
def test_other_uses_excise_by_bracket(kwh, excise):
    assert str(bill(month("2026-10", F0=kwh), use=Use.OTHER).of(Section.EXCISE)) == excise


@pytest.mark.parametrize(
    ("kw", "key"),
    [("1.5", "b1"), ("1.6", "b2"), ("3", "b2"), ("6", "b3"), ("10", "b4"), ("16.5", "b5"), ("17", "b6")],
)
def test_the_bta_class_goes_by_power(kw, key):
    assert (
        f"dis_{key}_p"
        in line(bill(month("2026-10", F0=1), use=Use.OTHER, power_kw=D(kw)), "Rete, quota potenza").formula
    )


@pytest.mark.parametrize(("when", "rate"), [("2026-10", "0.014642"), ("2026-12", "0.021044")])
def test_dispatch_takes_its_own_months_capacity_charge(when, rate):
    assert line(bill(month(when, F0=1)), "Dispacciamento").unit_price == D(rate)


@pytest.mark.parametrize(
    ("supply", "rate"),
    [({}, "0.10"), ({"use": Use.CONDOMINIUM}, "0.22"), ({"use": Use.OTHER, "reduced_vat": True}, "0.10")],
)
def test_electricitys_vat(supply, rate):
    assert list(bill(month("2026-10", F0=300), **supply).vat_by_rate) == [D(rate)]


def test_domestic_gas_has_10_percent_vat_on_its_first_480_smc_and_22_on_the_rest_and_on_fixed_charges():
    found = bill(month("2026-10", F0=100, used_before=D(450)), **GAS)
    energy = [(each.quantity, each.vat_rate) for each in found.lines if each.label == "Energia"]

    assert energy == [(30, D("0.10")), (70, D("0.22"))]
    assert [
        line(found, label).vat_rate for label in ("Accisa, 2° scaglione", "Accisa, 3° scaglione", "Fisso")
    ] == [D("0.10"), D("0.22"), D("0.22")]


def test_the_lower_gas_excise_needs_the_customers_declaration():
    usage = month("2026-10", F0=1000, used_before=D(2000))
    assert bill(usage, use=Use.OTHER, **GAS).of(Section.EXCISE) == D("211.80")
    assert bill(usage, use=Use.OTHER, reduced_excise=True, **GAS).of(Section.EXCISE) == D("18.75")
    assert bill(usage, use=Use.OTHER, pays_own_excise=True, **GAS).of(Section.EXCISE) == 0


@pytest.mark.parametrize(("size", "yearly"), [(6, "80.60"), (10, "587.97"), (40, "587.97"), (65, "1134.62")])
def test_the_gas_networks_fixed_charge_goes_by_meter_class(size, yearly):
    assert round(
        line(bill(month("2026-10", F0=1), meter_class=size, **GAS), "Rete, quota fissa").unit_price * 12, 2
    ) == D(yearly)


def test_a_single_rate_meter_with_a_curve_is_split_by_that_curve():
    monday = day("2026-10-05")
    at_noon = [D(10) if hour == 12 else D(0) for hour in range(24)]
    usage = month("2026-10", F0=10, first=monday, last=monday, curve={monday: at_noon})
    banded = Charge(label="Energia", f1=D("0.3"), f2=D("0.2"), f3=D("0.1"))
    found = bill(usage, prices=Prices(phases=(Phase(charges=(banded,)),)))
    assert [(each.label, each.quantity) for each in found.lines if "Energia" in each.label] == [
        ("Energia F1", 10)
    ]


def test_an_estimates_lines_go_by_section_though_a_price_changes():
    year = {"tariffs_of": "2026-10", "forward": "0.4", "consumption": {"Smc": 1400}}
    supply = {"commodity": "gas", "use": "domestic", "region": "Veneto"}
    request = {"supply": supply, "offer": "GAS-CASA-INDICE", "year": year}
    sections = [each["section"] for each in simulate(json.dumps(request).encode())["lines"]]
    assert sections == sorted(sections, key=list(Section).index)


def test_a_total_without_bands_is_split_by_the_hours_in_each():
    by_band = Prices(phases=(Phase(charges=(Charge(label="E", f1=D(1), f2=D(1), f3=D(1)),)),))
    found = bill(month("2026-10", F0=745), prices=by_band)
    # 22 weekdays and 5 Saturdays, and the hour that the clocks give back
    assert [line(found, f"E {band}").quantity for band in ("F1", "F2", "F3")] == [242, 190, 313]


@given(cut=st.integers(1, 30), daily=st.integers(0, 400), is_gas=st.booleans())
def test_cutting_a_month_in_two_changes_only_the_rounding(cut, daily, is_gas):
    supply = GAS if is_gas else {}
    whole = month("2026-10", F0=31 * daily)
    first = replace(whole, last=plus(OCTOBER, cut - 1), amounts={Band.F0: D(cut * daily)})
    second = replace(
        whole, first=plus(OCTOBER, cut), amounts={Band.F0: D((31 - cut) * daily)}, used_before=first.total
    )
    parts = bill(first, second, **supply)
    assert abs(parts.total - bill(whole, **supply).total) <= D("0.01") * len(parts.lines)


@pytest.mark.parametrize(
    ("usage", "supply", "name"),
    [
        (month("2027-01", F0=1), {}, "msd"),
        (month("2026-10", F0=1), {"use": Use.OTHER, "voltage": "MT"}, "dispatch_mt"),
        (month("2026-10", F0=1), {"is_gas": True, "region": "Sardegna"}, "Sardegna"),
        (month("2026-10", F0=1), {"is_gas": True, "region": "Lazio", "town": "Tivoli"}, "Tivoli"),
        (month("2026-10", F0=200_001), GAS, "tau3_f7_a1"),
    ],
)
def test_a_missing_value_is_named_and_never_taken_as_zero(usage, supply, name):
    with pytest.raises(Missing, match=name):
        bill(usage, **supply)


HOME = {"commodity": "electricity", "use": "domestic", "power_kw": "3"}
GOOD = {
    "supply": HOME,
    "offer": "LUCE-CASA-INDICE",
    "months": [{"month": "2025-07", "consumption": {"F0": 100}}],
}


def test_a_catalogue_offer_is_simulated_from_its_first_month_or_from_a_given_start():
    def fee(**supply):
        lines = simulate(json.dumps(GOOD | {"supply": HOME | supply}).encode())["lines"]
        return [line["unit_price"] for line in lines if line["label"] == "Contributo al consumo"]

    assert fee() == fee(starts_on="2024-08-01") == ["0.0168"]
    with pytest.raises(Refusal, match="GO is missing"):
        fee(starts_on="2024-07-01")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"offer": "NESSUNA"}, "No published offer"),
        ({"offer": "GAS-CASA-INDICE"}, "other service"),
        ({"offer": {"yearly_fee": "10"}}, "give a price"),
        ({"offer": {"price": "NaN"}}, "offer.price"),
        ({"supply": HOME | {"residente": True}}, "residente is not known"),
        ({"supply": HOME | {"resident": "forse"}}, "supply.resident"),
        ({"supply": HOME | {"options": ["Oro"]}}, "Oro is not known"),
        ({"supply": {"commodity": "gas", "use": "domestic"}}, "supply.region"),
        ({"months": [{"month": "9999-12", "consumption": {"F0": 1}}]}, "1970 to 2099"),
        ({"months": []}, "list of 1"),
        ({"months": GOOD["months"] * 2}, "twice"),
        ({"months": [{"month": "luglio", "consumption": {"F0": 1}}]}, "YYYY-MM"),
        ({"months": [{"month": "2025-07", "consumption": {"F0": -1}}]}, "consumption.F0"),
        ({"months": [{"month": "2025-07", "consumption": {"F0": 1, "F1": 1}}]}, "F0 alone"),
        ({"months": [{"month": "2025-11", "consumption": {"F0": 1}}]}, "is missing for 11/2025"),
        ({"months": [{"month": "2026-10", "consumption": {"F1": 1}}]}, "PUN F1 is missing for 10/2026"),
    ],
)
def test_a_bad_request_is_refused_with_its_cause(change, cause):
    with pytest.raises(Refusal, match=cause):
        simulate(json.dumps(GOOD | change).encode())
