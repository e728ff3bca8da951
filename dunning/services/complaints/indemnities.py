"""Automatic indemnities: nobody asks for them, and they grow for as long as the delay lasts."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.models import Item
from billing.services.receivables import items
from common.db.bulk import save_all
from common.errors import Invalid, Refusal
from common.models import User
from common.money import ZERO, total
from contracts.models import CareEvent, Complaint
from contracts.models.complaint import CAUSES, STANDARDS, Deadline, State
from contracts.rules.quality import Cause
from contracts.services import care
from dunning.services.complaints import progress


def due(deadline: Deadline, today: date) -> Decimal:
    is_owed = deadline.owed_on and deadline.cause == Cause.SELLER and deadline.complaint.state != State.VOID
    return deadline.limit.indemnity(deadline.met_on or today) if is_owed else ZERO


def accrue(deadlines: Sequence[Deadline], today: date) -> None:
    """Credit what has become due since the last time. The caller holds the customers' lock."""
    grown = [each for each in deadlines if due(each, today) > each.indemnity]
    for each in grown:
        each.indemnity = due(each, today)
    items.top_up([_item(each, each.indemnity, today) for each in grown if each.complaint.contract_id])
    save_all(grown, ["indemnity"])
    text = gettext_lazy("%(standard)s: past the deadline of %(due)s. The indemnity comes to %(amount)s.")
    CareEvent.objects.bulk_create(
        care.step(
            each.complaint,
            text,
            today,
            None,
            standard=STANDARDS[each.standard],
            due=each.due_on,
            amount=each.indemnity,
        )
        for each in grown
    )


def settle(deadline: Deadline, today: date, author: User | None) -> None:
    """Save it with the indemnity that is due after all. What has reached the customer is never taken back."""
    deadline.save()
    amount = due(deadline, today)
    if amount >= deadline.indemnity:
        accrue([deadline], today)
        return
    if deadline.paid_by_hand_on:
        return
    standing = Item.objects.filter(cause=deadline.item_cause, cancels=None, cancellation=None)
    paid = -total(item.amount for item in standing.exclude(bill=None, batch=None))
    if waiting := list(standing.filter(bill=None, batch=None)):
        Item.objects.bulk_create(_cancellation(item, today, author) for item in waiting)
        if amount > paid:
            _item(deadline, amount - paid, today).save()
    deadline.indemnity = max(amount, paid)
    deadline.save()
    text = gettext_lazy("%(standard)s: the indemnity is worked out again, and comes to %(amount)s.")
    values = {"standard": STANDARDS[deadline.standard], "amount": deadline.indemnity}
    care.log(deadline.complaint, text, today, author, **values)


def _item(deadline: Deadline, amount: Decimal, today: date) -> Item:
    about = gettext_lazy("Complaint %(number)s of %(day)s. %(standard)s: over %(days)s days")
    return Item(
        contract_id=deadline.complaint.contract_id or 0,
        kind=Item.Kind.INDEMNITY,
        amount=-amount,
        arose_on=today,
        cause=deadline.item_cause,
        about=care.in_italian(
            about,
            number=deadline.complaint.number,
            day=deadline.complaint.received_on,
            standard=STANDARDS[deadline.standard],
            days=deadline.days,
        ),
    )


def _cancellation(item: Item, today: date, author: User | None) -> Item:
    same = {name: getattr(item, name) for name in ("contract_id", "kind", "about", "cause")}
    return Item(**same, amount=-item.amount, arose_on=today, cancels=item, author=author)


def excusable(complaint: Complaint) -> list[Deadline]:
    """Those still running or missed, for which the seller is to blame so far."""
    return [
        each
        for each in complaint.deadlines.all()
        if each.base and each.cause == Cause.SELLER and (each.met_on or date.max) > each.due_on
    ]


@transaction.atomic
def excuse(
    complaint: Complaint, standard: str, cause: str, reason: str, today: date, author: User | None
) -> None:
    complaint = care.locked(complaint)
    deadline = next((each for each in excusable(complaint) if each.standard == standard), None)
    if deadline is None or complaint.state == State.VOID:
        raise Refusal(_("That deadline was met, or the cause of its delay is already recorded."))
    if cause not in (Cause.OUTSIDE, Cause.FORCE_MAJEURE) or not reason.strip():
        raise Invalid("reason", _("Choose the cause, and say what happened."))
    deadline.cause, deadline.excuse, deadline.excused_on = cause, reason, today
    text = gettext_lazy("%(standard)s: the delay is not ours. %(cause)s. %(reason)s")
    care.log(complaint, text, today, author, standard=STANDARDS[standard], cause=CAUSES[cause], reason=reason)
    settle(deadline, today, author)
    progress.save(complaint, today)


@transaction.atomic
def record_paid_by_hand(complaint: Complaint, reference: str, today: date, author: User | None) -> None:
    complaint = care.locked(complaint)
    owed = [each for each in complaint.deadlines.all() if each.met_on and each.is_to_pay_by_hand]
    if not owed:
        raise Refusal(_("No indemnity is waiting to be paid by transfer."))
    Deadline.objects.filter(pk__in=[each.pk for each in owed]).update(paid_by_hand_on=today)
    text = gettext_lazy("Indemnity of %(amount)s paid by transfer: %(reference)s.")
    care.log(
        complaint, text, today, author, amount=total(each.indemnity for each in owed), reference=reference
    )
    progress.save(complaint, today)
