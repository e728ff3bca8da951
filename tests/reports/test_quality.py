from decimal import Decimal as D

import pytest

from backoffice.reports.quality import ServiceQuality
from backoffice.reports.shapes import Kind
from billing.services.bills import issuing
from billing.services.receivables import item_export
from common.errors import Refusal
from dunning.services.complaints import indemnities
from tests.billed import Billed, stretch_tariffs
from tests.care.complaints.story import Complaining
from tests.reports.figures import figures, headlines, lines, numbers, over, queries, snapshot, value, values
from tests.story import day

pytestmark = pytest.mark.django_db

ANSWER, INFORMATION = "Reasoned answer to a complaint", "Answer to an information request"
HOME = "Low voltage, household"


def year(as_of):
    return over(ServiceQuality, "2026-01-01", "2026-12-31", as_of)


def complaints():
    """All received on 2 February, but for the last two."""
    Complaining().complain().answer()  # the same day
    Complaining().complain().on("2026-03-05").answer()  # 31 days: 30 €
    item_export.pass_on(day("2026-03-20"))
    for cause in ("outside", "force_majeure"):
        late = Complaining().complain().on("2026-03-15").answer()  # 41 days
        indemnities.excuse(late.complaint, "answer", cause, "Prova", day("2026-03-16"), None)
    Complaining().complain(kind="information").on("2026-02-12").answer("")
    Complaining().complain(kind="information")
    Complaining(gas=True).complain(received="2026-01-20")  # past 60 days on 22 March: 60 €
    Complaining().complain(received="2025-12-31")


def test_the_years_table_by_indicator_customer_type_and_month():
    complaints()
    result = year("2026-03-30").build()
    times, money, summary = result.tables

    assert [values(row) for row in times.rows] == [
        [ANSWER, HOME, "2026-02-01", *numbers("4 0 1 1 1 1 28.25")],
        [ANSWER, "Gas", "2026-01-01", *numbers("1 1 0 0 0 0 -")],
        [INFORMATION, HOME, "2026-02-01", *numbers("2 1 1 0 0 0 10")],
    ]
    assert [values(row)[3:] for row in (*money.rows, money.total)] == [
        [1, 30, 1, 30],
        [1, 60, 0, 0],
        [2, 90, 1, 30],
    ]
    assert lines(summary)[ANSWER] == numbers("5 1 1 1 1 33.33 28.25")
    assert [*headlines(result).values()] == [7, 40, 2, 90]
    assert result.warnings == ["Information requests answered in time: 50%, where the standard is 95%."]
    assert not year("2026-03-04").build().warnings  # the second request's 30 days are still running
    assert year("2026-03-30").weight() == 7


def test_each_figure_is_the_sum_or_the_mean_of_its_rows():
    complaints()
    report = year("2026-03-30")
    found = figures(report.build())

    assert len(found) > 40
    for figure, kind in found:
        table = report.rows(figure.pick)
        column = [value(row[-1]) for row in table.rows]
        whole = D(sum(column)) / (len(column) if kind in (Kind.DAYS, Kind.PERCENT) else 1)
        assert figure.value == table.total[-1] == round(whole, 2), figure
        assert all("/complaint/" in row[0].url for row in table.rows)


def test_the_table_of_a_day_is_the_same_when_asked_later():
    story = Complaining().complain("wrong_bill")
    taken, count = snapshot(year("2026-03-10")), queries(year("2026-03-10"))
    story.on("2026-03-12").answer("upheld", "10")
    Complaining("2026-03-12").complain(received="2026-03-01")

    assert snapshot(year("2026-03-10")) == taken != snapshot(year("2026-03-12"))
    assert queries(year("2026-03-12")) <= count + 1  # one more finds the indemnities that were paid


def test_an_indemnity_stays_paid_on_the_days_before_its_bill_was_cancelled():
    stretch_tariffs()
    home = Billed(starts="2026-01-01", yearly_use=3650)
    story = Complaining()
    story.contract = home.contract
    story.complain().on("2026-03-05").answer()  # 31 days: 30 €
    issuing.cancel(home.bill("2026-02", "2026-03-10"), "errore", day("2026-03-20"))

    paid = [value(year(f"2026-03-{each:02}").build().tables[1].total[-1]) for each in (9, 10, 19, 20)]
    assert paid == [0, 30, 30, 0]


@pytest.mark.parametrize(
    "pick",
    [
        {},
        {"figure": "_judged"},
        {"figure": "received", "type": "water"},
        {"figure": "received", "month": "2025-12"},
    ],
)
def test_a_bad_pick_is_refused(pick):
    with pytest.raises(Refusal, match="no such figure"):
        year("2026-03-30").rows(pick)
