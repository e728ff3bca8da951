"""The money that an upheld complaint gives back, and what proves it."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db import models, transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.models import Adjustment, Bill, Invoice, Payment
from billing.models.adjustment import REFUNDED
from billing.services.receivables import ledger
from common.errors import Invalid, Refusal
from common.models import User
from common.money import format_euros
from contracts.models import Complaint
from contracts.models.complaint import Deadline, State
from contracts.services import care
from dunning.services.complaints import indemnities, progress, recording
from dunning.services.timeline.advance import react


@dataclass(frozen=True)
class Proof:
    record: models.Model
    label: str
    on: date
    amount: Decimal

    @property
    def key(self) -> str:
        return f"{self.record._meta.model_name}-{self.record.pk}"


def disputed_invoice(complaint: Complaint) -> Invoice | None:
    return Invoice.objects.filter(number=complaint.invoice_number).first()


def disputed(complaint: Complaint) -> Bill | Invoice | None:
    bill = Bill.objects.filter(number=complaint.invoice_number).defer("data").first()
    return bill or disputed_invoice(complaint)


def proofs(complaint: Complaint) -> list[Proof]:
    """The bills, credit notes and refunds since the complaint arrived, which may carry its correction."""
    since, customer = complaint.received_on, complaint.customer_id
    bills = Bill.objects.filter(contract=complaint.contract_id, issued_on__gte=since, credit_note=None)
    credits = Payment.objects.filter(
        customer=customer, kind=Payment.Kind.CREDIT_NOTE, paid_on__gte=since, bill=None, reversal=None
    )
    refunds = Adjustment.objects.filter(REFUNDED, customer=customer, decided_on__gte=since)
    return [
        *(
            Proof(each, f"{each.get_kind_display()} {each}", each.issued_on, each.to_pay)
            for each in bills.exclude(number=complaint.invoice_number).defer("data")
        ),
        *(Proof(each, f"{each.get_kind_display()} {each}", each.paid_on, -each.amount) for each in credits),
        *(Proof(each, str(each), each.decided_on or since, -each.amount) for each in refunds),
    ]


@transaction.atomic
def link(complaint: Complaint, key: str, amount: Decimal, today: date, author: User | None) -> None:
    """It was credited by one of `proofs`, and counts from that one's day."""
    deadline = _pending(complaint, amount)
    proof = next((each for each in proofs(deadline.complaint) if each.key == key), None)
    if proof is None:
        raise Invalid("proof", _("Choose one of the documents listed."))
    # A later bill nets the correction against new charges, so its total says nothing.
    is_netted = isinstance(proof.record, Bill) and not proof.record.cancels_id
    if not is_netted and amount > -proof.amount:
        raise Invalid(
            "amount", _("That document credits only %(amount)s."), amount=format_euros(-proof.amount)
        )
    _credited(deadline, proof.record, amount, proof.on, today, author)


@transaction.atomic
def record_elsewhere(
    complaint: Complaint, file: tuple[str, bytes], amount: Decimal, on: date, today: date, author: User | None
) -> None:
    """It was credited by another billing system, or by a transfer that the ledger does not show."""
    deadline = _pending(complaint, amount)
    if not complaint.received_on <= on <= today:
        raise Invalid("credited_on", _("It must be between the complaint's receipt and today."))
    kept = care.attach(complaint, gettext_lazy("Proof of the correction"), file, today, author)
    _credited(deadline, kept, amount, on, today, author)


@transaction.atomic
def credit(complaint: Complaint, amount: Decimal, today: date, author: User | None) -> None:
    """A credit in the ledger. It pays the disputed bill first, and the rest stays as the customer's."""
    deadline = _pending(complaint, amount)
    invoice = disputed_invoice(complaint)
    if invoice and amount > invoice.total:
        raise Invalid(
            "amount", _("The disputed bill is only %(amount)s."), amount=format_euros(invoice.total)
        )
    payment = Payment(
        reference=f"RETTIFICA-{complaint.number}",
        kind=Payment.Kind.CREDIT_NOTE,
        customer_id=complaint.customer_id,
        invoice=invoice,
        paid_on=today,
        amount=amount,
        author=author,
    )
    ledger.record_payment(payment, today)
    _credited(deadline, payment, amount, today, today, author)


def _pending(complaint: Complaint, amount: Decimal) -> Deadline:
    complaint = care.locked(complaint)
    deadline = complaint.deadlines.corrections().filter(met_on=None).first()
    if deadline is None or complaint.state == State.VOID:
        raise Refusal(_("No correction is waiting to be credited."))
    if amount <= 0:
        raise Invalid("amount", _("Say how much goes back to the customer."))
    if deadline.amount and amount < deadline.amount:
        message = _("The answer promised %(amount)s. It stays open until all of that is credited.")
        raise Invalid("amount", message, amount=format_euros(deadline.amount))
    return deadline


def _credited(
    deadline: Deadline, proof: models.Model, amount: Decimal, on: date, today: date, author: User | None
) -> None:
    deadline.proof, deadline.amount, deadline.met_on, deadline.met_recorded_on = proof, amount, on, today
    deadline.owed_on = deadline.owed_on or today
    text = gettext_lazy("Correction of %(amount)s credited on %(day)s (%(proof)s).")
    why = care.in_italian(text, amount=amount, day=on, proof=proof)
    care.log(deadline.complaint, why, today, author)
    indemnities.settle(deadline, today, author)
    progress.save(deadline.complaint, today)
    if recording.release_hold(deadline.complaint, why, today, author):
        react([deadline.complaint.customer_id], today, author)
