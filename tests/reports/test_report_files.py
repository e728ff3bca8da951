import json
from datetime import datetime
from io import BytesIO

import pytest
from django.core.management import CommandError, call_command
from openpyxl import load_workbook
from pypdf import PdfReader

from backoffice.files import EXPORTS
from backoffice.reports.output import writing
from common import commands
from common.models import Access
from common.tables import to_xlsx
from tests.reports.sample import NAME, samples, url  # noqa: F401
from tests.story import make_contract

pytestmark = pytest.mark.usefixtures("samples")


@pytest.fixture
def fetch(as_role):
    client = as_role("credit")
    return lambda address=None, **asked: client.get(address or url(), asked).getvalue()


@pytest.fixture
def export_report(monkeypatch, tmp_path):
    monkeypatch.setattr(commands, "database_is_migrated", lambda: True)

    def run(arguments):
        call_command("export_report", *arguments.split(), "--output", tmp_path / "out.csv")
        return (tmp_path / "out.csv").read_text("utf-8-sig").splitlines()

    return run


def test_a_workbook_states_the_question_in_italian_and_holds_real_values(fetch):
    summary, months, sales = load_workbook(BytesIO(fetch(format="xlsx", commodity="gas")))
    assert list(summary.values)[1:5] == [
        ("Periodo", "01/01/2026 – 31/03/2026"),
        ("Situazione al", "10/03/2026"),
        ("Servizio", "Gas"),
        ("Taken (€)", 724.5),
    ]
    assert list(months.values)[1::3] == [
        (datetime.fromisoformat("2026-01-01"), 31, 325.5),
        ("Total", 69, 724.5),
    ]
    assert (months["C2"].number_format, sales["A2"].number_format) == ("#,##0.00", "dd/mm/yyyy")
    assert (sales["B2"].value, sales["B2"].data_type) == (NAME, "s")


def test_a_table_too_long_for_a_sheet_goes_on_in_the_next(fetch, monkeypatch):
    monkeypatch.setattr(to_xlsx, "MOST_ROWS", 31)
    sheets = load_workbook(BytesIO(fetch(format="xlsx"))).worksheets[2:]
    assert [(sheet.title, sheet["A1"].value, sheet.max_row - 1) for sheet in sheets] == [
        ("Sales", "Day", 30),
        ("Sales (2)", "Day", 30),
        ("Sales (3)", "Day", 9),
    ]


def test_a_csv_holds_one_table_as_italian_excel_reads_it(fetch):
    assert (
        fetch(format="csv", first="2026-03-01")
        == "\ufeffMonth;Sales;Amount (€)\r\n01/03/2026;10;105,00\r\n".encode()
    )
    line = '01/03/2026;"\'=HYPERLINK(""x"") <b>Rossi</b>";10,50'
    assert fetch(format="csv", first="2026-03-01", table=2).decode().splitlines()[1] == line
    assert (
        fetch(url(page="rows"), format="csv", **{"pick-month": "2026-03-01"}).decode().splitlines()[1] == line
    )


def test_a_file_that_does_not_exist_is_refused(as_role):
    client = as_role("credit")
    assert client.get(url(), {"format": "doc"}).status_code == 404
    assert "3" in str(*client.get(url(), {"format": "csv", "table": 3}, follow=True).context["messages"])


def test_a_pdf_repeats_its_headers_numbers_its_pages_and_says_where_it_is_cut(fetch, monkeypatch):
    monkeypatch.setattr(writing, "PDF_CELLS", 180)
    monkeypatch.setattr(writing, "SHORT_TABLE", 10)
    monkeypatch.setattr(writing, "UPRIGHT_COLUMNS", 2)
    pages = PdfReader(BytesIO(fetch(format="pdf"))).pages
    texts = [" ".join(page.extract_text().split()) for page in pages]
    assert all(page.mediabox.width > page.mediabox.height for page in pages)
    assert f"Pagina 2 di {len(pages)}" in texts[1] and "Customer" in texts[-1]
    whole = " ".join(texts)
    assert "solo le prime 60 righe su 69" in whole and whole.count("<b>Rossi</b>") == 60


def test_the_command_writes_a_report_and_records_it(export_report):
    assert (
        export_report("takings --from 2026-02-01 --to 2026-02-28 --as-of 2026-02-02")[1]
        == "01/02/2026;2;21,00"
    )
    assert Access.objects.get().what == "takings_2026-02-01_2026-02-28.csv"
    assert export_report("takings --period last-month")[1:] == ["01/02/2026;28;294,00"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("takings --as-of 2026-03-11", "still to come"),
        ("takings --commodity coal", "electricity, gas"),
        ("secrets --commodity gas", "no filter"),
        ("takings --table 9", "9"),
        ("takings --period today --to 2026-01-01", "either"),
    ],
)
def test_the_command_refuses_and_leaves_an_earlier_file_alone(export_report, tmp_path, arguments, cause):
    (tmp_path / "out.csv").write_text("earlier")
    with pytest.raises(CommandError, match=cause):
        export_report(arguments)
    assert (tmp_path / "out.csv").read_text() == "earlier"


def test_a_streamed_json_export_is_laid_out_as_a_whole_one(settings):
    for count in range(3):
        text = EXPORTS["supplies"].write("json", settings.FORNITURA_TODAY).decode()
        assert text == json.dumps(json.loads(text), ensure_ascii=False, indent=1) + "\n"
        assert len(json.loads(text)) == EXPORTS["supplies"].size() == count
        make_contract()
