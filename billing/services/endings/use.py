"""What a contract has used, for the charges that rest on it."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.rules.metering.consumption import HISTORY_DAYS, Metering
from billing.rules.metering.readings import Backwards, intervals
from billing.services.metering.meters import Meters
from common.money import total
from common.workdays import plus
from contracts.models import Contract


def meter_of(contract: Contract) -> Metering:
    """Readings that contradict each other show nothing, so they are left out."""
    meter = Meters([contract]).of(contract)
    try:
        intervals(meter.readings)
    except Backwards:
        return replace(meter, readings=())
    return meter


def wholly_measured(meter: Metering, first: date, last: date) -> Decimal | None:
    pieces = meter.measured(first, last)
    return (
        total(each.total for each in pieces)
        if sum(each.days for each in pieces) > (last - first).days
        else None
    )


def measured_year(meter: Metering) -> Decimal | None:
    """In the 365 days to the last real reading. A shorter history is not scaled up."""
    ends = [each.closing.day for each in meter.intervals if not each.basis.is_estimate]
    if latest := max([*ends, *meter.curve], default=None):
        return round(total(each.total for each in meter.measured(plus(latest, 1 - HISTORY_DAYS), latest)), 0)
    return None


def unknown() -> str:
    return _("The yearly use is not known, and the charge rests on it. Enter it on the contract first.")
