from argparse import ArgumentParser
from contextlib import nullcontext
from datetime import date
from typing import Any

from django.conf import settings
from django.db import transaction
from django.utils.translation import gettext as _

from common import clock, commands, jobs
from common.errors import Refusal
from common.workdays import plus
from dunning.models import Parked, labels
from dunning.services.letters import receipts, rendering
from dunning.services.timeline import runs


class Command(commands.Command):
    help = "Take every step of the arrears timeline that is due today."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--until",
            type=date.fromisoformat,
            metavar="YYYY-MM-DD",
            help="Sandbox only: run each day through this one.",
        )
        parser.add_argument(
            "--dry-run", action="store_true", help="Say what would be done, and store nothing."
        )
        parser.add_argument(
            "--no-pdf", action="store_true", help="Leave the PDFs to a worker, or to their download."
        )

    def handle(self, *args: Any, until: date | None, dry_run: bool, no_pdf: bool, **options: Any) -> None:
        today = clock.today()
        if until and not settings.FORNITURA_SANDBOX:
            raise Refusal(_("--until is only for a sandbox. A live database runs today's steps."))
        if until and until < today:
            raise Refusal(_("--until is before today, %(day)s.") % {"day": today})
        last = until or today

        if not dry_run and not jobs.worker_is_running():
            receipts.read_mailbox(today)
        with transaction.atomic() if dry_run else nullcontext():
            for offset in range((last - today).days + 1):
                self._run(plus(today, offset), say_nothing=until is not None)
            parked = [
                f"{each.customer.code}: {each.reason}" for each in Parked.objects.select_related("customer")
            ]
            if dry_run:
                transaction.set_rollback(True)
                self.progress(_("Dry run: nothing was stored."))
        if not dry_run:
            if until:
                clock.catch_up_with(until)
            if not no_pdf and not jobs.worker_is_running():
                self._do_the_workers_part(last)
        if parked:
            raise Refusal(
                "\n".join([_("The run failed on these customers, and went on with the rest:"), *parked])
            )

    def _run(self, day: date, *, say_nothing: bool) -> None:
        steps = ", ".join(f"{labels.STEPS[step]}: {count}" for step, count in runs.run_here(day).items())
        if steps or not say_nothing:
            self.stdout.write(f"{day:%d/%m/%Y}  " + (steps or _("Nothing is due.")))

    def _do_the_workers_part(self, today: date) -> None:
        if count := rendering.unrendered().count():
            self.progress(_("Letters to make into PDF: %(count)d") % {"count": count})
        for pk in list(rendering.unrendered().values_list("pk", flat=True)):
            rendering.render(pk)
        rendering.send_waiting(today)
