"""A change of holder: the day on which it takes effect, the time to answer, and its fees."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum, auto

from common.money import ZERO
from common.workdays import Calendar, plus

ANSWER_WORKING_DAYS = 7
CHANGE_OF_SELLER_DAYS = 60
# A later date is more likely a slip of the keys.
FURTHEST_DAYS = 365


class Basis(StrEnum):
    """Why the effective date is what it is."""

    ASKED = auto()
    NO_TIE = auto()  # as asked, despite the arrears
    OCCUPATION = auto()
    OLD_START = auto()  # occupation began before the old contract, which keeps its first day
    CHANGE_OF_SELLER = auto()


BACK_TO_OCCUPATION = (Basis.OCCUPATION, Basis.OLD_START)


class Fault(StrEnum):
    """What is wrong with the date asked for."""

    BEFORE_OCCUPATION = auto()
    BEFORE_OLD_START = auto()
    SUPPLY_HAS_ENDED = auto()
    BEFORE_WE_SELL = auto()
    TOO_LONG_AFTER_SIGNING = auto()
    TOO_FAR_AHEAD = auto()


@dataclass(frozen=True, kw_only=True)
class Request:
    signed_on: date
    received_on: date
    wanted_on: date
    occupied_on: date
    has_no_tie: bool = False
    read_on: date | None = None


@dataclass(frozen=True)
class Holding:
    """Our latest contract on the point."""

    starts_on: date
    ends_on: date | None = None


@dataclass(frozen=True)
class Dating:
    effective_on: date
    basis: Basis
    fault: Fault | None = None
    limit: date | None = None  # the day that the fault is measured against


def dating(request: Request, holding: Holding | None, today: date, *, has_arrears: bool) -> Dating:
    wanted_on = request.wanted_on
    effective_on, ceiling = wanted_on, plus(request.signed_on, FURTHEST_DAYS)
    floors = {Fault.BEFORE_OCCUPATION: request.occupied_on}
    if holding and _is_ours(request, holding, today):
        basis, too_late = Basis.NO_TIE if has_arrears else Basis.ASKED, Fault.TOO_FAR_AHEAD
        floors[Fault.BEFORE_OLD_START] = plus(holding.starts_on, 1)
        if has_arrears and not request.has_no_tie:
            effective_on = max(floors.values())
            basis = Basis.OCCUPATION if effective_on == request.occupied_on else Basis.OLD_START
    else:
        basis, too_late = Basis.CHANGE_OF_SELLER, Fault.TOO_LONG_AFTER_SIGNING
        ceiling = plus(request.signed_on, CHANGE_OF_SELLER_DAYS)
        if holding and holding.ends_on:
            floors[Fault.SUPPLY_HAS_ENDED] = plus(holding.ends_on, 1)
        floors[Fault.BEFORE_WE_SELL] = request.received_on

    for fault, floor in floors.items():
        if wanted_on < floor:
            return Dating(effective_on, basis, fault, floor)
    return Dating(effective_on, basis, *((too_late, ceiling) if wanted_on > ceiling else (None, None)))


def _is_ours(request: Request, holding: Holding, today: date) -> bool:
    """We supply the point now, and still will on the eve."""
    if holding.ends_on is None:
        return True
    free_from = plus(holding.ends_on, 1)
    return free_from >= max(request.wanted_on, today) or free_from == request.wanted_on >= request.received_on


def answer_by(received_on: date, calendar: Calendar) -> date:
    return calendar.after(received_on, ANSWER_WORKING_DAYS)


def reading_day(request: Request, effective_on: date) -> date:
    """Dials count at a day's end, so the boundary's are the eve's. Those of another day keep their date."""
    undated = effective_on if effective_on == request.wanted_on else min(request.wanted_on, request.signed_on)
    day = request.read_on or undated
    return plus(day, -1) if day == effective_on else day


def distributor_cost(gas_voltura_cost: Decimal, *, is_gas: bool) -> Decimal:
    return gas_voltura_cost if is_gas else ZERO
