"""Excise and the regional surcharge as they were billed, with the use that bore none."""

import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import ROUND_HALF_UP, Decimal

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from backoffice.reports.accounts.postings import Account, account_of
from backoffice.reports.base import Query, Shelf
from backoffice.reports.shapes import Cell, Chart, Column, Headline, Kind, Result, Table, total_row
from backoffice.reports.shared import documents
from backoffice.reports.shared.documents import Document, OfDocuments
from backoffice.reports.shared.picks import Wording, month_key, month_labels
from backoffice.reports.shared.tally import Share, Tally
from billing.rules.bills.content import Content, Entry, Group, Month
from common.money import format_number
from contracts.rules.regions import REGION_OF, REGIONS

UNKNOWN = "unknown"
PLACES: dict[str, StrOrPromise] = {region: region for region in REGIONS} | {UNKNOWN: _("Unknown region")}
BRACKETS = {
    "home": _("Households"),
    "first": _("Other uses, up to 200,000 kWh a month"),
    "second": _("Other uses, above 200,000 kWh a month"),
    "flat": _("Other uses, above 200,000 kWh, at the flat monthly amount"),
    "1": _("Up to 120 Smc a year"),
    "2": _("From 120 to 480 Smc"),
    "3": _("From 480 to 1,560 Smc"),
    "4": _("Above 1,560 Smc"),
    "0": _("Non-domestic use"),
    "allowance": _("Exempt: residents' monthly allowance"),
    "untaxed": _("At a rate of zero"),
    "own": _("Not charged: the customer pays it directly"),
}
# Each tax's measures: its quantity, and its amount.
TAXES = {
    Account.POWER_EXCISE: ("kwh", "power"),
    Account.GAS_EXCISE: ("smc", "gas"),
    Account.SURCHARGE: ("surcharged", "surcharge"),
}
AMOUNTS = ("power", "gas", "surcharge")
NO_RATE = "none"
_RATE = re.compile(r"[0-9]{1,3}(\.[0-9]{1,8})?")


def _to_a_meter(quantity: Decimal) -> Decimal:
    """The allowance of part of a month has more decimals than any meter."""
    return quantity.quantize(Decimal("0.001"), ROUND_HALF_UP)


def _rate_in_words(rate: str) -> StrOrPromise | None:
    if rate == NO_RATE:
        return _("no unit rate")
    return f"{format_number(Decimal(rate))} €" if _RATE.fullmatch(rate) else None


def _bracket(entry: Entry, month: Month) -> str:
    if month.supply.is_gas:
        return str(entry.bracket)
    if month.supply.is_home:
        return "home"
    if entry.unit != month.supply.unit:
        return "flat"
    return "second" if "oltre" in entry.label else "first"


def _why_no_line(month: Month) -> str:
    if month.supply.pays_own_excise:
        return "own"
    if month.supply.is_gas:
        return "untaxed"
    return "allowance" if month.supply.is_home else "flat"


def _shares(bill: Content, keys: dict[str, str]) -> Iterator[Share]:
    months, point = {month.first: month for month in bill.months}, bill.heading.point
    use, _amount = TAXES[Account.GAS_EXCISE if point.is_gas else Account.POWER_EXCISE]
    taxed: defaultdict[date, Decimal] = defaultdict(Decimal)

    def cell(month: Month, bracket: str, rate: str) -> dict[str, str]:
        region = month.supply.region or REGION_OF.get(point.address.province, UNKNOWN)
        return keys | {"region": region, "bracket": bracket, "rate": rate}

    for entry in bill.entries:
        if entry.group == Group.EXCISE and entry.month:
            month, (quantity, amount) = months[entry.month], TAXES[account_of(entry, bill)]
            amounts, rate = {amount: entry.amount, "total": entry.amount}, NO_RATE
            if entry.unit == point.unit:
                amounts[quantity], rate = _to_a_meter(entry.quantity), f"{entry.unit_price.normalize():f}"
            taxed[month.first] += amounts.get(use, 0)
            yield Share(cell(month, _bracket(entry, month), rate), amounts)
    for month in bill.months:
        if left := _to_a_meter(documents.billed_use(bill, month)) - taxed[month.first]:
            yield Share(cell(month, _why_no_line(month), NO_RATE), {use: left})


class Excise(OfDocuments):
    slug = "excise"
    title = _("Excise by region and bracket")
    purpose = _("The excise and regional surcharge billed, with the quantities taxed and those exempt.")
    method = _(
        "It adds up the lines of bills and credit notes by date of issue, in the supply's region. "
        "Recalculations and credit notes count when they are issued, at the rate of the month that they "
        "correct. Each line is rounded on its bill, so an amount can differ a little from quantity times "
        "rate. Use that bore no excise has rows of its own, so the quantities are all that was billed. "
        "These are figures for the declaration, not the declaration itself."
    )
    shelf = Shelf.ACCOUNTS

    measures = {
        "kwh": Column("kWh", Kind.QUANTITY),
        "power": Column(Account.POWER_EXCISE.label, Kind.MONEY),
        "smc": Column("Smc", Kind.QUANTITY),
        "gas": Column(Account.GAS_EXCISE.label, Kind.MONEY),
        "surcharged": Column("Smc", Kind.QUANTITY),
        "surcharge": Column(_("Regional surcharge"), Kind.MONEY),
        "total": Column(_("Total"), Kind.MONEY),
    }

    def weight(self) -> int:
        return documents.BILL_WEIGHT * documents.issued(self.query.so_far).count()

    def records(self, query: Query) -> Iterator[Document]:
        return documents.bills(documents.issued(query))

    def wordings(self) -> dict[str, Wording]:
        return super().wordings() | {"region": PLACES.get, "bracket": BRACKETS.get, "rate": _rate_in_words}

    def shares(self, record: Document) -> Iterator[Share]:
        assert record.content
        return _shares(record.content, {"month": month_key(record.day)})

    def build(self) -> Result:
        tally, months = self.tally(), month_labels(self.query.so_far)
        series = {
            str(self.measures[name].label): [tally.value(name, month=month) for month in months]
            for name in AMOUNTS
        }
        return Result(
            tables=[self._by_region(tally), *(self._by_bracket(tally, tax) for tax in TAXES)],
            headlines=[
                Headline(self.measures[name].label, tally.figure(name)) for name in ("total", *AMOUNTS)
            ],
            chart=Chart(_("Billed each month"), "stacked", list(months.values()), series),
            warnings=documents.left_out(self.query.so_far),
        )

    def _by_region(self, tally: Tally) -> Table:
        names = ("kwh", "power", "smc", "gas", "surcharge", "total")
        columns = [Column(_("Region")), *tally.columns(names)]
        rows: list[list[Cell]] = [
            [PLACES[region], *tally.figures(names, region=region)] for (region,) in sorted(tally.by("region"))
        ]
        return Table(_("By region"), columns, rows, total_row(columns, *tally.figures(names)))

    def _by_bracket(self, tally: Tally, tax: Account) -> Table:
        names, order = TAXES[tax], list(BRACKETS)
        cells = [key for key, sums in tally.by("region", "bracket", "rate").items() if sums.keys() & names]
        rows: list[list[Cell]] = [
            [
                PLACES[region],
                BRACKETS[bracket],
                None if rate == NO_RATE else Decimal(rate),
                *tally.figures(names, region=region, bracket=bracket, rate=rate),
            ]
            for region, bracket, rate in sorted(cells, key=lambda key: (key[0], order.index(key[1]), key[2]))
        ]
        columns = [
            Column(_("Region")),
            Column(_("Bracket")),
            Column(_("Unit rate (€)"), Kind.PRICE),
            tally.measures[names[0]],
            Column(_("Amount"), Kind.MONEY),
        ]
        return Table(tax.label, columns, rows, total_row(columns, *tally.figures(names)))
