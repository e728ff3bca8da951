"""How many cases reach each step, and what comes in after it."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db.models import Count, Exists, F, OuterRef, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from backoffice.reports.arrears.cohort import STEPS, Cohort
from backoffice.reports.base import Report, Shelf
from backoffice.reports.receivables.unpaid import LABELS, NOT_MONEY, SETTLED_BY
from backoffice.reports.shapes import Cell, Chart, Column, Headline, Kind, Pick, Result, Table, total_row
from backoffice.reports.shared import listings, picks
from billing.models import Invoice, Payment
from common.models.fields import money_sum
from common.money import ZERO, total
from contracts.models import Customer
from dunning.models import Case

RANKS = {step.key: rank for rank, step in enumerate(STEPS)}
FATES = {
    "paid": gettext_lazy("Closed by payment"),
    "closed": gettext_lazy("Closed otherwise"),
    "open": gettext_lazy("Still open"),
}


def _days(step_on: date, paid_on: date) -> int:
    """A late payment can be recorded after the case that it would have spared."""
    return max((paid_on - step_on).days, 0)


class Funnel(Report):
    slug = "funnel"
    title = gettext_lazy("Dunning funnel")
    purpose = gettext_lazy("How far cases go, how much each step recovers, and how fast.")
    method = gettext_lazy(
        "It follows the cases opened in the period, up to the report's date. A case can skip a step, and a "
        "letter or a request counts once issued. Closed and open cases count once, at the furthest step they "
        "reached; closed by payment means that money came in and nothing was written off. Recovered is money "
        "paid on the contract's overdue invoices, and not since reversed. Each cent counts once, at the "
        "furthest step reached by the day it was paid. The days run from that step, weighted by amount. A "
        "payment or an outcome recorded late appears from the day it was recorded, under its own date."
    )
    shelf = Shelf.ARREARS

    @cached_property
    def cohort(self) -> Cohort:
        return Cohort(self.query)

    def weight(self) -> int:
        """Every payment since the period began is looked at, and each case's events more than once."""
        return (
            10 * self.cohort.cases().count() + Payment.objects.filter(paid_on__gte=self.query.first).count()
        )

    def _reached(self) -> Counter[int]:
        steps = self.cohort.steps().filter(case__in=self.cohort.cases()).order_by()
        return Counter(dict(steps.values_list("rank").annotate(cases=Count("case", distinct=True))))

    def _recovered(self) -> tuple[dict[int, Decimal], dict[int, Decimal]]:
        """By rank: the amount, and each euro times the days it took."""
        amounts: dict[int, Decimal] = defaultdict(lambda: ZERO)
        waits: dict[int, Decimal] = defaultdict(lambda: ZERO)
        groups = self.cohort.recoveries().values_list("rank", "step_on", "payment__paid_on")
        for rank, step_on, paid_on, amount in groups.annotate(sum=money_sum("amount")).iterator():
            amounts[rank] += amount
            waits[rank] += amount * _days(step_on, paid_on)
        return amounts, waits

    def build(self) -> Result:
        groups = self.cohort.fates().values_list("rank", "fate").annotate(cases=Count("pk"))
        fates = Counter({(rank, fate): cases for rank, fate, cases in groups})
        reached, opened = self._reached(), fates.total()
        reached[0] = opened
        amounts, waits = self._recovered()
        recovered = total(amounts.values())

        rows: list[list[Cell]] = []
        for rank, step in enumerate(STEPS):
            pick = {"step": step.key}
            rows.append(
                [
                    step.label,
                    picks.figure(reached[rank], pick, what="reached"),
                    picks.percent(reached[rank], opened),
                    *(picks.figure(fates[rank, fate], pick, what=fate) for fate in FATES),
                    picks.figure(amounts[rank], pick, what="recovered"),
                    picks.ratio(waits[rank], amounts[rank]),
                ]
            )
        ends = {
            fate: picks.figure(sum(fates[rank, fate] for rank in RANKS.values()), {"what": fate})
            for fate in FATES
        }
        money = picks.figure(recovered, {"what": "recovered"})
        columns = [
            Column(_("Step")),
            Column(_("Cases that reached it"), Kind.COUNT),
            Column(_("Share"), Kind.PERCENT),
            *(Column(label, Kind.COUNT) for label in FATES.values()),
            Column(_("Recovered after it"), Kind.MONEY),
            Column(_("Mean days to pay"), Kind.DAYS),
        ]
        last = [_("Total"), None, None, *ends.values(), money, picks.ratio(total(waits.values()), recovered)]
        headlines = [
            Headline(_("Cases opened"), picks.figure(opened, {"what": "reached"}), Kind.COUNT),
            Headline(FATES["paid"], ends["paid"], Kind.COUNT),
            Headline(FATES["open"], ends["open"], Kind.COUNT),
            Headline(_("Money recovered"), money),
        ]
        series = {_("Money recovered"): [amounts[rank] for rank in RANKS.values()]}
        chart = Chart(_("Recovered after each step"), "bars", [step.label for step in STEPS], series)
        tables = [Table(_("Step by step"), columns, rows, last), self._without_money()]
        return Result(tables, headlines, chart if recovered else None)

    def _without_money(self) -> Table:
        sums = self.cohort.shares().aggregate(
            **{what: money_sum("amount", filter=SETTLED_BY[what]) for what in NOT_MONEY}
        )
        return Table(
            _("Settled without a payment"),
            [Column(_("Item")), Column(_("Amount"), Kind.MONEY)],
            [[LABELS[what], picks.figure(sums[what], {"what": what})] for what in NOT_MONEY],
            note=_("These lower the same cases' debt, and are not counted as recovered."),
        )

    def rows(self, pick: Pick) -> Table:
        what = picks.choice(pick, "what", ("reached", "recovered", *FATES, *NOT_MONEY))
        rank = RANKS.get(picks.optional(pick, "step", () if what in NOT_MONEY else RANKS))
        label, at_step = (None, {}) if rank is None else (STEPS[rank].label, {"rank": rank})
        if what in NOT_MONEY:
            return listings.allocated(str(LABELS[what]), self.cohort.shares().filter(SETTLED_BY[what]))
        if what == "recovered":
            return _payments(
                picks.titled(_("Money recovered"), label), self.cohort.recoveries().filter(**at_step)
            )
        cases = self.cohort.fates()
        if what in FATES:
            return _cases(picks.titled(FATES[what], label), cases.filter(fate=what, **at_step))
        if rank:
            cases = cases.filter(Exists(self.cohort.steps().filter(case=OuterRef("pk"), rank=rank)))
        return _cases(picks.titled(_("Cases"), label), cases)


def _cases(title: str, cases: QuerySet[Any]) -> Table:
    def rows() -> Iterator[list[Cell]]:
        fields = ("pk", "contract__point__code", "contract__customer", "contract__customer__name")
        found = cases.order_by("opened_on", "pk").values_list(*fields, "opened_on", "rank", "fate")
        for pk, point, customer, name, opened_on, rank, fate in found.iterator():
            links = picks.record(point, Case, pk), picks.record(name, Customer, customer)
            yield [*links, opened_on, STEPS[rank].label, FATES[fate]]

    columns = [
        Column(_("Case")),
        Column(_("Customer")),
        Column(_("Opened on"), Kind.DAY),
        Column(_("Furthest step")),
        Column(_("Outcome")),
    ]
    return Table(title, columns, rows(), size=cases.count())


def _payments(title: str, shares: QuerySet[Any]) -> Table:
    def rows() -> Iterator[list[Cell]]:
        found = shares.order_by("payment__paid_on", "pk").values(
            *("case", "payment", "invoice", "rank", "step_on", "amount"),
            name=F("payment__customer__name"),
            reference=F("payment__reference"),
            number=F("invoice__number"),
            paid_on=F("payment__paid_on"),
        )
        for each in found.iterator():
            yield [
                picks.record(each["name"], Case, each["case"]),
                picks.record(each["reference"], Payment, each["payment"]),
                picks.record(each["number"], Invoice, each["invoice"]),
                STEPS[each["rank"]].label,
                each["paid_on"],
                _days(each["step_on"], each["paid_on"]),
                each["amount"],
            ]

    columns = [
        Column(_("Case")),
        Column(_("Payment")),
        Column(_("Invoice")),
        Column(_("Step")),
        Column(_("Paid on"), Kind.DAY),
        Column(_("Days after the step"), Kind.COUNT),
        Column(_("Amount"), Kind.MONEY),
    ]
    found = listings.size_and_sum(shares, "amount")
    return Table(title, columns, rows(), total_row(columns, found["sum"]), found["size"])
