"""A button that says what it does: it opens a short form, calls one service, and reports."""

from dataclasses import dataclass
from io import BytesIO
from typing import Any, ClassVar

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.http import FileResponse, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.functional import cached_property
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.generic import FormView
from django_stubs_ext import StrOrPromise

from common import clock
from common.admin.columns import record_url
from common.errors import Invalid, Refusal
from common.forms import StyledForm
from common.models import User


@dataclass(frozen=True)
class Button:
    label: StrOrPromise
    url: str
    icon: str = ""
    primary: bool = False
    secondary: bool = False


def download(name: str, content: bytes) -> FileResponse:
    """A PDF opens in the browser. Anything else is saved, so an upload can never run as one of our pages."""
    is_pdf = name.lower().endswith(".pdf") and content.startswith(b"%PDF")
    return FileResponse(BytesIO(content), filename=name, as_attachment=not is_pdf)


def may(request: HttpRequest, permission: str) -> bool:
    return request.user.has_perm(permission)


class Action(FormView):
    name: ClassVar[str]  # its part of the URL
    label: ClassVar[StrOrPromise]
    permission: ClassVar[str]
    icon: ClassVar[str] = ""
    intro: ClassVar[StrOrPromise] = ""
    primary: ClassVar[bool] = False
    secondary: ClassVar[bool] = False  # under "More actions"
    is_button: ClassVar[bool] = True  # if not, its page links to it in a place of its own

    form_class: type[forms.Form] = StyledForm
    template_name = "screens/action.html"
    screen: Any = None  # the ModelAdmin that offers it
    record: Any = None
    made: Any = None  # `perform` may set it, to lead to that record's page

    @classmethod
    def is_offered(cls, record: Any) -> bool:
        """Whether to show the button. The service still has the last word."""
        return True

    def is_allowed(self) -> bool:
        return may(self.request, self.permission)

    def perform(self, **data: Any) -> StrOrPromise:
        """Call the service, and return what to tell the user."""
        raise NotImplementedError

    def summary(self) -> list[tuple[StrOrPromise, object]]:
        """What the user should see before confirming."""
        return []

    @cached_property
    def today(self) -> Any:
        return clock.today()

    @property
    def user(self) -> User:
        assert isinstance(self.request.user, User)
        return self.request.user

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if not self.is_allowed():
            raise PermissionDenied
        if "pk" in kwargs:
            self.record = get_object_or_404(self.screen.model, pk=kwargs["pk"])
        try:
            return super().dispatch(request, *args, **kwargs)
        except Refusal as refusal:
            messages.error(request, str(refusal))
            return redirect(self.get_success_url())

    def form_valid(self, form: forms.Form) -> HttpResponse:
        try:
            message = self.perform(**form.cleaned_data)
        except Refusal as refusal:
            field = refusal.field if isinstance(refusal, Invalid) and refusal.field in form.fields else None
            form.add_error(field, str(refusal))
            return self.form_invalid(form)
        messages.success(self.request, message)
        return super().form_valid(form)

    def get_success_url(self) -> str:
        if self.made:
            return record_url(self.made)
        back = self.request.GET.get("next", "")
        if url_has_allowed_host_and_scheme(back, allowed_hosts=None):
            return back
        if self.screen is None:
            return reverse("admin:index")
        return self.screen.url("change", self.record.pk) if self.record else self.screen.url("changelist")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            **admin.site.each_context(self.request),
            summary=self.summary(),
            title=self.label,
            back=self.get_success_url(),
            **kwargs,
        )


class Download(Action):
    icon = "download"
    http_method_names = ["get"]

    def file(self) -> tuple[str, bytes]:
        raise NotImplementedError

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        return download(*self.file())
