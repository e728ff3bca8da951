"""Double-entry lines for all that moves the ledger, to load into the accounts."""

from collections.abc import Iterator

from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from backoffice.reports.accounts.postings import Account, postings
from backoffice.reports.base import Query, Shelf
from backoffice.reports.shapes import Cell, Column, Figure, Headline, Kind, Pick, Result, Table, total_row
from backoffice.reports.shared import documents, listings
from backoffice.reports.shared.documents import Document, OfDocuments, Origin
from backoffice.reports.shared.ledger import Ledger
from backoffice.reports.shared.picks import Wording
from backoffice.reports.shared.tally import Share, Tally
from common.money import format_euros
from common.workdays import plus

REVERSAL = "reversal"
KINDS = dict(Origin.choices) | {REVERSAL: _("Reversal of a payment or credit")}
SIDES = ("debit", "credit")
BALANCES = {
    "opening": _("Owed by customers at the start, in the ledger"),
    "closing": _("Owed by customers at the end, in the ledger"),
}


class Journal(OfDocuments):
    slug = "journal"
    title = _("Journal")
    purpose = _("Double-entry lines for each bill, payment and adjustment, to load into the accounts.")
    method = _(
        "Each document is one balanced entry, on its own date; a reversal is a new entry, on its day. The "
        "account codes never change, so map them once to your own. A payment recorded late keeps the day on "
        "which it was paid, so export a month once its statements are in. Invoices from another system go to "
        "one clearing account, apart from their TV licence. Deposits that were imported or typed on a "
        "contract, and interest and fees not yet billed, have no entry."
    )
    shelf = Shelf.ACCOUNTS
    usual_months = 3
    filters = ()

    measures = {
        "documents": Column(_("Documents"), Kind.COUNT),
        "lines": Column(_("Lines"), Kind.COUNT),
        "debit": Column(pgettext_lazy("accounts", "Debit"), Kind.MONEY),
        "credit": Column(pgettext_lazy("accounts", "Credit"), Kind.MONEY),
        "balance": Column(_("Debit less credit"), Kind.MONEY),
    }

    def weight(self) -> int:
        return documents.weight_of_everything(self.query.so_far)

    def records(self, query: Query) -> Iterator[Document]:
        return documents.everything(query)

    def wordings(self) -> dict[str, Wording]:
        return {"account": dict(Account.choices).get, "kind": KINDS.get}

    def shares(self, record: Document) -> Iterator[Share]:
        kind, lines = REVERSAL if record.is_reversal else record.origin.value, postings(record)
        yield Share({"kind": kind}, {"documents": int(bool(lines)), "lines": len(lines)})
        for each in lines:
            amounts = {"debit": each.debit, "credit": each.credit, "balance": each.amount}
            yield Share({"kind": kind, "account": each.account.value}, amounts)

    def _ledger(self, name: str) -> Ledger:
        eve = plus(self.query.first, -1)
        day = eve if name == "opening" else max(self.query.last, eve)
        return Ledger(self.query, min(day, self.query.as_of))

    def build(self) -> Result:
        tally = self.tally()
        opening, closing = (Figure(self._ledger(name).net_balance(), {"figure": name}) for name in BALANCES)
        moved = tally.value("balance", account=Account.CUSTOMERS.value)
        text = gettext("The customers' account differs from the ledger by %(amount)s. Run the audit.")
        gap = opening.value + moved - closing.value
        return Result(
            tables=[self._lines(tally), self._by_account(tally), self._customers(tally, opening, closing)],
            headlines=[
                Headline(_("Entries"), tally.figure("documents"), Kind.COUNT),
                Headline(_("Total debits"), tally.figure("debit")),
                Headline(_("Total credits"), tally.figure("credit")),
                Headline(_("Owed by customers at the end"), closing),
            ],
            warnings=[text % {"amount": format_euros(gap)}] if gap else [],
        )

    def _lines(self, tally: Tally) -> Table:
        def rows() -> Iterator[list[Cell]]:
            entries = ((each, postings(each)) for each in self.records(self.query.so_far))
            for number, (document, lines) in enumerate((pair for pair in entries if pair[1]), start=1):
                head: list[Cell] = [
                    str(number),
                    document.link,
                    document.day,
                    document.kind,
                    document.customer_code,
                ]
                for each in lines:
                    yield [
                        *head,
                        each.account.value,
                        each.account.label,
                        each.debit or None,
                        each.credit or None,
                    ]

        columns = [
            Column(pgettext_lazy("accounts", "Entry")),
            *documents.COLUMNS[:3],
            Column(_("Customer code")),
            Column(pgettext_lazy("accounts", "Account")),
            Column(_("Description")),
            *tally.columns(SIDES),
        ]
        total = total_row(columns, *tally.figures(SIDES))
        return Table(_("Journal lines"), columns, rows(), total, size=tally.value("lines"))

    def _by_account(self, tally: Tally) -> Table:
        names = (*SIDES, "balance")
        columns = [
            Column(pgettext_lazy("accounts", "Account")),
            Column(_("Description")),
            *tally.columns(names),
        ]
        rows: list[list[Cell]] = [
            [code, Account(code).label, *tally.figures(names, account=code)]
            for (code,) in sorted(tally.by("account"))
        ]
        total = total_row(columns, *tally.figures(SIDES), tally.value("balance"))
        return Table(_("By account"), columns, rows, total)

    def _customers(self, tally: Tally, opening: Figure, closing: Figure) -> Table:
        moves = {kind: tally.figure("balance", kind=kind, account=Account.CUSTOMERS.value) for kind in KINDS}
        rows: list[list[Cell]] = [[KINDS[kind], move] for kind, move in moves.items() if move.pick]
        return Table(
            _("The customers' account and the ledger"),
            [Column(_("Item")), Column(_("Amount"), Kind.MONEY)],
            [[BALANCES["opening"], opening], *rows],
            total=[BALANCES["closing"], closing],
            note=_("What customers owe is net of their credits."),
        )

    def rows(self, pick: Pick) -> Table:
        if pick.keys() != {"figure"} or pick["figure"] not in BALANCES:
            return super().rows(pick)
        ledger = self._ledger(pick["figure"])
        return listings.balance(str(BALANCES[pick["figure"]]), ledger.open_invoices(), ledger.open_credits())
