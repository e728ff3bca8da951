"""The price changes that wait for a person: tiles on the first page, and the list's filter that they open."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Q
from django.http import HttpRequest
from django.utils.translation import gettext as _

from common import clock
from common.admin.actions import may
from common.admin.chores import Chore
from common.admin.waits import ByWait, Wait, tiles
from common.roles import Role
from contracts.models import PriceChange


def waits(today: date) -> dict[str, Wait]:
    is_unsent = Q(state=PriceChange.State.WAITING)
    return {
        "letter": Wait(_("Price notices still to leave"), "outgoing_mail", "warn", is_unsent, Role.MANAGER),
        "late": Wait(
            _("Price changes with a late notice"), "price_change", "bad", Q(in_time=False), Role.MANAGER
        ),
    }


class WaitFilter(ByWait):
    table = waits


def chores(request: HttpRequest) -> Iterator[Chore]:
    if may(request, "contracts.view_pricechange"):
        yield from tiles(PriceChange, waits(clock.today()))
