from datetime import date

from billing.services.applications import activation, packs, steps
from contracts.models import Application
from contracts.models.application import PENDING, Pack, State
from contracts.services.isolation import one_by_one


def bring_up_to_date(today: date) -> None:
    in_hand = Application.objects.filter(closed_on=None).order_by("pk")
    for pack in Pack.objects.filter(document=None).order_by("pk"):
        packs.try_to_deliver(pack, today)
    cooled_off = in_hand.filter(state=State.COOLING_OFF, cooling_off_ends_on__lt=today)
    one_by_one(cooled_off, lambda each: steps.locked(each, today, *PENDING), _mark_as_stuck)
    starting = in_hand.filter(state=State.CONFIRMED, starts_on__lte=today)
    one_by_one(starting, lambda each: activation.activate(each, today), _mark_as_stuck)


def _mark_as_stuck(application: Application, error: Exception) -> None:
    """Unless someone else has just moved it on."""
    unmoved = Application.objects.filter(
        pk=application.pk, state=application.state, starts_on=application.starts_on
    )
    unmoved.update(obstacle=packs.explain(error))
