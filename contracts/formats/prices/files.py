"""Files of market prices, told by their content."""

from django.utils.translation import gettext as _

from common import xml
from common.errors import Refusal
from common.tables import archives
from contracts.formats.prices.found import NotPrices, Prices
from contracts.formats.prices.gme_xml import read_xml
from contracts.formats.prices.tables import read_price_table

_NAMES_SHOWN = 5


def read_prices(content: bytes) -> Prices:
    """Raises NotPrices for any other kind of file, and Refusal for one that can't be read at all."""
    prices = Prices()
    if xml.is_archive(content):
        _read_archive(archives.members(content), prices)
    else:
        _read_one(content, prices)
    prices.close()
    return prices


def _read_one(content: bytes, prices: Prices) -> None:
    (read_xml if xml.is_xml(content) else read_price_table)(content, prices)


def _read_archive(members: list[archives.Member], prices: Prices) -> None:
    skipped, damaged = [], 0
    for name, read in members:
        prices.file, content = name, read()
        try:
            _read_one(content, prices)
        except NotPrices:
            skipped.append(name)
        except Refusal as refusal:
            prices.fault(None, "", str(refusal))
            damaged += 1
    if len(skipped) + damaged == len(members):
        if damaged:
            raise NotPrices(prices.problems[0].message)
        raise NotPrices(_("No file in the ZIP holds prices that we read. Of GME's markets, only MGP counts."))
    if skipped:
        names = ", ".join(skipped[:_NAMES_SHOWN]) + ("…" if len(skipped) > _NAMES_SHOWN else "")
        prices.notes.append(_("Files ignored, with no prices that we read: %(names)s.") % {"names": names})
