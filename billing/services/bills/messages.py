"""What a bill tells of changes to its prices: those in its own days, and those to come."""

from collections.abc import Iterator, Sequence
from datetime import date

from billing.rules.pricing import Supply
from common.money import format_number
from common.workdays import plus_months
from contracts.models import PriceChange
from contracts.models.service_request import PowerChange
from contracts.rules import price_steps
from contracts.rules.offer import Prices

# The longest billing period, so that some bill always tells of a cut before it comes.
CUTS_AHEAD_MONTHS = 2


def of_changes(changes: Sequence[PriceChange], first: date, last: date) -> Iterator[str]:
    for change in changes:
        if change.effective_on < first or (change.new_offer and not change.is_firm):
            continue
        day, is_ahead = f"{change.effective_on:%d/%m/%Y}", change.effective_on > last
        if change.new_offer is None:
            verb = "cambiano" if is_ahead else "sono cambiati"
            yield f"Dal {day} i prezzi {verb} come previsto dalla sua offerta: veda il nostro avviso."
        elif is_ahead:
            yield f"Dal {day} si applica l’offerta {change.new_offer.name}, come le abbiamo comunicato."
        else:
            yield (
                f"Dal {day} si applica l’offerta {change.new_offer.name}. "
                f"I giorni precedenti sono ai prezzi di {change.old_offer.name}."
            )


def of_cuts(prices: Prices, supply: Supply, first: date, last: date, ends_on: date) -> Iterator[str]:
    """`ends_on` is the offer's last day on this contract."""
    taker = price_steps.Taker(is_home=supply.is_home, options=supply.options, voltage=supply.voltage)
    since, until = supply.offer_from, min(plus_months(last, CUTS_AHEAD_MONTHS), ends_on)
    for day in price_steps.step_days(prices, since):
        if first <= day <= until and price_steps.move_on(prices, since, day, taker) == price_steps.Move.CUT:
            yield f"Dal {day:%d/%m/%Y} paga meno: la sua offerta prevede un prezzo più basso o più sconto."


def of_power(changes: Sequence[PowerChange], first: date, last: date) -> Iterator[str]:
    for change in changes:
        if first <= change.effective_on <= last:
            old, new = (format_number(kw.normalize()) for kw in (change.old_power_kw, change.new_power_kw))
            yield f"Dal {change.effective_on:%d/%m/%Y} la potenza impegnata passa da {old} a {new} kW."
