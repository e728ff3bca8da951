"""Whose each chore is. A role sees its own desk first, and the others in brief."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext as _

from backoffice.admin.care_chores import care_chores
from billing.models import Draft, Reading
from billing.services.bolletta import printing
from billing.services.sdi.deadlines import Standing
from common.admin.actions import may
from common.admin.chores import Chore
from common.roles import Role
from dunning.admin.chores import chores as credit_chores
from dunning.admin.queue import queue_url
from dunning.models import NEEDS_A_PERSON, Case

URGENCY = ("bad", "warn", "info")
MOST_TILES = 10  # two rows on a laptop

# Each role can do all that the one before it can, so the first of these that a user has tells theirs.
MARKS = {
    Role.ADMINISTRATOR: "common.change_user",
    Role.MANAGER: "backoffice.view_management_reports",
    Role.CREDIT: "dunning.work_case",
    Role.OPERATOR: "dunning.view_case",
}


@dataclass(frozen=True)
class Desk:
    title: str
    chores: list[Chore]


def role_of(request: HttpRequest) -> Role | None:
    return next((role for role, permission in MARKS.items() if may(request, permission)), None)


def desks(request: HttpRequest, role: Role, sdi: Standing | None) -> tuple[list[Chore], list[Desk]]:
    """The role's own tiles, the most urgent first, and the lists of all the rest."""
    found: dict[Role, list[Chore]] = {each: [] for each in reversed(Role)}
    for usual, chores in (
        (Role.CREDIT, [*_cases(request), *credit_chores(request), *_billing(request, sdi)]),
        (Role.OPERATOR, care_chores(request)),
    ):
        for chore in chores:
            owner = chore.owner if chore.owner and may(request, MARKS[chore.owner]) else usual
            if chore.count:
                found[owner].append(chore)
    for chores in found.values():
        chores.sort(key=lambda chore: URGENCY.index(chore.tone))
    own = found.pop(role)
    others = [Desk(str(owner.label), chores) for owner, chores in found.items()]
    return own[:MOST_TILES], [
        desk for desk in (Desk(_("Also to do"), own[MOST_TILES:]), *others) if desk.chores
    ]


def _cases(request: HttpRequest) -> Iterator[Chore]:
    if may(request, "dunning.work_case"):
        count = Case.objects.filter(NEEDS_A_PERSON).count()
        yield Chore(count, _("Cases that need a person"), queue_url(view="person"), "person_alert", "warn")


def _billing(request: HttpRequest, sdi: Standing | None) -> Iterator[Chore]:
    def url(screen: str) -> str:
        return reverse(f"admin:billing_{screen}_changelist")

    if may(request, "billing.issue_bills"):
        parked = Draft.objects.filter(state=Draft.State.PARKED).count()
        held_up = f"{url('draft')}?state__exact=parked"
        yield Chore(parked, _("Contracts that can't be billed"), held_up, "error", "bad", Role.MANAGER)
        to_issue = Draft.objects.count() - parked
        yield Chore(to_issue, _("Bills still to issue"), url("billingrun"), "receipt", owner=Role.MANAGER)
    if may(request, "billing.change_reading"):
        held = Reading.objects.filter(state=Reading.State.HELD).count()
        yield Chore(held, _("Readings to check"), url("reading"), "speed", "warn", Role.OPERATOR)
    if may(request, "billing.add_printbatch"):
        yield Chore(printing.waiting().count(), _("Bills to print"), url("printbatch"), "print")
    if sdi:
        yield Chore(sdi.waiting, _("Electronic invoices to send"), url("sdibatch"), "cloud_upload")
