"""The deposits that wait for a person: tiles on the first page, and the list's filter that they open."""

from collections.abc import Iterator
from datetime import date
from functools import partial

from django.db.models import Q
from django.http import HttpRequest
from django.utils.translation import gettext as _

from billing.models import SecurityRequest
from common import clock
from common.admin.actions import may
from common.admin.chores import Chore
from common.admin.waits import ByWait, Wait, tiles
from common.roles import Role

Purpose, State = SecurityRequest.Purpose, SecurityRequest.State


def waits(today: date) -> dict[str, Wait]:
    def proposed(*purposes: str) -> Q:
        return Q(state=State.PROPOSED, purpose__in=purposes)

    wait, is_overdue = partial(Wait, owner=Role.CREDIT), Q(state=State.ASKED, due_on__lt=today)
    return {
        "ask": wait(_("Deposits to ask for"), "savings", "info", proposed(Purpose.PROVIDE, Purpose.RESTORE)),
        "renew": wait(_("Guarantees running out"), "verified_user", "warn", proposed(Purpose.RENEW)),
        "return": wait(_("Deposits to return"), "undo", "info", proposed(Purpose.RETURN)),
        "overdue": wait(_("Deposits not given in time"), "savings", "warn", is_overdue),
    }


class WaitFilter(ByWait):
    table = waits


def chores(request: HttpRequest) -> Iterator[Chore]:
    if may(request, "billing.change_securityrequest"):
        yield from tiles(SecurityRequest, waits(clock.today()))
