"""Changes of offer and of power. Each has a day of its own, at which a month is cut."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from billing.rules.pricing import Supply
from common.workdays import plus


@dataclass(frozen=True)
class NewOffer:
    since: date
    offer_id: int
    options: frozenset[str] = frozenset()


@dataclass(frozen=True)
class NewPower:
    since: date
    old_kw: Decimal
    new_kw: Decimal


@dataclass(frozen=True)
class Changes:
    """Both are in order of their days."""

    offers: Sequence[NewOffer] = ()
    powers: Sequence[NewPower] = ()

    def cut(self, first: date, last: date) -> Iterator[tuple[date, date]]:
        changes: list[NewOffer | NewPower] = [*self.offers, *self.powers]
        for day in sorted({each.since for each in changes if first < each.since <= last}):
            yield first, plus(day, -1)
            first = day
        yield first, last

    def on(self, day: date, offer_id: int, supply: Supply) -> tuple[int, Supply]:
        """For a day not yet billed, given the contract's first offer and the point's present power."""
        if later := [each for each in self.powers if each.since > day]:
            supply = replace(supply, power_kw=later[0].old_kw)
        return self._with_offer(day, offer_id, supply)

    def since_billed(self, day: date, offer_id: int, supply: Supply) -> tuple[int, Supply]:
        """A billed day keeps what it was billed at, unless a change turns out to have come before it."""
        for each in self.powers:
            if each.since <= day and supply.power_kw == each.old_kw:
                supply = replace(supply, power_kw=each.new_kw)
        return self._with_offer(day, offer_id, supply)

    def _with_offer(self, day: date, offer_id: int, supply: Supply) -> tuple[int, Supply]:
        new = next((each for each in reversed(self.offers) if each.since <= day), None)
        if new is None or supply.offer_since == new.since:
            return offer_id, supply
        return new.offer_id, replace(supply, offer_since=new.since, options=new.options)
