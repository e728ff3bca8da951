"""Who is calling, and how often.

Calls are counted in the database, each by one conditional UPDATE. So a limit is exact across any number
of web processes and machines, and does not depend on Redis.
"""

from typing import Any

from django.db.models import Case, F, Q, When
from django.db.models.functions import Greatest
from django.utils.crypto import salted_hmac
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed, Throttled
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from backoffice.api import tokens
from backoffice.models.api import ApiToken, FailedCalls
from common import clock
from common.access import client_address
from common.errors import Refusal
from common.models import User

FAILURES_A_MINUTE = 20


def _minute() -> int:
    return int(clock.now().timestamp()) // 60


def _seconds_left() -> int:
    return 60 - clock.now().second


class TokenAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, ApiToken] | None:
        scheme, _space, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            return None
        try:
            token = tokens.find(secret.strip())
        except Refusal as refusal:
            # A good token is never held up by this: several systems may share an address.
            _count_failure(client_address(request) or "")
            raise AuthenticationFailed(str(refusal)) from refusal
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


def _count_failure(address: str) -> None:
    hashed = salted_hmac(__name__, address, algorithm="sha256").hexdigest()
    count, is_new = FailedCalls.objects.get_or_create(address=hashed, minute=_minute())
    if is_new:
        FailedCalls.objects.filter(minute__lt=count.minute - 1).delete()
    has_room = FailedCalls.objects.filter(pk=count.pk, calls__lt=FAILURES_A_MINUTE)
    # Past the limit nothing is written, so a flood can't keep the database's writers waiting.
    if count.calls >= FAILURES_A_MINUTE or not has_room.update(calls=F("calls") + 1):
        raise Throttled(_seconds_left())


class TokenThrottle(BaseThrottle):
    def allow_request(self, request: Request, view: Any) -> bool:
        assert isinstance(request.auth, ApiToken)
        minute = _minute()
        is_first = Q(minute__lt=minute)
        has_room = ApiToken.objects.filter(is_first | Q(calls__lt=F("calls_a_minute")), pk=request.auth.pk)
        return bool(
            has_room.update(
                calls=Case(When(is_first, then=1), default=F("calls") + 1),
                minute=Greatest("minute", minute),
                last_used_at=clock.now(),
            )
        )

    def wait(self) -> int:
        return _seconds_left()
