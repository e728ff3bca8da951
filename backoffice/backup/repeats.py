"""The office went on after the backup was made, so what was pending in it has probably been done."""

from datetime import date

from django.utils.translation import gettext as _

from backoffice.models import ReportSchedule
from backoffice.reports.jobs.schedules import next_due
from billing.models import BillingChunk
from common.models import Message


def hold_back(today: date) -> int:
    """Nothing that was pending goes out again by itself. Returns how many messages wait for a person."""
    # The drafts stay, for a manager to issue.
    BillingChunk.objects.filter(finished_at=None, issues=True).delete()
    for schedule in ReportSchedule.objects.filter(is_active=True, next_on__lte=today):
        ReportSchedule.objects.filter(pk=schedule.pk).update(next_on=next_due(schedule, today))
    unsent = Message.objects.filter(state__in=[Message.State.WAITING, Message.State.SENDING])
    return unsent.update(
        state=Message.State.UNSURE, error=_("Restored from a backup: it may have left after that was made.")
    )
