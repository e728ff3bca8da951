"""Each issued bill goes to the outbox, or waits for a print batch."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db import transaction
from django.template.loader import render_to_string
from django.utils import translation
from django.utils.translation import gettext as _

from billing.models import Bill, Copy, Sending
from billing.models.copy import FOR_THE_NEXT_BATCH
from billing.rules.bills.content import Content
from billing.services.bolletta import rendering, words
from common.db.bulk import insert
from common.errors import Refusal
from common.mail import outbox
from common.models import Message, User
from contracts.models import Customer

State = Message.State


def queue(bills: Sequence[Bill], today: date) -> None:
    """In the transaction that issues them. Their PDFs are made after it."""
    messages = {
        bill.pk: _message(bill.content, bill.content.heading.customer.email, today)
        for bill in bills
        if bill.content.heading.customer.by_email
    }
    insert(messages.values())
    insert(Copy(bill=bill) for bill in bills)
    insert(Sending(bill=bill, queued_on=today, message=messages.get(bill.pk)) for bill in bills)
    transaction.on_commit(rendering.wake_renderer, robust=True)


def _message(content: Content, recipient: str, today: date) -> Message:
    with translation.override("it"):
        text = render_to_string("bolletta/cover.txt", words.basics(content))
    subject, _gap, body = text.strip().partition("\n\n")
    return outbox.compose(
        Message.Channel.EMAIL, content.heading.seller.email, recipient, subject, body, today
    )


def on_message_refused(message: Message, today: date, **kwargs: Any) -> None:
    if sending := Sending.objects.filter(message=message).select_related("bill__contract").first():
        Customer.objects.lock([sending.bill.contract.customer_id])
        _for_print(sending.bill, today, None)


def _for_print(bill: Bill, today: date, author: User | None) -> bool:
    """False if it was waiting already. The caller holds the customer's lock."""
    if bill.sendings.filter(FOR_THE_NEXT_BATCH).exists():
        return False
    Sending.objects.create(bill=bill, queued_on=today, author=author)
    return True


def send_again(bill: Bill, today: date, author: User | None = None, *, by_email: bool) -> None:
    """The same PDF. An e-mail goes to today's address, and replaces any that has not left yet."""
    document = rendering.document_of(bill)  # before the lock, which others may be waiting for
    with transaction.atomic():
        Customer.objects.lock([bill.contract.customer_id])
        Message.objects.filter(sending__bill=bill, state=State.WAITING).update(state=State.CANCELLED)
        if not by_email:
            if not _for_print(bill, today, author):
                raise Refusal(_("This bill is already waiting for the next print batch."))
            return
        if not (address := Customer.objects.get(pk=bill.contract.customer_id).email):
            raise Refusal(_("The customer has no e-mail address. Enter one on their page."))
        message = _message(bill.content, address, today)
        message.attachment = document
        message.save()
        Sending.objects.create(bill=bill, queued_on=today, message=message, author=author)
        outbox.wake(message.pk)


def send_waiting(today: date) -> None:
    """What the workers would do, for a command that runs without them."""
    outbox.sweep()
    for pk in list(outbox.ready_to_send().exclude(sending=None).order_by("pk").values_list("pk", flat=True)):
        outbox.send(pk, today)
