"""The deposit held follows the ledger: it grows as a request is paid, and shrinks if a payment comes back."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import F, Q, QuerySet
from django.utils.translation import gettext_lazy as _

from billing.models import Allocation, Invoice, Payment, SecurityRequest
from billing.services.receivables import ledger
from common.db.bulk import fetch
from common.models import User
from common.models.fields import sum_of
from contracts.models import Contract
from contracts.services import care

State = SecurityRequest.State

# These close the debt, and bring us nothing to hold.
_CANCELLING = Q(payment__kind=Payment.Kind.WRITE_OFF) | Q(
    payment__kind=Payment.Kind.CREDIT_NOTE, payment__invoice=F("invoice"), payment__invoice__isnull=False
)


def _paying_shares() -> QuerySet[Allocation]:
    return Allocation.objects.filter(amount__gt=0, undone_by=None).exclude(_CANCELLING)


def paid_in(contract_ids: Sequence[int]) -> dict[int, list[tuple[date, Decimal]]]:
    """By contract: the day and the amount of each payment of a deposit, the latest first."""
    shares = _paying_shares().filter(invoice__is_deposit=True, invoice__contract__in=contract_ids)
    rows = shares.order_by("-payment__paid_on").values_list("invoice__contract", "payment__paid_on", "amount")
    found = defaultdict(list)
    for contract_id, day, amount in rows:
        found[contract_id].append((day, amount))
    return found


def on_settled(customer_ids: Iterable[int], today: date, **kwargs: Any) -> None:
    asked = SecurityRequest.objects.exclude(invoice=None).select_related("invoice")
    paid = sum_of(_paying_shares(), "invoice__security_request")
    rows: QuerySet[Any] = asked.annotate(paid=paid).order_by("pk")
    owed_no_more = []
    for request in fetch(rows, "customer_id", customer_ids):
        _count(request, request.paid, today)
        if _follow(request, request.paid, today):
            owed_no_more.append(request)
    # Last, because it settles the ledger again.
    for request in owed_no_more:
        cancel_debt(request, today, None)


def _count(request: SecurityRequest, paid: Decimal, today: date) -> None:
    """What was drawn or returned before its payment came back stays counted, and is simply owed."""
    if paid == request.counted:
        return
    contract = Contract.objects.get(pk=request.contract_id)
    if change := max(paid - request.counted, -contract.deposit):
        contract.deposit += change
        contract.save(update_fields=["deposit"])
        request.counted += change
        request.save(update_fields=["counted"])
        if change > 0:
            text = _("%(amount)s paid in. The deposit held is now %(held)s.")
        else:
            text = _("A payment of %(amount)s came back. The deposit held is now %(held)s.")
        care.log(request, text, today, None, amount=abs(change), held=contract.deposit)


def _follow(request: SecurityRequest, paid: Decimal, today: date) -> bool:
    """Move it to the state that its debt is in. Says whether a debt has reopened that nobody asks for."""
    assert request.invoice
    unpaid = request.invoice.unpaid
    if request.state == State.ASKED and not unpaid:
        if paid == request.invoice.total:
            request.settle(today)
        else:
            request.drop(today)
            care.log(request, _("What was left to pay has been written off."), today, None)
    elif request.state == State.PAID and unpaid:
        request.reopen()
    else:
        return request.state != State.ASKED and unpaid > request.counted - paid
    request.save()
    return False


def cancel_debt(request: SecurityRequest, today: date, author: User | None) -> None:
    """Credit what is left of it, but for what we have spent and never got. The request is already closed."""
    if not request.invoice_id:
        return
    rows = Invoice.objects.annotate(paid=sum_of(_paying_shares(), "invoice"))
    invoice = rows.get(pk=request.invoice_id)
    if (amount := invoice.unpaid - (request.counted - invoice.paid)) > 0:
        earlier = Payment.objects.filter(invoice=invoice, kind=Payment.Kind.CREDIT_NOTE).count()
        credit = Payment(
            reference=f"ANNULLO-{request.number}/{earlier + 1}",
            kind=Payment.Kind.CREDIT_NOTE,
            customer_id=request.customer_id,
            invoice=invoice,
            paid_on=today,
            amount=amount,
            author=author,
        )
        ledger.post_payments([credit], today)
