"""django-axes counts the wrong passwords and codes of each user name, from each address."""

from datetime import datetime
from typing import Any

from axes.backends import AxesStandaloneBackend
from axes.handlers.proxy import AxesProxyHandler
from axes.models import AccessAttempt
from axes.signals import user_locked_out
from django.conf import settings
from django.contrib import admin, auth
from django.contrib.auth.signals import user_login_failed
from django.db import transaction
from django.db.models import Min, QuerySet, Sum
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _
from django_otp import devices_for_user

from common import access, clock
from common.models import Access, User


class Backend(AxesStandaloneBackend):
    def authenticate(self, request: HttpRequest | None, **credentials: Any) -> None:
        """Code that checks a password with no request has no address to be locked out from."""
        if request is not None:
            super().authenticate(request, **credentials)


def _recent() -> QuerySet:
    return AccessAttempt.objects.filter(attempt_time__gte=clock.now() - settings.AXES_COOLOFF_TIME)


def locked() -> QuerySet:
    """Each `username` and `ip_address` that is locked out now."""
    pairs = _recent().order_by().values("username", "ip_address")
    return pairs.annotate(failures=Sum("failures_since_start")).filter(
        failures__gte=settings.AXES_FAILURE_LIMIT
    )


def is_locked(request: HttpRequest, user: User) -> bool:
    return not AxesProxyHandler.is_allowed(request, {"username": user.username})


def count_failure(request: HttpRequest, user: User) -> None:
    user_login_failed.send(__name__, credentials={"username": user.username}, request=request)


def forgive(request: HttpRequest, user: User) -> None:
    """After the last step of a login. After the password alone, it would give endless tries at the code."""
    AccessAttempt.objects.filter(username=user.username, ip_address=access.client_address(request)).delete()


@transaction.atomic
def unlock(user: User, author: User | None, request: HttpRequest | None = None) -> None:
    AxesProxyHandler.reset_attempts(username=user.username)
    for device in devices_for_user(user):
        device.throttle_reset()
    access.record(Access.Kind.SECURITY, _("Login unlocked"), author, access.Subject.of_user(user), request)


@receiver(user_locked_out)
def record_lockout(request: Any, username: str, **kwargs: Any) -> None:
    if request.axes_failures_since_start is None:  # one more try, by someone who is locked out already
        return
    # A name that is nobody's is not kept: it is often a password, typed in the wrong box.
    user = User.objects.filter(username=username).first()
    what = _("Too many wrong passwords or codes") if user else _("Too many tries with an unknown user name")
    access.record(Access.Kind.LOCKOUT, what, user, request=request)


def page(request: HttpRequest, response: HttpResponse | None, credentials: dict[str, Any]) -> HttpResponse:
    if request.user.get_username() == credentials["username"]:
        auth.logout(request)
    seconds = max(1, int((_until(request, credentials["username"]) - clock.now()).total_seconds()))
    context = admin.site.each_context(request) | {"minutes": -(-seconds // 60)}
    answer = render(request, "security/locked.html", context, status=429)
    answer["Retry-After"] = seconds
    return answer


def _until(request: HttpRequest, username: str) -> datetime:
    """There is a row for each browser, and the count falls under the limit when the oldest lapses."""
    own = _recent().filter(username=username, ip_address=access.client_address(request))
    return (own.aggregate(first=Min("attempt_time"))["first"] or clock.now()) + settings.AXES_COOLOFF_TIME
