"""The coming weeks if nobody pays, on today's terms or on changed ones. It writes nothing.

It is worked out while a person waits, so a large portfolio is estimated from a sample.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import takewhile
from math import ceil
from random import Random

from billing.models import Invoice
from common.db.bulk import id_list
from common.workdays import plus
from contracts.rules.terms import Terms
from dunning.models import IS_OPEN, Case
from dunning.rules.facts import Facts
from dunning.rules.outlook import outlook
from dunning.rules.vocabulary import Step
from dunning.services.timeline.gather import files_of, new_cases, whole_cases

DAYS = 60
STEPS = (Step.NOTICE, Step.REDUCTION, Step.SUSPENSION, Step.TERMINATION)
SAMPLE = 1_000  # of the open cases, and again of the other contracts

Tally = Counter[tuple[date, Step]]


@dataclass
class Forecast:
    as_is: Tally = field(default_factory=Counter)
    changed: Tally = field(default_factory=Counter)
    is_estimate: bool = False


def forecast(today: date, changes: Mapping[int, Terms] | None = None) -> Forecast:
    """`changes` replaces general terms, by their id. Notices that have been issued keep their own."""
    result = Forecast()
    for cases, weight in _samples(today):
        result.is_estimate |= weight > 1
        for file in files_of(cases):
            steps = _steps(file.facts, today)
            terms = (changes or {}).get(file.case.contract.terms_id)
            changed = _steps(replace(file.facts, terms=terms), today) if terms else steps
            result.as_is.update(steps * weight)
            result.changed.update(changed * weight)
    return result


def _steps(facts: Facts, today: date) -> list[tuple[date, Step]]:
    coming = takewhile(lambda each: each.on < plus(today, DAYS), outlook(facts, today))
    return [(each.on, each.step) for each in coming if each.step in STEPS]


def _samples(today: date) -> Iterator[tuple[list[Case], int]]:
    """Open cases, then cases that are never stored for the other contracts with an invoice falling due.

    They are sampled apart, because the few open cases bring nearly all the suspensions.
    """
    unpaid = Invoice.objects.filter(unpaid__gt=0, due_on__lt=plus(today, DAYS))
    owing = set(unpaid.values_list("contract_id", flat=True))
    open_cases = Case.objects.filter(IS_OPEN)
    in_arrears = set(open_cases.values_list("contract_id", flat=True))

    ids, weight = _sample(owing & in_arrears)
    yield whole_cases(open_cases.filter(contract_id__in=id_list(ids))), weight
    ids, weight = _sample(owing - in_arrears)
    yield new_cases(ids, today), weight


def _sample(ids: set[int]) -> tuple[list[int], int]:
    """Some ids, the same each time, and how many each stands for."""
    weight = ceil(len(ids) / SAMPLE) or 1
    # Not every nth: a customer's electricity and gas often alternate.
    return Random(0).sample(sorted(ids), round(len(ids) / weight)), weight
