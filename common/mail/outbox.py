"""Sending e-mail and PEC, so that a crash neither loses a message nor silently sends it twice.

A message is marked as being sent, and that is committed, before the server is spoken to. One that
is found in that state later may or may not have left: a receipt or a person decides.
"""

import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import date, timedelta
from email.utils import make_msgid
from typing import Any

from django.db import OperationalError, connection, transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from common import clock, jobs
from common.errors import Refusal
from common.mail import smtp
from common.models import Document, Message
from common.signals import message_refused, message_sent

State = Message.State

RETRY_AFTER = timedelta(minutes=5)
GIVE_UP_WAITING_AFTER = timedelta(minutes=10)
# Seconds between attempts to record an outcome, which together outlast a restart of the database.
PAUSES = (1, 2, 4, 8, 15, 30)


def compose(channel: str, sender: str, recipient: str, subject: str, body: str, today: date) -> Message:
    return Message(
        channel=channel,
        sender=sender,
        recipient=recipient,
        subject=" ".join(subject.split())[:300],
        body=body,
        message_id=make_msgid(domain=sender.rpartition("@")[2].encode("idna").decode()),
        queued_on=today,
    )


def keep_once(row: Any, name: str, make: Callable[[], bytes], message_ids: Iterable[int | None]) -> Document:
    """The row's `document`, made now if it has none. The messages that waited for it can then leave."""
    if row.document is None:
        content = make()  # slow, so before the lock
        with transaction.atomic():
            stored = type(row).objects.select_for_update(no_key=True).get(pk=row.pk)
            if stored.document is None:
                stored.document = Document.objects.keep(name, content)
                stored.save(update_fields=["document"])
                ids = [pk for pk in message_ids if pk]
                Message.objects.filter(pk__in=ids, attachment=None).update(attachment=stored.document)
                wake(*ids)
        row.document = stored.document
    return row.document


def is_set_up(channel: str) -> bool:
    try:
        return smtp.server_of(channel) is not None
    except Refusal:
        # Set up wrongly, which `send` notes on each message. No page or run should fail for it.
        return True


def ready_to_send() -> QuerySet[Message]:
    channels = [channel for channel in Message.Channel.values if is_set_up(channel)]
    rested = Q(tried_at=None) | Q(tried_at__lt=clock.now() - RETRY_AFTER)
    return Message.objects.filter(rested, state=State.WAITING, channel__in=channels, attachment__isnull=False)


def send(message_id: int, today: date) -> None:
    message = ready_to_send().select_related("attachment").filter(pk=message_id).first()
    if message is None or message.attachment is None:
        return
    try:
        if (server := smtp.server_of(message.channel)) is None:
            return
        mail = smtp.mail_of(message, message.attachment, server)
    except (Refusal, OSError, ValueError) as fault:
        # It rests like any other failed attempt, and so holds up no other message.
        _move(message, [State.WAITING], State.WAITING, error=str(fault))
        return

    if not _move(message, [State.WAITING], State.SENDING):
        return
    try:
        state, error = smtp.transmit(server, mail)
    except smtp.Unreachable as fault:
        _record(message, State.WAITING, today, str(fault))
        _rest_channel(message.channel, str(fault))
    else:
        _record(message, state, today, error)


def _record(message: Message, state: Message.State, today: date, error: str) -> None:
    """Only this process knows the outcome, so it waits for a database that is away."""

    @transaction.atomic
    def attempt() -> None:
        # The sweep may have given up on a slow attempt, whose outcome we do know.
        _conclude(message, [State.SENDING, State.UNSURE], state, today, error)

    for pause in PAUSES:
        try:
            return attempt()
        except OperationalError:
            connection.close()
            time.sleep(pause)
    return attempt()


@transaction.atomic
def _rest_channel(channel: str, error: str) -> None:
    """Or each message would wait out the same timeout in turn, and keep the runs from the workers."""
    waiting = Message.objects.filter(state=State.WAITING, channel=channel).order_by()
    free = waiting.select_for_update(no_key=True, skip_locked=True)
    Message.objects.filter(pk__in=free).update(tried_at=clock.now(), error=error)


def _move(message: Message, sources: list[str], target: str, **values: object) -> bool:
    """Atomic, so that of two workers only one moves it."""
    rows = Message.objects.filter(pk=message.pk, state__in=sources)
    return bool(rows.update(state=target, tried_at=clock.now(), **values))


def _conclude(message: Message, sources: list[str], target: str, today: date, error: str = "") -> bool:
    # Receivers take the customer's lock, which must come before this row's.
    if signal := {State.SENT: message_sent, State.REFUSED: message_refused}.get(State(target)):
        signal.send(Message, message=message, today=today)
    return _move(message, sources, target, error=error, sent_on=today if target == State.SENT else None)


@transaction.atomic
def mark_as_sent(message: Message, today: date) -> None:
    """Someone has sent it by other means, or has found it in the mailbox's sent folder."""
    unsent: list[str] = [State.WAITING, State.UNSURE]
    is_unsent = Message.objects.filter(pk=message.pk, state__in=unsent).exists()
    # A receiver that records the letter as posted marks its message as sent before we do.
    if not (is_unsent and _conclude(message, [*unsent, State.SENT], State.SENT, today)):
        raise Refusal(_("This message is no longer waiting."))


def send_again(message: Message) -> None:
    """A person has found that a doubtful message never left."""
    if not Message.objects.filter(pk=message.pk, state=State.UNSURE).update(
        state=State.WAITING, tried_at=None
    ):
        raise Refusal(_("Only a message that may not have left can be sent again."))
    wake(message.pk)


def settle(messages: QuerySet[Message], today: date, *, were_sent: bool) -> list[Message]:
    """Give one verdict on those of them that are in doubt, and return them."""
    settled = []
    for message in messages.filter(state=State.UNSURE).order_by("pk"):
        with suppress(Refusal):  # a receipt or a colleague has just settled it
            if were_sent:
                mark_as_sent(message, today)
            else:
                send_again(message)
            settled.append(message)
    return settled


def wake(*message_ids: int) -> None:
    jobs.wake("common.tasks.send_message", *message_ids)


def sweep() -> None:
    abandoned = Message.objects.filter(state=State.SENDING, tried_at__lt=clock.now() - GIVE_UP_WAITING_AFTER)
    abandoned.update(state=State.UNSURE)
    wake(*ready_to_send().order_by("pk").values_list("pk", flat=True)[:500])
