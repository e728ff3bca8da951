"""The pages before the first one: set-up, password, and one-time code."""

import logging
from typing import Any

import django_otp
from django.contrib import admin, auth, messages
from django.db import DatabaseError, transaction
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.generic import FormView
from django_otp.models import Device
from django_otp.plugins.otp_static.models import StaticDevice
from django_stubs_ext import StrOrPromise

from backoffice.security import exposure, first_run, lockout, two_factor
from backoffice.security.forms import AdministratorForm, CodeForm, SellerForm, SetupCodeForm
from common import access
from common.errors import Invalid, Refusal
from common.models import Access, User
from contracts.models import Seller

logger = logging.getLogger(__name__)


@sensitive_post_parameters()
@never_cache
def set_up(request: HttpRequest) -> HttpResponse:
    if not first_run.is_pending():
        raise Http404
    data = request.POST if request.method == "POST" else None
    code = SetupCodeForm(data)
    context = admin.site.each_context(request) | {"code": code, "warnings": exposure.warnings()}
    if code.is_valid():
        # Nothing is read or shown without the code, not even whether a user name is taken.
        data = data if "username" in request.POST else None
        seller, person = SellerForm(data, instance=Seller.objects.first()), AdministratorForm(data)
        if seller.is_valid() and person.is_valid():
            user = person.save(commit=False)
            try:
                first_run.set_up(seller.instance, user, request)
            except Refusal:
                raise Http404 from None
            auth.login(request, user, "django.contrib.auth.backends.ModelBackend")
            _let_in(request, user, gettext_lazy("Logged in with a password"))
            return redirect("admin:index")
        context |= {"seller": seller, "person": person}
    return render(request, "security/first_run.html", context)


def password(request: HttpRequest) -> HttpResponse:
    if first_run.is_pending() and not User.objects.exists():
        return redirect("first_run")
    response = admin.site.login(request, {"warnings": exposure.warnings()})
    user = request.user
    is_accepted = request.method == "POST" and response.status_code == 302
    if is_accepted and isinstance(user, User) and not two_factor.is_enrolled(user):
        _let_in(request, user, gettext_lazy("Logged in with a password"))
    return response


def _let_in(request: HttpRequest, user: User, how: StrOrPromise) -> None:
    lockout.forgive(request, user)
    try:
        with transaction.atomic():
            access.record(Access.Kind.LOGIN, how, user, request=request)
    except DatabaseError:  # the session is open by now, so an error page would only mislead
        logger.exception("A login is missing from the activity record.")


def check_code(request: HttpRequest, user: User, code: str) -> Device:
    """A wrong code counts towards the lock-out, whose page then takes the place of the view's."""
    if not lockout.is_locked(request, user) and (device := two_factor.verify(user, code)):
        return device
    lockout.count_failure(request, user)
    raise Invalid("code", _("This code is wrong, or has been used already."))


def mark_verified(request: HttpRequest, device: Device) -> None:
    request.session.cycle_key()
    django_otp.login(request, device)


def next_page(request: HttpRequest) -> str:
    wanted = request.GET.get("next", "")
    return wanted if url_has_allowed_host_and_scheme(wanted, allowed_hosts=None) else reverse("admin:index")


class Code(FormView):
    form_class = CodeForm
    template_name = "security/code.html"
    request: Any

    def dispatch(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if request.user.is_verified() or not two_factor.is_enrolled(request.user):
            return redirect(next_page(request))
        return super().dispatch(request, *args, **kwargs)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**admin.site.each_context(self.request), **kwargs)

    def form_valid(self, form: CodeForm) -> HttpResponse:
        request, user = self.request, self.request.user
        try:
            device = check_code(request, user, form.cleaned_data["code"])
        except Invalid as error:
            form.add_error("code", str(error))
            return self.form_invalid(form)
        mark_verified(request, device)
        if isinstance(device, StaticDevice):
            _let_in(request, user, gettext_lazy("Logged in with a recovery code"))
            text = _("You used a recovery code. Codes left: %(count)d.")
            messages.warning(request, text % {"count": two_factor.codes_left(user)})
        else:
            _let_in(request, user, gettext_lazy("Logged in with a password and a code"))
        return redirect(next_page(request))
