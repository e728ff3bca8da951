"""The days on which an offer's own prices move or expire, and whether a move needs a notice."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum, auto
from itertools import count

from common.workdays import plus, plus_months
from contracts.rules.bands import Band
from contracts.rules.offer import LOSSES, Charge, Per, Prices, Span

RENEWS_FOR_MONTHS = 12


class Move(StrEnum):
    TO_VARIABLE = auto()
    TO_FIXED = auto()
    RISE = auto()  # of any part, even if another falls
    CUT = auto()

    @property
    def needs_notice(self) -> bool:
        return self != Move.CUT


@dataclass(frozen=True, kw_only=True)
class Taker:
    """What decides which of an offer's charges a customer pays."""

    is_home: bool
    options: Collection[str] = ()
    voltage: str = "BT"

    def charges(self, span: Span) -> list[Charge]:
        return [
            each for each in span.phase.charges if each.is_for(is_home=self.is_home, options=self.options)
        ]


def span_on(prices: Prices, since: date, day: date) -> Span:
    return next(prices.spans(since, day, day))


def step_days(prices: Prices, since: date) -> list[date]:
    """The first days of later phases and of loyalty steps."""
    days = {day for day, _phase in prices.starts(since)}
    days |= {plus_months(since, step.from_month - 1) for step in prices.loyalty}
    return sorted(day for day in days if day > since)


def renewal_days(prices: Prices, since: date) -> Iterator[date]:
    """The day after the last phase ends, and its anniversaries for ever. None if it has no end."""
    begins_on, phase = prices.starts(since)[-1]
    if ends_on := phase.ends_on(since, begins_on):
        days = (plus_months(plus(ends_on, 1), RENEWS_FOR_MONTHS * years) for years in count())
        yield from (day for day in days if day > begins_on)


def move_on(prices: Prices, since: date, day: date, taker: Taker) -> Move | None:
    """None if this customer pays the same as on the day before."""
    spans = [span_on(prices, since, each) for each in (plus(day, -1), day)]
    before, after = (any(c.is_wholesale for c in taker.charges(span)) for span in spans)
    if before != after:
        return Move.TO_VARIABLE if after else Move.TO_FIXED
    old, new = (_costs(span, taker) for span in spans)
    differences = [new[part] - old[part] for part in {*old, *new}]
    if any(each > 0 for each in differences):
        return Move.RISE
    return Move.CUT if any(differences) else None


def _costs(span: Span, taker: Taker) -> defaultdict[object, Decimal]:
    """Each part that can't make up for another: a band, an index, a fee; with dual fuel and without."""
    costs: defaultdict[object, Decimal] = defaultdict(Decimal)
    for charge in taker.charges(span):
        weight = 1 + LOSSES[taker.voltage] if charge.adds_losses else Decimal(1)
        if charge.has_loyalty and charge.per != Per.UNIT:
            weight *= 1 - span.loyalty_percent / 100
        single_rate = max(charge.by_band.values(), default=0) if charge.price is None else charge.price
        for dual_fuel in (True,) if charge.needs_dual_fuel else (True, False):
            if charge.source:
                costs[dual_fuel, charge.source] += charge.factor * weight
            for band in Band:
                costs[dual_fuel, charge.per, band] += charge.by_band.get(band, single_rate) * weight
    return costs
