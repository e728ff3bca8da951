from collections.abc import Callable
from datetime import date

from django.db import OperationalError, transaction

from billing.services.applications import activation, packs, steps
from contracts.models import Application
from contracts.models.application import PENDING, Pack, State


def bring_up_to_date(today: date) -> None:
    in_hand = Application.objects.filter(closed_on=None).order_by("pk")
    for pack in Pack.objects.filter(document=None).order_by("pk"):
        packs.try_to_deliver(pack, today)
    for application in in_hand.filter(state=State.COOLING_OFF, cooling_off_ends_on__lt=today):
        _try(_end_cooling_off, application, today)
    for application in in_hand.filter(state=State.CONFIRMED, starts_on__lte=today):
        _try(activation.activate, application, today)


@transaction.atomic
def _end_cooling_off(application: Application, today: date) -> None:
    steps.locked(application, today, *PENDING)


def _try(step: Callable[[Application, date], object], application: Application, today: date) -> None:
    try:
        step(application, today)
    except OperationalError:
        raise  # the database's trouble, not this record's: the run starts again
    except Exception as error:
        # Unless someone else has just moved it on.
        unmoved = Application.objects.filter(
            pk=application.pk, state=application.state, starts_on=application.starts_on
        )
        unmoved.update(obstacle=packs.explain(error))
