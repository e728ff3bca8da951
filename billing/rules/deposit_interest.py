"""Legal interest on a deposit: simple, by day, over 365, from the day after it was paid."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from billing.rules.interest import Index, Rates, Stretch
from common.money import ZERO, to_cents, total
from common.workdays import plus
from contracts.rules.market import Missing


@dataclass(frozen=True)
class Earned:
    stretches: tuple[Stretch, ...] = ()

    @property
    def amount(self) -> Decimal:
        return to_cents(total(each.principal * each.percent * each.days for each in self.stretches) / 36500)


def still_held(
    held: Decimal, paid: Iterable[tuple[date, Decimal]], start: date
) -> Iterator[tuple[date, Decimal]]:
    """Since when each part has been held. Draws took the oldest, and what has no date is from the start."""
    for since, amount in (*sorted(paid, reverse=True), (start, held)):
        if part := min(amount, held):
            yield since, part
            held -= part


def earned(parts: Iterable[tuple[date, Decimal]], until: date, rates: Rates) -> Earned:
    stretches = []
    for since, amount in sorted(parts):
        day = plus(since, 1)
        while day <= until:
            if (percent := rates.on(Index.LEGAL, day)) is None:
                raise Missing("legal_rate", "", day)
            last = min(rates.holds_until(Index.LEGAL, day), until)
            stretches.append(Stretch(day, last, amount, Index.LEGAL, percent, ZERO))
            day = plus(last, 1)
    return Earned(tuple(stretches))
