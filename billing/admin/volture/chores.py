"""The volture that wait for a person: tiles on the first page, and the list's filter that they open."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Exists, OuterRef, Q
from django.http import HttpRequest
from django.utils.translation import gettext as _

from billing.models import Draft
from common import clock
from common.admin.actions import may
from common.admin.chores import Chore
from common.admin.waits import ByWait, Wait, tiles
from common.roles import Role
from contracts.models import Voltura
from contracts.models.voltura import State


def waits(today: date) -> dict[str, Wait]:
    is_late = Q(answer_by__lt=today, answer__sent_on=None)
    is_drafted = Exists(Draft.objects.filter(contract=OuterRef("old_contract")))
    return {
        "late": Wait(_("Volture past their time to answer"), "alarm", "bad", is_late),
        "answer": Wait(
            _("Volture to answer"), "swap_horiz", "info", Q(state=State.RECEIVED, answer_by__gte=today)
        ),
        "stuck": Wait(
            _("Volture not carried out on their day"),
            "error",
            "bad",
            Q(state=State.ACCEPTED, effective_on__lt=today),
        ),
        "bill": Wait(
            _("Volture with a closing bill to issue"),
            "receipt_long",
            "warn",
            Q(is_drafted, awaits_bill=True),
            Role.MANAGER,
        ),
        "elsewhere": Wait(
            _("Volture to close in the other billing system"), "sync_alt", "warn", Q(awaits_elsewhere=True)
        ),
    }


class WaitFilter(ByWait):
    table = waits


def chores(request: HttpRequest) -> Iterator[Chore]:
    if not may(request, "contracts.view_voltura"):
        return
    shown = waits(clock.today())
    if not may(request, "billing.issue_bills"):
        del shown["bill"]
    yield from tiles(Voltura, shown)
