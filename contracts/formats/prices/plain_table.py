"""Our own table of prices: one figure a line, of any index and period."""

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common.errors import Invalid
from common.tables import Choice, Column, Day, Number, Row, YesNo
from common.workdays import Calendar, plus
from contracts.formats.prices.cells import Month, Price, PriceUnit
from contracts.formats.prices.found import Prices, in_our_unit
from contracts.rules.bands import Band
from contracts.rules.market import Index
from contracts.rules.means import QUARTERS, Series, Unit

COLUMNS = (
    Column(
        "indice",
        Choice({name.value: name for name in (*Index, Series.PSV_WEEKEND)}),
        help=gettext_lazy("A weekend quote of the PSV is dated on the working day before the days off."),
        example="PUN",
    ),
    Column("mese", Month(), False, gettext_lazy("For a monthly value."), "09/2026"),
    Column(
        "data",
        Day(),
        False,
        gettext_lazy("In place of the month: the day of delivery, for the PUN or the PSV."),
        "30/09/2026",
        aliases=("giorno",),
    ),
    Column("ora", Number(0), False, gettext_lazy("For the PUN of an hour: from 1 to 23, 24 or 25."), "1"),
    Column(
        "quarto", Number(0), False, gettext_lazy("For the PUN of a quarter hour: from 1 to 92, 96 or 100.")
    ),
    Column(
        "fascia",
        Choice({band.value: band for band in Band}),
        False,
        gettext_lazy("For the PUN of a month. Empty or F0 means all hours."),
        "F1",
    ),
    Column("valore", Price(), example="132,50", aliases=("prezzo",)),
    Column(
        "unita",
        PriceUnit({unit.value: unit for unit in Unit}),
        help=gettext_lazy("Gas is at the standard PCS, 0,03852 GJ/Smc."),
        example="€/MWh",
        aliases=("unita di misura",),
    ),
    Column("previsione", YesNo(), False, gettext_lazy("Whether a monthly value is a forward."), "no"),
)


def add_row(row: Row, prices: Prices) -> None:
    is_weekend = row["indice"] == Series.PSV_WEEKEND
    index = Index.PSV if is_weekend else row["indice"]
    is_hourly = row["ora"] is not None or row["quarto"] is not None
    band = row["fascia"] or Band.F0
    _check_period(row, index, is_hourly=is_hourly)
    if band != Band.F0 and index != Index.PUN:
        raise Invalid("fascia", _("Only the PUN has bands."))
    try:
        price = in_our_unit(index, row["valore"], row["unita"], is_hourly=is_hourly)
    except Invalid as error:
        raise Invalid("unita" if error.field == "unit" else "valore", str(error)) from None

    if is_weekend:
        _check_eve_of_days_off(row)
        prices.add_psv(row.line, Series.PSV_WEEKEND, row["data"], price)
    elif row["mese"]:
        prices.add_month(row.line, index, row["mese"], band, price, is_forward=bool(row["previsione"]))
    elif is_hourly:
        prices.add_pun(row.line, row["data"], position(row), price, is_quarter=row["quarto"] is not None)
    else:
        prices.add_psv(row.line, Series.PSV, row["data"], price)


def _check_period(row: Row, index: Index, *, is_hourly: bool) -> None:
    if (row["data"] is None) == (row["mese"] is None):
        raise Invalid("mese", _("Give either the month or the day."))
    if is_hourly and not (index == Index.PUN and row["data"]):
        raise Invalid("ora", _("Only the PUN of a day has hours or quarter hours."))
    if row["mese"]:
        return
    if row["previsione"]:
        raise Invalid("previsione", _("A forward is for a whole month. Give the month in place of the day."))
    if index == Index.PUN and not is_hourly:
        raise Invalid("ora", _("Give the hour or the quarter hour, or the month in place of the day."))
    if index not in (Index.PUN, Index.PSV):
        raise Invalid("data", _("%(index)s is monthly. Give the month in place of the day."), index=index)


def position(row: Row) -> int:
    """Beside an hour, a quarter may count within that hour or within the day."""
    hour, quarter = row["ora"], row["quarto"]
    if hour is None and quarter is None:
        raise Invalid("ora", _("The cell is empty. Fill it in."))
    if hour is None or quarter is None:
        return int(quarter if hour is None else hour)
    return int((hour - 1) * QUARTERS + quarter if 1 <= quarter <= QUARTERS else quarter)


def _check_eve_of_days_off(row: Row) -> None:
    """A quote on any other day would never be used."""
    day, calendar = row["data"], Calendar()
    if not day or not calendar.is_working(day) or calendar.is_working(plus(day, 1)):
        raise Invalid("data", _("Date a weekend quote on the working day before the weekend or the holiday."))
