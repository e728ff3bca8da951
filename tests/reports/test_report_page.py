from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from backoffice.admin.reports import pages
from backoffice.models.reports import Period
from backoffice.reports import periods
from backoffice.reports.output.display import in_words
from backoffice.reports.shapes import Kind
from common import charts
from tests.reports.sample import samples, url  # noqa: F401

pytestmark = pytest.mark.usefixtures("samples")


def table(page, number=0):
    return [[cell["text"] for cell in row] for row in page.context["shown"]["tables"][number]["page"]]


def test_a_report_opens_on_its_usual_months_up_to_today(as_role):
    page = as_role("credit").get(url())
    assert table(page) == [
        ["January 2026", "31", "325,50\xa0€"],
        ["February 2026", "28", "294,00\xa0€"],
        ["March 2026", "10", "105,00\xa0€"],
    ]
    for words in (
        "724,50",
        'value="01/01/2026"',
        'value="31/03/2026"',
        "Tips are left",
        "One sale a day",
        "<rect",
    ):
        assert words in page.text
    assert "<b>Rossi" not in page.text


def test_a_past_day_sees_nothing_after_it(as_role):
    page = as_role("credit").get(url(), {"as_of": "2026-02-03", "last": "2026-03-31"})
    assert [row[1] for row in table(page)] == ["31", "3", "0"]


def test_italian_dates_are_read_day_first_and_links_still_work(as_role, settings):
    settings.LANGUAGE_CODE = "it"
    client = as_role("credit")
    page = client.get(url(), {"first": "01/02/2026", "last": "03/02/2026"})
    assert table(page) == [["Febbraio 2026", "3", "31,50\xa0€"]]
    assert len(table(client.get(page.context["shown"]["tables"][0]["rows"][0][2]["url"]))) == 3


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ({"as_of": "2026-03-11"}, "still to come"),
        ({"first": "2026-02-02", "last": "2026-02-01"}, "ends before it starts"),
        ({"first": "2001-01-01"}, "at most 10 years"),
        ({"last": "9999-12-31"}, "9999 is out of range"),
        ({"first": "soon"}, "valid date"),
        ({"commodity": "coal"}, "valid choice"),
        ({"distributor": "999999999999999999999", "format": "csv"}, "valid choice"),
    ],
)
def test_a_question_that_makes_no_sense_is_told_why(as_role, asked, cause):
    page = as_role("credit").get(url(), asked)
    assert cause in page.text and "shown" not in page.context


def test_each_span_asks_for_its_own_dates(as_role):
    client = as_role("manager")
    assert list(client.get(url("secrets")).context["form"].fields) == ["as_of"]
    assert table(client.get(url("secrets"), {"as_of": "2026-01-31"})) == [["January 2026", "1", "10,50\xa0€"]]
    assert "3.832,50" in client.get(url("annual"), {"year": 2025}).text  # 365 days


def test_presets_and_figures_keep_the_filters(as_role):
    client = as_role("credit")
    presets = client.get(url(), {"commodity": "gas"}).context["presets"]
    page = client.get(next(link for label, link, _ in presets if label == "Last month"))
    assert [label for label, _, is_current in page.context["presets"] if is_current] == ["Last month"]
    rows = client.get(page.context["shown"]["tables"][0]["rows"][0][2]["url"])
    assert (len(table(rows)), rows.context["terms"][-1]) == (28, ("Service", "Gas"))
    assert 'href="/admin/rossi/"' in rows.text


def test_a_bad_pick_is_refused_in_words(as_role):
    assert "No such month." in as_role("credit").get(url(page="rows"), {"pick-month": "x"}).text


def test_a_long_table_is_paged_and_says_where_the_screen_stops(as_role, monkeypatch):
    monkeypatch.setattr(pages, "SCREEN_ROWS", 60)
    page = as_role("credit").get(url(), {"page2": 2})
    assert [row[0] for row in table(page, 1)][::9] == ["20/02/2026", "01/03/2026"]
    assert "Rows 51–60 of 69." in page.text and "shows the first 60" in page.text


def test_an_empty_report_says_what_to_try(as_role):
    page = as_role("credit").get(url(), {"first": "2026-04-01", "last": "2026-04-30"})
    assert "Try other dates" in page.text and page.context["shown"]["chart"] is None


@pytest.mark.parametrize(
    ("role", "answers"), [("operator", [403, 403]), ("credit", [200, 403]), ("manager", [200, 200])]
)
def test_a_shelf_decides_who_may_see_a_report(as_role, role, answers):
    client = as_role(role)
    shelves = client.get(reverse("admin:backoffice_reportfile_library")).text
    for slug, answer in zip(("takings", "secrets"), answers, strict=True):
        for address in (url(slug), url(slug, "rows"), url(slug) + "?format=csv"):
            assert client.get(address).status_code == answer
        assert (url(slug) in shelves) == (answer == 200)


@pytest.mark.parametrize(
    ("period", "first", "last"),
    [
        ("yesterday", "2028-01-04", "2028-01-04"),
        ("last-week", "2027-12-27", "2028-01-02"),
        ("this-month", "2028-01-01", "2028-01-31"),
        ("last-month", "2027-12-01", "2027-12-31"),
        ("last-quarter", "2027-10-01", "2027-12-31"),
        ("twelve-months", "2027-02-01", "2028-01-31"),
        ("last-year", "2027-01-01", "2027-12-31"),
    ],
)
def test_periods_seen_from_wednesday_5_january_2028(period, first, last):
    assert tuple(map(str, periods.days_of(Period(period), date(2028, 1, 5)))) == (first, last)


@pytest.mark.parametrize(
    ("value", "kind", "words"),
    [
        (Decimal("-0.004"), Kind.MONEY, "0,00\xa0€"),
        (Decimal("12.25"), Kind.PERCENT, "12,3%"),
        (Decimal("0.1"), Kind.PRICE, "0,100000"),
        (Decimal("66974.049"), Kind.QUANTITY, "66.974,0"),
        (12345, Kind.COUNT, "12.345"),
        (2026, Kind.TEXT, "2026"),
        (None, Kind.DAYS, "–"),
    ],
)
def test_a_value_is_worded_by_its_kind(value, kind, words):
    assert in_words(value, kind) == words


def test_a_stack_piles_gains_above_zero_and_losses_below():
    # From -20 to 80 on 100 points of height, so zero is at 12 + 80.
    drawing = charts.draw("stacked", ["a"], {"x": [50], "y": [-20], "z": [30]}, size=(200, 134))
    assert [(series.bars[0][1], series.bars[0][3]) for series in drawing.series] == [
        (42, 50),
        (92, 20),
        (12, 30),
    ]
    assert [rule[1] for rule in drawing.rules if rule[4]] == [92]


def test_a_line_breaks_where_a_value_is_missing():
    (series,) = charts.draw("line", list("abcd"), {"x": [1, None, 2, -1]}).series
    assert [step[0] for step in series.path.split()[::2]] == ["M", "M", "L"]


def test_bars_with_long_names_lie_down_and_keep_every_name():
    names = [f"Friuli-Venezia Giulia {number}" for number in range(20)]
    drawing = charts.draw("bars", names, {"x": range(1, 21)})
    assert set(names) <= {text for *_, text in drawing.texts}
    assert len({bar[0] for bar in drawing.series[0].bars}) == 1
