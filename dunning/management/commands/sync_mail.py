from typing import Any

from django.utils.translation import gettext as _

from common import clock, commands
from common.errors import Refusal
from common.models import Inbox
from dunning.services.letters import receipts, rendering


class Command(commands.Command):
    help = "Send the waiting e-mail and PEC, and read the PEC receipts, as a worker does each minute."

    def handle(self, *args: Any, **options: Any) -> None:
        today = clock.today()
        counts = {"sent": rendering.send_waiting(today), "receipts": receipts.read_mailbox(today)}
        self.stdout.write(_("Messages sent: %(sent)d. Receipts taken: %(receipts)d.") % counts)
        if failing := Inbox.objects.exclude(error="").first():
            raise Refusal(failing.error)
