"""A session ends when it has been idle, and in any case some hours after the login."""

from typing import Any

from django.conf import settings
from django.contrib import auth, messages
from django.contrib.auth.signals import user_logged_in
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from django_otp import DEVICE_ID_SESSION_KEY

from common import clock
from common.middleware import View

STARTED, SEEN = "started_at", "seen_at"
SECONDS_BETWEEN_WRITES = 60  # or every page would write to the database


@receiver(user_logged_in)
def start(request: HttpRequest, **kwargs: Any) -> None:
    request.session[STARTED] = request.session[SEEN] = clock.now().timestamp()
    request.session.pop(DEVICE_ID_SESSION_KEY, None)  # or the password alone would prolong a session
    # Only a login leaves a session behind, so clearing up here keeps the table small with no schedule.
    request.session.clear_expired()


def expire(get_response: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponse:
        if auth.SESSION_KEY in request.session:
            _end_or_renew(request)
        return get_response(request)

    return middleware


def _end_or_renew(request: HttpRequest) -> None:
    now = clock.now().timestamp()
    age, idle = (now - request.session.setdefault(key, now) for key in (STARTED, SEEN))
    if age >= settings.SESSION_COOKIE_AGE or idle >= settings.FORNITURA_IDLE_MINUTES * 60:
        auth.logout(request)
        messages.info(request, _("Your session has expired. Log in again to carry on."))
    elif idle >= SECONDS_BETWEEN_WRITES:
        request.session[SEEN] = now
