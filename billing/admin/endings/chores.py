"""The endings that wait for a person: tiles on the first page, and the list's filter that they open."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext as _

from billing.models import Invoice, Reading
from billing.rules.metering.readings import Basis
from billing.services.endings import course
from common import clock
from common.admin.actions import may
from common.admin.chores import Chore
from common.admin.waits import ByWait, Wait, tiles
from common.roles import Role
from contracts.models import Ending, ServiceRequest

State = Ending.State


def real_readings() -> QuerySet[Reading]:
    return Reading.objects.filter(state=Reading.State.ACCEPTED).exclude(kind=Basis.ESTIMATED)


def waits(today: date) -> dict[str, Wait]:
    is_read = Exists(
        real_readings().filter(point=OuterRef("contract__point"), read_on__gte=OuterRef("last_day"))
    )
    owes = Exists(Invoice.objects.filter(contract=OuterRef("contract"), unpaid__gt=0, due_on__lt=today))
    failed = Q(request__state__in=(ServiceRequest.State.NOT_FEASIBLE, ServiceRequest.State.WITHDRAWN))
    goes_on = Q(contract__ends_on=None) | Q(contract__ends_on__gt=F("last_day"))
    return {
        "approval": Wait(
            _("Endings and suspensions to approve"), "gavel", "warn", Q(state=State.PROPOSED), Role.MANAGER
        ),
        "letter": Wait(
            _("Endings whose letter has not left"), "outgoing_mail", "warn", Q(state=State.TO_SEND)
        ),
        "fee": Wait(
            _("Exit fees to work out"),
            "calculate",
            "warn",
            Q(Exists(course.unpriced_fees().filter(ending=OuterRef("pk")))),
        ),
        "paid": Wait(
            _("Terminations for bills now paid"),
            "undo",
            "bad",
            Q(~owes, ground=Ending.Ground.UNPAID, state__in=(State.TO_SEND, State.RUNNING)),
            Role.MANAGER,
        ),
        "stuck": Wait(
            _("Endings that have not happened as planned"),
            "running_with_errors",
            "bad",
            Q(failed | Q(goes_on, last_day__lt=today), state=State.RUNNING),
        ),
        "reading": Wait(
            _("Final readings to get"), "speed", "info", Q(~is_read, state=State.ENDED, last_day__lt=today)
        ),
        "suspended": Wait(
            _("Supplies suspended for fraud or danger"),
            "gpp_bad",
            "info",
            Q(state=State.SUSPENDED),
            Role.MANAGER,
        ),
    }


class WaitFilter(ByWait):
    table = waits


def chores(request: HttpRequest) -> Iterator[Chore]:
    if not may(request, "contracts.view_ending"):
        return
    shown = waits(clock.today())
    if not may(request, "contracts.approve_ending"):
        shown = {name: wait for name, wait in shown.items() if wait.owner is not Role.MANAGER}
    yield from tiles(Ending, shown)
