from argparse import ArgumentParser
from typing import Any

from django.utils.translation import gettext as _

from backoffice.operations import serving
from backoffice.security import exposure, first_run
from common import commands


class Command(commands.Command):
    help = "Run the web server, the workers and the scheduler together, until Ctrl-C."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=int, default=8000, help="default: %(default)s")
        parser.add_argument("--host", default="127.0.0.1", help="default: %(default)s")

    def handle(self, *args: Any, port: int, host: str, **options: Any) -> None:
        for warning in exposure.warnings():
            self.progress(warning)
        serving.serve(port, host, on_ready=self.announce)

    def announce(self, address: str) -> None:
        self.stdout.write(_("Fornitura is at %(address)s (Ctrl-C stops it)") % {"address": address})
        if invitation := first_run.invitation():
            self.stdout.write(invitation)
