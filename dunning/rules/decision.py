"""A decision, and the reasons that explain it."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum, auto

from dunning.rules.vocabulary import Status, Step


class Why(StrEnum):
    """Each has its sentence and its rule in `dunning.services.wording`."""

    # When a step may be taken
    REMINDER_DAY = auto()
    NOTICE_DAY = auto()
    NEEDS_OWN_NOTICE = auto()
    PEC_FAILED = auto()
    DEADLINE_FROM_NOTIFICATION = auto()
    DEADLINE_FROM_POSTING = auto()
    DEADLINE_FROM_ISSUE = auto()
    WORKING_DAYS = auto()
    GRACE = auto()
    WAIT_REDUCIBLE = auto()
    WAIT_OTHER = auto()
    FIRST_WORKING_DAY = auto()
    PROTECTED = auto()
    REDUCTION_PERIOD = auto()
    SUSPENDED_PERIOD = auto()
    SUSPENSION_NOT_FEASIBLE = auto()
    INTERRUPTION_PERIOD = auto()
    INTERRUPTION_NOT_FEASIBLE = auto()
    # What is awaited
    LETTER_NOT_SENT = auto()
    PEC_NOT_SENT = auto()
    AWAITING_PROOF = auto()
    PROOF_LATE = auto()
    LETTER_RETURNED = auto()
    REQUEST_NOT_HANDED_OVER = auto()
    CUT_OTHERWISE = auto()
    AWAITING_OUTCOME = auto()
    OUTCOME_LATE = auto()
    NEEDS_APPROVAL = auto()
    SELLER_MISSING = auto()
    ESTIMATE_MISSING = auto()
    # What forbids a request
    PAYMENT_REPORTED = auto()
    COMPLAINT_OPEN = auto()
    INSTALMENTS = auto()
    PROMISE = auto()
    HOLD = auto()
    PAYMENT_IN_DOUBT = auto()
    DEBIT_PENDING = auto()
    INVOICE_HELD = auto()
    WITHIN_DEPOSIT = auto()
    UNDER_SMALLEST_DEBT = auto()
    STATEMENT_STALE = auto()
    CUSTOMER_LEFT = auto()
    # Why a case steps back
    PAID = auto()
    PLAN_AGREED = auto()
    REST_TOO_SMALL = auto()
    NO_RIPE_NOTICE = auto()
    NOW_PROTECTED = auto()
    SKIPS_A_STEP = auto()
    CUT_WITHOUT_REQUEST = auto()
    # What is wrong with an outcome
    FORBIDDEN_DAY = auto()
    TOO_EARLY = auto()
    CUT_SHORT = auto()
    NOT_REQUESTED = auto()
    AFTER_REVOCATION = auto()


Value = date | Decimal | int | str


@dataclass(frozen=True)
class Reason:
    why: Why
    values: dict[str, Value]


def because(why: Why, **values: Value) -> Reason:
    return Reason(why, values)


@dataclass(frozen=True)
class Decision:
    step: Step | None
    status: Status
    on: date | None
    reasons: tuple[Reason, ...]
    meanwhile: tuple["Decision", ...] = ()  # what else the case is waiting for

    @property
    def all_reasons(self) -> tuple[Reason, ...]:
        return self.reasons + tuple(reason for other in self.meanwhile for reason in other.reasons)
