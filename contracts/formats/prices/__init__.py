"""Market prices, from any of the files that carry them."""

from contracts.formats.prices.files import read_prices
from contracts.formats.prices.found import NotPrices, Prices

__all__ = ["NotPrices", "Prices", "read_prices"]
