"""What customers owe, by how long it is overdue."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db.models import Count, Exists, F, OuterRef, Q, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django_stubs_ext import StrOrPromise

from backoffice.reports.base import Span
from backoffice.reports.shapes import Cell, Chart, Column, Figure, Headline, Kind, Pick, Result, Table
from backoffice.reports.shared import listings, picks
from backoffice.reports.shared.ledger import OfLedger
from billing.models import Plan, PlanLine
from common.models.fields import money_sum
from common.money import total
from contracts.models import Customer


@dataclass(frozen=True)
class Age:
    """Days overdue, both ends included. An invoice is overdue from the day after it is due."""

    label: StrOrPromise
    least: int | None = None
    most: int | None = None

    def holds(self, days: int) -> bool:
        return (self.least is None or days >= self.least) and (self.most is None or days <= self.most)

    def on(self, day: date) -> Q:
        ends = {"due_on__lte": self.least, "due_on__gte": self.most}
        return Q(**{end: _before(day, days) for end, days in ends.items() if days is not None})


def _before(day: date, days: int) -> date:
    return date.fromordinal(max(day.toordinal() - days, 1))


BANDS = {
    "not-due": Age(gettext_lazy("Not yet due"), most=0),
    "1-30": Age(gettext_lazy("1–30 days"), 1, 30),
    "31-60": Age(gettext_lazy("31–60 days"), 31, 60),
    "61-90": Age(gettext_lazy("61–90 days"), 61, 90),
    "91-180": Age(gettext_lazy("91–180 days"), 91, 180),
    "181-365": Age(gettext_lazy("181–365 days"), 181, 365),
    "over-365": Age(gettext_lazy("Over a year"), 366),
}
AGES = BANDS | {
    "open": Age(gettext_lazy("Open invoices")),
    "overdue": Age(gettext_lazy("Total overdue"), 1),
    "over-90": Age(gettext_lazy("Overdue by over 90 days"), 91),
}
LABELS = {key: age.label for key, age in AGES.items()} | {
    "planned": gettext_lazy("Overdue, in an instalment plan"),
    "credit": gettext_lazy("Customers' unallocated credit"),
    "net": gettext_lazy("Net balance"),
}


def in_a_plan(day: date) -> Exists:
    lines = PlanLine.objects.filter(invoice=OuterRef("pk"), plan__agreed_on__lte=day)
    return Exists(lines.exclude(plan__state__in=Plan.FAILED, plan__ended_on__lte=day))


def behind(what: str, title: str, invoices: QuerySet[Any], credits: QuerySet[Any], day: date) -> Table:
    """The rows of one of the `LABELS`, among these open invoices and credits."""
    if what in ("credit", "net"):
        return listings.balance(title, invoices if what == "net" else invoices.none(), credits)
    if what == "planned":
        return listings.owed(title, invoices.filter(in_a_plan(day), due_on__lt=day), day)
    return listings.owed(title, invoices.filter(AGES[what].on(day)), day)


class Ageing(OfLedger):
    slug = "ageing"
    title = gettext_lazy("Ageing of receivables")
    purpose = gettext_lazy("What customers owe, and for how long it has been overdue.")
    method = gettext_lazy(
        "Each invoice counts for what was still to pay at the end of the day, by the days since its due "
        "date. Deposits asked for are included, and an invoice in an instalment plan keeps its own due date. "
        "Less the credit that pays no invoice yet, this is the ledger's net balance. A payment recorded late "
        "with an earlier date shows as credit between the two days: it lowers a past net balance, and leaves "
        "the age bands as they stood. An imported invoice counts from its date of issue."
    )
    span = Span.DAY

    @cached_property
    def _groups(self) -> list[dict[str, Any]]:
        """Open invoices, added up by kind of customer, due date and plan."""
        groups = self.ledger.open_invoices().values(
            "due_on", kind=F("contract__customer__kind"), planned=in_a_plan(self.ledger.day)
        )
        return list(groups.annotate(amount=money_sum("owed"), count=Count("pk")))

    @cached_property
    def _credit(self) -> dict[str, Decimal]:
        return dict(self.ledger.open_credits().values_list("customer__kind").annotate(sum=money_sum("left")))

    def _aged(self, age: str, kind: str = "") -> Iterable[dict[str, Any]]:
        return (
            group
            for group in self._groups
            if kind in ("", group["kind"]) and AGES[age].holds((self.ledger.day - group["due_on"]).days)
        )

    def _amount(self, what: str, kind: str = "") -> Decimal:
        if what == "credit":
            return -total(amount for each, amount in self._credit.items() if kind in ("", each))
        if what == "net":
            return self._amount("open", kind) + self._amount("credit", kind)
        if what == "planned":
            return total(group["amount"] for group in self._aged("overdue", kind) if group["planned"])
        return total(group["amount"] for group in self._aged(what, kind))

    def _figure(self, what: str, kind: str = "") -> Figure:
        return picks.figure(self._amount(what, kind), {"what": what} | ({"who": kind} if kind else {}))

    def _row(self, what: str, kinds: Iterable[str]) -> list[Cell]:
        cells: list[Cell] = [LABELS[what], *(self._figure(what, kind) for kind in [*kinds, ""])]
        if what not in AGES:
            return [*cells, None, None]
        count = sum(group["count"] for group in self._aged(what))
        share = picks.percent(self._amount(what), self._amount("open"))
        return [*cells, share, picks.figure(count, {"what": what})]

    def build(self) -> Result:
        kinds = {kind.value: kind.label for kind in Customer.Kind if self.query.customer_kind in ("", kind)}
        money = [*(Column(label, Kind.MONEY) for label in kinds.values()), Column(_("Total"), Kind.MONEY)]
        bands = Table(
            _("Open invoices by age"),
            [
                Column(_("Overdue by")),
                *money,
                Column(_("Share"), Kind.PERCENT),
                Column(_("Invoices"), Kind.COUNT),
            ],
            [self._row(band, kinds) for band in BANDS],
            self._row("open", kinds),
        )
        shown = ["open", "overdue", "over-90", "planned"]
        tables = [bands]
        if self.ledger.sees_credit:
            shown.append("net")
            *parts, net = (self._row(what, kinds)[:-2] for what in ("open", "credit", "net"))
            tables.append(Table(_("Reconciliation with the ledger"), [Column(_("Item")), *money], parts, net))
        series = {str(label): [self._amount(band, kind) for band in BANDS] for kind, label in kinds.items()}
        return Result(
            tables,
            [Headline(LABELS[what], self._figure(what)) for what in shown],
            Chart(_("Open invoices by age"), "stacked", [age.label for age in BANDS.values()], series),
            listings.warnings(self.ledger),
        )

    def rows(self, pick: Pick) -> Table:
        what, kind = picks.choice(pick, "what", LABELS), picks.optional(pick, "who", Customer.Kind.values)
        invoices, credits = self.ledger.open_invoices(), self.ledger.open_credits()
        if kind:
            invoices, credits = (
                invoices.filter(contract__customer__kind=kind),
                credits.filter(customer__kind=kind),
            )
        title = picks.titled(LABELS[what], kind and Customer.Kind(kind).label)
        return behind(what, title, invoices, credits, self.ledger.day)
