"""Contracts as they were known on a day: an end or a start that was recorded later is not seen."""

from datetime import date
from typing import NamedTuple

from django.db import models
from django.db.models import F, QuerySet
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from contracts.models import Application, Contract, Ending, ServiceRequest, Voltura, application
from contracts.models.ending import CAME_TO_NOTHING
from dunning.models import Outcome
from dunning.rules.vocabulary import Result


class Loss(models.TextChoices):
    SWITCH = "switch", _("Went to another seller")
    CLOSURE = "closure", _("Closed the supply")
    COOLING_OFF = "cooling_off", _("Withdrew in the cooling-off period")
    ARREARS = "arrears", _("Ended for arrears")
    CAUSE = "cause", _("Termination for cause")
    SELLER = "seller", _("Seller's notice")
    VOLTURA = "voltura", _("Voltura to another kind of customer")
    UNKNOWN = "unknown", pgettext_lazy("cause", "Not recorded: imported, or entered by hand")


class End(NamedTuple):
    cause: Loss
    recorded_on: date


def known_on(day: date) -> QuerySet[Contract]:
    activated = Application.objects.filter(state=application.State.ACTIVE, closed_on__gt=day)
    return Contract.objects.exclude(application__in=activated).exclude(voltura_in__carried_out_on__gt=day)


def ends() -> dict[int, End]:
    """Why each contract ends. One whose last day was imported or typed is not here."""
    found: dict[int, End] = {}

    def note(cause: Loss, rows: QuerySet, contract: str, recorded: str) -> None:
        for pk, recorded_on in rows.exclude(**{contract: None}).values_list(contract, recorded):
            # The first to give the contract its last day is the cause.
            if pk not in found or (recorded_on or date.min) < found[pk].recorded_on:
                found[pk] = End(cause, recorded_on or date.min)

    stops = Outcome.objects.filter(
        result__in=(Result.CEASED, Result.INTERRUPTED), happened_on=F("case__contract__ends_on")
    )
    note(Loss.ARREARS, stops, "case__contract", "recorded_on")
    endings = Ending.objects.filter(last_day=F("contract__ends_on")).exclude(
        state__in=(*CAME_TO_NOTHING, Ending.State.PROPOSED)
    )
    for cause in (Loss.SWITCH, Loss.CAUSE, Loss.SELLER, Loss.CLOSURE):
        note(cause, endings.filter(kind=cause), "contract", "opened_on")
    closures = ServiceRequest.objects.filter(
        kind=ServiceRequest.Kind.DISCONNECTION, done_on=F("contract__ends_on")
    )
    # A closure sets the last day only once the distributor reports it, whenever it was asked for.
    for pk, closed_on in closures.values_list("contract", "closed_on"):
        if pk not in found or found[pk].cause == Loss.CLOSURE:
            found[pk] = End(Loss.CLOSURE, closed_on or date.min)
    withdrawn = Application.objects.filter(state=application.State.WITHDRAWN)
    note(Loss.COOLING_OFF, withdrawn, "contract", "closed_on")
    note(Loss.VOLTURA, Voltura.objects.exclude(carried_out_on=None), "old_contract", "carried_out_on")
    return found


def last_day(ends_on: date | None, end: End | None, day: date) -> date:
    """As it was known on the day."""
    return ends_on if ends_on and (end is None or end.recorded_on <= day) else date.max
