"""The volture that wait for a person: tiles on the first page, and the list's filter that they open."""

from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple

from django.contrib import admin
from django.db.models import Count, Exists, OuterRef, Q, QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.models import Draft
from common import clock
from common.admin.actions import may
from common.admin.chores import Chore
from contracts.models import Voltura
from contracts.models.voltura import State


class Wait(NamedTuple):
    label: str
    icon: str
    tone: str
    condition: Q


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
            _("Volture with a closing bill to issue"), "receipt_long", "warn", Q(is_drafted, awaits_bill=True)
        ),
        "elsewhere": Wait(
            _("Volture to close in the other billing system"), "sync_alt", "warn", Q(awaits_elsewhere=True)
        ),
    }


class WaitFilter(admin.SimpleListFilter):
    title = gettext_lazy("what it waits for")
    parameter_name = "waits"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        self.waits = waits(clock.today())
        return [(name, wait.label) for name, wait in self.waits.items()]

    def queryset(self, request: HttpRequest, queryset: QuerySet) -> QuerySet:
        wait = self.waits.get(self.value() or "")
        return queryset.filter(wait.condition, closed_on=None) if wait else queryset


def chores(request: HttpRequest) -> Iterator[Chore]:
    if not may(request, "contracts.view_voltura"):
        return
    shown = waits(clock.today())
    if not may(request, "billing.issue_bills"):
        del shown["bill"]
    counts = Voltura.objects.filter(closed_on=None).aggregate(
        **{f"{name}_count": Count("pk", filter=wait.condition) for name, wait in shown.items()}
    )
    url = reverse("admin:contracts_voltura_changelist")
    for name, wait in shown.items():
        if count := counts[f"{name}_count"]:
            yield Chore(count, wait.label, f"{url}?waits={name}", wait.icon, wait.tone)
