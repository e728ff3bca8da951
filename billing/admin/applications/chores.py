from collections.abc import Iterator
from datetime import date

from django.db.models import Count, Q
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext as _

from common import clock
from common.admin.actions import may
from common.admin.chores import Chore
from common.workdays import plus
from contracts.models import Application
from contracts.models.application import State
from contracts.rules.starting import NEAR_DAYS


def conditions(today: date) -> dict[str, Q]:
    """Among the applications in hand."""
    return {
        "late": Q(due_on__lt=today) | ~Q(obstacle=""),
        "near": Q(due_on__range=(today, plus(today, NEAR_DAYS)), obstacle=""),
        "checking": Q(state=State.CHECKING),
    }


def chores(request: HttpRequest) -> Iterator[Chore]:
    if not may(request, "contracts.view_application"):
        return
    counts = Application.objects.filter(closed_on=None).aggregate(
        **{name: Count("pk", filter=condition) for name, condition in conditions(clock.today()).items()}
    )
    url = reverse("admin:contracts_application_changelist")
    for name, label, icon, tone in (
        ("late", _("New contracts that are late or stuck"), "event_busy", "bad"),
        ("near", _("New contracts near their deadline"), "schedule", "warn"),
        ("checking", _("New contracts to check and confirm"), "checklist", "info"),
    ):
        if counts[name]:
            yield Chore(counts[name], label, f"{url}?attention={name}", icon, tone)
