"""A customer's supplies: how each stands, its buttons, and a year of its consumption."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from billing.admin.consumption import ContractSelfReading, bars_of
from billing.rules.metering.readings import Backwards
from billing.services.metering import consumption, reading_words
from common.admin.actions import Button, may
from common.admin.columns import badge, record_url
from common.templatetags.fornitura import day
from common.workdays import plus, plus_months
from contracts.models import Contract, Customer, Ending
from contracts.models.ending import State
from contracts.rules.bands import Band
from dunning.models import Case
from dunning.rules.vocabulary import Supply

MONTHS_SHOWN = 12


@dataclass(frozen=True)
class Row:
    contract: Contract
    state: str
    protection: str
    buttons: list[Button]


def rows(request: HttpRequest, customer: Customer, cases: Mapping[int, Case], today: date) -> list[Row]:
    """Those that have ended come last. `cases` are the open ones, by contract."""
    contracts = customer.contracts.select_related("point__distributor", "terms", "offer").order_by("pk")
    for_fraud = Ending.objects.filter(customer=customer, state__in=(State.SUSPENDED, State.REACTIVATING))
    cut = set(for_fraud.values_list("contract_id", flat=True))
    return [
        Row(
            each,
            _state(each, Supply.SUSPENDED if each.pk in cut else _supply(cases.get(each.pk)), today),
            _protection(request, each, today),
            _buttons(request, each),
        )
        for each in sorted(contracts, key=lambda each: _has_ended(each, today))
    ]


def _has_ended(contract: Contract, today: date) -> bool:
    return (contract.ends_on or date.max) < today


def _supply(case: Case | None) -> Supply:
    return Supply(case.supply) if case else Supply.ON


def _state(contract: Contract, supply: Supply, today: date) -> str:
    if _has_ended(contract, today):
        return badge(_("Ended on %(day)s") % {"day": day(contract.ends_on)})
    if today < contract.starts_on:
        return badge(_("Starts on %(day)s") % {"day": day(contract.starts_on)}, "info")
    return {
        Supply.ON: badge(pgettext("supply", "On"), "good"),
        Supply.REDUCED: badge(pgettext("stage", "Power reduced"), "warn"),
        Supply.SUSPENDED: badge(pgettext("supply", "Suspended"), "bad"),
        Supply.INTERRUPTED: badge(pgettext("supply", "Interrupted"), "bad"),
    }[supply]


def _protection(request: HttpRequest, contract: Contract, today: date) -> str:
    """After the contract, what the point says is about whoever holds it now."""
    point = contract.point
    if point.disconnectable or _has_ended(contract, today):
        return ""
    label = pgettext("supply", "Protected")
    knows_why = point.protection and may(request, "contracts.view_health_data")
    return f"{label}: {point.get_protection_display()}" if knows_why else label


def _buttons(request: HttpRequest, contract: Contract) -> list[Button]:
    """A self-reading is among the jobs at the top of the page."""
    screen: Any = admin.site.get_model_admin(Contract)
    buttons = screen.buttons(request, contract, record_url(contract.customer))
    return [button for button in buttons if button.label != ContractSelfReading.label]


def chart(request: HttpRequest, contracts: Sequence[Contract], today: date) -> dict[str, Any] | None:
    """Of the supply that `?supply=` names, else the first; never of days that were another customer's."""
    begun = [each for each in contracts if each.starts_on < today]
    if not begun or not may(request, "billing.view_reading"):
        return None
    contract = next((each for each in begun if str(each.pk) == request.GET.get("supply")), begun[0])
    last = min(plus(today.replace(day=1), -1), contract.ends_on or date.max)
    last = last if last >= contract.starts_on else min(plus(today, -1), contract.ends_on or date.max)
    first = max(plus_months(last.replace(day=1), 1 - MONTHS_SHOWN), contract.starts_on)
    try:
        months, is_faulty = consumption.monthly(contract.point, first, last), False
    except Backwards:
        months, is_faulty = [], True
    return {
        "contract": contract,
        "choices": begun,
        "unit": reading_words.unit(contract.point),
        "is_faulty": is_faulty,
        "bars": bars_of(months) if any(month.bases for month in months) else [],
        "has_bands": any(Band.F1 in month.measured for month in months),
        "has_single": any(Band.F0 in month.measured for month in months),
    }
