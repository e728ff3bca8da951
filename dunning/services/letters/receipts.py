"""PEC receipts, from the mailbox or from a file: matched to their letter, and kept whole as its proof."""

import logging
import re
from datetime import date
from hashlib import sha256

from django.db import transaction
from django.utils.translation import gettext as _

from common.errors import Refusal
from common.mail import mailbox, pec
from common.models import Document, Inbox, Message, Receipt, User
from common.models.document import NotStored
from dunning.models import DeliveryResult, Letter
from dunning.rules.vocabulary import Channel
from dunning.services.letters.deliveries import Report, lock_letter, record_delivery

logger = logging.getLogger(__name__)

_LETTER_NUMBER = re.compile(r"COM-\d{4}-\d{6}")


def letter_of(receipt: pec.Receipt) -> Letter | None:
    """By the id of the message that we sent or, for one sent by hand, by the number in its subject."""
    letters = Letter.objects.filter(channel=Channel.PEC).select_related("case__contract")
    by_id = letters.filter(message__message_id=receipt.message_id).first()
    return by_id or letters.filter(number__in=_LETTER_NUMBER.findall(receipt.subject)).first()


def _carried_it(receipt: pec.Receipt, letter: Letter) -> bool:
    """A reply or a complaint's answer can quote the letter's number, and proves nothing about the letter."""
    sent = letter.message
    if sent and sent.message_id == receipt.message_id:
        return True
    subjects = [letter.number, sent.subject] if sent else [letter.number]
    return receipt.subject.casefold().split() in [subject.casefold().split() for subject in subjects]


def _identity(receipt: pec.Receipt) -> str:
    return sha256(
        f"{receipt.kind} {receipt.message_id} {receipt.recipient} {receipt.happened_at}".encode()
    ).hexdigest()


@transaction.atomic
def take(receipt: pec.Receipt, content: bytes, today: date, author: User | None = None) -> bool:
    """Returns whether it was new. Refuses one that is not a receipt for a letter of ours."""
    if receipt.kind not in pec.RECEIPTS:
        raise Refusal(_("This is a message (%(kind)s), not a PEC receipt.") % {"kind": receipt.kind})
    letter = letter_of(receipt)
    if letter is None:
        raise Refusal(
            _("This receipt is for no letter of ours: “%(subject)s”.") % {"subject": receipt.subject}
        )
    letter = lock_letter(letter)
    if Receipt.objects.filter(identity=_identity(receipt), problem="").exists():
        return False
    if receipt.recipient and receipt.recipient.casefold() != letter.address.casefold():
        values = {"recipient": receipt.recipient, "number": letter.number, "address": letter.address}
        raise Refusal(
            _("This receipt is for %(recipient)s, but letter %(number)s was for %(address)s.") % values
        )
    if not _carried_it(receipt, letter):
        message = _(
            "This receipt is for another message that quotes letter %(number)s: “%(subject)s”. "
            "If that message did carry the letter, record the delivery from the case."
        )
        raise Refusal(message % {"number": letter.number, "subject": receipt.subject})

    name = f"{letter.number}-{receipt.kind}.eml"
    if report := _report(receipt, letter):
        record_delivery(letter, report, today, author, proof=(name, content))
    # The sender crashed before it could record anything, and no sweep has noticed yet.
    Message.objects.filter(letter=letter, state=Message.State.SENDING).update(
        state=Message.State.SENT, sent_on=receipt.happened_on
    )
    _keep(receipt, name, content)
    return True


def _report(receipt: pec.Receipt, letter: Letter) -> Report | None:
    """Only the delivery receipt notifies. Once a letter has an outcome, later receipts add nothing to it."""
    day = receipt.happened_on
    posted_on = letter.posted_on or min(day, letter.result_on or day)
    if receipt.is_acceptance and not receipt.to_ordinary_mailbox:
        return Report(posted_on)
    if letter.result:
        return None
    if receipt.is_delivery:
        return Report(posted_on, DeliveryResult.DELIVERED, max(day, posted_on))
    if receipt.is_failure or receipt.to_ordinary_mailbox:
        return Report(posted_on, DeliveryResult.RETURNED, max(day, posted_on))
    return None


def _keep(receipt: pec.Receipt, name: str, content: bytes, problem: str = "") -> None:
    if not Receipt.objects.filter(identity=_identity(receipt), problem=problem).exists():
        Receipt.objects.create(
            document=Document.objects.keep(name, content),
            identity=_identity(receipt),
            kind=receipt.kind,
            happened_on=receipt.happened_on,
            subject=receipt.subject,
            recipient=receipt.recipient,
            problem=problem,
        )


def read_mailbox(today: date) -> int:
    """Take the receipts that have arrived since last time. Returns how many. Other mail is left alone."""
    if not mailbox.is_set_up():
        return 0
    inbox, _created = Inbox.objects.get_or_create(pk=1)
    after = mailbox.Mark(inbox.uid_validity, inbox.uid) if inbox.uid_validity and inbox.uid else None
    taken, error = 0, ""
    try:
        for mark, content in mailbox.fetch(after):
            taken += _take_if_ours(content, today)
            Inbox.objects.update(uid_validity=mark.uid_validity, uid=mark.uid)
    except Refusal as refusal:
        error = str(refusal)
    Inbox.objects.update(error=error)
    return taken


def _take_if_ours(content: bytes, today: date) -> bool:
    try:
        receipt = pec.read_receipt(content)
    except Refusal as refusal:
        logger.warning("A message in the PEC inbox can't be read: %s", refusal)
        return False
    if receipt is None or receipt.kind not in pec.RECEIPTS or letter_of(receipt) is None:
        return False
    try:
        return take(receipt, content, today)
    except NotStored:
        raise  # the receipt is good, and is read again once there is room
    except Refusal as refusal:
        _keep(receipt, f"{receipt.kind}.eml", content, problem=str(refusal))
        return False
