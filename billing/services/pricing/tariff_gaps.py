"""Which tariffs a month lacks, found by asking the engine to price it, and entering them by hand."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from billing.models import Tariff
from billing.rules.pricing import Supply, Tariffs, Usage, Use, price
from billing.rules.pricing.electricity import BTA_LIMITS_KW
from billing.rules.pricing.gas import BRACKETS
from billing.rules.pricing.tariffs import Dated
from billing.services.pricing import tariffs
from common.db.history import Changes
from common.errors import Invalid, Refusal
from common.models import User
from common.workdays import month_end
from contracts.models import Commodity
from contracts.rules.bands import Band
from contracts.rules.market import Market, Missing
from contracts.rules.offer import Charge, Phase, Prices, Source

# Gas offers pass the CCR through, and the Portale's file doesn't have it.
WITH_CCR = Prices(phases=(Phase(charges=(Charge(label="CCR", source=Source.CCR),)),))
EVERY_BRACKET = {Band.F0: Decimal(BRACKETS[-1])}


class Group(NamedTuple):
    """Supplies of one kind, with one example of each class that has tariffs of its own."""

    label: StrOrPromise
    classes: Sequence[Mapping[str, Any]]
    commodity: Commodity = Commodity.ELECTRICITY
    voltage: str = "BT"


GROUPS = {
    "households": Group(_("Households, electricity"), [{}, {"resident": False}]),
    "low-voltage": Group(
        _("Other low voltage"), [{"use": Use.OTHER, "power_kw": Decimal(kw)} for kw in (*BTA_LIMITS_KW, 20)]
    ),
    "medium-voltage": Group(_("Medium voltage"), [{"use": Use.OTHER}], voltage="MT"),
    "gas": Group(
        _("Gas"), [{"region": "Lombardia", "use": use} for use in (Use.DOMESTIC, Use.OTHER)], Commodity.GAS
    ),
}


def _first_gap(group: Group, month: date, known: Tariffs) -> Missing | None:
    is_gas = group.commodity == Commodity.GAS
    usage = Usage(first=month, last=month_end(month), amounts=EVERY_BRACKET)
    try:
        for values in group.classes:
            supply = Supply(starts_on=month, is_gas=is_gas, voltage=group.voltage, **values)
            price(WITH_CCR if is_gas else Prices(), supply, [usage], Market(), known)
    except Missing as gap:
        return gap
    return None


def coverage(months: Sequence[date]) -> Iterator[tuple[str, Group, list[date]]]:
    """Each group, by its name, with those of the months that can't be priced."""
    known = tariffs.load(months[0], month_end(months[-1]))
    for name, group in GROUPS.items():
        yield name, group, [month for month in months if _first_gap(group, month, known)]


def missing_keys(group: Group, month: date) -> list[str]:
    """The engine stops at the first gap, so each is filled with a zero to reach the next."""
    known = tariffs.load(month, month_end(month))
    keys: list[str] = []
    with tariffs.naming_what_is_missing():
        while gap := _first_gap(group, month, known):
            if gap.kind != "tariff":
                raise gap
            zeros = dict.fromkeys(gap.name.split(", "), (Dated(month, None, Decimal(0)),))
            known = replace(known, values={**known.values, **zeros})
            keys += zeros
    return keys


@transaction.atomic
def enter(
    group: Group, values: Mapping[str, Decimal], starts_on: date, ends_on: date, origin: str, author: User
) -> None:
    if not values:
        raise Refusal(_("Enter at least one value."))
    changes = Changes(Tariff)
    for key, value in values.items():
        tariff = Tariff(
            commodity=group.commodity,
            key=key,
            starts_on=starts_on,
            ends_on=ends_on,
            value=value,
            origin=origin,
        )
        try:
            tariff.full_clean()
        except ValidationError as error:
            field, messages = next(iter(error.message_dict.items()))
            raise Invalid(key if field == "value" else field, messages[0]) from error
        changes.new.append(tariff)
    changes.save(author, origin)
