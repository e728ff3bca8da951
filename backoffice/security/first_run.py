"""The seller and the first administrator of a new live database."""

from django.conf import settings
from django.contrib.auth.models import Group
from django.db import transaction
from django.db.models import Q
from django.http import HttpRequest
from django.utils.crypto import constant_time_compare, salted_hmac
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common import access
from common.errors import Refusal
from common.models import Access, Installation, User
from common.roles import Role
from contracts.models import Seller


def is_pending() -> bool:
    """A deactivated administrator counts, so that the page never comes back."""
    administrators = User.objects.filter(Q(is_superuser=True) | Q(groups__name=Role.ADMINISTRATOR))
    return not settings.FORNITURA_SANDBOX and not administrators.exists()


def refuse_unless_pending() -> None:
    if settings.FORNITURA_SANDBOX:
        raise Refusal(_("A sandbox needs no set-up: “fornitura demo” prints its logins."))
    if not is_pending():
        raise Refusal(_("This installation has an administrator already, who can add other users."))


def code() -> str:
    """It comes from the secret key, so every web server agrees on it, and only they can tell it."""
    digits = salted_hmac(__name__, "code", algorithm="sha256").hexdigest()
    return "-".join(digits[start : start + 4] for start in range(0, 20, 4))


def is_code(text: str) -> bool:
    return constant_time_compare("".join(text.lower().replace("-", " ").split()), code().replace("-", ""))


def invitation() -> str:
    """What a server prints as it starts. It is empty once there is an administrator."""
    text = _(
        "There is no administrator yet. Open Fornitura in a browser, and enter this set-up code: %(code)s"
    )
    return text % {"code": code()} if is_pending() else ""


@transaction.atomic
def set_up(seller: Seller, user: User, request: HttpRequest | None = None) -> None:
    Installation.objects.select_for_update().get()  # of two who try at once, the second is refused
    refuse_unless_pending()
    user.is_staff = True
    user.save()
    user.groups.add(Group.objects.get(name=Role.ADMINISTRATOR))
    seller.save()
    what = gettext_lazy("First set-up: the seller and the first administrator")
    access.record(Access.Kind.ROLE, what, user, access.Subject.of_user(user), request)
