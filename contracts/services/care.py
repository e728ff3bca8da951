"""Locking a matter, and writing in a customer's file."""

from datetime import date
from decimal import Decimal
from typing import TypeVar

from django.utils import translation
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from common.errors import Refusal
from common.models import Document, User
from common.money import format_euros
from contracts.models import CareEvent, Contract, Customer, CustomerFile, Matter

Subject = Matter | Contract | Customer
M = TypeVar("M", bound=Matter)


def locked(matter: M, *states: str) -> M:
    """Read again under its customer's lock. With states, it must be in one of them."""
    Customer.objects.lock([matter.customer_id])
    matter = type(matter)._default_manager.select_related("customer").get(pk=matter.pk)
    if states and matter.serializable_value("state") not in states:
        raise not_now(matter)
    return matter


def not_now(matter: Matter) -> Refusal:
    return Refusal(_("That can't be done now. %(standing)s") % {"standing": matter.standing})


def in_italian(text: StrOrPromise, **values: object) -> str:
    """For what is stored, whatever language the user has chosen. A decimal is an amount of money."""
    with translation.override("it"):
        return str(text) % {name: _worded(value) for name, value in values.items()} if values else str(text)


def _worded(value: object) -> str:
    if isinstance(value, date):
        return f"{value:%d/%m/%Y}"
    return format_euros(value) if isinstance(value, Decimal) else str(value)


def step(
    subject: Subject, text: StrOrPromise, today: date, author: User | None, **values: object
) -> CareEvent:
    """A line of history, not yet saved. The text is a lazy string, and the values fill it."""
    return CareEvent(text=in_italian(text, **values), happened_on=today, author=author).file_under(subject)


def log(subject: Subject, text: StrOrPromise, today: date, author: User | None, **values: object) -> None:
    step(subject, text, today, author, **values).save()


def add_note(subject: Subject, kind: str, text: str, today: date, author: User | None) -> None:
    CareEvent(kind=kind, text=text, happened_on=today, author=author).file_under(subject).save()


def attach(
    subject: Subject,
    label: StrOrPromise,
    file: tuple[str, bytes],
    today: date,
    author: User | None,
    *,
    is_health_data: bool = False,
) -> CustomerFile:
    kept = CustomerFile(
        label=in_italian(label),
        document=Document.objects.keep(*file),
        added_on=today,
        author=author,
        is_health_data=is_health_data,
    )
    kept.file_under(subject).save()
    return kept
