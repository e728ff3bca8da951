"""Regulated charges and taxes, by the month in which they apply."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from billing.rules.pricing.lines import figure
from contracts.rules.market import Missing
from contracts.rules.regions import plain


@dataclass(frozen=True)
class Dated:
    starts_on: date
    ends_on: date | None
    value: Decimal


@dataclass(frozen=True)
class GasTaxes:
    """€/Smc for the brackets up to 120, 480, 1,560 and above, in one town or in the rest of a region."""

    region: str
    town: str
    starts_on: date
    excise: tuple[Decimal, ...]
    surcharge: tuple[Decimal, ...]
    reduced_excise: Decimal
    reduced_surcharge: Decimal


@dataclass(frozen=True)
class Rate:
    value: Decimal
    formula: str


@dataclass(frozen=True)
class Tariffs:
    values: Mapping[str, Sequence[Dated]] = field(default_factory=dict)
    gas_taxes: Sequence[GasTaxes] = ()
    as_of: date | None = None  # for an estimate: this day's tariffs, in every month
    # A run asks the same few questions for every contract.
    _rates: dict[object, Rate] = field(default_factory=dict, init=False, repr=False, compare=False)
    _taxes: dict[object, GasTaxes] = field(default_factory=dict, init=False, repr=False, compare=False)

    def find(self, key: str, day: date) -> Decimal | None:
        """Where two periods hold the day, the one that began later wins."""
        day = self.as_of or day
        holding = [
            each for each in self.values.get(key, ()) if each.starts_on <= day <= (each.ends_on or date.max)
        ]
        return max(holding, key=lambda each: each.starts_on).value if holding else None

    def rate(self, day: date, *keys: str, else_total: str = "") -> Rate:
        """The sum of the keys. `else_total` names their total, for a month whose parts aren't known."""
        question = day, keys, else_total
        if question not in self._rates:
            self._rates[question] = self._sum(*question)
        return self._rates[question]

    def _sum(self, day: date, keys: Sequence[str], else_total: str) -> Rate:
        found = {key: self.find(key, day) for key in keys}
        missing = [key for key, value in found.items() if value is None]
        if missing and else_total and self.find(else_total, day) is not None:
            return self.rate(day, else_total)
        if missing:
            raise Missing("tariff", ", ".join(missing), self.as_of or day)
        values = {key: value or Decimal(0) for key, value in found.items()}
        return Rate(
            sum(values.values(), Decimal(0)),
            " + ".join(f"{key} {figure(each)}" for key, each in values.items()),
        )

    def gas_taxes_in(self, region: str, town: str, day: date) -> GasTaxes:
        question = region, town, self.as_of or day
        if question not in self._taxes:
            self._taxes[question] = self._nearest_taxes(*question)
        return self._taxes[question]

    def _nearest_taxes(self, region: str, town: str, day: date) -> GasTaxes:
        here = [
            each
            for each in self.gas_taxes
            if each.region == region and plain(each.town) in ("", plain(town)) and each.starts_on <= day
        ]
        if not here:
            raise Missing("gas_tax", f"{town} ({region})" if town else region, day)
        return max(here, key=lambda each: (bool(each.town), each.starts_on))


def fill(brackets: Iterable[int], before: Decimal, amount: Decimal) -> list[tuple[int, Decimal]]:
    """How much of `amount` falls in each bracket, counted from 1, when `before` is already used."""
    shares, floor = [], Decimal(0)
    for number, ceiling in enumerate([*map(Decimal, brackets), Decimal("Infinity")], 1):
        if (share := min(ceiling, before + amount) - max(floor, before)) > 0:
            shares.append((number, share))
        floor = ceiling
    return shares
