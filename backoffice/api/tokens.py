"""Making, finding and revoking tokens. They follow the real clock, even in a sandbox."""

import secrets
from datetime import date
from hashlib import sha256

from django.db import IntegrityError, transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from backoffice.models.api import USUAL_CALLS_A_MINUTE, ApiToken
from common import clock
from common.errors import Invalid, Refusal
from common.models import User

# It lets a secret scanner tell a token that was pasted where it should not be.
PREFIX = "fornitura_"


def real_day() -> date:
    return timezone.localdate(clock.now())


def _hash(secret: str) -> str:
    """A secret is 256 random bits, so a slow or salted hash would add nothing."""
    return sha256(secret.encode(errors="replace")).hexdigest()


def issue(
    user: User,
    name: str,
    *,
    expires_on: date | None = None,
    calls_a_minute: int = USUAL_CALLS_A_MINUTE,
    author: User | None = None,
) -> tuple[ApiToken, str]:
    """The token, and its secret, which can never be read again."""
    secret = PREFIX + secrets.token_hex(32)
    token = ApiToken(
        user=user,
        name=name,
        sha256=_hash(secret),
        ending=secret[-4:],
        expires_on=expires_on,
        calls_a_minute=calls_a_minute,
        author=author,
    )
    if token.has_expired(real_day()):
        raise Invalid("expires_on", _("Give a day from %(day)s on."), day=f"{real_day():%d/%m/%Y}")
    try:
        with transaction.atomic():
            token.save()
    except IntegrityError as error:
        message = _("This user already has a token of this name. Choose another name, or revoke that one.")
        raise Invalid("name", message) from error
    return token, secret


def revoke(token: ApiToken, author: User | None) -> None:
    live = ApiToken.objects.filter(pk=token.pk, revoked_at=None)
    if not live.update(revoked_at=clock.now(), revoked_by=author):
        raise Refusal(_("This token is already revoked."))


def find(secret: str) -> ApiToken:
    """The token, if it still works."""
    token = ApiToken.objects.select_related("user").filter(sha256=_hash(secret)).first()
    if token is None:
        raise Refusal(_("This token is not known."))
    if token.revoked_at:
        raise Refusal(_("This token has been revoked."))
    if token.has_expired(real_day()):
        raise Refusal(_("This token has expired."))
    if not token.user.is_active:
        raise Refusal(_("This token's user is no longer active."))
    return token
