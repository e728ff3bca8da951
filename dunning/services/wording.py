"""Each reason as a sentence, with the rule behind it. Reasons are stored as data and worded when read."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from common.money import format_euros
from dunning.rules.decision import Reason, Why

REGULATION = _("ARERA regulation: TIMOE (258/2015/R/com) for electricity, TIMG (ARG/gas 99/11) for gas")
TIMOE = _("ARERA regulation: TIMOE (258/2015/R/com)")
TERMS = _("The contract's general terms")
PROOF = _("No period runs without proof of notification (art. 1335 c.c.)")
TERMINATION = _("General terms, and art. 1454 c.c.")
HOUSE = _("A precaution of Fornitura's")

# fmt: off
SENTENCES: dict[Why, tuple[StrOrPromise, StrOrPromise]] = {
    Why.REMINDER_DAY: (_("The invoice was due on %(start_on)s, and the reminder goes %(days)s days later."), TERMS),
    Why.NOTICE_DAY: (_("The invoice was due on %(start_on)s, and the formal notice goes %(days)s days later, on a working day."), TERMS),
    Why.NEEDS_OWN_NOTICE: (_("Some of the debt is not covered by notice %(number)s, and needs a notice of its own."), REGULATION),
    Why.PEC_FAILED: (_("The PEC with notice %(number)s was not delivered, so a new notice is needed."), PROOF),
    Why.DEADLINE_FROM_NOTIFICATION: (_("Notice %(number)s was notified on %(start_on)s and gives %(days)s days to pay: until %(end_on)s."), TERMS),
    Why.DEADLINE_FROM_POSTING: (_("Notice %(number)s was posted on %(start_on)s and gives %(days)s days to pay: until %(end_on)s."), TERMS),
    Why.DEADLINE_FROM_ISSUE: (_("Notice %(number)s has no proof of posting, so its %(days)s days to pay count from its issue on %(start_on)s: until %(end_on)s."), TERMS),
    Why.WORKING_DAYS: (_("%(days)s working days must follow the payment deadline: until %(end_on)s."), REGULATION),
    Why.GRACE: (_("%(days)s days of grace follow the payment deadline: until %(end_on)s."), TERMS),
    Why.WAIT_REDUCIBLE: (_("The meter can reduce power, so %(days)s days must pass from the notification of %(start_on)s: until %(end_on)s."), TIMOE),
    Why.WAIT_OTHER: (_("No power reduction comes first, so %(days)s days must pass from the notification of %(start_on)s: until %(end_on)s."), REGULATION),
    Why.FIRST_WORKING_DAY: (_("The first working day after all these periods is %(end_on)s."), ""),
    Why.PROTECTED: (_("The point can't be disconnected: it is never reduced or suspended, and goes from the notice to termination."), REGULATION),
    Why.REDUCTION_PERIOD: (_("Power was reduced on %(start_on)s, and the %(days)s days end on %(end_on)s. The distributor may suspend from %(from_on)s, with no second request."), TIMOE),
    Why.SUSPENDED_PERIOD: (_("The supply was suspended on %(start_on)s, and the contract is terminated after %(days)s days, which end on %(end_on)s."), TERMINATION),
    Why.SUSPENSION_NOT_FEASIBLE: (_("On %(start_on)s the distributor could not suspend the supply, so the line is to be interrupted."), REGULATION),
    Why.INTERRUPTION_PERIOD: (_("The notice of interruption was notified on %(start_on)s, and its %(days)s working days end on %(end_on)s. The request then goes on a Monday or a Tuesday."), TIMOE),
    Why.INTERRUPTION_NOT_FEASIBLE: (_("On %(start_on)s the distributor could not interrupt the line either, so the contract is terminated."), TERMINATION),

    Why.LETTER_NOT_SENT: (_("Letter %(number)s has not been posted yet. It is in the next batch."), PROOF),
    Why.PEC_NOT_SENT: (_("Letter %(number)s is waiting in the outbox, to go by PEC."), PROOF),
    Why.AWAITING_PROOF: (_("Letter %(number)s left on %(start_on)s. Nothing runs until its delivery is recorded."), PROOF),
    Why.PROOF_LATE: (_("Letter %(number)s has had no outcome for over 30 days, since %(start_on)s. Record one, or send a new letter."), PROOF),
    Why.LETTER_RETURNED: (_("Letter %(number)s came back undelivered. Check the address, then send a new letter."), PROOF),
    Why.REQUEST_NOT_HANDED_OVER: (_("The request of %(start_on)s has not been handed over to the distributor yet."), ""),
    Why.CUT_OTHERWISE: (_("The supply is also suspended for fraud or danger. The reactivation waits until a manager lifts that."), ""),
    Why.AWAITING_OUTCOME: (_("The distributor has had the request since %(start_on)s."), ""),
    Why.OUTCOME_LATE: (_("The distributor's outcome has been awaited since %(start_on)s, and is late. Chase it."), HOUSE),
    Why.NEEDS_APPROVAL: (_("The step is due, and a manager has set it to wait for approval."), ""),
    Why.SELLER_MISSING: (_("No letter can be written until a manager enters the seller's details, under Settings."), ""),
    Why.ESTIMATE_MISSING: (_("The letter must estimate the cost of the interruption. A manager can enter one for the seller or for the distributor."), TIMOE),

    Why.PAYMENT_REPORTED: (_("On %(start_on)s the customer reported a payment: %(text)s."), REGULATION),
    Why.COMPLAINT_OPEN: (_("A written complaint of %(start_on)s is waiting for its answer, or for the correction that we promised: %(text)s."), REGULATION),
    Why.INSTALMENTS: (_("An instalment plan has been running since %(start_on)s: %(text)s."), HOUSE),
    Why.PROMISE: (_("On %(start_on)s the customer promised to pay: %(text)s."), HOUSE),
    Why.PAYMENT_IN_DOUBT: (_("A bank credit of %(amount)s, booked on %(start_on)s, may be this customer's. Decide it under Reconciliation."), HOUSE),
    Why.DEBIT_PENDING: (_("A direct debit of %(amount)s is to be collected on %(start_on)s."), HOUSE),
    Why.HOLD: (_("A hold has been on since %(start_on)s: %(text)s."), HOUSE),
    Why.INVOICE_HELD: (_("An invoice has been on hold since %(start_on)s, and does not count: %(text)s."), HOUSE),
    Why.WITHIN_DEPOSIT: (_("The noticed debt, %(amount)s, is no more than the deposit held, %(limit)s, so no request may leave."), REGULATION),
    Why.UNDER_SMALLEST_DEBT: (_("The noticed debt that counts, %(amount)s, is under the smallest that is pursued, %(limit)s."), TERMS),
    Why.STATEMENT_STALE: (_("The latest bank statement is of %(start_on)s, more than %(days)s working days ago. Import a newer one."), HOUSE),
    Why.CUSTOMER_LEFT: (_("The supply ended on %(end_on)s. The debt stays, but no request can go to the distributor."), REGULATION),

    Why.PAID: (_("Nothing is left to pay for the supply. The TV licence, fees and interest never justify a request."), REGULATION),
    Why.PLAN_AGREED: (_("The debt is being paid in instalments. If one is missed, the rest gets a new notice."), HOUSE),
    Why.REST_TOO_SMALL: (_("What is left, %(amount)s, is under the smallest debt that is pursued, %(limit)s."), TERMS),
    Why.NO_RIPE_NOTICE: (_("What is unpaid is not covered by a notified letter whose periods have all run."), REGULATION),
    Why.NOW_PROTECTED: (_("The point is now recorded as one that can't be disconnected."), REGULATION),
    Why.SKIPS_A_STEP: (_("As the point stands now, the request would skip the reduction or the suspension that must come first."), REGULATION),
    Why.CUT_WITHOUT_REQUEST: (_("The distributor has cut a supply against which no request stands."), REGULATION),

    Why.FORBIDDEN_DAY: (_("A supply may not be suspended on %(start_on)s: not on a Friday, a Saturday, a holiday or its eve."), REGULATION),
    Why.TOO_EARLY: (_("It is too early: it was not allowed before %(from_on)s."), REGULATION),
    Why.CUT_SHORT: (_("The supply was suspended on %(start_on)s, but the reduction had to last until %(end_on)s."), TIMOE),
    Why.NOT_REQUESTED: (_("No request of ours asked for it."), REGULATION),
    Why.AFTER_REVOCATION: (_("The request had been withdrawn on %(start_on)s."), REGULATION),
}
# fmt: on

UNTIL = _("It lasts until %(until_on)s.")
_MONEY = ("amount", "limit")

Stored = list[dict[str, Any]]


@dataclass(frozen=True)
class Sentence:
    code: str
    text: str
    rule: str

    def __str__(self) -> str:
        return self.text


def store(reasons: Iterable[Reason]) -> Stored:
    """As JSON. A name that ends in `_on` is a date; `amount` and `limit` are euros."""
    stored: Stored = []
    for reason in reasons:
        entry = {"why": reason.why.value, **{name: str(value) for name, value in reason.values.items()}}
        if entry not in stored:
            stored.append(entry)
    return stored


def sentences(stored: Stored) -> list[Sentence]:
    return [_sentence(entry) for entry in stored]


def _sentence(entry: dict[str, Any]) -> Sentence:
    template, rule = SENTENCES[Why(entry["why"])]
    values = {name: _written(name, value) for name, value in entry.items()}
    text = str(template) % values
    if "until_on" in values:
        text += " " + str(UNTIL) % values
    return Sentence(entry["why"], text, str(rule))


def _written(name: str, value: str) -> str:
    if name.endswith("_on"):
        return f"{date.fromisoformat(value):%d/%m/%Y}"
    return format_euros(Decimal(value)) if name in _MONEY else value.rstrip(".")
