"""The tariff tables: what is bundled, and handing them to the engine."""

import tomllib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from importlib.resources import files
from typing import Any

from django.utils.translation import gettext_lazy as _

from billing.models import GasTax, Tariff
from billing.rules.pricing import GasTaxes, Tariffs
from billing.rules.pricing.tariffs import Dated
from common.errors import Refusal
from contracts.rules.market import Missing

MISSING = {
    "index": _("The index %(name)s is missing for %(month)s. Enter or import it under Market indices."),
    "daily": _("The %(name)s prices of %(day)s are missing. Import them under Market indices."),
    "forward": _("The forward value of %(name)s is missing for %(month)s. Enter it under Market indices."),
    "tariff": _("The tariff %(name)s is missing for %(month)s. Enter or import it under Tariffs."),
    "legal_rate": _("The legal interest rate of %(day)s is missing. Enter it under Interest rates."),
    "gas_tax": _("The gas taxes of %(name)s are missing for %(month)s. Enter them under Tariffs."),
}


@contextmanager
def naming_what_is_missing() -> Iterator[None]:
    try:
        yield
    except Missing as gap:
        values = {
            "name": gap.name,
            "month": f"{gap.day:%m/%Y} ({gap.day:%Y-%m})",
            "day": f"{gap.day:%d/%m/%Y}",
        }
        raise Refusal(MISSING[gap.kind] % values) from gap


def load(first: date, last: date, *, as_of: date | None = None) -> Tariffs:
    values = defaultdict(list)
    for each in Tariff.objects.filter(starts_on__lte=last, ends_on__gte=first):
        values[each.key].append(Dated(each.starts_on, each.ends_on, each.value))
    gas_taxes = [
        GasTaxes(
            each.region,
            each.town,
            each.starts_on,
            each.by_bracket("excise"),
            each.by_bracket("surcharge"),
            each.reduced_excise,
            each.reduced_surcharge,
        )
        for each in GasTax.objects.filter(starts_on__lte=last)
    ]
    return Tariffs(dict(values), gas_taxes, as_of)


def any_invented(day: date) -> bool:
    return Tariff.objects.filter(starts_on__lte=day, ends_on__gte=day, is_invented=True).exists()


def _bundled(name: str) -> dict[str, Any]:
    text = files("billing").joinpath(f"data/{name}.toml").read_text(encoding="utf-8")
    return tomllib.loads(text, parse_float=Decimal)


def load_bundled() -> None:
    """Only what is not there yet, so that a manager's edits stay."""
    tariffs = []
    for period in _bundled("tariffs")["period"]:
        values = period.pop("values")
        tariffs += [Tariff(key=key, value=value, **period) for key, value in values.items()]
    Tariff.objects.bulk_create(tariffs, ignore_conflicts=True)

    table = _bundled("gas_taxes")
    places = [
        GasTax(
            region=place["region"],
            town=place["town"],
            starts_on=table["starts_on"],
            origin=table["origin"],
            reduced_excise=table["reduced_excise"],
            reduced_surcharge=table["reduced_surcharge"] if any(place["surcharge"]) else 0,
            **{
                f"{tax}_{at}": value
                for tax in ("excise", "surcharge")
                for at, value in enumerate(place[tax], 1)
            },
        )
        for place in table["place"]
    ]
    GasTax.objects.bulk_create(places, ignore_conflicts=True)
