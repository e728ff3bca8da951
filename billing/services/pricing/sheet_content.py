"""What an offer's documents say. Every amount in them comes from the engine that prices the bills."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from billing.models import Sheet
from billing.rules.pricing import Section, Supply
from billing.rules.pricing.sale import index_of
from billing.services.pricing import tariffs
from billing.services.pricing.estimates import Estimator
from common.charts import draw
from common.errors import Refusal
from common.money import format_number
from common.workdays import plus_months
from contracts.models import Offer, Seller
from contracts.rules.market import Index, Missing
from contracts.rules.offer import Audience, Charge, Per, Phase, Prices, Source
from contracts.rules.regions import GAS_AREA_OF, GAS_AREAS
from contracts.services import indices, offer_words

# kWh, kW, and whether resident.
HOMES = (
    (1500, "3", True),
    (2200, "3", True),
    (2700, "3", True),
    (3200, "3", True),
    (900, "3", False),
    (4000, "3", False),
    (3500, "4.5", True),
    (6000, "6", True),
)
GAS_SMC = (120, 480, 700, 1400, 2000, 5000)
AREA_NAMES = (
    "Nord occidentale",
    "Nord orientale",
    "Centrale",
    "Centro-sud orientale",
    "Centro-sud occidentale",
    "Meridionale",
)

CHART_MONTHS = 12
# A month's mean is published after it ends, so the chart may stop this many months before the present one.
MOST_MONTHS_BEHIND = 2


@dataclass(frozen=True)
class Spend:
    supply: Supply
    yearly: int
    amount: Decimal
    reference: Decimal | None = None

    @property
    def area_regions(self) -> tuple[str, ...]:
        return GAS_AREAS[GAS_AREA_OF[self.supply.region]]

    @property
    def difference(self) -> Decimal:
        return self.amount - (self.reference or 0)

    @property
    def percent(self) -> Decimal:
        return 100 * self.difference / (self.reference or 1)


class SheetContent:
    def __init__(self, offer: Offer, today: date, *, household: bool) -> None:
        seller = Seller.objects.first()
        if seller is None:
            raise Refusal(
                _("No letter can be written until a manager enters the seller's details, under Settings.")
            )
        self.seller = seller
        self.offer = offer
        self.prices = offer.prices
        self.today = today
        self.household = household
        self.estimator = Estimator(today)

    def words(self) -> dict[str, Any]:
        phases = offer_words.phases(self.offer, Audience.HOMES if self.household else Audience.OTHERS)
        return {
            "seller": self.seller,
            "offer": self.offer,
            "prices": self.prices,
            "terms": self.offer.terms,
            "today": self.today,
            "household": self.household,
            "is_invented": self.estimator.is_invented,
            "audiences": self._audiences(),
            "phases": phases,
            "sources": {each.charge.source for phase in phases for each in phase.charges} - {None},
            "exit_fees": _exit_fees(self.prices),
            "clauses": offer_words.clauses(self.offer),
            "first_costs": {per.value: _plain(phases[0].charges, per) for per in Per},
            "extras": [each for each in phases[0].charges if each.charge.is_conditional],
        }

    def _audiences(self) -> list[str]:
        """An offer open to all has two copies, and each names its own customers."""
        return ["clienti domestici"] if self.household else self.offer.audiences[self.offer.for_households :]

    def figures(self, kind: Sheet.Kind) -> dict[str, Any]:
        with tariffs.naming_what_is_missing():
            if kind == Sheet.Kind.CONDITIONS:
                return self._shares()
            if kind == Sheet.Kind.COMPARISON:
                return {"tables": list(self._spend(self._reference()))}
            return {"tables": list(self._spend()) if self.household else [], **self._chart()}

    def _spend(self, reference: Prices | None = None) -> Iterator[tuple[str, list[Spend]]]:
        """One table for electricity, and one for each area for gas."""

        def spend(supply: Supply, yearly: int) -> Spend:
            def on(prices: Prices) -> Decimal:
                return self.estimator.year(prices, supply, Decimal(yearly)).taxable

            return Spend(supply, yearly, on(self.prices), on(reference) if reference else None)

        home = Supply(starts_on=self.estimator.first, is_gas=self.offer.is_gas)
        if self.offer.is_gas:
            for name, regions in zip(AREA_NAMES, GAS_AREAS.values(), strict=True):
                yield name, [spend(replace(home, region=regions[0]), smc) for smc in GAS_SMC]
        else:
            yield (
                "",
                [
                    spend(replace(home, power_kw=Decimal(kw), resident=resident), kwh)
                    for kwh, kw, resident in HOMES
                ],
            )

    def _reference(self) -> Prices:
        """The service for vulnerable customers, as an offer: its regulated price and retail fees."""

        def tariff(key: str) -> Decimal:
            return self.estimator.tariffs.rate(self.today, key).value

        if self.offer.is_gas:
            charges = [
                Charge(label="CMEM", source=Source.PSV, price=tariff("qvd_v_d")),
                Charge(label="CCR", source=Source.CCR),
                Charge(label="QVD", per=Per.YEAR, price=tariff("qvd_f_d")),
            ]
        else:
            regulated = indices.market(self.today, self.today).mean(Index.PE, self.today)
            charges = [
                Charge(label="PE", price=regulated),
                Charge(label="PCV", per=Per.YEAR, price=tariff("pcv_c")),
            ]
        return Prices(phases=(Phase(charges=tuple(charges)),))

    def _shares(self) -> dict[str, Any]:
        supply, yearly = self.estimator.typical_customer(self.offer, household=self.household)
        bill = self.estimator.year(self.prices, supply, yearly)
        labels = {
            Section.SALE: "Vendita",
            Section.NETWORK: "Uso della rete",
            Section.SYSTEM: "Oneri generali di sistema",
        }
        shares = [
            (label, bill.of(section), 100 * bill.of(section) / bill.taxable)
            for section, label in labels.items()
        ]
        return {"supply": supply, "yearly": yearly, "bill": bill, "shares": shares}

    def _chart(self) -> dict[str, Any]:
        source = next((phase.wholesale for phase in self.prices.phases if phase.wholesale), None)
        if source is None:
            return {}
        index, this_month = index_of(source), self.estimator.first
        last = indices.last_known(index, this_month)
        if last is None or last < plus_months(this_month, -MOST_MONTHS_BEHIND):
            raise Missing("index", index, plus_months(last, 1) if last else plus_months(this_month, -1))
        months = [plus_months(last, offset) for offset in range(1 - CHART_MONTHS, 1)]
        market = indices.market(months[0], last)
        values = [market.mean(index, month) for month in months]
        return {
            "index": index,
            "source": source,
            "chart": draw("line", [f"{month:%m/%y}" for month in months], {index: values}),
            "highest": max(zip(values, months, strict=True)),
            "latest": (values[-1], last),
        }


def _exit_fees(prices: Prices) -> list[tuple[str, Decimal]]:
    """The last row also caps every higher power."""
    rows = sorted(prices.exit_fees, key=lambda row: row.up_to_kw)
    limits = [f"{format_number(row.up_to_kw)} kW" for row in rows[:-1]]
    labels = [*(f"fino a {limit}" for limit in limits), f"oltre {limits[-1]}" if limits else "qualsiasi"]
    return [(label, row.at_most) for label, row in zip(labels, rows, strict=False)]


def _plain(charges: list[offer_words.WordedCharge], per: Per) -> list[offer_words.WordedCharge]:
    return [each for each in charges if each.charge.per == per and not each.charge.is_conditional]
