from decimal import Decimal

import pytest
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext

from backoffice.services.inspection import inspect
from billing.models import Reading
from billing.services.metering import readings
from billing.services.metering.reading_import import ReadingsImporter
from common.tables import write_template
from tests.files import faults
from tests.metering.builders import TODAY, curve_file, curve_of, dials, load, stored, supply, table, zipped
from tests.story import day

pytestmark = pytest.mark.django_db

FLAT = ["0,1"] * 96


@pytest.fixture
def point():
    return supply().point


def test_a_table_with_other_names_for_its_columns(point):
    header = "Data lettura;Tipo lettura;F1;F2;F3;Pot. max"
    report = load(
        table(point, "31/01/2026;Effettiva;1.010,5;20;30;3,2", "28/02/2026;A;1100;90;99;", header=header)
    )
    first, second = point.readings.order_by("read_on")
    assert (report.created, first.kind, second.kind) == (2, "actual", "self")
    assert (first.dials, first.peak_kw) == (dials("1010.5", 20, 30), Decimal("3.2"))


def test_the_template_is_a_table_of_readings():
    assert inspect(write_template(ReadingsImporter.columns))["kind"] == "readings"


def test_every_fault_is_told_by_line_and_nothing_is_stored(point):
    gas = supply(gas=True).point
    report = load(
        f"pod_pdr;data;lettura;f1;f2;f3\n{point};01/01/2026;5;;;\n{point};11/11/2026;9;;;\n"
        f"IT001E99999999;01/01/2026;5;;;\n{gas};01/01/2026;;1;2;3\n{point};02/01/2026;;1;2;\n"
        f"{point};01/01/2026;6;;;\n{point};03/01/2026;-1;;;\n{point};04/01/2026;60;1;2;3\n"
    )
    columns = ["data", "pod_pdr", "f1", "f3", "data", "lettura", "lettura"]
    assert faults(report) == list(enumerate(columns, 3))
    assert not Reading.objects.exists()


def test_the_same_readings_again_change_nothing_even_in_another_file(point):
    content = table(point, "01/01/2026;100", "31/01/2026;50")
    assert "Readings to check: 1" in load(content).notes[0]
    for again in (content, content + "\n"):
        report = load(again)
        assert (report.created, report.updated, report.unchanged) == (0, 0, 2)
    assert stored(point) == [("01/01", 100, "accepted"), ("31/01", 50, "held")]


def test_another_value_is_a_correction_which_the_old_file_does_not_undo(point):
    original = table(point, "01/01/2026;100", "31/01/2026;400")
    load(original)
    assert load(table(point, "31/01/2026;350")).updated == 1
    assert "left out" in load(original + "\n").notes[0]
    assert stored(point)[1:] == [("31/01", 400, "replaced"), ("31/01", 350, "accepted")]


def test_an_implausible_correction_leaves_the_old_reading_until_someone_decides(point):
    load(table(point, "01/01/2026;100", "31/01/2026;400"))
    load(table(point, "31/01/2026;4000"))
    assert stored(point)[1:] == [("31/01", 400, "accepted"), ("31/01", 4000, "held")]
    readings.accept(point.readings.get(state="held"), None)
    assert stored(point)[1:] == [("31/01", 400, "replaced"), ("31/01", 4000, "accepted")]


def test_a_run_of_corrections_is_judged_as_a_whole(point):
    load(table(point, "01/01/2026;100", "31/01/2026;200", "28/02/2026;300"))
    load(table(point, "31/01/2026;400", "28/02/2026;700"))
    assert [value for _, value, state in stored(point) if state == "accepted"] == [100, 400, 700]


def test_a_meter_change_in_any_order_also_renames_the_points_meter(point):
    lines = [
        "28/02/2026;90;;B2",
        "10/02/2026;0;;B2;installato",
        "10/02/2026;900;;A1;rimosso",
        "01/01/2026;500;;A1",
    ]
    load(table(point, *lines))
    point.refresh_from_db()
    assert ({state for *_, state in stored(point)}, point.meter) == ({"accepted"}, "B2")


def test_the_number_of_queries_does_not_grow_with_the_points():
    counts = []
    for size in (1, 15):
        points = [supply().point for _ in range(size)]
        load("".join(table(each, "01/01/2026;1", "31/01/2026;90") for each in points))
        files = {f"{each}.csv": curve_file({"01/02/2026": FLAT}) for each in points}
        files["letture.csv"] = "".join(table(each, "31/01/2026;95", "28/02/2026;9000") for each in points)
        with CaptureQueriesContext(connection) as queries:
            assert load(zipped(files)).created == 2 * size
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_the_real_curve_of_september(point, shared, set_today):
    set_today(TODAY)
    path = shared / "metering" / "ExportData_settembre.csv"
    assert "does not say whose" in load(path.read_bytes(), path.name).problems[0].message
    call_command("import_data", "readings", str(path), point=point.code)

    cells = [cell.strip('"') for line in path.read_text().splitlines()[1:] for cell in line.split(";")[1:97]]
    kwh = sum(Decimal(cell.replace(",", ".")) for cell in cells)
    days = curve_of(point)
    assert (len(days), days[day("2024-09-30")][:2]) == (30, [77, 66])
    assert sum(map(sum, days.values())) == kwh * 1000
    assert inspect(path.read_bytes())["curve_kwh"] == kwh


def test_a_curve_is_the_points_that_its_title_its_name_or_the_user_says(point):
    second, third = supply().point, supply().point
    content = curve_file({"01/02/2026": FLAT})
    assert load(curve_file({"01/02/2026": FLAT}, above=f"POD;{point}\n"), f"{third}.csv").created == 1
    assert load(content, f"Export_{second.code.lower()}_feb.csv").created == 1
    assert "is about" in load(content, f"{second}.csv", point=third.code).problems[0].message
    assert load(content, point=third.code).created == 1
    assert "This very file" in load(content, point=third.code).notes[0]
    assert curve_of(point) == curve_of(second) == curve_of(third) == {day("2026-02-01"): [100] * 96}


def test_a_later_curve_adds_and_replaces_days_and_leaves_out_those_with_gaps(point):
    load(curve_file({"01/02/2026": FLAT, "02/02/2026": FLAT}), point=point.code)
    later = {"02/02/2026": ["1,250"] * 96, "03/02/2026": FLAT, "04/02/2026": [*FLAT[:50], *[""] * 46]}
    report = load(curve_file(later), point=point.code)
    assert (report.created, report.updated, "04/02/2026" in report.notes[0]) == (1, 1, True)
    assert [wh[0] for wh in curve_of(point).values()] == [100, 1250, 100]


def test_a_curve_that_lacks_a_column_is_told_so(point):
    content = curve_file({"01/02/2026": FLAT[1:]}).replace("00:00-00:15;", "")
    assert "96 quarters" in load(content, point=point.code).problems[0].message


def test_a_curve_far_above_the_points_power_is_remarked_on(point):
    assert "400,0 kW" in load(curve_file({"01/02/2026": ["100"] * 96}), point=point.code).notes[0]


@pytest.mark.parametrize(
    ("on", "values", "expected"),
    [
        ("29/03/2026", FLAT[:92], [100] * 92),
        ("29/03/2026", [*FLAT[:8], *[""] * 4, *FLAT[12:]], [100] * 92),
        ("29/03/2026", [*FLAT[:8], *["0"] * 4, *FLAT[12:]], [100] * 92),
        ("29/03/2026", [*FLAT[:92], *["0"] * 4], [100] * 92),
        ("29/03/2026", FLAT, [100] * 8 + [200] * 4 + [100] * 80),
        ("25/10/2026", [*FLAT, *FLAT[:4]], [100] * 100),
        ("25/10/2026", FLAT, [100] * 8 + [50] * 8 + [100] * 84),
    ],
)
def test_days_on_which_the_clocks_change_keep_their_total(point, on, values, expected):
    assert load(curve_file({on: values}), point=point.code).problems == []
    assert list(curve_of(point).values()) == [expected]


@pytest.mark.parametrize(
    "content",
    [
        curve_file({"01/02/2026": ["-1", *FLAT[1:]]}),
        curve_file({"01/02/2026": ["boh", *FLAT[1:]]}),
        curve_file({"01/02/2026": [*FLAT, "1"]}),
        curve_file({"11/11/2026": FLAT}),
        curve_file({"01/02/2026": FLAT})[:-61],
    ],
    ids=["negative", "text", "too long", "future", "cut short"],
)
def test_a_bad_curve_is_refused_by_line(point, content):
    assert faults(load(content, point=point.code)) == [(2, "")]
