"""The tables that hold prices, told apart by their headers."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import gettext as _

from common.errors import Invalid, Refusal
from common.tables import Column, Day, Number, Row, Sheet, normalise_header, read_sheets, read_table
from common.tables.header import find_header, spellings
from contracts.formats.prices import plain_table
from contracts.formats.prices.cells import Month, Price
from contracts.formats.prices.found import NotPrices, Prices, in_our_unit
from contracts.rules.bands import Band
from contracts.rules.market import Index
from contracts.rules.means import Unit, unit_of

_PORTAL_COLUMNS = {
    f"{index} ({unit_of(index)})": index for index in (Index.PUN, Index.PSV, Index.PE, Index.CMEM)
}
# A table of consumption has months and bands too, but says whose they are.
_METERING_WORDS = {"pod", "pdr"}


class Layout(NamedTuple):
    columns: Sequence[Column]
    add_row: Callable[[Row, Prices], None]
    one_of: Sequence[str] = ()  # optional columns, of which it needs at least one
    has_spare_columns: bool = True  # as published, so they deserve no remark

    def fits(self, sheets: Sequence[Sheet]) -> bool:
        for sheet in sheets:
            with suppress(Refusal):
                header = find_header([sheet], self.columns)
                words = {word for name in header.ignored() for word in normalise_header(name).split("_")}
                if not words & _METERING_WORDS and (not self.one_of or set(self.one_of) & set(header.names)):
                    return True
        return False


def _price(row: Row, column: str, index: Index, unit: Unit, *, is_hourly: bool = False) -> Decimal:
    try:
        return in_our_unit(index, row[column], unit, is_hourly=is_hourly)
    except Invalid as error:
        raise Invalid(column, str(error)) from None


def _add_gme(row: Row, prices: Prices) -> None:
    price = _price(row, "PUN", Index.PUN, Unit.MWH, is_hourly=True)
    is_quarter = row["quarto"] is not None
    prices.add_pun(row.line, row["data"], plain_table.position(row), price, is_quarter=is_quarter)


def _add_portal(row: Row, prices: Prices) -> None:
    for column, index in _PORTAL_COLUMNS.items():
        if row[column] is not None:
            price = _price(row, column, index, unit_of(index))
            prices.add_month(row.line, index, row["AnnoMese"], Band.F0, price)


def _add_bands(row: Row, prices: Prices) -> None:
    for band in Band:
        if row[band] is not None:
            prices.add_month(row.line, Index.PUN, row["mese"], band, _price(row, band, Index.PUN, Unit.KWH))


PLAIN = Layout(plain_table.COLUMNS, plain_table.add_row, has_spare_columns=False)
GME = Layout(
    (
        Column("data", Day(), aliases=("Data/Date (YYYYMMDD)", "Data/Date", "Date")),
        Column("ora", Number(0), False, aliases=("Ora/Hour", "Hour")),
        Column("quarto", Number(0), False, aliases=("Periodo/Period", "Periodo", "Period")),
        Column("PUN", Price(), aliases=("PUN Index GME", "PUN Index", "PUN (€/MWh)")),
    ),
    _add_gme,
    one_of=("ora", "quarto"),
)
PORTAL = Layout(
    (Column("AnnoMese", Month()), *(Column(name, Price(), False) for name in _PORTAL_COLUMNS)),
    _add_portal,
    one_of=tuple(_PORTAL_COLUMNS),
    has_spare_columns=False,
)
BY_BAND = Layout(
    (Column("mese", Month(), aliases=("month",)), *(Column(band.value, Price(), False) for band in Band)),
    _add_bands,
    one_of=tuple(Band),
)
LAYOUTS = (PLAIN, GME, PORTAL, BY_BAND)


def read_price_table(content: bytes, prices: Prices) -> None:
    layout = _layout_of(content)
    table = read_table(content, layout.columns)
    if table.ignored and not layout.has_spare_columns:
        prices.notes.append(_("Columns ignored: %(names)s.") % {"names": ", ".join(table.ignored)})
    for problem in table.problems:
        prices.fault(problem.line, problem.column, problem.message)
    for row in table.rows:
        try:
            layout.add_row(row, prices)
        except Invalid as error:
            prices.fault(row.line, error.field, str(error))


def _layout_of(content: bytes) -> Layout:
    try:
        sheets = read_sheets(content, {name for layout in LAYOUTS for name in spellings(layout.columns)})
        if layout := next((layout for layout in LAYOUTS if layout.fits(sheets)), None):
            return layout
        find_header(sheets, PLAIN.columns)  # it says what the header lacks to be our own table
    except Refusal as refusal:
        raise NotPrices(str(refusal)) from refusal
    raise NotPrices(_("The table names supply points, so it is not one of market prices."))
