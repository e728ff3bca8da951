"""The office: a login for each role, and the morning's errands.

Approvals, reviews and returned letters are left to whoever is trying the demo.
"""

from contextlib import suppress
from datetime import date

from django.contrib.auth.models import Group
from django.utils.crypto import salted_hmac

from backoffice.demo import portfolio
from backoffice.security import lockout, two_factor
from common import clock
from common.errors import Refusal
from common.models import User
from common.roles import Role
from dunning.models import Letter, Request
from dunning.services import handover

USERNAMES = {
    Role.OPERATOR: "operatore",
    Role.CREDIT: "credito",
    Role.MANAGER: "responsabile",
    Role.ADMINISTRATOR: "amministratore",
}
NAMES = {
    Role.OPERATOR: {"first_name": "Olga", "last_name": "Sportello"},
    Role.CREDIT: {"first_name": "Cesare", "last_name": "Solleciti"},
    Role.MANAGER: {"first_name": "Rita", "last_name": "Dirigenti"},
    Role.ADMINISTRATOR: {"first_name": "Amedeo", "last_name": "Sistemi"},
}


def password_of(role: Role) -> str:
    """The same at each start, and different on each installation."""
    digits = salted_hmac(__name__, role.value, algorithm="sha256").hexdigest()
    return "-".join(digits[start : start + 4] for start in range(0, 16, 4))


def set_up_logins() -> None:
    """Whatever was done to these users since the last start, the logins that are printed work."""
    for role, username in USERNAMES.items():
        user, _created = User.objects.get_or_create(username=username, defaults=NAMES[role])
        if not (user.password and user.check_password(password_of(role))):
            user.set_password(password_of(role))
        user.is_staff = user.is_active = True
        user.email = user.email or f"{username}@fornitura.example"
        user.save()
        user.groups.add(Group.objects.get(name=role.value))
        if two_factor.is_enrolled(user):
            two_factor.remove(user, None)
        if lockout.locked().filter(username=username).exists():
            lockout.unlock(user, None)


def member(role: Role) -> User:
    """If a user has renamed them, a stand-in who can't log in."""
    return User.objects.get_or_create(username=USERNAMES[role], defaults=NAMES[role])[0]


def act(today: date) -> None:
    """Hand over what earlier days left waiting. A batch takes all that waits, as it does on screen."""
    calendar = clock.calendar()
    invented = {"case__contract__customer__in": portfolio.invented_ids()}
    clerk = User.objects.filter(username=USERNAMES[Role.CREDIT]).first()
    # Everything is checked again as it leaves, and a refusal only says that nothing was left.
    if calendar.is_working(today) and Letter.objects.to_post().filter(**invented).exists():
        with suppress(Refusal):
            handover.hand_over_letters(today, clerk)
    waiting = Request.objects.to_hand_over().filter(**invented).order_by("pk")
    distributors = dict.fromkeys(
        request.case.contract.point.distributor
        for request in waiting.select_related("case__contract__point__distributor")
        if handover.may_leave(request, today, calendar)
    )
    for distributor in distributors:
        with suppress(Refusal):
            handover.hand_over_requests(distributor, today, clerk)
