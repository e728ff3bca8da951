"""The one reader for the tables that people save, and the writers of those we give them."""

from common.tables.cells import Choice, Code, Day, Kind, Money, Number, Text, YesNo
from common.tables.dates import is_month_first, parse_date
from common.tables.files import read_sheets
from common.tables.numbers import decimal_mark, parse_number
from common.tables.reader import read_table
from common.tables.sheets import Cell, Line, Sheet
from common.tables.table import Column, Problem, Row, Table
from common.tables.text import cell_text, normalise_header
from common.tables.to_csv import write_csv
from common.tables.to_xlsx import write_template

__all__ = [
    "Cell",
    "Choice",
    "Code",
    "Column",
    "Day",
    "Kind",
    "Line",
    "Money",
    "Number",
    "Problem",
    "Row",
    "Sheet",
    "Table",
    "Text",
    "YesNo",
    "cell_text",
    "decimal_mark",
    "is_month_first",
    "normalise_header",
    "parse_date",
    "parse_number",
    "read_sheets",
    "read_table",
    "write_csv",
    "write_template",
]
