"""The requests that wait for a person: tiles on the first page, and the list's filter that they open."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Q
from django.http import HttpRequest
from django.utils.translation import gettext as _

from common import clock
from common.admin.actions import may
from common.admin.chores import Chore
from common.admin.waits import ByWait, Wait, tiles
from contracts.models import ServiceRequest
from contracts.models.service_request import TO_SEND

State = ServiceRequest.State


def waits(today: date) -> dict[str, Wait]:
    return {
        "send": Wait(_("Service requests to send"), "outbox", "warn", TO_SEND),
        "outcome": Wait(
            _("Service requests with no outcome yet"), "engineering", "info", Q(state=State.SENT)
        ),
        "faulty": Wait(_("Faulty meters to see to"), "build", "warn", Q(state=State.DONE)),
    }


class WaitFilter(ByWait):
    table = waits


def chores(request: HttpRequest) -> Iterator[Chore]:
    if may(request, "contracts.change_servicerequest"):
        yield from tiles(ServiceRequest, waits(clock.today()))
