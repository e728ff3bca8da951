"""What a report is asked, and what every report has."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from enum import Enum, auto
from typing import ClassVar, Self

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from backoffice.reports.shapes import Pick, Result, Table
from common.workdays import month_end, plus_months

# Each filter, and where a contract keeps it.
FILTERS = {
    "commodity": "point__commodity",
    "customer_kind": "customer__kind",
    "distributor": "point__distributor_id",
}


class Shelf(models.TextChoices):
    RECEIVABLES = "receivables", _("Receivables")
    ARREARS = "arrears", _("Arrears")
    SALES = "sales", _("Sales")
    ACCOUNTS = "accounts", _("For the accountant")
    QUALITY = "quality", _("Service quality")


class Span(Enum):
    DAY = auto()  # how things stood on a day
    PERIOD = auto()  # what happened between two days
    YEAR = auto()  # a calendar year


@dataclass(frozen=True)
class Query:
    """Nothing dated after `as_of` is seen. For a report on one day, all three dates are that day."""

    first: date
    last: date
    as_of: date
    commodity: str = ""
    customer_kind: str = ""
    distributor: int | None = None

    def contracts(self, path: str = "contract") -> Q:
        """The filters, for rows that reach a contract by this path. Contracts themselves have none."""
        prefix = f"{path}__" if path else ""
        return Q(
            **{prefix + field: value for name, field in FILTERS.items() if (value := getattr(self, name))}
        )

    @property
    def so_far(self) -> Self:
        """The period, without the days that are not seen."""
        return replace(self, last=min(self.last, self.as_of))

    def within(self, month: date | None) -> Self:
        """The part of the period that falls in a month, or all of it."""
        if month is None:
            return self
        return replace(self, first=max(self.first, month), last=min(self.last, month_end(month)))

    @property
    def days(self) -> tuple[date, date]:
        return self.first, self.last

    def months(self) -> Iterator[date]:
        month = self.first.replace(day=1)
        while month <= self.last:
            yield month
            month = plus_months(month, 1)


class Report:
    slug: ClassVar[str]  # its name in addresses and commands
    title: ClassVar[StrOrPromise]
    purpose: ClassVar[StrOrPromise]  # the question that it answers, in a line
    method: ClassVar[StrOrPromise]  # how its figures are worked out, shown under them
    shelf: ClassVar[Shelf]
    span: ClassVar[Span] = Span.PERIOD
    usual_months: ClassVar[int] = 12  # the period that it opens on, ending with the current month
    filters: ClassVar[tuple[str, ...]] = tuple(FILTERS)

    def __init__(self, query: Query) -> None:
        self.query = query

    def build(self) -> Result:
        raise NotImplementedError

    def rows(self, pick: Pick) -> Table:
        """The records behind a figure. The pick comes from an address, so a bad one raises `Refusal`."""
        raise NotImplementedError

    def weight(self) -> int:
        """About how many records `build` reads. A heavy report runs in the background."""
        return 0
