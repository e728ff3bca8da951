from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.template.response import TemplateResponse
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext, pgettext_lazy

from backoffice.admin.users import roles_in_words
from backoffice.api import tokens
from backoffice.models.api import USUAL_CALLS_A_MINUTE, ApiToken
from common.admin.actions import Action, Button
from common.admin.columns import badge, first_those, two_lines
from common.admin.screens import Register
from common.errors import Invalid
from common.forms import StyledForm
from common.models import User
from common.templatetags.fornitura import day


def _moment(instant: Any) -> str:
    return f"{timezone.localtime(instant):%d/%m/%Y %H:%M}" if instant else _("Never")


def _state(token: ApiToken) -> str:
    if token.revoked_at:
        return badge(pgettext("token", "Revoked"))
    if token.has_expired(tokens.real_day()):
        return badge(pgettext("token", "Expired"), "warn")
    if not token.user.is_active:
        return badge(_("User not active"), "warn")
    return badge(pgettext("token", "Active"), "good")


def _facts(token: ApiToken) -> list[tuple[Any, object]]:
    return [
        (_("Name"), token.name),
        (_("Acts as"), f"{token.user} · {roles_in_words(token.user)}"),
        (pgettext("token", "Valid until"), day(token.expires_on) if token.expires_on else _("No expiry")),
    ]


class UserChoice(forms.ModelChoiceField):
    def label_from_instance(self, obj: User) -> str:
        return f"{obj} ({obj.username}) · {roles_in_words(obj)}"


class TokenForm(StyledForm):
    name = forms.CharField(
        label=gettext_lazy("Name"),
        max_length=100,
        help_text=gettext_lazy("The system that will use it, such as “Website” or “CRM”."),
    )
    user = UserChoice(
        User.objects.filter(is_active=True).prefetch_related("groups").order_by("username"),
        label=gettext_lazy("Acts as"),
        empty_label=gettext_lazy("Choose…"),
        help_text=gettext_lazy(
            "It can do what this user's role can, and signs with their name. Give each system a user of "
            "its own, with the lowest role that will do."
        ),
    )
    expires_on = forms.DateField(
        label=pgettext_lazy("token", "Valid until"),
        required=False,
        help_text=gettext_lazy("Empty means until it is revoked."),
    )
    calls_a_minute = forms.IntegerField(
        label=gettext_lazy("Calls a minute"), min_value=1, max_value=100_000, initial=USUAL_CALLS_A_MINUTE
    )

    rows = (("", ("name",)), ("", ("user",)), ("", ("expires_on", "calls_a_minute")))


class NewToken(Action):
    name = "new"
    label = gettext_lazy("Make a token")
    icon = "add"
    primary = True
    permission = "backoffice.add_apitoken"
    form_class = TokenForm

    def form_valid(self, form: forms.Form) -> HttpResponse:
        """No redirect: that would need the secret to be kept somewhere, if only for a moment."""
        try:
            token, secret = tokens.issue(**form.cleaned_data, author=self.user)
        except Invalid as refusal:
            form.add_error(refusal.field, str(refusal))
            return self.form_invalid(form)
        context = self.get_context_data() | {
            "title": _("The token is ready"),
            "summary": _facts(token),
            "secret": secret,
            "address": self.request.build_absolute_uri(reverse("api:caller")),
        }
        return TemplateResponse(self.request, "api/token_made.html", context)


class Revoke(Action):
    name = "revoke"
    label = gettext_lazy("Revoke the token")
    icon = "block"
    permission = "backoffice.change_apitoken"
    intro = gettext_lazy("The system that uses it is shut out at once. This can't be undone.")

    @classmethod
    def is_offered(cls, record: ApiToken) -> bool:
        return record.revoked_at is None

    def summary(self) -> list[Any]:
        return [*_facts(self.record), (_("Last used"), _moment(self.record.last_used_at))]

    def perform(self, **data: Any) -> str:
        tokens.revoke(self.record, self.user)
        return _("The token is revoked.")


@admin.register(ApiToken)
class ApiTokenAdmin(Register):
    hint = gettext_lazy(
        "A token lets a website, a CRM or a billing system call the API, with the role of its user."
    )
    empty_hint = gettext_lazy("First add a user for the system that will call, then make its token here.")
    list_actions = (NewToken,)
    record_actions = (Revoke,)
    list_display = ("which", "acts_as", "state", "valid_until", "last_used", "revoke")
    ordering: Any = (first_those(Q(revoked_at=None)), "-id")
    search_fields = ("name", "user__username", "ending")
    fields = (
        ("which", "state"),
        ("acts_as", "calls_a_minute"),
        ("valid_until", "last_used"),
        ("made", "ended"),
    )
    readonly_fields = ("which", "state", "acts_as", "valid_until", "last_used", "made", "ended")

    def get_queryset(self, request: HttpRequest) -> QuerySet[ApiToken]:
        return super().get_queryset(request).select_related("user").prefetch_related("user__groups")

    def list_context(self, request: HttpRequest) -> dict[str, Any]:
        context = super().list_context(request)
        context["buttons"].insert(0, Button(_("API reference"), reverse("api:docs"), "menu_book"))
        return context

    @admin.display(description=gettext_lazy("name"), ordering="name")
    def which(self, token: ApiToken) -> str:
        return two_lines(token.name, f"{tokens.PREFIX}…{token.ending}")

    @admin.display(description=gettext_lazy("acts as"))
    def acts_as(self, token: ApiToken) -> str:
        return two_lines(token.user, roles_in_words(token.user))

    @admin.display(description=gettext_lazy("state"))
    def state(self, token: ApiToken) -> str:
        return _state(token)

    @admin.display(description=pgettext_lazy("token", "Valid until"), ordering="expires_on")
    def valid_until(self, token: ApiToken) -> str:
        return day(token.expires_on) if token.expires_on else _("No expiry")

    @admin.display(description=gettext_lazy("last used"), ordering="last_used_at")
    def last_used(self, token: ApiToken) -> str:
        return _moment(token.last_used_at)

    @admin.display(description=gettext_lazy("creation"))
    def made(self, token: ApiToken) -> str:
        return two_lines(_moment(token.made_at), token.author or "")

    @admin.display(description=gettext_lazy("revocation"))
    def ended(self, token: ApiToken) -> str:
        return two_lines(_moment(token.revoked_at), token.revoked_by or "") if token.revoked_at else "–"

    @admin.display(description="")
    def revoke(self, token: ApiToken) -> str:
        if not Revoke.is_offered(token):
            return ""
        url = f"{self.url(Revoke.name, token.pk)}?next={self.url('changelist')}"
        return format_html('<a class="f-button f-small" href="{}">{}</a>', url, pgettext("token", "Revoke"))
