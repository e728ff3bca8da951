"""Reading a pick, and leading from a row to its record."""

from collections.abc import Callable, Collection, Mapping
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from functools import cache

from django.db.models import Model
from django.urls import reverse
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from backoffice.reports.base import Query
from backoffice.reports.shapes import Column, Figure, Pick
from common.errors import Refusal

Wording = Callable[[str], StrOrPromise | None]  # a key in words, or None if there is no such key

TENTH = Decimal("0.1")


def unknown() -> Refusal:
    return Refusal(_("This report has no such figure. Open the report again, and choose one."))


def choice(pick: Pick, key: str, options: Collection[str]) -> str:
    if pick.get(key) not in options:
        raise unknown()
    return pick[key]


def optional(pick: Pick, key: str, options: Collection[str]) -> str:
    return choice(pick, key, options) if key in pick else ""


def record_id(pick: Pick, key: str) -> int:
    text = pick.get(key, "")
    if not (text.isascii() and text.isdigit() and len(text) < 19):
        raise unknown()
    return int(text)


def month_key(month: date) -> str:
    return month.isoformat()[:7]


def month_of(pick: Pick, query: Query) -> date | None:
    months = {month_key(month): month for month in query.months()}
    return months.get(optional(pick, "month", months))


def month_labels(query: Query) -> dict[str, str]:
    return {month_key(month): f"{month:%m/%Y}" for month in query.months()}


def read_pick(
    pick: Pick, measures: Mapping[str, Column], wordings: Mapping[str, Wording]
) -> tuple[str, dict[str, str], str]:
    """Its measure, its keys, and a title for its rows."""
    measure = choice(pick, "figure", measures)
    keys = {name: key for name, key in pick.items() if name != "figure"}
    words = [wordings[name](key) if name in wordings else None for name, key in keys.items()]
    if None in words:
        raise unknown()
    return measure, keys, titled(measures[measure].label, *words)


def figure(value: Decimal | int, pick: Pick, **more: str) -> Figure:
    """A zero has no rows to lead to."""
    return Figure(value, {**pick, **more} if value else None)


@cache
def _address(model: type[Model]) -> tuple[str, str, str]:
    """Around the id. Reversing it again for each row would take most of an export's time."""
    return reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_change", args=[0]).rpartition("0")


def record(label: StrOrPromise, model: type[Model], pk: int) -> Figure:
    before, _id, after = _address(model)
    return Figure(label, url=f"{before}{pk}{after}")


def titled(*parts: StrOrPromise | None) -> str:
    return " · ".join(str(part) for part in parts if part)


def ratio(part: Decimal | int, whole: Decimal | int) -> Decimal | None:
    return (Decimal(part) / whole).quantize(TENTH, ROUND_HALF_UP) if whole > 0 else None


def percent(part: Decimal | int, whole: Decimal | int) -> Decimal | None:
    return ratio(100 * part, whole)
