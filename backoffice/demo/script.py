"""The calendar of what happens only once in the demo's history, and what its scenes share."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import date

from django.db import transaction

from backoffice.demo import staff
from backoffice.demo.cast import Character
from billing.models import Invoice
from common.errors import Refusal
from common.roles import Role
from contracts.models import Contract
from dunning.models import IS_OPEN, Case
from dunning.services import desk

Scene = Callable[[date], None]
_SCENES: defaultdict[date, list[Scene]] = defaultdict(list)


def play(today: date) -> None:
    for scene in _SCENES.get(today, []):
        scene(today)


def on(day: date) -> Callable[[Scene], Scene]:
    def schedule(scene: Scene) -> Scene:
        _SCENES[day].append(scene)
        return scene

    return schedule


@contextmanager
def if_possible() -> Iterator[None]:
    """Around a scene, or a part of one, that a sandbox whose terms or prices were edited may refuse."""
    with suppress(Refusal), transaction.atomic():
        yield


def contract_of(who: Character) -> Contract:
    return Contract.objects.get(customer__code=who.code)


def bill_of(who: Character) -> Invoice:
    """The one on which they slip."""
    return contract_of(who).invoices.filter(due_on__gte=who.slips_on).earliest("due_on")


def case_of(who: Character) -> Case | None:
    """A sandbox whose terms or closing days were edited has another history, where it may not be there."""
    return contract_of(who).cases.filter(IS_OPEN).first()


def note(who: Character, text: str, today: date, role: Role = Role.CREDIT) -> None:
    if case := case_of(who):
        desk.add_note(case, text, today, staff.member(role))
