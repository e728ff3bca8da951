"""The queue's views, and how urgent a deadline looks."""

from datetime import date
from typing import Any

from django.contrib import admin
from django.db.models import Count, Q, QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext
from django_stubs_ext import StrOrPromise

from common import clock
from common.admin.columns import badge
from common.workdays import plus
from contracts.models import Complaint
from contracts.models.complaint import State

SOON_DAYS = 7
OPEN = Q(closed_on=None)


def views(request: HttpRequest) -> dict[str, tuple[StrOrPromise, Q]]:
    today = clock.today()
    return {
        "open": (pgettext("complaints", "Open"), OPEN),
        "late": (pgettext("complaints", "Overdue"), OPEN & Q(due_on__lt=today)),
        "soon": (_("Due within a week"), OPEN & Q(due_on__range=(today, plus(today, SOON_DAYS)))),
        "mine": (pgettext("complaints", "Mine"), OPEN & Q(assignee=request.user.pk)),
        "nobody": (pgettext("complaints", "Unassigned"), OPEN & Q(assignee=None)),
        "send": (_("Answer to send"), OPEN & Q(state=State.TO_SEND)),
        "credit": (_("To credit"), OPEN & Q(state=State.TO_CREDIT)),
        "all": (pgettext("complaints", "All"), Q()),
    }


def counts(request: HttpRequest) -> dict[str, int]:
    wanted = {name: Count("pk", filter=where) for name, (_label, where) in views(request).items() if where}
    return Complaint.objects.filter(OPEN).aggregate(**wanted)


def current_view(request: HttpRequest) -> str:
    """A search looks among the closed ones too."""
    name = request.GET.get(View.parameter_name, "")
    return name if name in views(request) else "all" if request.GET.get("q") else "open"


class View(admin.SimpleListFilter):
    """Drawn as tabs above the list."""

    title = gettext_lazy("view")
    parameter_name = "view"
    template = "screens/nothing.html"

    def lookups(self, request: HttpRequest, model_admin: Any) -> Any:
        return [(name, label) for name, (label, _where) in views(request).items()]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Complaint]) -> QuerySet[Complaint]:
        return queryset.filter(views(request)[current_view(request)][1])


def days_left(due_on: date, today: date) -> str:
    days = (due_on - today).days
    if days < 0:
        return badge(_("Days late: %(days)d") % {"days": -days}, "bad")
    if days == 0:
        return badge(_("Last day"), "bad")
    return badge(_("Days left: %(days)d") % {"days": days}, "warn" if days <= SOON_DAYS else "plain")
