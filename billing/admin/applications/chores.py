"""The new contracts that wait for a person: tiles on the first page, and the list's filter that they open."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Q
from django.http import HttpRequest
from django.utils.translation import gettext as _

from common import clock
from common.admin.actions import may
from common.admin.chores import Chore
from common.admin.waits import ByWait, Wait, tiles
from common.workdays import plus
from contracts.models import Application
from contracts.models.application import State
from contracts.rules.starting import NEAR_DAYS


def waits(today: date) -> dict[str, Wait]:
    is_late = Q(due_on__lt=today) | ~Q(obstacle="")
    is_near = Q(due_on__range=(today, plus(today, NEAR_DAYS)), obstacle="")
    return {
        "late": Wait(_("New contracts that are late or stuck"), "event_busy", "bad", is_late),
        "near": Wait(_("New contracts near their deadline"), "schedule", "warn", is_near),
        "checking": Wait(
            _("New contracts to check and confirm"), "checklist", "info", Q(state=State.CHECKING)
        ),
    }


class WaitFilter(ByWait):
    table = waits


def chores(request: HttpRequest) -> Iterator[Chore]:
    if may(request, "contracts.view_application"):
        yield from tiles(Application, waits(clock.today()))
