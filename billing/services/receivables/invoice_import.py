"""The `invoices` file: open invoices of a retailer that bills elsewhere."""

from decimal import Decimal
from operator import attrgetter

from django.db.models import F
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.formats.fatturapa import read_invoices
from billing.models import Invoice
from billing.services.receivables import ledger
from billing.services.receivables.billed import contract_billed
from billing.services.receivables.einvoice_import import EInvoiceLoader
from common.db.bulk import fetch, grouped
from common.importing import BadRow, Importer
from common.money import ZERO
from common.speed import without_gc
from common.tables import Code, Column, Day, Money, Row
from contracts.models import Contract
from contracts.services.columns import CUSTOMER_CODE, NOT_NEGATIVE, POINT

FIELDS = {
    "issued_on": "data_emissione",
    "due_on": "data_scadenza",
    "total": "importo",
    "tv_licence": "di_cui_canone_tv",
    "extras": "di_cui_altro",
}


def _not_a_credit(amount: Decimal) -> Decimal:
    if amount < 0:
        raise ValueError(_("The amount is negative. Import a credit note with the payments."))
    return amount


def _contracts_by_point(rows: list[Row]) -> dict[str, list[Contract]]:
    contracts = Contract.objects.annotate(point_code=F("point__code")).only("starts_on", "customer")
    if any(row["codice_cliente"] for row in rows):
        contracts = contracts.select_related("customer").only("starts_on", "customer__code")
    on_points = fetch(contracts, "point__code", (row["pod_pdr"] for row in rows))
    return grouped(on_points, attrgetter("point_code"))


class InvoicesImporter(Importer):
    kind = "invoices"
    title = gettext_lazy("Invoices")
    description = gettext_lazy(
        "Invoices issued by another system: a table, or your FatturaPA files (XML, p7m or ZIP)."
    )
    permission = "billing.add_invoice"
    columns = (
        Column("numero", Code(), help=gettext_lazy("Unique, also across years."), example="2026/0001"),
        POINT,
        Column("data_emissione", Day(), example="02/01/2026"),
        Column("data_scadenza", Day(), example="22/01/2026"),
        Column(
            "importo",
            Money(check=_not_a_credit),
            help=gettext_lazy("The invoice's total. Part payments go in the payments file."),
            example="184,30",
        ),
        Column("di_cui_canone_tv", Money(check=NOT_NEGATIVE), required=False, example="9,00"),
        Column(
            "di_cui_altro",
            Money(check=NOT_NEGATIVE),
            required=False,
            help=gettext_lazy("Fees, interest and other services. They can't lead to a suspension."),
        ),
        Column(
            "consumi_dal", Day(), required=False, help=gettext_lazy("The oldest day of consumption billed.")
        ),
        Column(
            "codice_cliente",
            CUSTOMER_CODE,
            required=False,
            help=gettext_lazy("Needed only where the point has had several customers."),
        ),
    )

    def load(self, content: bytes) -> None:
        documents = read_invoices(content)
        if documents is None:
            with without_gc():
                super().load(content)
        else:
            EInvoiceLoader(self.report, self.today, self.author).load(documents)

    def store(self, rows: list[Row]) -> None:
        rows = self.unique(rows, "numero")
        self.contracts = _contracts_by_point(rows)
        stored = fetch(Invoice.objects.all(), "number", (row["numero"] for row in rows))
        self.stored = {invoice.number: invoice for invoice in stored}

        invoices = self.each(rows, self._invoice)
        new = [invoice for invoice in invoices if invoice.pk is None]
        self.report.created += len(new)
        self.report.unchanged += len(invoices) - len(new)
        if not self.report.problems:
            ledger.post_invoices(new, self.today)

    def _invoice(self, row: Row) -> Invoice:
        values = {field: row[column] or ZERO for field, column in FIELDS.items()}
        if values["due_on"] < values["issued_on"]:
            raise BadRow("data_scadenza", _("The due date is before the date of issue."))
        if values["tv_licence"] + values["extras"] > values["total"]:
            column = "di_cui_altro" if values["extras"] else "di_cui_canone_tv"
            raise BadRow(column, _("The parts are more than the invoice's total."))
        if stored := self.stored.get(row["numero"]):
            differing = [
                column for field, column in FIELDS.items() if getattr(stored, field) != values[field]
            ]
            if all(each.pk != stored.contract_id for each in self.contracts[row["pod_pdr"]]):
                differing.append("pod_pdr")
            if differing:
                message = _("Invoice %(number)s is already stored with another value, and can't change.")
                raise BadRow(differing[0], message, number=stored.number)
            return stored
        contract = contract_billed(
            self.contracts[row["pod_pdr"]], row["data_emissione"], row["codice_cliente"]
        )
        return Invoice(number=row["numero"], contract=contract, consumption_from=row["consumi_dal"], **values)
