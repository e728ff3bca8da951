"""What was billed, by offer and by month, and how it adds up to the ledger."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import ROUND_HALF_UP, Decimal
from functools import cached_property

from django.utils.translation import gettext_lazy as _

from backoffice.reports.accounts.postings import Account, account_of
from backoffice.reports.base import Shelf
from backoffice.reports.shapes import Cell, Chart, Column, Headline, Kind, Result, Table, total_row
from backoffice.reports.shared import documents, picks
from backoffice.reports.shared.documents import Document, OfDocuments, Origin
from backoffice.reports.shared.picks import Wording, month_key, month_labels
from backoffice.reports.shared.tally import Share, Tally
from billing.rules.bills.content import Content
from contracts.models import Offer

REVENUE = {
    Account.POWER_SALES: "sale",
    Account.GAS_SALES: "sale",
    Account.NETWORK: "regulated",
    Account.SYSTEM: "regulated",
    Account.FEES: "fees",
}
PARTS = {
    "revenue": _("Revenue"),
    "excise": _("Excise and regional surcharge"),
    "vat": _("VAT payable"),
    "tv_licence": _("TV licence"),
    "bonus": _("Social bonus"),
    "other": _("Interest, indemnities, CMOR, stamp duty and other items"),
    "deposits": _("Deposits asked for and returned"),
    "corrections": _("Credits after complaints, with no tax document"),
    "imported": _("Invoices and credit notes imported from another system"),
}
_PART_OF = dict.fromkeys(REVENUE, "revenue") | {
    Account.POWER_EXCISE: "excise",
    Account.GAS_EXCISE: "excise",
    Account.SURCHARGE: "excise",
    Account.TV_LICENCE: "tv_licence",
    Account.BONUS: "bonus",
    Account.DEPOSITS: "deposits",
    Account.DEPOSIT_INTEREST: "deposits",
}
SHOWN = ("kwh", "smc", "sale", "regulated", "fees", "revenue")
PRICE_PLACES = Decimal("0.000001")


class Revenue(OfDocuments):
    slug = "revenue"
    title = _("Revenue and volumes by offer")
    purpose = _("What each offer has billed, in euros before tax and in kWh or Smc.")
    method = _(
        "Revenue is the sale, the network and system charges, and the fees on our bills, less credit notes. "
        "It is before taxes and the social bonus, and leaves out deposits, interest and indemnities. It "
        "counts on the day of issue, not in the month of use, and so do recalculations. Each billed month "
        "goes to its own offer, and fees to the offer of the bill's last day. The mean price is the sale, "
        "with its fixed charges and dispatch, over the volume. With a filter on service or distributor, "
        "credits that name no invoice are left out."
    )
    shelf = Shelf.SALES

    measures = {
        "kwh": Column("kWh", Kind.QUANTITY),
        "smc": Column("Smc", Kind.QUANTITY),
        "sale": Column(_("Sale"), Kind.MONEY),
        "regulated": Column(_("Network and system"), Kind.MONEY),
        "fees": Column(_("Fees"), Kind.MONEY),
        "revenue": Column(_("Revenue"), Kind.MONEY),
        "imported": Column(_("Billed elsewhere, with taxes"), Kind.MONEY),
        "owed": Column(_("Amount"), Kind.MONEY),
    }

    @cached_property
    def offers(self) -> dict[str, Offer]:
        return {str(offer.pk): offer for offer in Offer.objects.defer("stored_prices")}

    @cached_property
    def _keys_of_offers(self) -> dict[tuple[str, int], str]:
        return {(offer.code, offer.version): key for key, offer in self.offers.items()}

    def wordings(self) -> dict[str, Wording]:
        names = {key: str(offer) for key, offer in self.offers.items()}
        return super().wordings() | {"offer": names.get, "part": PARTS.get}

    def shares(self, record: Document) -> Iterator[Share]:
        month = month_key(record.day)
        if record.content:
            yield from self._of_a_bill(record.content, month)
        elif record.origin in documents.IMPORTED:
            yield Share(
                {"month": month, "part": "imported"}, {"owed": record.amount, "imported": record.amount}
            )
        else:
            part = "corrections" if record.origin == Origin.CORRECTION else "deposits"
            yield Share({"part": part}, {"owed": record.amount})

    def _of_a_bill(self, bill: Content, month: str) -> Iterator[Share]:
        latest = self._keys_of_offers[bill.heading.offer.code, bill.heading.offer.version]
        offers = {each.first: str(each.offer_id) for each in bill.months}
        sums: defaultdict[tuple[Account, str], Decimal] = defaultdict(Decimal)
        for entry in bill.entries:
            sums[account_of(entry, bill), offers[entry.month] if entry.month else latest] += entry.amount
        for (account, offer), amount in sums.items():
            yield Share({"part": _PART_OF.get(account, "other")}, {"owed": amount})
            if account in REVENUE:
                yield Share({"month": month, "offer": offer}, {REVENUE[account]: amount, "revenue": amount})
        if not bill.split_payment:
            yield Share({"part": "vat"}, {"owed": bill.vat})
        unit = "smc" if bill.heading.point.is_gas else "kwh"
        for each in bill.months:
            yield Share(
                {"month": month, "offer": offers[each.first]}, {unit: documents.billed_use(bill, each)}
            )

    def build(self) -> Result:
        tally, months = self.tally(), month_labels(self.query.so_far)
        series = {
            str(self.measures[name].label): [tally.value(name, month=month) for month in months]
            for name in ("sale", "regulated", "fees")
        }
        return Result(
            tables=[self._by_offer(tally), self._by_month(tally), self._to_the_ledger(tally)],
            headlines=[
                Headline(_("Revenue"), tally.figure("revenue")),
                Headline(_("Of which sale"), tally.figure("sale")),
                Headline(_("Electricity billed (kWh)"), tally.figure("kwh"), Kind.QUANTITY),
                Headline(_("Gas billed (Smc)"), tally.figure("smc"), Kind.QUANTITY),
            ],
            chart=Chart(_("Revenue by month of issue"), "stacked", list(months.values()), series),
            warnings=documents.left_out(self.query.so_far),
        )

    def _by_offer(self, tally: Tally) -> Table:
        def row(key: str) -> list[Cell]:
            offer = self.offers[key]
            unit, other = ("smc", "kwh") if offer.is_gas else ("kwh", "smc")
            volume = tally.value(unit, offer=key)
            price = tally.value("sale", offer=key) / volume if volume > 0 else None
            return [
                picks.record(str(offer), Offer, offer.pk),
                *(None if name == other else tally.figure(name, offer=key) for name in SHOWN),
                price and price.quantize(PRICE_PLACES, ROUND_HALF_UP),
            ]

        keys = sorted(
            (key for (key,) in tally.by("offer")), key=lambda key: -tally.value("revenue", offer=key)
        )
        columns = [Column(_("Offer")), *tally.columns(SHOWN), Column(_("Mean price (€)"), Kind.PRICE)]
        total = total_row(columns, *tally.figures(SHOWN), None)
        return Table(_("By offer"), columns, [row(key) for key in keys], total)

    def _by_month(self, tally: Tally) -> Table:
        names = (*SHOWN, "imported")
        columns = [Column(_("Month"), Kind.MONTH), *tally.columns(names)]
        months = self.query.so_far.months()
        rows: list[list[Cell]] = [[month, *tally.figures(names, month=month_key(month))] for month in months]
        return Table(_("By month"), columns, rows, total_row(columns, *tally.figures(names)))

    def _to_the_ledger(self, tally: Tally) -> Table:
        return Table(
            _("From revenue to the ledger"),
            [Column(_("Item")), self.measures["owed"]],
            [[label, tally.figure("owed", part=part)] for part, label in PARTS.items()],
            total=[_("Invoices less credit notes, in the ledger"), tally.figure("owed")],
        )
