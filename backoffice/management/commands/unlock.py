from argparse import ArgumentParser
from typing import Any

from django.utils.translation import gettext as _

from backoffice.security import lockout, two_factor
from common import commands
from common.errors import Refusal
from common.models import User


class Command(commands.Command):
    help = "Lift a user's lock-out, for when no administrator can log in to do it."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")
        parser.add_argument("--lost-phone", action="store_true", help="Also reset two-step verification.")

    def handle(self, *args: Any, username: str, lost_phone: bool, **options: Any) -> None:
        if not (user := User.objects.filter(username=username).first()):
            raise Refusal(_("No user is called “%(name)s”.") % {"name": username})
        if lost_phone:
            two_factor.remove(user, None)
        lockout.unlock(user, None)
        self.stdout.write(_("The user can log in again."))
