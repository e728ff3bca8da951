"""The `payments` file: money that another system has already matched to a customer."""

from decimal import Decimal

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.models import Invoice, Payment
from billing.services.receivables import ledger
from common.db.bulk import fetch
from common.importing import BadRow, Importer
from common.tables import Choice, Code, Column, Day, Money, Row
from contracts.models import Customer
from contracts.services.columns import CUSTOMER_CODE

COMPARED = {
    "paid_on": "data",
    "amount": "importo",
    "customer_id": "codice_cliente",
    "invoice_id": "numero_fattura",
}


def _positive(amount: Decimal) -> Decimal:
    if amount <= 0:
        raise ValueError(_("The amount must be above zero. To take a payment back, reverse it on its page."))
    return amount


class PaymentsImporter(Importer):
    kind = "payments"
    title = gettext_lazy("Payments")
    description = gettext_lazy(
        "Money received. It ends cases, revokes requests and asks for reactivation at once."
    )
    permission = "billing.add_payment"
    columns = (
        Column(
            "riferimento",
            Code(max_length=100),
            help=gettext_lazy("Unique: a reference is never counted twice."),
            example="BON-001",
        ),
        Column("data", Day(), help=gettext_lazy("The day the customer paid."), example="26/01/2026"),
        Column("importo", Money(check=_positive), example="400,00"),
        Column(
            "numero_fattura",
            Code(),
            required=False,
            help=gettext_lazy("This, the customer code, or both."),
            example="2026/0001",
        ),
        Column(
            "codice_cliente", CUSTOMER_CODE, required=False, help=gettext_lazy("This, the invoice, or both.")
        ),
        Column(
            "tipo",
            Choice({"pagamento": Payment.Kind.MONEY, "nota_di_credito": Payment.Kind.CREDIT_NOTE}),
            required=False,
            help=gettext_lazy("pagamento or nota_di_credito. If empty, pagamento."),
        ),
    )

    def store(self, rows: list[Row]) -> None:
        rows = self.unique(rows, "riferimento")
        invoices = fetch(
            Invoice.objects.select_related("contract"), "number", (row["numero_fattura"] for row in rows)
        )
        customers = fetch(Customer.objects.only("code"), "code", (row["codice_cliente"] for row in rows))
        stored = fetch(Payment.objects.all(), "reference", (row["riferimento"] for row in rows))
        self.invoices = {invoice.number: invoice for invoice in invoices}
        self.customer_ids = {customer.code: customer.pk for customer in customers}
        self.stored = {payment.reference: payment for payment in stored}

        payments = self.each(rows, self._payment)
        new = [payment for payment in payments if payment.pk is None]
        self.report.created += len(new)
        self.report.unchanged += len(payments) - len(new)
        self._warn_of_twins(new)
        if not self.report.problems:
            ledger.post_payments(new, self.today)

    def _warn_of_twins(self, new: list[Payment]) -> None:
        """It may have come by statement too, or be a true second payment, so it is only noted."""
        from_bank = Payment.objects.filter(links__made_the_payment=True, reversal=None)
        known = fetch(from_bank, "paid_on", (payment.paid_on for payment in new))
        twins = {(each.customer_id, each.paid_on, each.amount): each for each in known}
        for payment in new:
            if twin := twins.get((payment.customer_id, payment.paid_on, payment.amount)):
                message = _("%(new)s looks like %(old)s, from a statement. Check that they are two.")
                self.report.notes.append(message % {"new": payment, "old": twin})

    def _payment(self, row: Row) -> Payment:
        if row["data"] > self.today:
            raise BadRow("data", _("A payment can't be dated in the future."))
        invoice = self.invoices.get(row["numero_fattura"])
        payment = Payment(
            reference=row["riferimento"],
            kind=row["tipo"] or Payment.Kind.MONEY,
            customer_id=self._customer_id(row, invoice),
            invoice=invoice,
            paid_on=row["data"],
            amount=row["importo"],
            author=self.author,
        )
        stored = self.stored.get(payment.reference)
        for field, column in COMPARED.items():
            if stored and getattr(stored, field) != getattr(payment, field):
                message = _(
                    "The reference %(reference)s already belongs to a payment with another value here."
                )
                raise BadRow(column, message, reference=stored.reference)
        return stored or payment

    def _customer_id(self, row: Row, invoice: Invoice | None) -> int:
        number, code = row["numero_fattura"], row["codice_cliente"]
        if number and not invoice:
            raise BadRow("numero_fattura", _("No invoice has the number %(number)s."), number=number)
        if code and code not in self.customer_ids:
            raise BadRow("codice_cliente", _("No customer has the code %(code)s."), code=code)
        if not invoice:
            if not code:
                raise BadRow("numero_fattura", _("Give an invoice number, a customer code, or both."))
            return self.customer_ids[code]
        if code and self.customer_ids[code] != invoice.contract.customer_id:
            raise BadRow(
                "codice_cliente", _("Invoice %(number)s belongs to another customer."), number=number
            )
        return invoice.contract.customer_id
