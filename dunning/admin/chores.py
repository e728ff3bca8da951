"""What is waiting for a person outside the cases themselves."""

from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext as _

from billing.models import Adjustment, Movement
from billing.services.bank import proceeds
from common import clock
from common.admin.actions import may
from common.admin.chores import Chore
from common.mail import outbox
from common.models import Message
from common.roles import Role
from dunning.admin.queue import queue_url
from dunning.models import Case, CmorClaim, Letter, Parked, Request
from dunning.services import cmor


def chores(request: HttpRequest) -> list[Chore]:
    if not may(request, "dunning.work_case"):
        return []
    dispatch = reverse("admin:dunning_handover_changelist")
    mail = reverse("admin:common_message_changelist")
    requests = Request.objects.to_hand_over()
    pec = Message.objects.filter(channel=Message.Channel.PEC, state=Message.State.WAITING)
    proposed = Adjustment.objects.filter(state=Adjustment.State.PROPOSED)
    unreturned = [batch.pk for batch in proceeds.long_unreturned()]
    candidates = [
        Chore(
            requests.filter(kind__in=Request.URGENT).count(),
            _("Reactivations and revocations to send now"),
            dispatch,
            "bolt",
            "bad",
        ),
        Chore(
            requests.exclude(kind__in=Request.URGENT).count(), _("Requests to hand over"), dispatch, "send"
        ),
        Chore(
            Letter.objects.to_post().count(), _("Registered letters to post"), dispatch, "local_post_office"
        ),
        Chore(
            0 if outbox.is_set_up(Message.Channel.PEC) else pec.count(),
            _("PECs waiting in the outbox"),
            f"{mail}?channel__exact=pec&state__exact=waiting",
            "outbox",
        ),
        Chore(
            Message.objects.filter(state=Message.State.UNSURE).count(),
            _("Messages that may not have left"),
            f"{mail}?state__exact=unsure",
            "help",
            "warn",
        ),
        Chore(
            Movement.objects.filter(state=Movement.State.OPEN).count(),
            _("Bank movements to decide"),
            f"{reverse('admin:billing_movement_changelist')}?state__exact=open",
            "account_balance",
            "warn",
        ),
        Chore(
            len(unreturned),
            _("Batches with rejected debits still credited"),
            reverse("admin:billing_debitbatch_change", args=[min(unreturned, default=0)]),
            "autorenew",
            "warn",
        ),
        Chore(
            proposed.count() if may(request, "billing.approve_adjustment") else 0,
            _("Write-offs and refunds to approve"),
            f"{reverse('admin:billing_adjustment_changelist')}?state__exact=proposed",
            "approval",
            owner=Role.MANAGER,
        ),
        Chore(
            Case.objects.filter(cmor.in_window(clock.today())).count(),
            _("Cases in the CMOR's window"),
            queue_url(recovery="cmor"),
            "request_quote",
        ),
        Chore(
            CmorClaim.objects.filter(withdrawn_on__isnull=False, withdrawal_reported_on=None).count(),
            _("CMOR claims to cancel in the SII"),
            reverse("admin:dunning_cmorclaim_changelist"),
            "undo",
            "bad",
        ),
        Chore(
            Parked.objects.count(),
            _("Customers on whom the run failed"),
            reverse("admin:dunning_run_changelist"),
            "error",
            "bad",
        ),
    ]
    return [chore for chore in candidates if chore.count]
