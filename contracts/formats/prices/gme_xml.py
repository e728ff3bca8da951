"""GME's daily XML: `Prezzi` rows by the hour, or `Prezzi15` rows by the quarter."""

from django.utils.translation import gettext as _

from common import xml
from common.errors import Invalid
from common.tables import Number, decimal_mark, parse_date, parse_number
from contracts.formats.prices.found import NotPrices, Prices, in_our_unit
from contracts.rules.market import Index
from contracts.rules.means import Unit

DAY_AHEAD = "MGP"
_WHOLE = Number(0)


def read_xml(content: bytes, prices: Prices) -> None:
    rows = list(xml.parse(content).iterchildren("Prezzi", "Prezzi15"))
    if not rows:
        raise NotPrices(_("The XML has no rows of GME's prices. Choose the file MGPPrezzi or MGPPrezzi15."))
    day_ahead = [row for row in rows if _market(row) == DAY_AHEAD]
    if not day_ahead:
        message = _("These are the prices of %(market)s. The PUN comes from the day-ahead market, MGP.")
        raise NotPrices(message % {"market": _market(rows[0])})
    mark = decimal_mark(xml.text(row, "PUN") for row in day_ahead) or ","
    for row in day_ahead:
        line: int = row.sourceline  # type: ignore[assignment]
        try:
            _add(row, line, mark, prices)
        except (ValueError, Invalid) as error:
            prices.fault(line, "", str(error))


def _market(row: xml.Element) -> str:
    return xml.text(row, "Mercato").upper() or DAY_AHEAD


def _add(row: xml.Element, line: int, mark: str, prices: Prices) -> None:
    is_quarter = row.tag == "Prezzi15" or xml.text(row, "Granularity") == "PT15"
    day = parse_date(_required(row, "Data"))
    position = _WHOLE.parse(_required(row, "Periodo" if is_quarter else "Ora"))
    price = in_our_unit(Index.PUN, parse_number(_required(row, "PUN"), mark), Unit.MWH, is_hourly=True)
    prices.add_pun(line, day, int(position), price, is_quarter=is_quarter)


def _required(row: xml.Element, tag: str) -> str:
    if text := xml.text(row, tag):
        return text
    raise ValueError(_("The row has no %(tag)s.") % {"tag": tag})
