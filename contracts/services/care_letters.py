"""Letters about a contract's life: issued, made into a PDF once, and sent by mail or on paper."""

import re
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from html import unescape
from io import BytesIO
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.template.loader import render_to_string
from django.utils import translation
from django.utils.translation import gettext as _
from stdnum import iban

from common import jobs, pdf
from common.db.bulk import BATCH
from common.errors import Refusal
from common.mail import outbox
from common.models import Counter, Document, Message, User
from common.tables import write_csv
from contracts.models import CareLetter, Contract, Customer, Seller, SupplyPoint
from contracts.models.care_letter import TO_POST
from contracts.services.care import Subject
from contracts.signals import care_letters_sent

Channel = CareLetter.Channel

LETTERS_PER_BATCH = 500
RENDER_ON_THE_SPOT = 15  # in a web request
SWEEP_SIZE = 100
COLUMNS = ("numero", "file", "raccomandata", "destinatario", "indirizzo", "cap", "comune", "provincia")


@dataclass(frozen=True)
class Draft:
    """`kind` names a template in care/letters/, which also gets the seller, the customer and the point."""

    subject: Subject
    kind: str
    context: Mapping[str, Any] = field(default_factory=dict)
    contract: Contract | None = None  # if it is not the subject's own
    point: SupplyPoint | None = None  # before there is a contract
    enclosure: Document | None = None  # a PDF, joined to the letter
    is_formal: bool = False  # by PEC or registered letter
    email: str | None = None  # in place of the customer's; empty means paper
    postal_address: Sequence[str] = ()  # street, postcode, town and province, in place of the customer's


def the_seller() -> Seller:
    if seller := Seller.objects.first():
        return seller
    raise Refusal(_("No letter can be written until a manager enters the seller's details, under Settings."))


def issue(draft: Draft, today: date, author: User | None = None) -> CareLetter:
    return issue_many([draft], today, author)[0]


@transaction.atomic
def issue_many(drafts: Sequence[Draft], today: date, author: User | None = None) -> list[CareLetter]:
    """The caller holds the customers' lock."""
    if not drafts:
        return []
    seller, numbers = the_seller(), Counter.objects.take("LET", today.year, len(drafts))
    letters = [_write(*pair, seller, today, author) for pair in zip(drafts, numbers, strict=True)]
    Message.objects.bulk_create([each.message for each in letters if each.message], batch_size=BATCH)
    CareLetter.objects.bulk_create(letters, batch_size=BATCH)
    jobs.wake("contracts.tasks.render_care_letter", *(each.pk for each in letters[:SWEEP_SIZE]))
    return letters


def preview(draft: Draft, today: date) -> bytes:
    """The PDF as it would be, with no number. Nothing is stored."""
    return as_pdf(_write(draft, "BOZZA", the_seller(), today, None))


def _write(draft: Draft, number: str, seller: Seller, today: date, author: User | None) -> CareLetter:
    subject = draft.subject
    customer = subject if isinstance(subject, Customer) else subject.customer
    contract = draft.contract or (
        subject if isinstance(subject, Contract) else getattr(subject, "contract", None)
    )
    channel, address = _route(draft, customer)
    letter = CareLetter(
        number=number,
        kind=draft.kind,
        contract=contract,
        issued_on=today,
        channel=channel,
        addressee=[customer.name, *(draft.postal_address or customer.postal_address)],
        enclosure=draft.enclosure,
        author=author,
    ).file_under(subject)
    context = {
        "letter": letter,
        "sent_to": address,
        "seller": seller,
        "iban": iban.format(seller.iban),
        "customer": customer,
        "contract": contract,
        "point": draft.point or (contract and contract.point),
        "is_sandbox": settings.FORNITURA_SANDBOX,
        **draft.context,
    }
    with translation.override("it"):
        letter.html = render_to_string(f"care/letters/{draft.kind}.html", context)
        letter.title = _heading(letter.html)
        if address:
            sender = seller.pec if channel == Channel.PEC else seller.email
            body = render_to_string("care/letters/cover.txt", context)
            letter.message = outbox.compose(channel, sender, address, letter.title, body, today)
    return letter


def _heading(html: str) -> str:
    return " ".join(unescape(re.findall(r"<h1>(.*?)</h1>", html, re.DOTALL)[0]).split())[:300]


def _route(draft: Draft, customer: Customer) -> tuple[CareLetter.Channel, str]:
    """With no mail server a letter goes on paper: its deadline must not run out in the outbox."""
    if draft.is_formal:
        channel, address, paper = Channel.PEC, customer.pec, Channel.REGISTERED
    else:
        channel, address, paper = Channel.EMAIL, customer.email, Channel.POST
        address = address if draft.email is None else draft.email
    return (channel, address) if address and outbox.is_set_up(channel) else (paper, "")


def as_pdf(letter: CareLetter) -> bytes:
    own = pdf.from_html(letter.html)
    return pdf.join([own, letter.enclosure.read()]) if letter.enclosure else own


def document_of(letter: CareLetter) -> Document:
    """The PDF, made now if no worker has got to it yet."""
    return outbox.keep_once(letter, letter.file_name, lambda: as_pdf(letter), [letter.message_id])


def wake_renderer() -> None:
    unrendered = CareLetter.objects.filter(document=None).order_by("-pk").values_list("pk", flat=True)
    jobs.wake("contracts.tasks.render_care_letter", *unrendered[:SWEEP_SIZE])


def to_post() -> QuerySet[CareLetter]:
    return CareLetter.objects.filter(TO_POST)


def post_waiting(today: date) -> Document:
    """A ZIP of the oldest letters on paper, with their addresses. They then count as sent."""
    for letter in to_post().filter(document=None).order_by("pk")[:RENDER_ON_THE_SPOT]:
        document_of(letter)
    with transaction.atomic():
        ready = to_post().exclude(document=None).order_by("pk")
        Customer.objects.lock(ready.values_list("customer_id", flat=True)[:LETTERS_PER_BATCH])
        (number,) = Counter.objects.take("POS", today.year, 1)
        if not (letters := list(ready.select_related("document").defer("html")[:LETTERS_PER_BATCH])):
            raise Refusal(_("No letter is waiting to be posted."))
        batch = Document.objects.keep(f"{number}.zip", _archive(letters))
        _have_left(letters, today, batch=batch)
    return batch


def _archive(letters: Sequence[CareLetter]) -> bytes:
    buffer, formal = BytesIO(), (Channel.PEC, Channel.REGISTERED)
    rows: list[Any] = [
        (each.number, each.file_name, each.channel in formal, *each.addressee) for each in letters
    ]
    with zipfile.ZipFile(buffer, "w") as files:
        files.writestr("indirizzi.csv", write_csv(COLUMNS, rows))
        for letter in letters:
            files.writestr(letter.file_name, document_of(letter).read())
    return buffer.getvalue()


@transaction.atomic
def mark_as_posted(letter: CareLetter, today: date) -> None:
    """Someone has printed this one, and posted it or given it to the customer."""
    Customer.objects.lock([letter.customer_id])
    if not to_post().filter(pk=letter.pk).exists():
        raise Refusal(_("This letter is not waiting to be posted."))
    _have_left([letter], today)


def on_message_sent(message: Message, today: date, **kwargs: Any) -> None:
    if letter := CareLetter.objects.filter(message=message, sent_on=None).first():
        Customer.objects.lock([letter.customer_id])
        _have_left([letter], today)


def _have_left(letters: Sequence[CareLetter], today: date, **values: object) -> None:
    CareLetter.objects.filter(pk__in=[each.pk for each in letters], sent_on=None).update(
        sent_on=today, **values
    )
    for letter in letters:
        letter.sent_on = today
    care_letters_sent.send(CareLetter, letters=letters, today=today)
