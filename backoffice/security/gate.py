"""A session that owes a one-time code, or must enrol for them, reaches nothing else."""

from typing import Any

from django.conf import settings
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from backoffice.security import two_factor
from common.middleware import View


def require_second_step(get_response: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponse:
        page = _owed(request.user)
        if page and request.path not in (reverse(page), reverse("admin:logout")):
            return redirect_to_login(request.get_full_path(), page)
        return get_response(request)

    return middleware


def _owed(user: Any) -> str | None:
    if not user.is_authenticated or user.is_verified():
        return None
    if two_factor.is_enrolled(user):
        return "login_code"
    return "two_factor_enrol" if settings.FORNITURA_REQUIRE_2FA else None
