"""One report with its dates and filters, as an address, a command or a stored row gives them."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from datetime import date
from typing import Any, Self

from django.urls import reverse
from django.utils import translation
from django.utils.http import urlencode
from django.utils.text import slugify
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from backoffice.models.reports import Period
from backoffice.reports import library
from backoffice.reports.base import FILTERS, Query, Report, Shelf, Span
from backoffice.reports.periods import days_of, months_ending, whole_year
from backoffice.reports.shapes import Pick, Result
from common.errors import Invalid, Refusal
from contracts.models import Customer, Distributor, SupplyPoint

FIRST_YEAR, MOST_YEARS = 2000, 10
PICK = "pick-"  # how a pick's keys start in an address
FILTER_LABELS = {
    "commodity": gettext_lazy("Service"),
    "customer_kind": gettext_lazy("Kind of customer"),
    "distributor": gettext_lazy("Distributor"),
}


def permission_for(report: type[Report]) -> str:
    for_credit = report.shelf in (Shelf.RECEIVABLES, Shelf.ARREARS)
    return "backoffice.view_reportfile" if for_credit else "backoffice.view_management_reports"


def find(slug: str) -> type[Report]:
    if slug not in library.REPORTS:
        raise Invalid("report", _("There is no report called “%(slug)s”."), slug=slug)
    return library.REPORTS[slug]


def filter_choices(name: str) -> list[tuple[Any, Any]]:
    if name == "distributor":
        return [(distributor.pk, str(distributor)) for distributor in Distributor.objects.order_by("name")]
    field = (
        SupplyPoint._meta.get_field("commodity") if name == "commodity" else Customer._meta.get_field("kind")
    )
    return list(field.flatchoices)


@dataclass(frozen=True)
class Question:
    report: type[Report]
    query: Query
    pick: Pick | None = None  # if it asks for the rows behind a figure

    @classmethod
    def from_json(cls, slug: str, stored: Mapping[str, Any]) -> Self:
        report = find(slug)
        if not stored:
            raise Refusal(_("The schedule no longer suits its report. Open it and save it again."))
        days: dict[str, Any] = {name: date.fromisoformat(stored[name]) for name in ("first", "last", "as_of")}
        return cls(report, Query(**days, **{name: stored[name] for name in FILTERS}), stored["pick"])

    def as_json(self) -> dict[str, Any]:
        pick = None if self.pick is None else dict(sorted(self.pick.items()))
        values = asdict(self.query) | {"pick": pick}
        return {name: str(value) if isinstance(value, date) else value for name, value in values.items()}

    def answer(self) -> Result:
        report = self.report(self.query)
        if self.pick is None:
            return report.build()
        try:
            return Result([report.rows(self.pick)])
        except NotImplementedError:
            raise Refusal(_("This report has no rows behind its figures.")) from None

    def weight(self) -> int:
        return self.report(self.query).weight()

    @property
    def filters(self) -> dict[str, Any]:
        return {name: value for name in FILTERS if (value := getattr(self.query, name))}

    def parameters(self) -> dict[str, Any]:
        """What asks it again in an address."""
        query = self.query
        spans: dict[Span, dict[str, Any]] = {
            Span.DAY: {},
            Span.PERIOD: {"first": query.first, "last": query.last},
            Span.YEAR: {"year": query.first.year},
        }
        pick = {PICK + key: value for key, value in (self.pick or {}).items()}
        return spans[self.report.span] | {"as_of": query.as_of} | self.filters | pick

    def url(self, **more: Any) -> str:
        page = "report" if self.pick is None else "rows"
        path = reverse(f"admin:backoffice_reportfile_{page}", args=[self.report.slug])
        return f"{path}?{urlencode(self.parameters() | more)}"

    def terms(self) -> Iterator[tuple[str, str]]:
        """The dates and filters in words, which every page and file states."""
        query = self.query
        if self.report.span is not Span.DAY:
            yield _("Period"), f"{query.first:%d/%m/%Y} – {query.last:%d/%m/%Y}"
        yield _("As it stood on"), f"{query.as_of:%d/%m/%Y}"
        for name, value in self.filters.items():
            yield str(FILTER_LABELS[name]), str(dict(filter_choices(name)).get(value, value))

    def file_name(self, ending: str, table: int = 1) -> str:
        query = self.query
        days = str(query.as_of) if self.report.span is Span.DAY else f"{query.first}_{query.last}"
        part = "-dettaglio" if self.pick is not None else f"-{table}" if table > 1 else ""
        with translation.override("it"):
            return f"{slugify(self.report.title)}{part}_{days}.{ending}"


def ask(
    report: type[Report],
    today: date,
    *,
    first: date | None = None,
    last: date | None = None,
    as_of: date | None = None,
    **filters: Any,
) -> Question:
    """Fill in the dates that are not given, and refuse what makes no sense."""
    for name, day in (("first", first), ("last", last), ("as_of", as_of)):
        if day and not FIRST_YEAR <= day.year <= today.year + MOST_YEARS:
            raise Invalid(name, _("Check the year: %(year)d is out of range."), year=day.year)
    as_of = as_of or (min(last, today) if last and report.span is Span.DAY else today)
    if as_of > today:
        raise Invalid("as_of", _("A report can't show a day that is still to come."))
    if report.span is Span.DAY:
        first = last = as_of
    elif report.span is Span.YEAR:
        first, last = whole_year((last or first or as_of).year)
    else:
        usual = months_ending(last or as_of, report.usual_months)
        first, last = first or usual[0], last or usual[1]
    if last < first:
        raise Invalid("last", _("The period ends before it starts."))
    if (last - first).days > MOST_YEARS * 366:
        raise Invalid("first", _("Choose a period of at most %(years)d years."), years=MOST_YEARS)
    return Question(report, Query(first, last, as_of, **_checked(report, filters)))


def ask_about(report: type[Report], period: Period, today: date, **filters: Any) -> Question:
    """A report on one day shows the period's last, or today if that is still to come."""
    first, last = days_of(period, today)
    return ask(report, today, first=first, last=last, **filters)


def _checked(report: type[Report], filters: Mapping[str, Any]) -> dict[str, Any]:
    checked = {}
    for name, value in filters.items():
        if not value:
            continue
        if name not in report.filters:
            raise Invalid(name, _("This report has no filter “%(name)s”."), name=FILTER_LABELS[name])
        known = {str(code): code for code, _label in filter_choices(name)}
        if str(value) not in known:
            raise Invalid(
                name, _("“%(value)s” is not one of: %(known)s."), value=value, known=", ".join(known)
            )
        checked[name] = known[str(value)]
    return checked
