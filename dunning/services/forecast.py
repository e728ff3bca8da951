"""The coming weeks if nobody pays, on today's terms or on changed ones. It writes nothing."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from itertools import takewhile

from billing.models import Invoice
from common.bulk import batched
from common.workdays import plus
from contracts.rules.terms import Terms
from dunning.models import IS_OPEN, Case
from dunning.rules.facts import Facts
from dunning.rules.outlook import outlook
from dunning.rules.vocabulary import Step
from dunning.services.advance import CHUNK
from dunning.services.gather import CaseFile, files_of, new_cases, whole_cases

DAYS = 60
STEPS = (Step.NOTICE, Step.REDUCTION, Step.SUSPENSION, Step.TERMINATION)

Tally = Counter[tuple[date, Step]]


@dataclass(frozen=True)
class Forecast:
    as_is: Tally
    changed: Tally


def forecast(today: date, changes: Mapping[int, Terms] | None = None) -> Forecast:
    """`changes` replaces general terms, by their id. Notices that have been issued keep their own."""
    result = Forecast(Counter(), Counter())
    for file in _files(today):
        steps = _steps(file.facts, today)
        result.as_is.update(steps)
        terms = (changes or {}).get(file.case.contract.terms_id)
        result.changed.update(_steps(replace(file.facts, terms=terms), today) if terms else steps)
    return result


def _steps(facts: Facts, today: date) -> list[tuple[date, Step]]:
    coming = takewhile(lambda each: each.on < plus(today, DAYS), outlook(facts, today))
    return [(each.on, each.step) for each in coming if each.step in STEPS]


def _files(today: date) -> Iterator[CaseFile]:
    """Each open case, and one that is never stored for each other contract with an invoice falling due."""
    unpaid = Invoice.objects.filter(unpaid__gt=0, due_on__lt=plus(today, DAYS))
    for ids in batched(sorted(set(unpaid.values_list("contract_id", flat=True))), CHUNK):
        stored = whole_cases(Case.objects.filter(IS_OPEN, contract_id__in=ids))
        others = set(ids) - {case.contract_id for case in stored}
        yield from files_of([*stored, *new_cases(others, today)])
