"""The published interest rates: those we bundle, and those that are missing."""

import tomllib
from collections import defaultdict
from datetime import date
from decimal import Decimal
from importlib.resources import files

from billing.models import Rate
from billing.rules.interest import Index, Rates
from common.workdays import plus

WARN_DAYS_AHEAD = 14


def load_bundled() -> None:
    """Add what comes after the latest stored rate of each index, so that a manager's edits stay."""
    tables = tomllib.loads(files("billing").joinpath("data/interest_rates.toml").read_text())
    for index, table in tables.items():
        latest = Rate.objects.filter(index=index).values_list("starts_on", flat=True).first() or date.min
        rates = [
            Rate(index=index, starts_on=date.fromisoformat(day), percent=Decimal(table[day])) for day in table
        ]
        Rate.objects.bulk_create(rate for rate in rates if rate.starts_on > latest)


def current() -> Rates:
    tables: dict[Index, dict[date, Decimal]] = defaultdict(dict)
    for rate in Rate.objects.all():
        tables[Index(rate.index)][rate.starts_on] = rate.percent
    return Rates(tables)


def missing(today: date) -> list[Index]:
    """The indices with no rate for today, or for a day soon."""
    rates = current()
    return [
        index
        for index in Index
        if None in (rates.on(index, today), rates.on(index, plus(today, WARN_DAYS_AHEAD)))
    ]
