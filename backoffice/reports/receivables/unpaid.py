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
NOT_MONEY = ("security", "credited", "written-off")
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

    def _open(self, month: date | None = None) -> QuerySet[Any]:
        invoices = self.ledger.open_invoices().filter(is_deposit=False)
        return invoices.filter(issued_on__range=self.query.within(month).days)

    def _by_month(self) -> dict[date, dict[str, Decimal]]:
        """Nearly every allocation is money, so they are not read: what was collected is the remainder."""
        months = {month: dict.fromkeys(LABELS, ZERO) for month in self.query.so_far.months()}
        is_overdue = Q(due_on__lt=self.ledger.day)
        owed = {
            "overdue": money_sum("owed", filter=is_overdue),
            "not-due": money_sum("owed", filter=~is_overdue),
        }
        settled = {what: money_sum("amount", filter=SETTLED_BY[what]) for what in NOT_MONEY}
        for days in (
            self._invoices().values(day=F("issued_on")).annotate(billed=money_sum("total")),
            self._open().values(day=F("issued_on")).annotate(**owed),
            self._shares()
            .exclude(SETTLED_BY["paid"])
            .values(day=F("invoice__issued_on"))
            .annotate(**settled),
        ):
            for sums in days:
                amounts = months[sums.pop("day").replace(day=1)]
                for what, amount in sums.items():
                    amounts[what] += amount
                    amounts["paid"] += amount if what == "billed" else -amount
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
        is_overdue = Q(due_on__lt=day)
        return listings.owed(
            title, self._open(month).filter(is_overdue if what == "overdue" else ~is_overdue), day
        )
