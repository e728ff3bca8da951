"""What an open record can be waiting for. One table gives its list a filter, and the first page its tiles."""

from collections.abc import Callable, Iterator, Mapping
from datetime import date
from typing import Any, ClassVar, NamedTuple

from django.contrib import admin
from django.db import models
from django.db.models import Count, Q, QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from common import clock
from common.admin.chores import Chore
from common.roles import Role


class Wait(NamedTuple):
    label: str
    icon: str
    tone: str
    condition: Q
    owner: Role | None = None


class ByWait(admin.SimpleListFilter):
    title = _("what it waits for")
    parameter_name = "waits"
    table: ClassVar[Callable[[date], dict[str, Wait]]]

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        self.waits = type(self).table(clock.today())
        return [(name, wait.label) for name, wait in self.waits.items()]

    def queryset(self, request: HttpRequest, queryset: QuerySet) -> QuerySet:
        wait = self.waits.get(self.value() or "")
        return queryset.filter(wait.condition, closed_on=None) if wait else queryset


def tiles(model: type[models.Model], waits: Mapping[str, Wait]) -> Iterator[Chore]:
    counts = model._default_manager.filter(closed_on=None).aggregate(
        **{f"{name}_count": Count("pk", filter=wait.condition) for name, wait in waits.items()}
    )
    url = reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_changelist")
    for name, wait in waits.items():
        if count := counts[f"{name}_count"]:
            yield Chore(count, wait.label, f"{url}?waits={name}", wait.icon, wait.tone, wait.owner)
