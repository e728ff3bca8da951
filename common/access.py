"""The record of who changed, exported or downloaded what."""

from dataclasses import dataclass
from ipaddress import ip_address

from django.conf import settings
from django.contrib.contenttypes.models import ContentType
from django.db import models
from django.http import HttpRequest
from django.utils import timezone, translation
from django_stubs_ext import StrOrPromise

from common import clock
from common.models import Access, User


@dataclass(frozen=True)
class Subject:
    """The record that something was done to."""

    model: type[models.Model]
    pk: int
    reference: str = ""
    customer_code: str = ""

    @classmethod
    def of_user(cls, user: User) -> "Subject":
        return cls(User, user.pk, user.username)


def record(
    kind: Access.Kind,
    what: StrOrPromise,
    user: User | None,
    subject: Subject | None = None,
    request: HttpRequest | None = None,
) -> None:
    """A lazy `what` is worded in the installation's language, whichever one the user has chosen."""
    now = clock.now()
    with translation.override(settings.LANGUAGE_CODE):
        words = str(what)[:300]
    row = Access(happened_at=now, happened_on=timezone.localdate(now), user=user, kind=kind, what=words)
    row.channel = channel_of(request)
    row.address = client_address(request) if request else None
    if subject:
        row.record_type, row.record_id = ContentType.objects.get_for_model(subject.model), subject.pk
        row.reference, row.customer_code = subject.reference, subject.customer_code
    row.save()


def record_export(user: User | None, what: StrOrPromise) -> None:
    """For a file that leaves with no web request: by a command, or by e-mail on a schedule."""
    record(Access.Kind.EXPORT, what, user)


def channel_of(request: HttpRequest | None) -> Access.Channel:
    if request is None:
        return Access.Channel.SERVER
    return Access.Channel.API if request.path_info.startswith("/api/") else Access.Channel.BROWSER


def client_address(request: HttpRequest) -> str | None:
    """Each of our proxies adds one address to X-Forwarded-For. Those before are the client's own word."""
    forwarded = request.META.get("HTTP_X_FORWARDED_FOR", "").split(",")
    proxies = settings.FORNITURA_PROXIES
    seen_by_proxy = forwarded[-proxies] if 0 < proxies <= len(forwarded) else ""
    return _address_in(seen_by_proxy) or _address_in(request.META.get("REMOTE_ADDR", ""))


def _address_in(text: str) -> str | None:
    """Some proxies add the port."""
    text = text.strip()
    for candidate in (text, text.rpartition(":")[0]):
        try:
            return str(ip_address(candidate.strip("[]").partition("%")[0]))
        except ValueError:
            continue
    return None
