"""A year's spend on an offer: today's tariffs, the seller's forward prices, and the one engine."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from billing.rules.pricing import Bill, Supply, Use, price, typical
from billing.services.pricing import tariffs
from common.workdays import plus, plus_months
from contracts.models import Customer, Offer
from contracts.rules.bands import Band
from contracts.rules.offer import Prices
from contracts.services import indices

USES: dict[str, Use] = {Customer.Kind.HOUSEHOLD: Use.DOMESTIC, Customer.Kind.CONDOMINIUM: Use.CONDOMINIUM}


def use_of(kind: str) -> Use:
    return USES.get(kind, Use.OTHER)


class Estimator:
    """For a supply that starts this month. With `carry`, a missing forward price is the last known."""

    def __init__(self, today: date, *, years: int = 1, carry: bool = False) -> None:
        self.today = today
        self.first = today.replace(day=1)
        self.last = plus(plus_months(self.first, 12 * years), -1)
        self.market = indices.forward_market(self.first, self.last, carry=carry)
        self.tariffs = tariffs.load(today, today, as_of=today)

    @property
    def is_invented(self) -> bool:
        return tariffs.any_invented(self.today) or indices.any_invented(self.first, self.last)

    def year(
        self,
        prices: Prices,
        supply: Supply,
        yearly: Decimal | Mapping[Band, Decimal],
        *,
        number: int = 1,
        dual_fuel: bool = False,
        with_taxes: bool = False,
    ) -> Bill:
        if isinstance(yearly, Decimal):
            yearly = {Band.F0: yearly} if supply.is_gas else typical.by_typical_bands(yearly)
        usages = typical.spread(
            supply, plus_months(self.first, 12 * (number - 1)), yearly, dual_fuel=dual_fuel
        )
        with tariffs.naming_what_is_missing():
            return price(
                prices, supply, usages, self.market, self.tariffs, is_estimate=True, with_taxes=with_taxes
            )

    def typical_customer(self, offer: Offer, *, household: bool) -> tuple[Supply, Decimal]:
        """The one whose spend the editor previews, and the economic conditions break down."""
        use = Use.DOMESTIC if household else Use.OTHER
        if offer.is_gas:
            return Supply(starts_on=self.first, is_gas=True, use=use, region="Lombardia"), Decimal(
                1400 if household else 5000
            )
        power, kwh = (3, 2_700) if household else (100, 200_000) if offer.voltage == "MT" else (10, 10_000)
        return Supply(
            starts_on=self.first, use=use, voltage=offer.voltage or "BT", power_kw=Decimal(power)
        ), Decimal(kwh)
