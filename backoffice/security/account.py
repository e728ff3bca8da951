"""A user's own pages for two-step verification."""

from base64 import b32encode
from typing import Any

import segno
from django import forms
from django.conf import settings
from django.contrib import admin, auth
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_safe
from django_otp.plugins.otp_totp.models import TOTPDevice, default_key

from backoffice.security import login, two_factor
from backoffice.security.forms import CodeForm, EnrolForm
from common.admin.actions import Action
from common.errors import Invalid

TITLE = gettext_lazy("Two-step verification")
KEY = "two_factor_key"  # it waits in the session until the app has shown a code made from it


@require_safe
def overview(request: Any) -> HttpResponse:
    if not two_factor.is_enrolled(request.user):
        return redirect("two_factor_enrol")
    context = {
        "title": TITLE,
        "codes_left": two_factor.codes_left(request.user),
        "is_required": settings.FORNITURA_REQUIRE_2FA,
    }
    return render(request, "security/two_factor.html", admin.site.each_context(request) | context)


class OwnAction(Action):
    codes: list[str] | None = None

    def is_allowed(self) -> bool:
        return True  # it is about the user's own login, so it needs no role

    def get_success_url(self) -> str:
        return reverse("two_factor") if two_factor.is_enrolled(self.user) else reverse("admin:index")

    def form_valid(self, form: forms.Form) -> HttpResponse:
        response = super().form_valid(form)
        if self.codes is None:
            return response
        context = {"codes": self.codes, "next": login.next_page(self.request)}
        return render(self.request, "security/codes.html", admin.site.each_context(self.request) | context)


class Enrol(OwnAction):
    label = TITLE
    form_class = EnrolForm
    template_name = "security/enrol.html"

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if two_factor.is_enrolled(self.user):
            return redirect("two_factor")
        self.key = request.session.setdefault(KEY, default_key())
        return super().dispatch(request, *args, **kwargs)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        device = TOTPDevice(user=self.user, key=self.key)
        letters = b32encode(device.bin_key).decode()
        return super().get_context_data(
            picture=segno.make(device.config_url).svg_data_uri(scale=4, light="#fff"),
            key=" ".join(letters[start : start + 4] for start in range(0, len(letters), 4)),
            is_required=settings.FORNITURA_REQUIRE_2FA,
            **kwargs,
        )

    def perform(self, **data: Any) -> str:
        # Or whoever finds a desk unattended could tie the account to their own phone.
        if not auth.authenticate(self.request, username=self.user.username, password=data["password"]):
            raise Invalid("password", _("This is not your password."))
        device, self.codes = two_factor.enrol(self.user, self.key, data["code"], self.request)
        del self.request.session[KEY]
        login.mark_verified(self.request, device)
        return _("Two-step verification is on.")


class WithCode(OwnAction):
    form_class = CodeForm

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if not two_factor.is_enrolled(self.user):
            return redirect("two_factor_enrol")
        return super().dispatch(request, *args, **kwargs)


class RenewCodes(WithCode):
    label = gettext_lazy("New recovery codes")
    intro = gettext_lazy("The old ones will stop working. Confirm with the app's code, or a recovery code.")

    def perform(self, **data: Any) -> str:
        login.check_code(self.request, self.user, data["code"])
        self.codes = two_factor.renew_codes(self.user, self.request)
        return _("The old recovery codes no longer work.")


class TurnOff(WithCode):
    label = gettext_lazy("Remove this phone")
    intro = gettext_lazy(
        "Its codes and your recovery codes will stop working, and you can set up another phone. "
        "Confirm with the app's code, or a recovery code."
    )

    def perform(self, **data: Any) -> str:
        login.check_code(self.request, self.user, data["code"])
        two_factor.remove(self.user, self.user, self.request)
        return _("The phone is removed.")
