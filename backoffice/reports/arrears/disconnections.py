"""What distributors did to supplies in arrears."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from django.db.models import Count, F, Q, QuerySet
from django.db.models.functions import Upper
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from backoffice.reports.base import Report, Shelf
from backoffice.reports.shapes import Cell, Chart, Column, Headline, Kind, Pick, Result, Table, Value
from backoffice.reports.shared import picks
from common.workdays import month_end
from contracts.models import Customer, Distributor
from contracts.rules.regions import REGION_OF, REGIONS
from dunning.models import Case, Outcome, labels
from dunning.rules import vocabulary

RESULTS = {
    vocabulary.Result.REDUCED.value: gettext_lazy("Power reductions"),
    vocabulary.Result.SUSPENDED.value: gettext_lazy("Suspensions"),
    vocabulary.Result.INTERRUPTED.value: gettext_lazy("Interruptions"),
    vocabulary.Result.CEASED.value: gettext_lazy("Terminations for arrears"),
    vocabulary.Result.NOT_FEASIBLE.value: gettext_lazy("Not feasible"),
    vocabulary.Result.REACTIVATED.value: gettext_lazy("Reactivations"),
}
MEASURES = list(RESULTS)[:4]
NO_REGION = "unknown"
IRREGULAR = ~Q(irregularities=[])


def _region(region: str) -> str:
    return _("Unknown province") if region == NO_REGION else region


class Disconnections(Report):
    slug = "disconnections"
    title = gettext_lazy("Reductions, suspensions and terminations")
    purpose = gettext_lazy("How many supplies were cut for arrears: when, where and by which distributor.")
    method = gettext_lazy(
        "It counts the outcomes that distributors reported, on the day each happened, and not the requests. "
        "A point that is reduced and then suspended counts in both columns. The region and the distributor "
        "are those of the supply point today. An outcome is irregular if it was flagged when recorded, as "
        "with a cut on a forbidden day. One recorded after the report's date is not seen."
    )
    shelf = Shelf.ARREARS

    def weight(self) -> int:
        return self._outcomes().count()

    def _outcomes(self) -> QuerySet[Any]:
        query = self.query
        outcomes = Outcome.objects.filter(
            query.contracts("case__contract"),
            happened_on__range=query.so_far.days,
            recorded_on__lte=query.as_of,
        )
        return outcomes.order_by().annotate(
            province=Upper("case__contract__point__province"),
            network=F("case__contract__point__distributor"),
            network_name=F("case__contract__point__distributor__name"),
        )

    def _counts(self, *fields: str) -> QuerySet[Any]:
        return self._outcomes().values_list(*fields, "result").annotate(count=Count("pk"))

    def build(self) -> Result:
        months = {month: Counter[str]() for month in self.query.so_far.months()}
        for day, result, count in self._counts("happened_on"):
            months[day.replace(day=1)][result] += count
        regions: dict[str, Counter[str]] = defaultdict(Counter)
        for province, result, count in self._counts("province"):
            regions[REGION_OF.get(province, NO_REGION)][result] += count
        networks: dict[tuple[str, int], Counter[str]] = defaultdict(Counter)
        for name, pk, result, count in self._counts("network_name", "network"):
            networks[name, pk][result] += count
        whole = sum(months.values(), Counter[str]())

        def row(label: Value, counts: Mapping[str, int], **pick: str) -> list[Cell]:
            return [label, *(picks.figure(counts[result], pick, what=result) for result in RESULTS)]

        def table(title: str, first: Column, rows: list[list[Cell]]) -> Table:
            columns = [first, *(Column(label, Kind.COUNT) for label in RESULTS.values())]
            return Table(title, columns, rows, row(_("Total"), whole))

        by_month = [row(month, counts, month=picks.month_key(month)) for month, counts in months.items()]
        by_region = [row(_region(each), regions[each], region=each) for each in sorted(regions)]
        by_network = [row(name, networks[name, pk], network=str(pk)) for name, pk in sorted(networks)]
        tables = [
            table(_("By month"), Column(_("Month"), Kind.MONTH), by_month),
            table(_("By region"), Column(_("Region")), by_region),
            table(_("By distributor"), Column(_("Distributor")), by_network),
        ]
        headlines = [
            Headline(RESULTS[each], picks.figure(whole[each], {"what": each}), Kind.COUNT)
            for each in MEASURES
        ]
        irregular = picks.figure(self._outcomes().filter(IRREGULAR).count(), {"what": "irregular"})
        headlines.append(Headline(_("Irregular outcomes"), irregular, Kind.COUNT))
        series = {str(RESULTS[each]): [counts[each] for counts in months.values()] for each in MEASURES}
        chart = Chart(_("By month"), "stacked", [f"{month:%m/%Y}" for month in months], series, Kind.COUNT)
        return Result(tables, headlines, chart if any(whole[each] for each in MEASURES) else None)

    def rows(self, pick: Pick) -> Table:
        what = picks.choice(pick, "what", (*RESULTS, "irregular"))
        outcomes = self._outcomes().filter(Q(result=what) if what in RESULTS else IRREGULAR)
        title = [RESULTS.get(what, _("Irregular outcomes"))]
        if month := picks.month_of(pick, self.query):
            outcomes = outcomes.filter(happened_on__range=(month, month_end(month)))
            title.append(f"{month:%m/%Y}")
        if region := picks.optional(pick, "region", (*REGIONS, NO_REGION)):
            within = Q(province__in=[province for province, each in REGION_OF.items() if each == region])
            outcomes = outcomes.filter(~Q(province__in=REGION_OF) if region == NO_REGION else within)
            title.append(_region(region))
        if "network" in pick:
            if not (distributor := Distributor.objects.filter(pk=picks.record_id(pick, "network")).first()):
                raise picks.unknown()
            outcomes = outcomes.filter(network=distributor.pk)
            title.append(distributor.name)
        columns = [
            Column(_("Case")),
            Column(_("Customer")),
            Column(_("Date"), Kind.DAY),
            Column(_("Outcome")),
            Column(_("Region")),
            Column(_("Distributor")),
        ]
        return Table(picks.titled(*title), columns, _rows(outcomes), size=outcomes.count())


def _rows(outcomes: QuerySet[Any]) -> Iterator[list[Cell]]:
    found = outcomes.order_by("happened_on", "pk").values(
        *("case", "happened_on", "result", "province", "network_name"),
        point=F("case__contract__point__code"),
        customer=F("case__contract__customer"),
        name=F("case__contract__customer__name"),
    )
    for each in found.iterator():
        yield [
            picks.record(each["point"], Case, each["case"]),
            picks.record(each["name"], Customer, each["customer"]),
            each["happened_on"],
            labels.RESULTS[each["result"]],
            _region(REGION_OF.get(each["province"], NO_REGION)),
            each["network_name"],
        ]
