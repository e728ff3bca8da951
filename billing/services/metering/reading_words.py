"""Readings, and doubts about them, in plain words."""

from collections.abc import Mapping
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.rules.metering.plausibility import Doubt, Fault
from common.money import format_number
from contracts.models import SupplyPoint
from contracts.rules.bands import Band


def unit(point: SupplyPoint) -> str:
    return "kWh" if point.is_electricity else "Smc"


def dials(values: Mapping[Band, Decimal]) -> str:
    return " · ".join(
        format_number(value) if band == Band.F0 else f"{band} {format_number(value)}"
        for band, value in values.items()
    )


def doubt(found: Doubt, point: SupplyPoint) -> str:
    messages = {
        Fault.BELOW_PREVIOUS: _("It is lower than the reading of %(day)s (%(dials)s)."),
        Fault.ABOVE_NEXT: _("It is higher than the later reading of %(day)s (%(dials)s)."),
        Fault.OTHER_METER: _("The meter read on %(day)s was %(meter)s, and no meter change is recorded."),
        Fault.TOO_MUCH: _(
            "Against the reading of %(day)s it makes %(used)s %(unit)s, where about %(expected)s "
            "were expected."
        ),
        Fault.BEYOND_POWER: _(
            "Against the reading of %(day)s it makes %(used)s %(unit)s, but the point's power allows "
            "%(expected)s at most."
        ),
    }
    message = messages[found.fault]
    if found.is_contradiction and Band.F1 in found.other.dials:
        message += " " + _("Check each band.")  # the total may well look right
    return message % {
        "day": f"{found.other.day:%d/%m/%Y}",
        "dials": dials(found.other.dials),
        "meter": found.other.meter,
        "used": format_number(found.used, 0),
        "expected": format_number(found.expected, 0),
        "unit": unit(point),
    }
