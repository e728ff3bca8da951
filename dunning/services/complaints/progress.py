"""What each step of a complaint ends with."""

from datetime import date

from contracts.models import Complaint
from contracts.models.complaint import State


def save(complaint: Complaint, today: date) -> None:
    """With its state and its next deadline put right."""
    deadlines = [] if complaint.state == State.VOID else list(complaint.deadlines.all())
    complaint.due_on = min((each.due_on for each in deadlines if not each.met_on), default=None)
    if complaint.answered_on:
        complaint.follow_up(owes_money=any(not each.met_on or each.is_to_pay_by_hand for each in deadlines))
    is_over = complaint.state in (State.CLOSED, State.VOID)
    complaint.closed_on = (complaint.closed_on or today) if is_over else None
    complaint.save()
