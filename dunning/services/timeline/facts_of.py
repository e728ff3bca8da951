"""A stored row as the rules see it. Nothing here queries."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from dunning.models import Hold, Letter, LetterLine, Request
from dunning.rules import facts as f
from dunning.rules.vocabulary import Channel, HoldKind, Stage
from dunning.services.letters import stored_terms


def debt(invoice: Any) -> f.Debt:
    # What a failed plan gives back needs a new notice, just as what a reversal does.
    reopened = invoice.unplanned - invoice.undone
    return f.Debt(invoice.pk, invoice.due_on, invoice.unpaid_supply, reopened, invoice.first_noticed_on)


def hold(row: Hold) -> f.Hold:
    return f.Hold(HoldKind(row.kind), row.starts_on, row.ends_on, row.invoice_id, row.reason)


def _travels(letter: Letter) -> dict[str, Any]:
    return {
        "number": letter.number,
        "channel": Channel(letter.channel),
        "address": letter.address,
        "issued_on": letter.issued_on,
        "handed_over_on": letter.handover.handed_over_on if letter.handover else None,
        "posted_on": letter.posted_on,
        "notified_on": letter.notified_on,
        "returned": letter.is_returned,
        "withdrawn": letter.withdrawn_on is not None,
    }


def notice(letter: Letter, lines: Iterable[LetterLine] = ()) -> f.Notice:
    return f.Notice(
        **_travels(letter),
        terms=stored_terms.load(letter.terms),
        lines=tuple(f.Line(line.invoice_id, line.supply, line.reopened) for line in lines),
        warns_of_suspension=letter.warns_of_suspension,
        warns_of_reduction=letter.warns_of_reduction,
        is_repeat=letter.is_repeat,
    )


def latest_letter(letters: list[Letter], kind: Letter.Kind) -> f.Letter | None:
    last = next((each for each in reversed(letters) if each.kind == kind), None)
    return f.Letter(**_travels(last)) if last and not last.withdrawn_on else None


def handed_over_on(requests: list[Request]) -> date | None:
    for request in reversed(requests):
        if request.state == Request.State.OPEN and request.kind != Request.Kind.REVOCATION:
            return request.handover.handed_over_on if request.handover else None
    return None


def pending(requests: list[Request]) -> f.Pending | None:
    for request in requests:
        if request.state == Request.State.OPEN and request.kind in Request.AGAINST_THE_SUPPLY:
            return f.Pending(Stage(request.stage_before), request.reduction_first)
    return None


def last_suspension_request_on(requests: list[Request]) -> date | None:
    """One that was withdrawn before it left does not count."""
    for request in reversed(requests):
        never_left = request.state == Request.State.WITHDRAWN and request.handover is None
        if request.kind == Request.Kind.SUSPENSION and not never_left:
            return request.requested_on
    return None
