import os
from argparse import ArgumentParser
from datetime import date
from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.utils.translation import gettext as _

from backoffice.demo import staff, world
from backoffice.operations import serving
from common import commands

HOST = "127.0.0.1"


class Command(commands.Command):
    help = "Fill the sandbox with the demo if it has no customers, print the logins, and serve it."
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=int, default=8000, help="default: %(default)s")
        parser.add_argument("--no-serve", action="store_true", help="Build the demo, and stop.")

    def handle(self, *args: Any, port: int, no_serve: bool, **options: Any) -> None:
        world.refuse_if_live()
        if not no_serve:
            serving.check_port(HOST, port)
        if settings.FORNITURA_TODAY:
            self.progress(_("The demo has a date of its own, so FORNITURA_TODAY is ignored."))
            os.environ.pop("FORNITURA_TODAY", None)  # or the servers would inherit it
        with commands.cleaning_up_when_stopped():
            self.progress(_("Preparing the database…"))
            call_command("migrate", verbosity=0, interactive=False)
            world.build(on_day=self.tell_month)
        self.print_logins(f"http://{HOST}:{port}/")
        if no_serve:
            self.progress(_("The demo is ready. Run this again without --no-serve to open it."))
        else:
            self.progress(_("Starting the servers…"))
            serving.serve(port, HOST, on_ready=self.announce)

    def tell_month(self, day: date) -> None:
        if day.day == 1:
            self.progress(_("Playing the demo's history: %(month)s") % {"month": f"{day:%m/%Y}"})

    def print_logins(self, address: str) -> None:
        self.stdout.write(_("Address: %(address)s") % {"address": address})
        rows = [(_("Role"), _("Username"), _("Password"))]
        rows += [(str(role.label), name, staff.password_of(role)) for role, name in staff.USERNAMES.items()]
        for role, username, password in rows:
            self.stdout.write(f"  {role:<22}{username:<18}{password}")
        self.stdout.flush()

    def announce(self, address: str) -> None:
        self.stdout.write(_("Fornitura is at %(address)s (Ctrl-C stops it)") % {"address": address})
