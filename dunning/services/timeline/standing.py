"""How a case or a letter stands today, for the screens, the exports and the API alike."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from common.workdays import Calendar
from dunning.models import Letter
from dunning.rules import periods
from dunning.rules.decision import Decision
from dunning.rules.timeline import decide
from dunning.services import wording
from dunning.services.timeline import facts_of
from dunning.services.timeline.gather import CaseFile


@dataclass(frozen=True)
class Standing:
    decision: Decision
    overdue: Decimal | None  # while the case is open
    reasons: list[str]
    reason_codes: list[str]


def standing_of(file: CaseFile, today: date) -> Standing:
    """Decided afresh, so that it is right even before the day's run."""
    case = file.case
    decision = decide(file.facts, max(today, case.acted_on))
    reasons = wording.sentences(wording.store(decision.all_reasons) if case.is_open else case.reasons)
    overdue = file.overdue(today) if case.is_open else None
    return Standing(decision, overdue, [each.text for each in reasons], [each.code for each in reasons])


def periods_of(letter: Letter, calendar: Calendar) -> periods.Periods | None:
    """The deadline and the first day for a request that follow from a notified letter."""
    if letter.kind == Letter.Kind.NOTICE:
        reducible = letter.case.contract.point.reducible
        return periods.after_notice(facts_of.notice(letter), calendar, reducible=reducible)
    if letter.kind == Letter.Kind.INTERRUPTION and letter.notified_on:
        return periods.after_interruption_notice(letter.notified_on, calendar)
    return None
