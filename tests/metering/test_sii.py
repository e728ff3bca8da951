"""The SII's flows. These files are made up: no real one was ever seen."""

from decimal import Decimal

import pytest

from backoffice.services.inspection import inspect
from tests.metering.builders import curve_of, dials, ea, electricity, gas, load, stored, supply, zipped
from tests.story import day

pytestmark = pytest.mark.django_db

FLAT = ["0,046"] * 96


@pytest.fixture
def point():
    return supply().point


@pytest.fixture
def pdr():
    return supply(1400, gas=True).point


def single(point, value, flow="PNO", more=""):
    return electricity(
        point, f"<DataMisura>31/01/2026</DataMisura><Misura>{more}<EaM>{value}</EaM></Misura>", flow
    )


def test_a_months_flow_has_a_curve_and_the_dials_of_its_last_day(point):
    content = electricity(
        point,
        "<MeseAnno>03/2026</MeseAnno><Misura><TipoDato>E</TipoDato><PotMax>7,924</PotMax>"
        f"{ea('28', FLAT)}{ea('29', FLAT[:92], 1)}<EaF1>7802,489</EaF1><EaF2>2</EaF2><EaF3>3</EaF3></Misura>",
        "PDO2G",
    )
    assert load(content).created == 3
    row = point.readings.get()
    assert (row.read_on, row.dials, row.peak_kw) == (
        day("2026-03-31"),
        dials("7802.489", 2, 3),
        Decimal("7.924"),
    )
    assert curve_of(point) == {day("2026-03-28"): [46] * 96, day("2026-03-29"): [46] * 92}
    assert inspect(content.encode())["supply_points"] == [point.code]


def test_the_autumns_two_parts_make_one_day(point):
    parts = ea("25", ["0,002"] * 88, 3, first=9), ea("25", ["0,001"] * 12, 2)
    half = load(electricity(point, f"<MeseAnno>10/2026</MeseAnno><Misura>{parts[0]}</Misura>"))
    assert "has 100 quarters of an hour, but the file gives 88" in half.problems[0].message
    load(electricity(point, f"<MeseAnno>10/2026</MeseAnno><Misura>{''.join(parts)}</Misura>"))
    assert curve_of(point) == {day("2026-10-25"): [1] * 12 + [2] * 88}


def test_an_estimated_curve_is_not_stored_as_measured(point):
    body = f"<MeseAnno>01/2026</MeseAnno><Misura><TipoDato>S</TipoDato>{ea('01', FLAT)}</Misura>"
    assert "left out" in load(electricity(point, body)).notes[0]
    assert curve_of(point) == {}


def test_a_reading_that_was_not_validated_is_held(point):
    load(single(point, 100, more="<Validato>N</Validato>"))
    assert stored(point) == [("31/01", 100, "held")]


def test_a_correction_replaces_and_a_cancellation_discards(point):
    load(single(point, 100))
    load(single(point, 90, "RNO", "<Motivazione>2</Motivazione>"))
    report = load(
        electricity(point, "<DataMisura>31/01/2026</DataMisura><Motivazione>3</Motivazione>", "RNO")
    )
    assert (report.updated, report.unchanged) == (1, 0)
    assert stored(point) == [("31/01", 100, "replaced"), ("31/01", 90, "discarded")]


def test_a_cancelled_month_loses_its_curve(point):
    load(electricity(point, f"<MeseAnno>01/2026</MeseAnno><Misura>{ea('05', FLAT)}</Misura>"))
    load(electricity(point, "<MeseAnno>01/2026</MeseAnno><Motivazione>3</Motivazione>", "RFO"))
    assert curve_of(point) == {}


def test_in_a_zip_the_correction_wins_whatever_its_name(point):
    report = load(
        zipped({"a.xml": single(point, 90, "RNO"), "b.xml": single(point, 100), "leggimi.txt": "ciao"})
    )
    assert (stored(point), "leggimi.txt" in report.notes[0]) == ([("31/01", 90, "accepted")], True)


@pytest.mark.parametrize("value", ["boh", "-5", "1" * 40])
def test_one_bad_file_in_a_zip_is_named_and_nothing_is_stored(point, value):
    (problem,) = load(zipped({"a.xml": single(point, 90), "b.xml": single(point, value)})).problems
    assert (problem.line, problem.message[:6], stored(point)) == (4, "b.xml:", [])


def test_a_meter_change(point):
    blocks = (
        f"<{tag}><DataMisura>10/02/2026</DataMisura><MatrAtt>{serial}</MatrAtt><EaM>{value}</EaM></{tag}>"
        for tag, serial, value in (("Smontaggio", "A", 900), ("Montaggio", "B", 0))
    )
    load(electricity(point, "".join(blocks), "SMIS"))
    assert list(point.readings.order_by("pk").values_list("event", "meter")) == [
        ("removed", "A"),
        ("installed", "B"),
    ]


def test_gas_keeps_its_coefficient_and_can_be_corrected_and_cancelled(pdr):
    def flow(value, rett="", reason=""):
        details = (
            f"<DatiTecnPdr{rett}><matr_mis>M1</matr_mis><coeff_corr>1.027235</coeff_corr></DatiTecnPdr{rett}>"
        )
        reading = f"<data_racc>31/01/2026</data_racc><let_tot_prel>{value:09}</let_tot_prel>"
        body = (
            f"<mot_ret_lett>{reason}</mot_ret_lett>{details}<DatiLettura{rett}>{reading}</DatiLettura{rett}>"
        )
        return gas(pdr, body, "RML" if rett else "TML")

    load(flow(3176))
    row = pdr.readings.get()
    assert (row.f0, row.factor, row.meter) == (3176, Decimal("1.027235"), "M1")
    load(flow(3167, "Rett", 2))
    load(flow(3167, "Rett", 3))
    assert stored(pdr) == [("31/01", 3176, "replaced"), ("31/01", 3167, "discarded")]


def test_a_converters_dial_is_already_in_smc(pdr):
    days = "".join(
        f"<LettureGiornaliere><data_comp>0{each}/01/2026</data_comp><tipo_lettura>{kind}</tipo_lettura>"
        f"<let_tot_prel>00000010{each}</let_tot_prel><let_tot_conv>00000020{each}</let_tot_conv></LettureGiornaliere>"
        for each, kind in ((1, "E"), (2, "S"))
    )
    load(gas(pdr, f"<DatiTecnPdr><coeff_corr>1.5</coeff_corr></DatiTecnPdr>{days}", "TGL"))
    rows = pdr.readings.order_by("read_on").values_list("f0", "factor", "kind")
    assert list(rows) == [(201, 1, "actual"), (202, 1, "estimated")]
