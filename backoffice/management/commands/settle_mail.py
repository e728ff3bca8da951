from argparse import ArgumentParser
from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from common import clock, commands
from common.mail import outbox
from common.models import Message


class Command(commands.Command):
    help = "Settle many messages that may have been sent, as after a restore. Look in the mailbox first."

    def add_arguments(self, parser: ArgumentParser) -> None:
        day: dict[str, Any] = {"type": date.fromisoformat, "metavar": "YYYY-MM-DD"}
        parser.add_argument(
            "verdict", choices=["sent", "again"], help="Record them as sent today, or send them again."
        )
        parser.add_argument("--channel", choices=Message.Channel.values, required=True)
        parser.add_argument("--since", default=date.min, help="Only those queued from this day.", **day)
        parser.add_argument("--until", default=date.max, help="Only those queued through this day.", **day)
        parser.add_argument("--dry-run", action="store_true", help="List them, and change nothing.")

    def handle(self, *args: Any, verdict: str, channel: str, dry_run: bool, **options: Any) -> None:
        days = options["since"], options["until"]
        in_doubt = Message.objects.filter(state=Message.State.UNSURE, channel=channel, queued_on__range=days)
        if dry_run:
            listed = list(in_doubt.order_by("pk"))
        else:
            listed = outbox.settle(in_doubt, clock.today(), were_sent=verdict == "sent")
        for message in listed:
            self.stdout.write(f"{message.queued_on:%d/%m/%Y}  {message.message_id}  {message.recipient}")
        if dry_run:
            self.progress(_("Dry run: nothing was stored."))
        else:
            self.progress(_("Messages settled: %(count)d.") % {"count": len(listed)})
