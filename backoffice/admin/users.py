"""The administrator's screen of users: roles, passwords, lock-outs and lost phones."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.auth.admin import UserAdmin as DjangoUserAdmin
from django.contrib.auth.models import Group
from django.db.models import Exists, OuterRef, QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _
from django_otp.plugins.otp_static.admin import StaticDevice
from django_otp.plugins.otp_totp.admin import TOTPDevice
from django_stubs_ext import StrOrPromise
from unfold.forms import AdminPasswordChangeForm, UserCreationForm
from unfold.widgets import UnfoldAdminCheckboxSelectMultipleWidget

from backoffice.security import lockout, two_factor
from common import access
from common.admin.actions import Action, Button
from common.admin.columns import badge
from common.admin.screens import Screen
from common.models import Access, User
from common.roles import Role

# Roles are fixed in code, and `migrate` would undo any edit. The devices' pages would show their secrets.
admin.site.unregister([Group, StaticDevice, TOTPDevice])

WHO = (("first_name", "last_name"), ("username", "email"))


def _role_name(name: str) -> StrOrPromise:
    return Role(name).label if name in Role.values else name


def _in_words(names: Iterable[str]) -> StrOrPromise:
    labels = [_role_name(name) for name in names]
    return format_lazy(", ".join("{}" for _label in labels), *labels) if labels else _("no role")


def roles_in_words(user: User) -> str:
    names = [Role.ADMINISTRATOR.value] if user.is_superuser else [each.name for each in user.groups.all()]
    return str(_in_words(names))


def _roles_of(user: User) -> list[str]:
    return list(Group.objects.filter(user=user).order_by("pk").values_list("name", flat=True))


class RolesField(forms.ModelMultipleChoiceField):
    def label_from_instance(self, obj: Group) -> str:
        return str(_role_name(obj.name))


class OnUser(Action):
    permission = "common.change_user"

    def summary(self) -> list[Any]:
        return [(_("Username"), self.record.username), (_("Name"), self.record)]


class Unlock(OnUser):
    name = "unlock"
    label = _("Unlock")
    icon = "lock_open"
    primary = True
    intro = _("Too many wrong passwords or codes were typed for this user. Check that they typed them.")

    @classmethod
    def is_offered(cls, record: User) -> bool:
        return lockout.locked().filter(username=record.username).exists()

    def summary(self) -> list[Any]:
        addresses = [
            row["ip_address"] or "–" for row in lockout.locked().filter(username=self.record.username)
        ]
        return [*super().summary(), (_("Locked out from"), ", ".join(addresses) or "–")]

    def perform(self, **data: Any) -> StrOrPromise:
        lockout.unlock(self.record, self.user, self.request)
        return _("The user can log in again.")


class ResetTwoFactor(OnUser):
    name = "reset-two-factor"
    label = _("Reset two-step verification")
    icon = "phonelink_erase"
    intro = _(
        "For a lost phone. The password alone will then open the account, until the user sets up another "
        "phone. Make sure of who is asking."
    )

    @classmethod
    def is_offered(cls, record: User) -> bool:
        return two_factor.is_enrolled(record)

    def perform(self, **data: Any) -> StrOrPromise:
        two_factor.remove(self.record, self.user, self.request)
        return _("The phone is removed.")


@admin.register(User)
class UserAdmin(DjangoUserAdmin, Screen):
    form = forms.ModelForm
    add_form = UserCreationForm
    change_password_form = AdminPasswordChangeForm
    hint = _("Each role can do all that the one before it can. Deactivate a user who leaves.")
    list_display = ("username", "first_name", "last_name", "roles", "login", "last_login", "is_active")
    list_filter = ("is_active",)
    filter_horizontal = ()
    record_actions = (Unlock, ResetTwoFactor)
    fieldsets = ((None, {"fields": (*WHO, "groups", "is_active")}),)
    add_fieldsets = ((None, {"fields": (*WHO, "groups", ("password1", "password2"))}),)

    @admin.display(description=_("roles"))
    def roles(self, user: User) -> str:
        return roles_in_words(user)

    @admin.display(description=_("way in"))
    def login(self, user: Any) -> str:
        if user.is_locked:
            return badge(_("Locked out"), "bad")
        return badge(_("Password and code"), "good") if user.is_enrolled else badge(_("Password only"))

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        users = super().get_queryset(request).prefetch_related("groups")
        return users.annotate(
            is_locked=Exists(lockout.locked().filter(username=OuterRef("username"))),
            is_enrolled=Exists(two_factor.apps().filter(user=OuterRef("pk"))),
        )

    def record_context(self, request: HttpRequest, record: User) -> dict[str, Any]:
        password = reverse("admin:auth_user_password_change", args=[record.pk])
        activity = f"{reverse('admin:common_access_changelist')}?user__id__exact={record.pk}"
        links = [
            Button(_("Set a new password"), password, "key"),
            Button(_("Activity record"), activity, "manage_search"),
        ]
        return {"buttons": self.buttons(request, record) + links}

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        """Nobody changes their own role or switches themselves off, so an administrator always remains."""
        if obj == request.user:
            return ((None, {"fields": (*WHO, "roles")}),)
        return super().get_fieldsets(request, obj)

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> tuple[str, ...]:
        return ("roles",)

    def formfield_for_manytomany(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        widget = UnfoldAdminCheckboxSelectMultipleWidget
        hint = _(
            "One is enough: each can do all that the one before it can. With none, the user sees nothing."
        )
        groups = Group.objects.order_by("pk")
        return RolesField(groups, label=_("Roles"), help_text=hint, required=False, widget=widget)

    def save_model(self, request: HttpRequest, obj: User, form: Any, change: bool) -> None:
        obj.is_staff = True  # the admin is the whole product
        obj.save()

    def save_related(self, request: Any, form: Any, formsets: Any, change: bool) -> None:
        user, changes = form.instance, []
        before = _roles_of(user)
        super().save_related(request, form, formsets, change)
        if (after := _roles_of(user)) != before:
            changes.append(format_lazy("{} → {}", _in_words(before), _in_words(after)))
        if "is_active" in form.changed_data:
            changes.append(_("User reactivated") if user.is_active else _("User deactivated"))
        for what in changes:
            access.record(Access.Kind.ROLE, what, request.user, access.Subject.of_user(user), request)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False
