"""The passing of days."""

from collections.abc import Callable
from datetime import date

from django.conf import settings
from django.db import transaction
from django.utils.translation import gettext as _

from backoffice.demo import (
    billing,
    distributor,
    payers,
    portfolio,
    post,
    post_room,
    prices,
    scenes,
    staff,
    treasury,
)
from backoffice.demo.billed import contracts, meters, office, prologue
from backoffice.demo.cast import FIRST_DAY, LAST_DAY, billed_elsewhere
from common import clock
from common.errors import Refusal
from common.models import Installation, User
from common.speed import without_gc
from common.workdays import plus
from contracts.models import Customer
from dunning.services import audit
from dunning.services.timeline import runs

# The staff go first, so that whatever a day issues is still waiting when it ends.
ACTORS = (staff, post_room, office, treasury, post, distributor, meters, billing, payers)


def refuse_if_live() -> None:
    if not settings.FORNITURA_SANDBOX:
        raise Refusal(_("The demo is only for a sandbox (FORNITURA_SANDBOX=1), never for a live database."))


@transaction.atomic
def build(on_day: Callable[[date], None] = lambda day: None) -> None:
    """Set up the logins and, in a sandbox with no customers, live through the demo's history."""
    refuse_if_live()
    _lock_clock()
    staff.set_up_logins()
    if Customer.objects.exists():
        return
    prices.invent()
    portfolio.create(billed_elsewhere())
    contracts.create()
    prologue.play(on_day)
    billing.bring_forward(FIRST_DAY)
    for offset in range((LAST_DAY - FIRST_DAY).days + 1):
        today = plus(FIRST_DAY, offset)
        on_day(today)
        _play_day(today)
    clock.move_to(LAST_DAY)
    prices.issue_papers(LAST_DAY)
    audit.run(LAST_DAY, documents=False)


@without_gc()
def _play_day(today: date) -> None:
    _let_actors_act(today)
    scenes.play(today)
    portfolio.mark_newcomers()
    if clock.calendar().is_working(today) or today == LAST_DAY:  # the other runs would only cost time
        runs.run_here(today)
    office.bill(today)


def move_clock(days: int, author: User | None) -> None:
    """Live through the next days, all or none. A call that had to wait for another one does nothing."""
    if not settings.FORNITURA_SANDBOX:
        raise Refusal(_("Only a sandbox has a clock that can be moved."))
    if settings.FORNITURA_TODAY:
        raise Refusal(_("FORNITURA_TODAY pins the date. Start again without it to move the clock."))
    if days < 1:
        raise Refusal(_("The clock only moves forward."))
    start = clock.today()
    with transaction.atomic():
        _lock_clock()
        if clock.today() != start:
            return  # the second half of a double click
        # The actors read and then write, so nobody else may touch a customer in between.
        Customer.objects.lock(Customer.objects.values_list("pk", flat=True))
        for offset in range(1, days + 1):
            today = plus(start, offset)
            clock.move_to(today)
            _let_actors_act(today)
            runs.run_here(today, author)
        audit.run(today, documents=False)


def _lock_clock() -> None:
    Installation.objects.select_for_update().get()


def _let_actors_act(today: date) -> None:
    for actor in ACTORS:
        actor.act(today)
