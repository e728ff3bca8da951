"""What became of each month's invoices."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import F, Q, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from backoffice.reports.shapes import Cell, Chart, Column, Headline, Kind, Pick, Result, Table
from backoffice.reports.shared import listings, picks
from backoffice.reports.shared.ledger import OfLedger, returns_a_deposit
from billing.models import Payment
from common.models.fields import money_sum
from common.money import ZERO, total

_SECURITY = Q(payment__kind__in=(Payment.Kind.DEPOSIT, Payment.Kind.GUARANTEE))

# Each allocation meets exactly one of these.
SETTLED_BY = {
    "credited": Q(payment__kind=Payment.Kind.CREDIT_NOTE) & ~returns_a_deposit("payment"),
    "paid": Q(payment__kind=Payment.Kind.MONEY),
    "security": _SECURITY | returns_a_deposit("payment"),
    "written-off": Q(payment__kind=Payment.Kind.WRITE_OFF),
}
LABELS = {
    "billed": gettext_lazy("Billed"),
    "credited": gettext_lazy("Credit notes"),
    "paid": gettext_lazy("Collected"),
    "security": gettext_lazy("From deposits and guarantees"),
    "written-off": gettext_lazy("Written off"),
    "not-due": gettext_lazy("Not yet due"),
    "overdue": gettext_lazy("Total overdue"),
}


def unpaid_ratio(amounts: Mapping[str, Decimal]) -> Decimal | None:
    fallen_due = amounts["billed"] - amounts["credited"] - amounts["not-due"]
    return picks.percent(amounts["overdue"] + amounts["written-off"], fallen_due)


class UnpaidRatio(OfLedger):
    slug = "unpaid-ratio"
    title = gettext_lazy("Unpaid ratio by billing month")
    purpose = gettext_lazy("How much of each month's billing has not been collected.")
    method = gettext_lazy(
        "Each line follows the invoices issued in one month, up to the report's date: the columns after "
        "Billed add up to it. Unpaid ratio = (overdue + written off) ÷ (billed − credit notes − not yet "
        "due). Recent months read high, as their late payers have had less time. Amounts include VAT and the "
        "TV licence, and requests for a deposit are left out. A payment counts from the day it was recorded, "
        "even if it bears an earlier date."
    )

    def weight(self) -> int:
        return self._invoices().count() + self._shares().count()

    def _invoices(self, month: date | None = None) -> QuerySet[Any]:
        return self.ledger.sales().filter(issued_on__range=self.query.within(month).days)

    def _shares(self, month: date | None = None) -> QuerySet[Any]:
        shares = self.ledger.standing_allocations().filter(invoice__is_deposit=False)
        return shares.filter(invoice__issued_on__range=self.query.within(month).days)

    def _by_month(self) -> dict[date, dict[str, Decimal]]:
        """What is still owed is what was billed less what settled it, so no invoice is read on its own."""
        months = {month: dict.fromkeys(LABELS, ZERO) for month in self.query.so_far.months()}

        def owed(due_on: date) -> str:
            return "overdue" if due_on < self.ledger.day else "not-due"

        for day, due_on, amount in (
            self._invoices().values_list("issued_on", "due_on").annotate(sum=money_sum("total"))
        ):
            months[day.replace(day=1)]["billed"] += amount
            months[day.replace(day=1)][owed(due_on)] += amount
        sums = {what: money_sum("amount", filter=condition) for what, condition in SETTLED_BY.items()}
        for group in (
            self._shares().values(day=F("invoice__issued_on"), due=F("invoice__due_on")).annotate(**sums)
        ):
            amounts = months[group["day"].replace(day=1)]
            for what in SETTLED_BY:
                amounts[what] += group[what]
                amounts[owed(group["due"])] -= group[what]
        return months

    def build(self) -> Result:
        months = self._by_month()
        whole = {what: total(amounts[what] for amounts in months.values()) for what in LABELS}

        def cells(amounts: Mapping[str, Decimal], pick: Pick) -> list[Cell]:
            return [*(picks.figure(amounts[what], pick, what=what) for what in LABELS), unpaid_ratio(amounts)]

        table = Table(
            _("By month of issue"),
            [
                Column(_("Month"), Kind.MONTH),
                *(Column(label, Kind.MONEY) for label in LABELS.values()),
                Column(_("Unpaid ratio"), Kind.PERCENT),
            ],
            [
                [month, *cells(amounts, {"month": picks.month_key(month)})]
                for month, amounts in months.items()
            ],
            [_("Total"), *cells(whole, {})],
        )
        headlines = [Headline(_("Unpaid ratio"), unpaid_ratio(whole), Kind.PERCENT)] + [
            Headline(LABELS[what], picks.figure(whole[what], {"what": what}))
            for what in ("billed", "overdue", "written-off")
        ]
        series = {_("Unpaid ratio"): [unpaid_ratio(amounts) for amounts in months.values()]}
        chart = Chart(_("Unpaid ratio"), "bars", [f"{month:%m/%Y}" for month in months], series, Kind.PERCENT)
        return Result(
            [table], headlines, chart if whole["billed"] else None, listings.late_warnings(self.ledger)
        )

    def rows(self, pick: Pick) -> Table:
        what, month = picks.choice(pick, "what", LABELS), picks.month_of(pick, self.query)
        title, day = picks.titled(LABELS[what], f"{month:%m/%Y}" if month else None), self.ledger.day
        if what == "billed":
            return listings.netted(title, self._invoices(month), Payment.objects.none(), ("total", "amount"))
        if what in SETTLED_BY:
            return listings.allocated(title, self._shares(month).filter(SETTLED_BY[what]))
        invoices = self.ledger.open_invoices().filter(
            is_deposit=False, issued_on__range=self.query.within(month).days
        )
        is_overdue = Q(due_on__lt=day)
        return listings.owed(title, invoices.filter(is_overdue if what == "overdue" else ~is_overdue), day)
