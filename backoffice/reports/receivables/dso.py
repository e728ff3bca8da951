"""Days sales outstanding: how many days of billing the customers' balance is worth."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from backoffice.reports.shapes import Cell, Chart, Column, Headline, Kind, Pick, Result, Table
from backoffice.reports.shared import listings, picks
from backoffice.reports.shared.ledger import Ledger, OfLedger, returns_a_deposit
from billing.models import Payment
from common.models.fields import money_sum
from common.money import total
from common.workdays import month_end, plus_months

MONTHS = 3  # enough to even out bills that come every other month
LOWERS_SALES = (
    Q(kind=Payment.Kind.CREDIT_NOTE) & ~returns_a_deposit() & (Q(invoice=None) | Q(invoice__is_deposit=False))
)


@dataclass(frozen=True)
class Window:
    """The months whose billing a balance is measured against."""

    first: date
    last: date

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1


@dataclass(frozen=True)
class Stretch:
    """An amount that is in the ledger from one day, until the day that it is reversed."""

    since: date
    until: date | None
    amount: Decimal

    def stands_on(self, day: date) -> bool:
        return self.since <= day < (self.until or date.max)


def _stretches(rows: QuerySet[Any], since: str, until: str) -> list[Stretch]:
    return [Stretch(*each) for each in rows.values_list(since, until).annotate(sum=money_sum("amount"))]


class Dso(OfLedger):
    slug = "dso"
    title = gettext_lazy("Days sales outstanding (DSO)")
    purpose = gettext_lazy("How many days of billing are still to be collected, month by month.")
    method = gettext_lazy(
        "DSO = net balance at the month's end ÷ billed in that month and the two before × the days in those "
        "months. An unfinished month stops at the report's last day. The net balance is that of the ageing. "
        "Billed is the invoices' totals, with VAT and TV licence, less credit notes; requests for a deposit "
        "and their returns are not in it. The first two months of a ledger have less billing behind them, so "
        "they read high. A payment recorded late lowers the balance from the day it was paid."
    )
    filters = ("customer_kind",)

    @cached_property
    def ledger(self) -> Ledger:
        return Ledger(self.query, self.query.so_far.last)

    def _window(self, month: date) -> Window:
        return Window(plus_months(month, 1 - MONTHS), min(month_end(month), self.ledger.day))

    def _credits(self) -> list[Stretch]:
        """The payments, less what was refunded of them."""
        payments, since = self.ledger.payments(), self.ledger.replacements
        found = _stretches(payments.exclude(pk__in=since), "paid_on", "reversal__reversed_on")
        again = payments.filter(pk__in=since).values_list("pk", "reversal__reversed_on", "amount")
        found += [Stretch(since[pk], until, amount) for pk, until, amount in again]
        refunds = self.ledger.refunds().filter(payment__in=payments)
        refunded = _stretches(refunds, "decided_on", "payment__reversal__reversed_on")
        return found + [Stretch(each.since, each.until, -each.amount) for each in refunded]

    def build(self) -> Result:
        issued = list(
            self.ledger.invoices().values_list("issued_on", "is_deposit").annotate(sum=money_sum("total"))
        )
        notes = _stretches(self.ledger.payments().filter(LOWERS_SALES), "paid_on", "reversal__reversed_on")
        credits = self._credits()

        months = list(self.query.so_far.months())
        rows: list[list[Cell]] = []
        days: list[Decimal | None] = []
        for month in months:
            window, pick = self._window(month), {"month": picks.month_key(month)}
            first, last = window.first, window.last
            balance = total(amount for day, _deposit, amount in issued if day <= last)
            balance -= total(each.amount for each in credits if each.stands_on(last))
            billed = total(amount for day, deposit, amount in issued if first <= day <= last and not deposit)
            billed -= total(each.amount for each in notes if each.since >= first and each.stands_on(last))
            days.append(picks.ratio(balance * window.days, billed))
            figures = picks.figure(balance, pick, what="net"), picks.figure(billed, pick, what="billed")
            rows.append([month, *figures, window.days, days[-1]])

        columns = [
            Column(_("Month"), Kind.MONTH),
            Column(_("Net balance"), Kind.MONEY),
            Column(_("Billed in three months"), Kind.MONEY),
            Column(_("Days in those months"), Kind.COUNT),
            Column(_("DSO, in days"), Kind.DAYS),
        ]
        latest = [Headline(columns[n].label, row[n], columns[n].kind) for row in rows[-1:] for n in (4, 1, 2)]
        labels = [f"{month:%m/%Y}" for month in months]
        chart = Chart(_("DSO, in days"), "line", labels, {"DSO": days}, Kind.DAYS)
        return Result([Table(_("By month"), columns, rows)], latest, chart if any(days) else None)

    def rows(self, pick: Pick) -> Table:
        what, month = picks.choice(pick, "what", ("net", "billed")), picks.month_of(pick, self.query)
        if month is None or month > self.ledger.day:
            raise picks.unknown()
        window = self._window(month)
        ledger = Ledger(self.query, window.last)
        if what == "net":
            title = picks.titled(_("Net balance"), f"{window.last:%d/%m/%Y}")
            return listings.balance(title, ledger.open_invoices(), ledger.open_credits())
        return listings.netted(
            picks.titled(_("Billed"), f"{window.first:%d/%m/%Y} – {window.last:%d/%m/%Y}"),
            ledger.sales().filter(issued_on__gte=window.first),
            ledger.standing_payments().filter(LOWERS_SALES, paid_on__gte=window.first),
            ("total", "amount"),
        )
