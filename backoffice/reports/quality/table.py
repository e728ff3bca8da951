"""The yearly table of service quality. The counting is in `contracts.rules.quality`."""

from collections.abc import Mapping, Sequence
from datetime import date
from functools import cached_property

from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from backoffice.reports.base import Report, Shelf, Span
from backoffice.reports.shapes import (
    Cell,
    Chart,
    Column,
    Figure,
    Headline,
    Kind,
    Pick,
    Result,
    Table,
    total_row,
)
from backoffice.reports.shared import picks
from backoffice.reports.shared.picks import Wording, month_key, month_labels, read_pick
from common.db.bulk import grouped
from common.money import format_number
from contracts.models import Complaint
from contracts.models.complaint import CUSTOMER_TYPES, STANDARDS, Deadline
from contracts.rules import quality
from contracts.rules.complaints import Standard
from contracts.rules.quality import Service
from dunning.services.complaints.quality import with_deadlines

# Named as in `quality.Figures`.
MEASURES = {
    "received": Column(pgettext_lazy("service quality", "Received"), Kind.COUNT),
    "unanswered": Column(pgettext_lazy("service quality", "Unanswered"), Kind.COUNT),
    "overdue": Column(pgettext_lazy("service quality", "Unanswered and overdue"), Kind.COUNT),
    "in_time": Column(pgettext_lazy("service quality", "In time"), Kind.COUNT),
    "late_seller": Column(_("Late: seller's fault"), Kind.COUNT),
    "late_outside": Column(_("Late: outside causes"), Kind.COUNT),
    "late_force_majeure": Column(_("Late: force majeure"), Kind.COUNT),
    "mean_days": Column(_("Mean days"), Kind.DAYS),
    "percent_in_time": Column(_("Share in time"), Kind.PERCENT),
    "indemnities_accrued": Column(_("Indemnities accrued"), Kind.COUNT),
    "amount_accrued": Column(_("Amount accrued"), Kind.MONEY),
    "indemnities_paid": Column(_("Indemnities paid"), Kind.COUNT),
    "amount_paid": Column(_("Amount paid"), Kind.MONEY),
}
LATE = ("late_seller", "late_outside", "late_force_majeure")
TIMES = ("received", "unanswered", "in_time", *LATE, "mean_days")
SUMMARY = ("received", "unanswered", "overdue", "in_time", "late_seller", "percent_in_time", "mean_days")
INDEMNITIES = ("indemnities_accrued", "amount_accrued", "indemnities_paid", "amount_paid")
MEANS = ("mean_days", "percent_in_time")


def _keys(service: Service) -> dict[str, str]:
    return {
        "standard": service.standard.value,
        "type": service.customer_type.value,
        "month": month_key(service.limit.received_on),
    }


def _counts(measure: str, value: object) -> bool:
    """An answer on the day of receipt counts for the mean, though it adds nothing."""
    return value is not None if measure in MEANS else bool(value)


class ServiceQuality(Report):
    slug = "service-quality"
    title = _("Yearly table of service quality")
    purpose = _("Complaints, corrections and information requests: how many, how fast, and the indemnities.")
    method = _(
        "Each answer or correction that was owed counts in the month in which the customer's letter was "
        "received, so an upheld complaint about a bill counts under two indicators. Days are calendar days "
        "from receipt, and their mean is of those answered. The share in time leaves out delays that are not "
        "the seller's fault, and time that is still running. An indemnity is paid once it is on a bill, has "
        "been passed to the system that bills, or was paid by hand. This is not the regulator's own form."
    )
    shelf = Shelf.QUALITY
    span = Span.YEAR
    filters = ()

    @cached_property
    def _owed(self) -> list[tuple[Deadline, Service]]:
        return with_deadlines(self.query.first.year, self.query.as_of)

    def weight(self) -> int:
        return Deadline.objects.filter(complaint__received_on__year=self.query.first.year).count()

    def _figures(self, names: Sequence[str], services: Sequence[Service], keys: Pick) -> list[Figure]:
        found = quality.figures(services, self.query.as_of)
        values = {name: getattr(found, name) for name in names}
        return [
            Figure(value, {"figure": name, **keys} if _counts(name, value) else None)
            for name, value in values.items()
        ]

    def build(self) -> Result:
        services = [service for _deadline, service in self._owed]
        by_standard = grouped(services, lambda each: each.standard)
        columns = [Column(_("Indicator")), *(MEASURES[name] for name in SUMMARY)]
        summary: list[list[Cell]] = [
            [STANDARDS[each], *self._figures(SUMMARY, by_standard[each], {"standard": each.value})]
            for each in Standard
        ]
        names = ("received", "percent_in_time", "overdue", "amount_accrued")
        labels = (
            _("Answers and corrections owed"),
            *(MEASURES[name].label for name in names[1:3]),
            _("Indemnities accrued"),
        )
        return Result(
            tables=[
                self._by_month(_("By indicator, customer type and month"), TIMES, services),
                self._by_month(_("Automatic indemnities"), INDEMNITIES, services),
                Table(_("The year, by indicator"), columns, summary),
            ],
            headlines=[
                Headline(label, figure, MEASURES[name].kind)
                for name, label, figure in zip(names, labels, self._figures(names, services, {}), strict=True)
            ],
            chart=self._chart(services),
            warnings=self._warnings(by_standard),
        )

    def _by_month(self, title: StrOrPromise, names: Sequence[str], services: Sequence[Service]) -> Table:
        groups = grouped(services, lambda each: tuple(_keys(each).values()))
        rows: list[list[Cell]] = []
        for row in quality.table(services, self.query.as_of):
            month = date(self.query.first.year, row.month, 1)
            own = groups[row.standard, row.customer_type, month_key(month)]
            figures = self._figures(names, own, _keys(own[0]))
            if any(each.pick for each in figures):
                rows.append([STANDARDS[row.standard], CUSTOMER_TYPES[row.customer_type], month, *figures])
        columns = [
            Column(_("Indicator")),
            Column(_("Customer type")),
            Column(_("Month"), Kind.MONTH),
            *(MEASURES[name] for name in names),
        ]
        return Table(title, columns, rows, total_row(columns, *self._figures(names, services, {})))

    def _chart(self, services: Sequence[Service]) -> Chart:
        months = month_labels(self.query.so_far)
        groups = grouped(services, lambda each: month_key(each.limit.received_on))
        found = [quality.figures(groups[month], self.query.as_of) for month in months]
        series = {
            str(MEASURES[name].label): [getattr(each, name) for each in found]
            for name in ("in_time", "unanswered", *reversed(LATE))
        }
        return Chart(_("By month of receipt"), "stacked", list(months.values()), series, Kind.COUNT)

    def _warnings(self, by_standard: Mapping[Standard, Sequence[Service]]) -> list[str]:
        found = quality.figures(by_standard[Standard.INFORMATION], self.query.as_of)
        if found.meets_information_target:
            return []
        text = gettext(
            "Information requests answered in time: %(share)s%%, where the standard is %(target)s%%."
        )
        share = format_number(found.percent_in_time or 0)
        return [text % {"share": share, "target": quality.INFORMATION_TARGET_PERCENT}]

    def rows(self, pick: Pick) -> Table:
        wordings: dict[str, Wording] = {
            "standard": STANDARDS.get,
            "type": CUSTOMER_TYPES.get,
            "month": month_labels(self.query).get,
        }
        measure, keys, title = read_pick(pick, MEASURES, wordings)
        own = [(deadline, each) for deadline, each in self._owed if keys.items() <= _keys(each).items()]
        rows: list[list[Cell]] = [
            [
                picks.record(deadline.complaint.number, Complaint, deadline.complaint_id),
                deadline.complaint.name,
                STANDARDS[each.standard],
                each.limit.received_on,
                each.limit.last_day(),
                each.done_on,
                value,
            ]
            for deadline, each in own
            if _counts(measure, value := getattr(quality.figures([each], self.query.as_of), measure))
        ]
        columns = [
            Column(_("Number")),
            Column(_("Customer")),
            Column(_("Indicator")),
            Column(_("Received on"), Kind.DAY),
            Column(_("Deadline"), Kind.DAY),
            Column(_("Done on"), Kind.DAY),
            MEASURES[measure],
        ]
        (whole,) = self._figures([measure], [each for _deadline, each in own], keys)
        total = total_row(columns, whole.value)
        return Table(title, columns, rows, [_("Mean"), *total[1:]] if measure in MEANS else total, len(rows))
