"""The register of our own invoices, with the summaries that their FatturaPA files hold."""

import re
from collections.abc import Iterator
from decimal import Decimal

from django.db.models import Exists, OuterRef
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from backoffice.reports.base import Shelf
from backoffice.reports.shapes import Cell, Column, Headline, Kind, Result, Table, total_row
from backoffice.reports.shared import documents
from backoffice.reports.shared.documents import Document, OfDocuments, Origin
from backoffice.reports.shared.picks import Wording, month_key
from backoffice.reports.shared.tally import Share, Tally
from billing.formats.sdi import writer
from billing.models import Transmission
from billing.rules.bills.content import Content, Nature, VatLine
from billing.rules.sdi import State
from common.money import ZERO, format_number

NATURES: dict[str, StrOrPromise] = {
    Nature.EXCLUDED: _("N1: excluded, art. 15"),
    Nature.NOT_SUBJECT: _("N2.2: outside VAT"),
    Nature.LETTER_OF_INTENT: _("N3.5: letter of intent"),
}
TYPES = {
    writer.INVOICE: _("TD01: invoices"),
    writer.CREDIT_NOTE: _("TD04: credit notes"),
    writer.DEBIT_NOTE: _("TD05: debit notes"),
}
SOURCES = {
    "register": _("Owed by customers on these documents"),
    "imported": _("Invoices and credit notes imported from another system"),
    "corrections": _("Credits after complaints, with no tax document"),
    "deposits": _("Deposits asked for and returned outside a bill"),
}
_RATE = re.compile(r"(?P<percent>[0-9]{1,3}(\.[0-9]{1,6})?)(?P<split>-split)?")
SUMS = ("taxable", "vat")


def _code(line: VatLine, bill: Content) -> str:
    return line.nature.value or f"{(100 * line.rate).normalize():f}{'-split' if bill.split_payment else ''}"


def _code_in_words(code: str) -> StrOrPromise | None:
    if not (found := _RATE.fullmatch(code)):
        return NATURES.get(code)
    rate = f"{format_number(Decimal(found['percent']))}%"
    return gettext("%(rate)s, split payment") % {"rate": rate} if found["split"] else rate


def _lines(bill: Content) -> list[VatLine]:
    """A bill with nothing on it still has its number in the register, as it has a line in its file."""
    return bill.vat_lines or [VatLine(ZERO, Nature.NOT_SUBJECT, ZERO)]


def _source(document: Document) -> str:
    if document.content:
        return "register"
    if document.origin in documents.IMPORTED:
        return "imported"
    return "corrections" if document.origin == Origin.CORRECTION else "deposits"


class VatRegister(OfDocuments):
    slug = "vat-register"
    title = _("VAT register")
    purpose = _("Each bill and credit note by number, with its taxable amount and VAT by rate.")
    method = _(
        "It lists the documents issued here, by date of issue, with the same amounts by rate and nature as "
        "their FatturaPA files. A credit note has a minus sign, though its file has none. VAT is rounded on "
        "each document, once for each rate. Under split payment the customer pays the VAT to the treasury, "
        "so it is not in the VAT payable."
    )
    shelf = Shelf.ACCOUNTS
    usual_months = 3
    filters = ()

    measures = {
        "documents": Column(_("Documents"), Kind.COUNT),
        "lines": Column(_("Lines"), Kind.COUNT),
        "taxable": Column(_("Taxable amount"), Kind.MONEY),
        "vat": Column(_("VAT"), Kind.MONEY),
        "split": Column(_("VAT under split payment"), Kind.MONEY),
        "payable": Column(_("VAT payable"), Kind.MONEY),
        "owed": Column(_("Amount"), Kind.MONEY),
    }

    def wordings(self) -> dict[str, Wording]:
        return super().wordings() | {"code": _code_in_words, "type": TYPES.get, "source": SOURCES.get}

    def shares(self, record: Document) -> Iterator[Share]:
        yield Share({"source": _source(record)}, {"owed": record.amount})
        if bill := record.content:
            keys, lines = {"month": month_key(record.day), "type": writer.document_type(bill)}, _lines(bill)
            yield Share(keys, {"documents": 1, "lines": len(lines)})
            whose = "split" if bill.split_payment else "payable"
            for line in lines:
                amounts = {"taxable": line.taxable, "vat": line.vat, whose: line.vat}
                yield Share(keys | {"code": _code(line, bill)}, amounts)

    def build(self) -> Result:
        tally = self.tally()
        return Result(
            tables=[
                self._register(tally),
                self._by_rate(tally),
                self._by_month(tally),
                self._by_type(tally),
                self._to_the_ledger(tally),
            ],
            headlines=[
                Headline(self.measures[name].label, tally.figure(name), self.measures[name].kind)
                for name in ("payable", "split", "taxable", "documents")
            ],
            warnings=[*documents.left_out(self.query.so_far), *self._rejected()],
        )

    def _register(self, tally: Tally) -> Table:
        def rows() -> Iterator[list[Cell]]:
            for document in documents.bills(documents.issued(self.query.so_far), by_number=True):
                bill = document.content
                assert bill
                customer = bill.heading.customer
                code = customer.vat_group or customer.vat_number or customer.tax_code
                head: list[Cell] = [
                    document.link,
                    document.day,
                    writer.document_type(bill),
                    customer.name,
                    code,
                ]
                for line in _lines(bill):
                    yield [*head, _code_in_words(_code(line, bill)), line.taxable, line.vat]

        columns = [
            Column(_("Number")),
            Column(_("Date"), Kind.DAY),
            Column(_("Kind")),
            Column(_("Customer")),
            Column(_("VAT number or tax code")),
            Column(_("Rate or nature")),
            *tally.columns(SUMS),
        ]
        total = total_row(columns, *tally.figures(SUMS))
        return Table(_("Register"), columns, rows(), total, size=tally.value("lines"))

    def _by_rate(self, tally: Tally) -> Table:
        def order(code: str) -> tuple[Decimal, str]:
            return Decimal(found["percent"]) if (found := _RATE.fullmatch(code)) else Decimal(
                "Infinity"
            ), code

        codes = sorted((code for (code,) in tally.by("code")), key=order)
        columns = [Column(_("Rate or nature")), *tally.columns(SUMS)]
        rows = [[_code_in_words(code), *tally.figures(SUMS, code=code)] for code in codes]
        return Table(_("Summary by rate and nature"), columns, rows, total_row(columns, *tally.figures(SUMS)))

    def _by_month(self, tally: Tally) -> Table:
        names = ("documents", *SUMS, "split", "payable")
        columns = [Column(_("Month"), Kind.MONTH), *tally.columns(names)]
        months = self.query.so_far.months()
        rows: list[list[Cell]] = [[month, *tally.figures(names, month=month_key(month))] for month in months]
        return Table(_("By month"), columns, rows, total_row(columns, *tally.figures(names)))

    def _by_type(self, tally: Tally) -> Table:
        names = ("documents", *SUMS)
        columns = [Column(_("Kind")), *tally.columns(names)]
        rows: list[list[Cell]] = [
            [TYPES[kind], *tally.figures(names, type=kind)] for (kind,) in sorted(tally.by("type"))
        ]
        return Table(_("By kind of document"), columns, rows, total_row(columns, *tally.figures(names)))

    def _to_the_ledger(self, tally: Tally) -> Table:
        return Table(
            _("From the register to the ledger"),
            [Column(_("Item")), self.measures["owed"]],
            [[label, tally.figure("owed", source=source)] for source, label in SOURCES.items()],
            total=[_("Invoices less credit notes, in the ledger"), tally.figure("owed")],
            note=_("The first line is the taxable amount plus the VAT payable."),
        )

    def _rejected(self) -> list[str]:
        day = self.query.as_of
        again = Transmission.objects.filter(
            bill=OuterRef("bill"), pk__gt=OuterRef("pk"), batch__made_on__lte=day
        )
        rejected = Transmission.objects.filter(
            ~Exists(again),
            state=State.REJECTED,
            answered_on__lte=day,
            bill__in=documents.issued(self.query.so_far),
        )
        text = gettext(
            "Documents in this register that the SDI has rejected, and that are still to send again: "
            "%(count)s."
        )
        return [text % {"count": count}] if (count := rejected.count()) else []
