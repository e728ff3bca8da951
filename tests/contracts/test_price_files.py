import random
from contextlib import suppress
from datetime import date
from decimal import Decimal

import pytest

from backoffice.services.inspection import inspect
from billing.formats.statements import NotAStatement, read_statements
from common.errors import Refusal
from contracts.formats.prices import NotPrices, read_prices
from contracts.formats.prices.cells import Month
from tests.bank import camt, credit
from tests.contracts.price_files import by_band, days, gme_workbook, gme_xml, in_quarters, table, zipped
from tests.files import SAMPLES, faults

MONDAY = date(2026, 1, 12)
BY_BAND = {"F1": Decimal("0.15"), "F2": Decimal("0.12"), "F3": Decimal("0.09")}
# March 2026 has 242, 174 and 327 hours: 86,610 / 743. October has 242, 190 and 313: 87,270 / 745.
MARCH = {"F0": Decimal("0.1165680"), **BY_BAND}
OCTOBER = {"F0": Decimal("0.1171409"), **BY_BAND}
PORTAL = "AnnoMese;PUN (€/kWh);PSV (€/Smc);PE (€/kWh);CMEM (€/Smc);Pfor (€/Smc)\n202701;0,101;0,35;;0,36;\n".encode()
BANDS_TABLE = b"month,F0,F1,F2,F3,hours_F1\n2026-03,,0.15,0.12,0.09,242\n"


@pytest.mark.parametrize("quarters", [False, True])
def test_the_yearly_workbook_with_both_changes_of_the_clock(quarters):
    found = inspect(gme_workbook(days(3, 1, 31) + days(10, 1, 31), quarters=quarters))
    assert found["months"] == {"2026-03": MARCH, "2026-10": OCTOBER}
    assert (found["kind"], found["incomplete"], found["problems"]) == ("prices", [], [])


def test_a_zipped_workbook():
    found = inspect(zipped({"Anno 2026.xlsx": gme_workbook(days(3, 1, 31))}))
    assert found["months"] == {"2026-03": MARCH}


@pytest.mark.parametrize("prices", [by_band(MONDAY), in_quarters(by_band(MONDAY))])
def test_one_day_of_xml(prices):
    found = inspect(gme_xml(MONDAY, prices))
    # 11 hours at 150, 5 at 120 and 8 at 90 make 2,970.
    assert found["months"] == {"2026-01": {"F0": Decimal("0.12375"), **BY_BAND}}
    assert found["incomplete"] == ["2026-01"]


def test_a_zip_keeps_the_quarters_and_skips_other_markets():
    day = date(2026, 10, 25)
    files = {
        "15.xml": gme_xml(day, [-5, 15] * 50),
        "60.xml": gme_xml(day, [5] * 25),
        "mi.xml": gme_xml(day, [9] * 25, "MI1"),
    }
    prices = read_prices(zipped(files))
    assert prices.days == {("PUN", day): [Decimal("-0.005"), Decimal("0.015")] * 50}
    assert "mi.xml" in prices.notes[0]


def test_another_market_alone_is_refused_by_name():
    with pytest.raises(NotPrices, match="MI1"):
        read_prices(gme_xml(MONDAY, [100] * 24, "MI1"))


def test_a_damaged_file_in_a_zip_is_named():
    good = gme_xml(MONDAY, [100] * 24)
    assert "cut.xml" in str(read_prices(zipped({"good.xml": good, "cut.xml": good[:500]})).problems[0])


@pytest.mark.parametrize(
    ("day", "prices", "line", "words"),
    [
        (MONDAY, [100] * 23, 3, "needs 24 prices and has 23"),
        (date(2026, 10, 25), [100] * 96, 3, "needs 100 prices and has 96"),
        (date(2026, 3, 29), [100] * 24, 26, "from 1 to 23"),
        (MONDAY, [0.1] * 24, 3, "reaches 1 €/MWh"),
    ],
)
def test_a_faulty_day(day, prices, line, words):
    (problem,) = read_prices(gme_xml(day, prices)).problems
    assert problem.line == line
    assert words in problem.message


def test_the_monthly_layouts():
    january = date(2027, 1, 1)
    assert read_prices(PORTAL).months == {
        (index, january, False): {"F0": Decimal(value)}
        for index, value in {"PUN": "0.101", "PSV": "0.35", "CMEM": "0.36"}.items()
    }
    assert inspect(BANDS_TABLE)["months"] == {"2026-03": MARCH}


def test_the_published_monthly_files(shared):
    portal, by_bands = (
        inspect((shared / "rates" / name).read_bytes()) for name in ("indices.csv", "pun_by_band.csv")
    )
    assert (len(portal["months"]), portal["problems"]) == (30, [])
    assert (by_bands["months"]["2026-08"]["F2"], by_bands["problems"]) == (Decimal("0.204353"), [])


def test_our_own_table_converts_units():
    prices = read_prices(
        table(
            "PSV;01/2027;;;;;40;EUR/MWh;sì", "pun;2027-01;;;;F1;132,5;€/MWh;", "GO;gen-27;;;;;0,0012;€/kWh;no"
        )
    )
    january = date(2027, 1, 1)
    assert prices.months == {
        ("PSV", january, True): {"F0": Decimal("0.428")},
        ("PUN", january, False): {"F1": Decimal("0.1325")},
        ("GO", january, False): {"F0": Decimal("0.0012")},
    }


def test_quarters_may_count_within_their_hour():
    lines = (
        f"PUN;;12/01/2026;{hour};{quarter};;{quarter}0;€/MWh;"
        for hour in range(1, 25)
        for quarter in (1, 2, 3, 4)
    )
    assert (
        read_prices(table(*lines)).days["PUN", MONDAY] == [Decimal(tens) / 100 for tens in (1, 2, 3, 4)] * 24
    )


@pytest.mark.parametrize(
    ("line", "column"),
    [
        ("PUN;02/2027;;;;;132,5;€/kWh;", "valore"),
        ("PUN;02/2027;;;;;0,13;€/MWh;", "valore"),
        ("PSV;02/2027;;;;;35;€/Smc;", "valore"),
        ("PSV;02/2027;;;;;0,35;€/kWh;", "unita"),
        ("PSV;02/2027;;;;F1;35;€/MWh;", "fascia"),
        ("PUN;;;;;;100;€/MWh;", "mese"),
        ("PUN;15/02/2027;;;;;100;€/MWh;", "mese"),
        ("PUN;;01/02/2027;;;;-10;€/MWh;", "ora"),
        ("PE;;01/02/2027;;;;100;€/MWh;", "data"),
        ("PSV;;01/02/2027;;;;35;€/MWh;sì", "previsione"),
        ("PSV weekend;;17/01/2026;;;;35;€/MWh;", "data"),
        ("PUN;01/2027;;;;;101;€/MWh;", ""),
    ],
)
def test_a_faulty_line(line, column):
    same_twice = ("PUN;01/2027;;;;;100;€/MWh;", "PUN;01/2027;;;;F0;0,1;€/kWh;")
    assert faults(read_prices(table(*same_twice, line))) == [(4, column)]


@pytest.mark.parametrize(
    "cell", ["2026-03", "202603", 202603.0, "3/2026", "mar-26", "Marzo 2026", date(2026, 3, 1)]
)
def test_spellings_of_a_month(cell):
    assert Month().parse(cell) == date(2026, 3, 1)


def test_other_files_are_not_prices():
    others = [path.read_bytes() for path in SAMPLES.glob("*.csv") if "indici" not in path.name]
    statement = camt(credit("12.34", "ignoto", on=MONDAY))
    for content in (
        *others,
        statement.encode() if isinstance(statement, str) else statement,
        b"pod;mese;F1;F2;F3\nIT001;01/2026;1;2;3\n",
    ):
        with pytest.raises(NotPrices):
            read_prices(content)


def test_prices_are_not_a_statement():
    for content in (
        PORTAL,
        BANDS_TABLE,
        table("PSV;;12/01/2026;;;;35,5;€/MWh;"),
        gme_xml(MONDAY, [100] * 24),
        gme_workbook([MONDAY]),
    ):
        with pytest.raises(NotAStatement):
            read_statements(content)


def test_damage_is_refused_and_never_crashes():
    chance = random.Random(4)
    day = gme_xml(MONDAY, by_band(MONDAY))
    samples = [
        day,
        zipped({"a.xml": day}),
        PORTAL,
        BANDS_TABLE,
        table("PSV weekend;;16/01/2026;;;;35;€/MWh;", "PUN;;12/01/2026;1;2;;9;€/MWh;"),
    ]
    for _ in range(600):
        content = bytearray(chance.choice(samples))
        for _ in range(chance.randint(1, 4)):
            start = chance.randrange(len(content))
            content[start : start + chance.randint(0, 4)] = chance.choice(
                [b"", b";", b"-", b"9" * 40, b"\n", b"0", b"\xff", b"<", b","]
            )
        with suppress(Refusal):
            read_prices(bytes(content)).pun_means()
