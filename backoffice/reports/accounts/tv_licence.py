"""The TV licence that was charged, and what became of it."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import F, QuerySet
from django.db.models.functions import Greatest
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from django_stubs_ext import StrOrPromise

from backoffice.reports.base import Query, Shelf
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
from backoffice.reports.shared import documents, picks
from backoffice.reports.shared.documents import Document, Origin
from backoffice.reports.shared.ledger import Ledger, summed
from backoffice.reports.shared.picks import month_key, read_pick
from backoffice.reports.shared.tally import Number, Share, Tallied
from billing.models import Allocation, Bill, Invoice, Payment
from billing.rules.allocation import Part
from billing.rules.bills.content import Group
from common.models.fields import money, sum_of
from common.money import ZERO
from common.workdays import month_end, plus
from contracts.models import Commodity

UNPAID = {"unpaid": Column(_("Still to collect"), Kind.MONEY)}
_SETTLED_AS: dict[str, str] = {Payment.Kind.CREDIT_NOTE: "offset", Payment.Kind.WRITE_OFF: "written_off"}


class Move(NamedTuple):
    document: Document
    amounts: dict[str, Number]


class TvLicence(Tallied[Move]):
    slug = "tv-licence"
    title = _("TV licence charged and collected")
    purpose = _("How much of the licence was billed each month, how much came in, and what is still owed.")
    method = _(
        "The licence is charged on the day of its bill, less credit notes. It is collected on the day on "
        "which a payment is set against it, and a reversal takes it off on its own day. A part payment goes "
        "to the supply first. Set against credits is licence that a customer's credit has paid or, if "
        "negative, that was paid and has gone back to them as a credit. These are figures for the payment "
        "and the return to the Agenzia delle Entrate, not the return itself."
    )
    shelf = Shelf.ACCOUNTS
    filters = ()

    measures = {
        "charged": Column(pgettext_lazy("TV licence", "Charged"), Kind.MONEY),
        "imported": Column(_("Of which on imported invoices"), Kind.MONEY),
        "collected": Column(pgettext_lazy("TV licence", "Collected"), Kind.MONEY),
        "offset": Column(_("Set against credits"), Kind.MONEY),
        "written_off": Column(pgettext_lazy("TV licence", "Written off"), Kind.MONEY),
    }
    record_columns = documents.COLUMNS

    def _bills(self, query: Query) -> QuerySet[Bill]:
        return documents.issued(query).filter(contract__point__commodity=Commodity.ELECTRICITY)

    def _imported(self, query: Query) -> QuerySet[Invoice]:
        return documents.other_invoices(query).filter(tv_licence__gt=0)

    def _settled(self, query: Query) -> QuerySet[Any]:
        rows: QuerySet[Any] = Allocation.objects.annotate(day=Greatest("made_on", "invoice__issued_on"))
        return rows.filter(part=Part.TV_LICENCE, day__range=query.days)

    def weight(self) -> int:
        query = self.query.so_far
        # What was still to collect at the start is worked out from every earlier invoice.
        plain = Ledger(query, query.last).invoices().filter(tv_licence__gt=0).count()
        plain += self._settled(query).count()
        return documents.BILL_WEIGHT * self._bills(query).count() + plain

    def records(self, query: Query) -> Iterator[Move]:
        for each in documents.bills(self._bills(query)):
            assert each.content
            charged = each.content.of(Group.TV_LICENCE)
            # What the bill does not ask to be paid, it has set against what it gives back.
            yield Move(each, {"charged": charged, "offset": charged - each.tv_licence})
        for each in documents.invoices(self._imported(query)):
            yield Move(each, {"charged": each.tv_licence, "imported": each.tv_licence})
        fields = (
            "payment_id",
            "day",
            "payment__reference",
            "payment__customer__code",
            "payment__customer__name",
        )
        settled = self._settled(query).order_by("day", "pk").values_list("payment__kind", "amount", *fields)
        for kind, amount, pk, day, number, code, name in settled.iterator():
            payment = Document(
                Origin(kind), Payment, pk, day, number, code, name, -amount, is_reversal=amount < 0
            )
            yield Move(payment, {_SETTLED_AS.get(kind, "collected"): amount})

    def shares(self, record: Move) -> list[Share]:
        return [Share({"month": month_key(record.document.day)}, record.amounts)]

    def cells(self, record: Move) -> list[Cell]:
        return record.document.cells

    def _unpaid(self, day: date) -> QuerySet[Any]:
        ledger = Ledger(self.query, min(day, self.query.as_of))
        paid = sum_of(Allocation.objects.filter(part=Part.TV_LICENCE, made_on__lte=ledger.day), "invoice")
        rows: QuerySet[Any] = ledger.invoices().filter(tv_licence__gt=0)
        return rows.annotate(owed=money(F("tv_licence") - paid)).filter(owed__gt=0)

    def _days(self) -> list[date]:
        """The period's eve, and the last day of each of its months."""
        query = self.query.so_far
        return [plus(query.first, -1), *(min(month_end(month), query.last) for month in query.months())]

    def build(self) -> Result:
        def still_owed(amount: Decimal, day: date) -> Figure:
            return Figure(amount, {"figure": "unpaid", "day": day.isoformat()} if amount else None)

        tally, (eve, *ends) = self.tally(), self._days()
        unpaid = summed(self._unpaid(eve), "owed")
        opening = closing = still_owed(unpaid, eve)
        rows: list[list[Cell]] = []
        for end in ends:
            month = month_key(end)
            gone = sum(
                (tally.value(name, month=month) for name in ("collected", "offset", "written_off")), ZERO
            )
            unpaid += tally.value("charged", month=month) - gone
            closing = still_owed(unpaid, end)
            rows.append([end.replace(day=1), *tally.figures(self.measures, month=month), closing])
        columns = [Column(_("Month"), Kind.MONTH), *self.measures.values(), *UNPAID.values()]
        series = {
            str(self.measures[name].label): [tally.value(name, month=month_key(end)) for end in ends]
            for name in ("charged", "collected")
        }
        return Result(
            tables=[
                Table(
                    _("By month"), columns, rows, total_row(columns, *tally.figures(self.measures), closing)
                )
            ],
            headlines=[
                Headline(_("To collect at the start"), opening),
                *(
                    Headline(self.measures[name].label, tally.figure(name))
                    for name in ("charged", "collected")
                ),
                Headline(_("To collect at the end"), closing),
            ],
            chart=Chart(_("Charged and collected"), "bars", [f"{end:%m/%Y}" for end in ends], series),
        )

    def rows(self, pick: Pick) -> Table:
        if "day" not in pick:
            return super().rows(pick)
        days: dict[str, StrOrPromise] = {day.isoformat(): f"{day:%d/%m/%Y}" for day in self._days()}
        _measure, keys, title = read_pick(pick, UNPAID, {"day": days.get})
        owed = self._unpaid(date.fromisoformat(keys["day"])).order_by("issued_on", "pk")
        found = owed.values_list("pk", "issued_on", "number", "contract__customer__name", "owed")
        rows = (
            [picks.record(number, Invoice, pk), day, name, amount]
            for pk, day, number, name, amount in found.iterator()
        )
        columns = [*documents.COLUMNS[:2], Column(_("Customer")), *UNPAID.values()]
        return Table(title, columns, rows, total_row(columns, summed(owed, "owed")), size=owed.count())
