"""Write-offs and refunds: one person proposes, and nothing changes until a manager approves."""

from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _

from billing.models import Adjustment, Invoice, Payment
from billing.services.receivables import ledger
from common.errors import Invalid, Refusal
from common.models import User
from common.money import format_euros
from contracts.models import Customer


@transaction.atomic
def propose(adjustment: Adjustment) -> None:
    Customer.objects.lock([adjustment.customer_id])
    _check_amount(adjustment)
    twins = Adjustment.objects.filter(invoice=adjustment.invoice, payment=adjustment.payment)
    if twins.filter(state=Adjustment.State.PROPOSED).exists():
        raise Refusal(_("Another proposal on this is already waiting for a manager."))
    adjustment.save()


@transaction.atomic
def decide(adjustment: Adjustment, *, approved: bool, today: date, author: User) -> None:
    Customer.objects.lock([adjustment.customer_id])
    adjustment.refresh_from_db()
    if adjustment.state != Adjustment.State.PROPOSED:
        raise Refusal(_("This has already been decided."))
    if approved:
        _check_amount(adjustment)  # money may have moved since it was proposed
    adjustment.state = Adjustment.State.APPROVED if approved else Adjustment.State.REJECTED
    adjustment.decided_on, adjustment.decider = today, author
    adjustment.save()
    if approved and adjustment.payment_id:
        ledger.refresh_payments([adjustment.payment_id])
    elif approved:
        write_off = Payment(
            reference=f"STRALCIO-{adjustment.pk}",
            kind=Payment.Kind.WRITE_OFF,
            customer_id=adjustment.customer_id,
            invoice_id=adjustment.invoice_id,
            paid_on=today,
            amount=adjustment.amount,
            author=author,
        )
        ledger.post_payments([write_off], today)


def _check_amount(adjustment: Adjustment) -> None:
    if adjustment.invoice_id:
        most, message = (
            Invoice.objects.get(pk=adjustment.invoice_id).unpaid,
            _("Only %(amount)s is still to pay."),
        )
    else:
        most = Payment.objects.get(pk=adjustment.payment_id or 0).unallocated
        message = _("Only %(amount)s is left as credit.")
    if adjustment.amount > most:
        raise Invalid("amount", message, amount=format_euros(most))
