"""The first page: what needs doing today and, on a new installation, how to begin."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from backoffice.admin.alerts import alerts
from backoffice.admin.desks import URGENCY, desks, role_of
from backoffice.admin.first_steps import first_steps
from backoffice.reports.key_figures import key_figures
from billing.services.bank.statement_import import StatementsImporter
from billing.services.sdi import deadlines
from common import clock, heartbeats
from common.admin.actions import may
from common.admin.screens import import_url
from common.mail import outbox
from common.models import Message, User
from common.money import total
from common.roles import Role
from contracts.models import Seller
from dunning.admin import queue
from dunning.models import Run
from dunning.services.timeline.gather import last_statement_on


@dataclass(frozen=True)
class Check:
    """One thing that an administrator keeps in order."""

    label: str
    state: str
    is_well: bool
    url: str = ""


def home_context(request: HttpRequest, context: dict[str, Any]) -> dict[str, Any]:
    context = context | {"title": _("Today")}
    if not (role := role_of(request)):
        return context
    today = clock.today()
    sdi = deadlines.standing(today) if may(request, "billing.add_sdibatch") else None
    banked_on = last_statement_on(Seller.objects.first()) if may(request, "dunning.work_case") else None
    chores, others = desks(request, role, sdi)
    return context | {
        "today": today,
        "role": role,
        "alerts": sorted(alerts(request, today, sdi, banked_on), key=lambda alert: URGENCY.index(alert.tone)),
        "figures": list(key_figures(today)) if role is Role.MANAGER else [],
        "checks": list(_installation()) if role is Role.ADMINISTRATOR else [],
        "statement_url": import_url(StatementsImporter) if role is Role.CREDIT else "",
        "banked_on": banked_on,
        "chores": chores,
        "desks": others,
        "cases": _open_cases() if role in (Role.CREDIT, Role.MANAGER) else None,
        "first_steps": first_steps(request),
    }


def _open_cases() -> dict[str, Any]:
    stages = queue.totals_by_stage()
    largest = max((stage.amount or 0 for stage in stages), default=0) or 1
    return {
        "stages": [(stage, round(100 * (stage.amount or 0) / largest)) for stage in stages],
        "count": sum(stage.count or 0 for stage in stages),
        "overdue": total(stage.amount for stage in stages if stage.amount),
        "last_run": Run.objects.order_by("-day").first(),
    }


def _installation() -> Iterator[Check]:
    running = set(heartbeats.fresh().values_list("job", flat=True))
    is_running = running.issuperset(heartbeats.PROCESSES)
    yield Check(_("Background work"), _("All running") if is_running else _("Not all running"), is_running)
    for channel in Message.Channel:
        lacking = _lacking(channel)
        state = lacking or pgettext("mail", "Set up")
        yield Check(str(channel.label), state, not lacking, reverse("admin:common_message_changelist"))
    idle = User.objects.filter(is_active=True, is_superuser=False, groups=None).count()
    yield Check(_("Users with no role"), str(idle), not idle, reverse("admin:common_user_changelist"))


def _lacking(channel: Message.Channel) -> str:
    if not outbox.is_set_up(channel):
        return pgettext("mail", "Not set up")
    if channel == Message.Channel.PEC and not settings.FORNITURA_PEC_INBOX:
        return _("Receipts are not read")  # so no period starts, unless someone imports them
    return ""
