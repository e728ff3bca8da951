"""Drawing on a deposit or a bank guarantee. What is drawn is a payment, and is no longer held."""

from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _

from billing.models import Payment
from billing.services.deposits import asking
from billing.services.receivables import ledger
from common.errors import Invalid
from common.models import Counter, User
from common.money import format_euros, total
from contracts.models import Contract, Customer


def held(contract: Contract, today: date) -> dict[str, Decimal]:
    return {Payment.Kind.DEPOSIT: contract.deposit, Payment.Kind.GUARANTEE: contract.guarantee_on(today)}


@transaction.atomic
def draw(contract: Contract, kind: str, amount: Decimal, today: date, author: User | None = None) -> None:
    """It pays this contract's overdue invoices, oldest first, and never leaves a credit."""
    Customer.objects.lock([contract.customer_id])
    contract.refresh_from_db()
    overdue = list(
        contract.invoices.filter(unpaid__gt=0, due_on__lt=today, is_deposit=False).order_by("due_on", "pk")
    )
    most = min(held(contract, today)[kind], total(invoice.unpaid for invoice in overdue))
    if amount > most:
        message = _("At most %(amount)s can be drawn: no more than is held, and no more than is overdue.")
        raise Invalid("amount", message, amount=format_euros(most))

    setattr(contract, kind, getattr(contract, kind) - amount)
    contract.save(update_fields=[kind])
    (number,) = Counter.objects.take("ESC", today.year, 1)
    payments: list[Payment] = []
    for position, invoice in enumerate(overdue, 1):
        if share := min(invoice.unpaid, amount - total(each.amount for each in payments)):
            payments.append(
                Payment(
                    reference=f"{number}/{position}",
                    kind=kind,
                    customer_id=contract.customer_id,
                    invoice=invoice,
                    paid_on=today,
                    amount=share,
                    author=author,
                )
            )
    ledger.post_payments(payments, today)
    asking.propose_restoring(contract, amount, today, author)
