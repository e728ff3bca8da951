"""The seller's own FatturaPA files, as open invoices and credit notes."""

from collections.abc import Sequence
from datetime import date

from django.conf import settings
from django.utils.translation import gettext as _

from billing.formats.fatturapa import EInvoice
from billing.models import Bill, Invoice, Payment
from billing.services.receivables import ledger
from billing.services.receivables.billed import contract_billed
from common.db.bulk import fetch, grouped
from common.errors import Refusal
from common.importing import Importer, Report
from common.models import User
from common.tables import Problem
from common.workdays import plus
from contracts.models import Contract, Seller

# The least that a customer has to pay a bill, for an invoice that names no due date.
DAYS_TO_PAY = 20


class EInvoiceLoader:
    def __init__(self, report: Report, today: date, author: User | None) -> None:
        self.report = report
        self.today = today
        self.author = author

    def load(self, documents: Sequence[EInvoice]) -> None:
        self._read_known(documents)
        self.new_invoices: list[Invoice] = []
        self.new_notes: list[Payment] = []
        for document in sorted(documents, key=lambda each: each.is_credit_note):
            try:
                self._check_seller(document)
                store = self._credit_note if document.is_credit_note else self._invoice
                self.report.count(is_new=not self._is_our_bill(document) and store(document))
            except Refusal as refusal:
                where = " ".join(
                    filter(None, [document.source, _("Invoice %(number)s") % {"number": document.number}])
                )
                self.report.problems.append(Problem(None, "", f"{where}: {refusal}"))
        self._describe(documents)
        if not self.report.problems:
            ledger.post(self.new_invoices, self.new_notes, self.today)

    def _read_known(self, documents: Sequence[EInvoice]) -> None:
        contracts = Contract.objects.select_related("customer", "point")
        codes = {code for each in documents for code in each.point_codes}
        tax_ids = {code for each in documents for code in (each.customer_tax_code, each.customer_vat) if code}
        self.on_point = grouped(fetch(contracts, "point__code", codes), lambda each: each.point.code)
        self.of_tax_code = grouped(
            fetch(contracts, "customer__tax_code", tax_ids), lambda each: each.customer.tax_code
        )
        self.of_vat = grouped(
            fetch(contracts, "customer__vat_number", tax_ids), lambda each: each.customer.vat_number
        )
        numbers = {
            form
            for each in documents
            for number in (each.number, *each.corrects)
            for form in (number, f"{number}/{each.issued_on.year}")
        }
        stored = fetch(Invoice.objects.select_related("contract"), "number", numbers)
        self.invoices = {invoice.number: invoice for invoice in stored}
        notes = fetch(Payment.objects.all(), "reference", map(_reference, documents))
        self.notes = {note.reference: note for note in notes}
        bills = fetch(Bill.objects.defer("data"), "number", (each.number for each in documents))
        self.bills = {bill.number: bill for bill in bills}
        self.seller = Seller.objects.first()

    def _is_our_bill(self, document: EInvoice) -> bool:
        """One that was billed here is in the ledger already, even if its customer's record has changed."""
        if not (bill := self.bills.get(document.number)):
            return False
        owed = -document.owed if document.is_credit_note else document.owed
        if (bill.issued_on, bill.to_pay) != (document.issued_on, owed):
            message = _("Invoice %(number)s is already stored with another value, and can't change.")
            raise Refusal(message % {"number": bill.number})
        return True

    def _check_seller(self, document: EInvoice) -> None:
        """A supplier's invoice must never become a customer's debt. A sandbox's seller is fictitious."""
        if not settings.FORNITURA_SANDBOX and self.seller and document.seller_vat != self.seller.vat_number:
            raise Refusal(
                _("It was issued by %(vat)s, which is not our partita IVA.") % {"vat": document.seller_vat}
            )

    def _contracts(self, document: EInvoice) -> list[Contract]:
        """Those of the customer that it is addressed to and, if it names one, on its point."""
        theirs = self.of_tax_code[document.customer_tax_code] or self.of_vat[document.customer_vat]
        theirs = theirs or self.of_vat[document.customer_tax_code] or self.of_tax_code[document.customer_vat]
        if len(document.point_codes) > 1:
            raise Refusal(
                _("It is for several supply points. Import each point's share with the invoices table.")
            )
        if not document.point_codes:
            if not theirs:
                raise Refusal(
                    _("It names no POD or PDR, and no customer has its tax code. Import the supplies first.")
                )
            return theirs
        (code,) = document.point_codes
        if not self.on_point[code]:
            raise Refusal(
                _("No contract has the POD or PDR %(code)s. Import the supplies first.") % {"code": code}
            )
        if not (both := [contract for contract in self.on_point[code] if contract in theirs]):
            raise Refusal(
                _("Its customer's tax code is not that of anyone supplied at %(code)s.") % {"code": code}
            )
        return both

    def _invoice(self, document: EInvoice) -> bool:
        contracts = self._contracts(document)
        if len({contract.point_id for contract in contracts}) > 1:
            raise Refusal(
                _("It names no POD or PDR, and its customer has several. Import it with the invoices table.")
            )
        contract = contract_billed(contracts, document.issued_on, None)
        number = document.number
        # Many sellers start their numbers again each year.
        if number in self.invoices and self.invoices[number].issued_on.year != document.issued_on.year:
            number = f"{number}/{document.issued_on.year}"
        if stored := self.invoices.get(number):
            if (stored.issued_on, stored.total, stored.contract_id) != (
                document.issued_on,
                document.owed,
                contract.pk,
            ):
                message = _("Invoice %(number)s is already stored with another value, and can't change.")
                raise Refusal(message % {"number": number})
            return False
        self.invoices[number] = Invoice(
            number=number,
            contract=contract,
            issued_on=document.issued_on,
            due_on=_due_on(document),
            total=document.owed,
            tv_licence=document.tv_licence,
            extras=document.extras,
            consumption_from=document.consumption_from,
        )
        self.new_invoices.append(self.invoices[number])
        return True

    def _credit_note(self, document: EInvoice) -> bool:
        customer_ids = {contract.customer_id for contract in self._contracts(document)}
        forms = [form for each in document.corrects for form in (f"{each}/{document.issued_on.year}", each)]
        named = [self.invoices[form] for form in forms if form in self.invoices]
        corrected = next((each for each in named if each.contract.customer_id in customer_ids), None)
        if not corrected and len(customer_ids) > 1:
            raise Refusal(_("Several customers have its tax code. Import it with the payments table."))
        if document.issued_on > self.today:
            raise Refusal(_("The date is in the future."))
        if stored := self.notes.get(_reference(document)):
            if stored.amount != document.owed:
                raise Refusal(_("This credit note is already stored with another amount."))
            return False
        if not document.owed:
            return False
        note = self.notes[_reference(document)] = Payment(
            reference=_reference(document),
            kind=Payment.Kind.CREDIT_NOTE,
            customer_id=corrected.contract.customer_id if corrected else customer_ids.pop(),
            invoice=corrected,
            paid_on=document.issued_on,
            amount=document.owed,
            author=self.author,
        )
        self.new_notes.append(note)
        return True

    def _describe(self, documents: Sequence[EInvoice]) -> None:
        if any(len({due.due_on for due in each.instalments}) > 1 for each in documents):
            self.report.notes.append(_("An invoice with several due dates is overdue only after the last."))
        if any(
            not each.is_credit_note and not any(due.due_on for due in each.instalments) for each in documents
        ):
            self.report.notes.append(
                _("An invoice with no due date is taken to be due 20 days after its issue.")
            )
        self.report.headers = [
            _("Kind"),
            _("Invoice"),
            _("Date"),
            _("Due on"),
            _("Amount"),
            _("Customer"),
            _("POD or PDR"),
        ]
        self.report.sample = [
            [
                each.type,
                each.number,
                each.issued_on,
                None if each.is_credit_note else _due_on(each),
                each.owed,
                each.customer_name,
                " ".join(each.point_codes),
            ]
            for each in documents[: Importer.SAMPLE_ROWS]
        ]


def _reference(document: EInvoice) -> str:
    return f"NC {document.number} {document.issued_on.year}"


def _due_on(document: EInvoice) -> date:
    days = [due.due_on for due in document.instalments if due.due_on]
    return max(*days, document.issued_on) if days else plus(document.issued_on, DAYS_TO_PAY)
