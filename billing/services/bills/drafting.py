"""A contract's draft: its bill with any doubts about it, or the reason why it has none."""

import logging
from collections.abc import Iterator

from django.db import DatabaseError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.models import BillingRun, Draft
from billing.rules.bills import assembly
from billing.rules.bills.content import FINAL, Content
from billing.rules.bills.doubts import Doubt, doubts
from billing.rules.bills.facts import Facts, Unbillable
from billing.rules.metering.consumption import NothingToEstimateFrom
from billing.rules.metering.readings import Backwards
from billing.services.bills.gather import Gathered
from billing.services.pricing import tariffs
from common.errors import Refusal
from common.money import format_euros
from common.workdays import month_end, plus
from contracts.models import Contract

logger = logging.getLogger(__name__)

DOUBTS = {
    Doubt.HIGH: gettext_lazy("By the day, it costs over three times as much as any recent bill."),
    Doubt.HIGH_FOR_A_FIRST: gettext_lazy(
        "The consumption is over three times what the declared yearly use suggests."
    ),
    Doubt.LARGE_CREDIT: gettext_lazy("It gives back more than 100 € for earlier consumption."),
    Doubt.PRESCRIBED: gettext_lazy("It charges consumption that is over two years old."),
    Doubt.START_MOVED: gettext_lazy(
        "The first day of supply has changed since the last bill. "
        "Check the days that this one adds or gives back."
    ),
    Doubt.DEPOSIT_AFTER_CLOSING: gettext_lazy(
        "It returns a deposit after the closing bill. Check that one is still held."
    ),
}


def draft(run: BillingRun, contract: Contract, gathered: Gathered, previous: Draft | None) -> Draft | None:
    """Not saved, and with no `data` yet. An approval lasts while the energy charged stays the same."""
    if not _may_be_due(contract, gathered):
        return None
    try:
        with tariffs.naming_what_is_missing():
            facts = gathered.facts(contract)
            content = assembly.next_bill(facts, run.month, gathered.today, gathered.tables)
    except DatabaseError:
        raise  # not the contract's fault: the sweep will try the chunk again
    except Exception as error:
        return Draft(run=run, contract=contract, state=Draft.State.PARKED, reasons=[_why(error, contract)])
    if content is None:
        return None

    reasons = list(_doubts(content, facts, contract, gathered))
    made = Draft(run=run, contract=contract, reasons=reasons, to_pay=content.to_pay)
    made.content = content
    if previous and previous.approved_by_id and previous.content:
        if _what_was_approved(previous.content) == _what_was_approved(content):
            made.approved_by_id = previous.approved_by_id
        else:
            message = _("It has changed since it was approved at %(amount)s.")
            reasons.append(message % {"amount": format_euros(previous.content.to_pay)})
    made.state = Draft.State.HELD if reasons and not made.approved_by_id else Draft.State.READY
    return made


def _may_be_due(contract: Contract, gathered: Gathered) -> bool:
    """Asked first, so that a contract is never parked in a month in which it has no bill."""
    through = gathered.cycles[contract.pk].billable_through(gathered.month)
    standing = [bill for bill in gathered.bills[contract.pk] if not bill.is_cancelled]
    if not standing:
        return through >= gathered.billed_from[contract.pk]
    has_ended = contract.ends_on is not None and contract.ends_on <= month_end(gathered.month)
    # A closing bill's days may be ones that it gave back, so they don't say how far billing has got.
    return has_ended or standing[-1].kind in FINAL or through > standing[-1].last


def _what_was_approved(content: Content) -> object:
    return content.first, content.last, content.for_energy


def _doubts(content: Content, facts: Facts, contract: Contract, gathered: Gathered) -> Iterator[str]:
    yield from (str(DOUBTS[doubt]) for doubt in doubts(content, facts))
    if held := [each for each in gathered.held[contract.point_id] if each.read_on >= plus(content.first, -1)]:
        yield _("The reading of %(day)s is still to be checked.") % {"day": f"{held[0].read_on:%d/%m/%Y}"}
    period_end = facts.cycle.end_of(content.first)
    if not facts.earlier and (
        others := [e for e in gathered.imported[contract.pk] if e.issued_on > period_end]
    ):
        message = _(
            "Invoice %(number)s, issued elsewhere, may cover the same days. Check “billed here from”."
        )
        yield message % {"number": others[-1].number}


def _why(error: Exception, contract: Contract) -> str:
    match error:
        case Refusal() | Unbillable():
            return str(error)
        case Backwards(opening=opening, closing=closing):
            message = _("The reading of %(later)s is lower than that of %(earlier)s. Correct or discard one.")
            return message % {"earlier": f"{opening.day:%d/%m/%Y}", "later": f"{closing.day:%d/%m/%Y}"}
        case NothingToEstimateFrom():
            return _(
                "Readings are missing, and there is nothing to estimate from. Enter them, or the yearly use."
            )
    logger.exception("Contract %s is parked.", contract.pk)
    return f"{type(error).__name__}: {error}"
