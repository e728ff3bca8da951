"""A year's consumption spread over its months, for estimates."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from functools import cache

from billing.rules.pricing.supply import Supply, Usage
from common.workdays import month_end, plus_months
from contracts.rules.bands import Band

TYPICAL_BANDS = {Band.F1: Decimal("0.33"), Band.F2: Decimal("0.31"), Band.F3: Decimal("0.36")}

# Each month's share of a year's gas, from January: the Portale Offerte's profiles C2 and C1 in zone E.
_COOKING_AND_WATER = "13.4956479 11.2628566 11.1005836 7.5419819 6.2026357 5.4659533 5.1313777 5.2406872 5.9102822 7.2982139 9.1423084 12.2074716"  # noqa: E501
_HEATING = "24.2610252 17.5032776 10.9498316 4.831774 0 0 0 0 0 5.5194873 14.8851505 22.0494524"
WITHOUT_HEATING_SMC = 480
EVEN_CATEGORIES = ("C4", "T1")  # cooling and industry, for which no profile is bundled


@cache
def _share(profile: str, month: int) -> Decimal:
    shares = [Decimal(each) for each in profile.split()]
    return shares[month - 1] / sum(shares)


def gas_in_month(yearly: Decimal, month: int, use_category: str = "") -> Decimal:
    """Unless the category says otherwise, what is over 480 Smc a year is taken to be heating."""
    if use_category in EVEN_CATEGORIES:
        return yearly / 12
    base = {"C1": Decimal(0), "C2": yearly}.get(use_category, min(yearly, Decimal(WITHOUT_HEATING_SMC)))
    return base * _share(_COOKING_AND_WATER, month) + (yearly - base) * _share(_HEATING, month)


def spread(
    supply: Supply, first_month: date, yearly: Mapping[Band, Decimal], *, dual_fuel: bool = False
) -> list[Usage]:
    """Twelve months. Electricity is even, and gas follows the seasons. Brackets start empty."""
    usages: list[Usage] = []
    for offset in range(12):
        first = plus_months(first_month, offset)
        if supply.is_gas:
            amounts = {Band.F0: gas_in_month(yearly[Band.F0], first.month)}
        else:
            amounts = {band: amount / 12 for band, amount in yearly.items()}
        usages.append(
            Usage(
                first=first,
                last=month_end(first),
                amounts=amounts,
                used_before=sum((each.total for each in usages), Decimal(0)),
                dual_fuel=dual_fuel,
            )
        )
    return usages


def by_typical_bands(kwh: Decimal) -> dict[Band, Decimal]:
    return {band: kwh * share for band, share in TYPICAL_BANDS.items()}
