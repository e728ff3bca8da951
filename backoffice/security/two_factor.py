"""One-time codes from an authenticator app, and recovery codes for when the phone is lost."""

from math import ceil

from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django_otp.models import Device
from django_otp.plugins.otp_static.models import StaticDevice, StaticToken
from django_otp.plugins.otp_totp.models import TOTPDevice
from django_stubs_ext import StrOrPromise

from common import access, clock
from common.errors import Invalid, Refusal
from common.models import Access, User

RECOVERY_CODES = 10
APP_DIGITS = 6


def apps() -> QuerySet:
    return TOTPDevice.objects.filter(confirmed=True)


def is_enrolled(user: User) -> bool:
    return apps().filter(user=user).exists()


def codes_left(user: User) -> int:
    return StaticToken.objects.filter(device__user=user).count()


def _plain(code: str) -> str:
    return "".join(code.replace("-", " ").split()).lower()


@transaction.atomic
def enrol(user: User, key: str, code: str, request: HttpRequest) -> tuple[Device, list[str]]:
    """The app must prove that it has the key. Returns it, and the recovery codes."""
    User.objects.select_for_update().get(pk=user.pk)
    if is_enrolled(user):
        raise Refusal(_("Two-step verification is on already."))
    device = TOTPDevice.objects.create(user=user, name="app", key=key)
    if not device.verify_token(_plain(code)):
        raise Invalid("code", _("This is not the code that the app should show. Check the phone's clock."))
    _record(gettext_lazy("Two-step verification turned on"), user, user, request)
    return device, _new_codes(user)


def verify(user: User, code: str) -> Device | None:
    """The device that accepts the code, which then can't be used again."""
    code = _plain(code)
    model = TOTPDevice if len(code) == APP_DIGITS else StaticDevice
    if model is StaticDevice:
        code = code.replace("0", "o").replace("1", "l")  # recovery codes have the letters, never these digits
    with transaction.atomic():
        device = model.objects.select_for_update().filter(user=user, confirmed=True).first()
        if device is None:
            return None
        # The wait doubles at each wrong code, whatever the address, so many guess no faster than one.
        is_allowed, why = device.verify_is_allowed()
        if not is_allowed:
            seconds = ceil((why["locked_until"] - clock.now()).total_seconds())
            raise Invalid(
                "code", _("After a wrong code there is a wait. Seconds left: %(count)d."), count=seconds
            )
        return device if device.verify_token(code) else None


@transaction.atomic
def renew_codes(user: User, request: HttpRequest) -> list[str]:
    _record(gettext_lazy("New recovery codes"), user, user, request)
    return _new_codes(user)


@transaction.atomic
def remove(user: User, author: User | None, request: HttpRequest | None = None) -> None:
    if not is_enrolled(user):
        raise Refusal(_("This user does not use two-step verification."))
    for model in (TOTPDevice, StaticDevice):
        model.objects.filter(user=user).delete()
    _record(gettext_lazy("Two-step verification turned off"), user, author, request)


def _new_codes(user: User) -> list[str]:
    # The device stays, because a session may have been verified by it.
    device, _created = StaticDevice.objects.get_or_create(user=user, name="recovery")
    device.token_set.all().delete()
    codes = [StaticToken.random_token() for _each in range(RECOVERY_CODES)]
    StaticToken.objects.bulk_create(StaticToken(device=device, token=code) for code in codes)
    return [f"{code[:4]}-{code[4:]}" for code in codes]


def _record(what: StrOrPromise, user: User, author: User | None, request: HttpRequest | None) -> None:
    access.record(Access.Kind.SECURITY, what, author, access.Subject.of_user(user), request)
