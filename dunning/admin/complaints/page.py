"""What a complaint's page shows beside the record itself."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext as _

from billing.models import Bill, Item
from common.admin.actions import Button, may
from common.admin.columns import badge, record_url
from contracts.admin.care_letters import Posted, is_to_post
from contracts.models import Complaint, CustomerFile
from contracts.models.complaint import Deadline, State
from contracts.rules import complaints as rules
from dunning.admin.complaints import actions, queue
from dunning.models import IS_OPEN, Case, Hold, Request
from dunning.services.complaints import corrections


def context(request: HttpRequest, complaint: Complaint, today: date) -> dict[str, Any]:
    deadlines = [] if complaint.state == State.VOID else list(complaint.deadlines.all())
    correction = next((each for each in deadlines if each.is_correction), None)
    hold = Hold.objects.filter(complaint=complaint).first()
    disputed = corrections.disputed(complaint)
    return {
        "days_left": complaint.due_on and queue.days_left(complaint.due_on, today),
        "disputed_url": disputed and record_url(disputed),
        "table_since": _table_since(complaint),
        "deadlines": [_working(each, today) for each in deadlines],
        "indemnity_items": Item.objects.filter(
            cause__in=[each.item_cause for each in deadlines], cancels=None, cancellation=None
        )
        .select_related("bill", "batch")
        .order_by("pk"),
        "correction": correction,
        "proof": correction and _proof(correction),
        "correction_buttons": list(_correcting(request, complaint)),
        "tools": list(_tools(request, complaint, disputed if isinstance(disputed, Bill) else None)),
        "hold": hold,
        "case": Case.objects.filter(IS_OPEN, contract=complaint.contract_id).first(),
        "missed": hold and _missed_request(complaint),
    }


def _table_since(complaint: Complaint) -> str:
    table, first_change = rules.table_on(complaint.received_on), rules.TABLES[1].since
    if table.since < first_change:
        return _("TIQV, table in force until %(year)s") % {"year": first_change.year - 1}
    return _("TIQV, table in force from %(year)s") % {"year": table.since.year}


def _working(deadline: Deadline, today: date) -> dict[str, Any]:
    limit = deadline.limit
    if not deadline.met_on:
        verdict = queue.days_left(deadline.due_on, today)
    elif limit.multiple(deadline.met_on):
        verdict = badge(_("Deadline missed"), "bad")
    else:
        verdict = badge(_("Deadline met"), "good")
    return {
        "deadline": deadline,
        "verdict": verdict,
        "taken": deadline.met_on and (deadline.met_on - limit.received_on).days,
        "steps": [(limit.last_day(n), limit.base * n) for n in range(1, rules.HIGHEST_MULTIPLE + 1)],
    }


def _proof(correction: Deadline) -> tuple[object, str] | None:
    if not (proof := correction.proof):
        return None
    is_file = isinstance(proof, CustomerFile)
    return proof, reverse("attachment", args=[proof.pk]) if is_file else record_url(proof)


def _correcting(request: HttpRequest, complaint: Complaint) -> Iterator[Button]:
    for action in (actions.LinkCorrection, actions.Credit):
        if may(request, action.permission):
            url = reverse(f"admin:contracts_complaint_{action.name}", args=[complaint.pk])
            yield Button(
                action.label, url, action.icon, action.primary and complaint.state == State.TO_CREDIT
            )


def _tools(request: HttpRequest, complaint: Complaint, bill: Bill | None) -> Iterator[Button]:
    """The screens where a correction is made."""
    if complaint.contract and may(request, "billing.change_reading"):
        url = reverse("admin:billing_reading_changelist", query={"q": complaint.contract.point.code})
        yield Button(_("Correct a reading"), url, "speed")
    if bill and not bill.is_cancelled and may(request, "billing.issue_bills"):
        yield Button(
            _("Cancel with a credit note"), reverse("admin:billing_bill_cancel", args=[bill.pk]), "undo"
        )
    if may(request, "billing.add_adjustment"):
        url = reverse("admin:billing_payment_changelist", query={"q": complaint.customer.code})
        yield Button(_("Refund a credit"), url, "currency_exchange")


def _missed_request(complaint: Complaint) -> Request | None:
    """One that was issued while the complaint had arrived but was not yet recorded."""
    requests = Request.objects.filter(
        case__contract=complaint.contract_id,
        requested_on__gt=complaint.received_on,
        requested_on__lte=complaint.opened_on,
    )
    return requests.exclude(kind__in=Request.URGENT).order_by("pk").first()


def posting(request: HttpRequest, complaint: Complaint) -> Iterator[Button]:
    """For an answer on paper: print it, and say that it has left, without leaving the page."""
    letter = complaint.letter
    if letter and is_to_post(letter) and may(request, Posted.permission):
        yield Button(
            _("Print the answer"), reverse("admin:contracts_careletter_pdf", args=[letter.pk]), "print"
        )
        url = reverse("admin:contracts_careletter_posted", args=[letter.pk], query={"next": request.path})
        yield Button(Posted.label, url, Posted.icon, primary=True)
