"""The months that a bill prices: the new ones, and the billed ones that have turned out otherwise."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import groupby

from billing.rules.bills import vat
from billing.rules.bills.content import Entry, Group, Month
from billing.rules.bills.facts import Facts, Period, Tables
from billing.rules.metering import consumption
from billing.rules.metering.consumption import Piece
from billing.rules.metering.readings import Basis
from billing.rules.pricing import Line, Usage, price
from billing.rules.pricing.lines import DAY, as_price, figure
from common.workdays import month_end, plus

DECLARED_FLAGS = ("reduced_vat", "reduced_excise", "pays_own_excise")


def to_price(facts: Facts, through: date) -> list[Month]:
    """In order. Gas brackets fill over the year, so a settled month also moves those that follow it."""
    standing: list[Month] = []
    for first, last in _parts(facts, *facts.brought_forward) if facts.brought_forward else ():
        standing.append(replace(_new(facts, first, last, standing), billed_before={}))
    for old in facts.billed.values():
        for first, last in _still_supplied(facts, old):
            standing.append(_again(facts, old, first, last, standing))
    for first, last in _parts(facts, facts.first_unbilled, through):
        standing.append(_new(facts, first, last, standing))

    now = {month.first: month for month in _sharing_limits(standing)}
    for first, old in facts.billed.items():
        if old.pieces:  # if not, its days were given back, and any that return are billed afresh
            month = now.get(first) or replace(old, amounts={}, pieces=(), bonus=())
            if month == old:
                del now[first]
            else:
                now[first] = replace(month, billed_before=old.amounts)
    return [now[first] for first in sorted(now)]


def _parts(facts: Facts, first: date, last: date) -> Iterator[tuple[date, date]]:
    return (part for month in consumption.months(first, last) for part in facts.changes.cut(*month))


def _still_supplied(facts: Facts, old: Month) -> Iterable[tuple[date, date]]:
    days = Period(facts.supply.starts_on, facts.cycle.supply_ends_on).shared_with(old.first, old.last)
    return facts.changes.cut(*days) if days and old.pieces else ()


def _new(facts: Facts, first: date, last: date, standing: Sequence[Month]) -> Month:
    pieces = facts.metering.pieces(first, last)
    # A declaration counts for the months on whose last billed day it holds.
    judged_on = min(month_end(last), facts.cycle.supply_ends_on or date.max)
    declared = {name for name, period in facts.declarations if period.shared_with(judged_on, judged_on)}
    flags: dict[str, bool] = {name: name in declared for name in DECLARED_FLAGS}
    offer_id, supply = facts.changes.on(first, facts.offer_id, facts.supply)
    return Month(
        first=first,
        last=last,
        amounts=facts.metering.amounts(pieces),
        pieces=tuple(pieces),
        offer_id=offer_id,
        supply=replace(supply, **flags),  # type: ignore[arg-type]
        used_before=_used_before(facts, first, standing),
        dual_fuel=any(period.shared_with(first, last) for period in facts.other_service),
        in_arrears=facts.in_arrears,
        is_vat_exempt="vat_exempt" in declared,
        bonus=tuple(_bonus(facts, first, last)),
    )


def _again(facts: Facts, old: Month, first: date, last: date, standing: Sequence[Month]) -> Month:
    """These days of a billed month, as they are now known. One estimate of ours never replaces another."""
    pieces = facts.metering.pieces(first, last)
    if _known(pieces) == _known(old.pieces):
        pieces, amounts = list(old.pieces), old.amounts
    else:
        amounts = facts.metering.amounts(pieces)
    offer_id, supply = facts.changes.since_billed(first, old.offer_id, old.supply)
    return replace(
        old,
        first=first,
        last=last,
        amounts=amounts,
        pieces=tuple(pieces),
        offer_id=offer_id,
        supply=supply,
        used_before=_used_before(facts, first, standing),
        bonus=tuple(_bonus(facts, first, last)),
        billed_before=old.billed_before if first == old.first else {},
    )


def _sharing_limits(months: Sequence[Month]) -> Iterator[Month]:
    """The excise's limits are for a whole month, so the parts that a change cuts share them by their use."""
    for _month, same in groupby(months, lambda month: month.first.replace(day=1)):
        parts = list(same)
        for part in parts:
            share = _share_of_limits(part, parts)
            yield part if share == part.share_of_limits else replace(part, share_of_limits=share)


def _share_of_limits(part: Month, parts: Sequence[Month]) -> Decimal | None:
    is_cut = len({(each.supply.offer_since, each.supply.power_kw) for each in parts}) > 1
    if not is_cut or part.supply.is_gas or not (used := sum(each.total for each in parts)):
        return None
    supplied = Decimal((parts[-1].last - parts[0].first).days + 1) / month_end(part.first).day
    return supplied * part.total / used


def _known(pieces: Sequence[Piece]) -> list[object]:
    """All that could change a price. An actual reading that confirms the customer's changes nothing."""
    return [
        (piece.first, piece.last, piece.basis == Basis.CURVE, piece.basis.is_estimate)
        + (() if piece.basis.is_ours else (dict(piece.amounts),))
        for piece in pieces
    ]


def _used_before(facts: Facts, first: date, standing: Sequence[Month]) -> Decimal:
    """The calendar year's Smc so far, with those that were billed elsewhere."""
    if not facts.supply.is_gas:
        return Decimal(0)
    if standing and standing[-1].first.year == first.year:
        return standing[-1].used_before + standing[-1].total
    pieces = facts.metering.pieces(max(date(first.year, 1, 1), facts.supply.starts_on), plus(first, -1))
    if first in facts.billed and any(piece.basis.is_ours for piece in pieces):
        return facts.billed[first].used_before
    return sum((piece.total for piece in pieces), Decimal(0))


def _bonus(facts: Facts, first: date, last: date) -> Iterator[Entry]:
    for period, yearly in facts.bonuses:
        if days := period.shared_with(first, last):
            yield Entry(
                group=Group.BONUS,
                label="Bonus sociale",
                first=days[0],
                last=days[1],
                quantity=Decimal((days[1] - days[0]).days + 1),
                unit=DAY,
                unit_price=as_price(-yearly / 365),
                formula=f"−{figure(yearly)} ÷ 365",
            )


def entries(facts: Facts, month: Month, tables: Tables) -> list[Entry]:
    """A settled month is priced whole again, at its own prices, less all that it has been charged."""
    priced = _priced(facts, month, tables)
    if not month.is_settlement:
        return priced
    undone = [entry.undone() for entry in facts.charged_for(month.first)]
    return [replace(entry, is_settlement=True) for entry in netted([*priced, *undone])]


def netted(entries: Iterable[Entry]) -> list[Entry]:
    alike: dict[tuple[object, ...], list[Entry]] = defaultdict(list)
    for e in entries:
        alike[e.group, e.label, e.first, e.last, e.unit, e.unit_price, e.vat_rate, e.nature].append(e)
    sums = (replace(same[0], quantity=sum((e.quantity for e in same), Decimal(0))) for same in alike.values())
    return [entry for entry in sums if entry.quantity]


def _priced(facts: Facts, month: Month, tables: Tables) -> list[Entry]:
    if not month.pieces:
        return []
    usage = Usage(
        first=month.first,
        last=month.last,
        amounts=month.amounts,
        curve=facts.metering.daily(month.pieces),
        used_before=month.used_before,
        dual_fuel=month.dual_fuel,
        in_arrears=month.in_arrears,
        share_of_limits=month.share_of_limits,
    )
    bill = price(tables.offers[month.offer_id], month.supply, [usage], tables.market, tables.tariffs)
    lines = [_entry(line, month) for line in bill.lines]
    bonus = [vat.as_a_fixed_charge(replace(e, month=month.first), month, tables.tariffs) for e in month.bonus]
    return [vat.unless_exempt(entry, month) for entry in (*lines, *bonus)]


def _entry(line: Line, month: Month) -> Entry:
    return Entry(
        group=Group(line.section),
        label=line.label,
        first=line.first,
        last=line.last,
        quantity=line.quantity,
        unit=line.unit,
        unit_price=line.unit_price,
        formula=line.formula,
        vat_rate=line.vat_rate,
        month=month.first,
        is_premium=line.is_premium,
        bracket=line.bracket,
    )
