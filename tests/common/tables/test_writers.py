import io
from datetime import UTC, date, datetime
from decimal import Decimal

import openpyxl
import pytest
from django.utils.translation import gettext_lazy

from common.tables import Choice, Code, Column, Text, read_table, write_csv, write_template
from common.tables.to_xlsx import Tab, stream_xlsx


def write_xlsx(headers, rows, title):
    output = io.BytesIO()
    stream_xlsx(output, [Tab(title, headers, rows)])
    return output.getvalue()


def opened(data):
    return openpyxl.load_workbook(io.BytesIO(data))


def test_csv_is_what_italian_excel_opens():
    row = ["A;B", Decimal("-1234.50"), 7, date(2026, 1, 2), True, False, None, "=1+1"]
    assert write_csv(["città"], [row]).decode() == (
        '\ufeffcittà\r\n"A;B";-1234,50;7;02/01/2026;sì;no;;\'=1+1\r\n'
    )


@pytest.mark.parametrize("write", [write_csv, lambda headers, rows: write_xlsx(headers, rows, "Dati")])
def test_text_that_looks_like_a_formula_is_read_back_as_it_was(write):
    texts = ["=1+1", "+39 02 1234", "-1", "@casa", "'=1", "'O sole"]
    table = read_table(write(["nome"], [[text] for text in texts]), [Column("nome", Text())])
    assert [row["nome"] for row in table.rows] == texts


def test_xlsx_has_real_numbers_and_dates_and_no_formulas():
    row = ["=1+1", "00184", "a\x00b", Decimal("1234.50"), date(2026, 1, 2), True]
    cells = opened(write_xlsx(list("abcdef"), iter([row]), "Dati")).active[2]
    assert [(cell.data_type, cell.number_format) for cell in cells] == [
        *[("s", "@")] * 3,
        ("n", "#,##0.00"),
        ("d", "dd/mm/yyyy"),
        ("s", "@"),
    ]
    assert [cell.value for cell in cells[:4]] == ["=1+1", "00184", "ab", 1234.5]


def test_an_instant_is_written_in_italian_time():
    instant = datetime(2026, 1, 1, 23, 30, tzinfo=UTC)
    assert "02/01/2026 00:30" in write_csv(["a"], [[instant]]).decode()
    assert opened(write_xlsx(["a"], [[instant]], "Dati")).active["A2"].value.day == 2


def test_xlsx_has_a_legal_title_a_bold_frozen_header_and_fitting_widths():
    sheet = opened(write_xlsx(["nome"], [["x" * 30]], "Scaduto al 31/12/2026 per cliente e zona")).active
    assert sheet.title == "Scaduto al 31 12 2026 per clien"
    assert sheet["A1"].font.bold
    assert sheet.freeze_panes == "A2"
    assert sheet.column_dimensions["A"].width == 34


TEMPLATE = [
    Column("cap", Code(digits=5), help=gettext_lazy("Five digits"), example="00184"),
    Column("tensione", Choice({"BT": 1, "MT": 2}), required=False),
]


def test_a_template_keeps_codes_as_text_and_explains_its_columns():
    data, guide = opened(write_template(TEMPLATE))
    assert list(data.values) == [("cap", "tensione")]
    assert data.column_dimensions["A"].number_format == "@"
    assert list(guide.values)[1:] == [
        ("A: cap", "sì", "Five digits", "00184"),
        ("B: tensione", "no", "BT, MT", None),
    ]


def test_a_template_is_read_empty_and_filled_in():
    assert read_table(write_template(TEMPLATE), TEMPLATE).problems == []
    workbook, filled = opened(write_template(TEMPLATE)), io.BytesIO()
    workbook.active.append(["00184", "bt"])
    workbook.save(filled)
    assert [row.values for row in read_table(filled.getvalue(), TEMPLATE).rows] == [
        {"cap": "00184", "tensione": 1}
    ]
