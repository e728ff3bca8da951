"""Asking for a deposit, which the customer may pay or meet with a guarantee, and dropping the request."""

from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.models import Invoice, Item, Mandate, SecurityRequest
from billing.services.deposits import assessment, holding
from billing.services.deposits.assessment import Need
from billing.services.receivables import items, ledger
from common.errors import Invalid, Refusal
from common.models import Counter, User
from common.money import ZERO, format_euros, total
from common.workdays import plus
from contracts.models import CareEvent, Contract, Customer
from contracts.rules import deposit
from contracts.services import care, care_letters

Purpose, State = SecurityRequest.Purpose, SecurityRequest.State

SERIES = "DEP"


def has_ended(contract: Contract, today: date) -> bool:
    return contract.ends_on is not None and contract.ends_on < today


def on_the_next_bill(contract: Contract) -> Decimal:
    return total(item.amount for item in items.waiting().filter(contract=contract, kind=Item.Kind.DEPOSIT))


def secured(contract: Contract, today: date) -> Decimal:
    """What is held, with what has been asked for already, here or on the next bill."""
    asked = Invoice.objects.filter(contract=contract, is_deposit=True, unpaid__gt=0)
    held = contract.deposit + contract.guarantee_on(today)
    return held + on_the_next_bill(contract) + total(invoice.unpaid for invoice in asked)


def need_of(request: SecurityRequest, today: date) -> Need:
    """What a proposal comes to today. The daily run leaves the working of a first deposit until now."""
    if request.purpose == Purpose.PROVIDE and request.required is None:
        return assessment.assess(request.contract, today)
    return Need(True, request.required or ZERO, request.reason, request.working)


def missing(request: SecurityRequest, need: Need, today: date) -> Decimal:
    if request.purpose == Purpose.RENEW:
        return request.contract.guarantee
    return max(need.amount - secured(request.contract, today), ZERO)


def deadline(purpose: str, contract: Contract, today: date) -> date:
    if purpose == Purpose.RESTORE:
        return plus(today, deposit.DAYS_TO_RESTORE)
    usual = deposit.due_on(today, contract.starts_on)
    return max(usual, contract.guarantee_ends_on or usual) if purpose == Purpose.RENEW else usual


def propose(
    contract: Contract, purpose: str, need: Need, today: date, author: User | None
) -> SecurityRequest:
    """The caller holds the lock. It takes the place of any earlier proposal, except for a renewal."""
    for earlier in contract.security_requests.filter(state=State.PROPOSED).exclude(purpose=Purpose.RENEW):
        close(earlier, care.in_italian(gettext_lazy("A newer one takes its place.")), today, author)
    request = draft(contract, purpose, need, today)
    (request.number,), request.author = Counter.objects.take(SERIES, today.year, 1), author
    request.amount = missing(request, need, today) or None
    request.save()
    first_step(request).save()
    return request


def draft(contract: Contract, purpose: str, need: Need, today: date) -> SecurityRequest:
    """A proposal with no number yet."""
    return SecurityRequest(
        customer=contract.customer,
        contract=contract,
        opened_on=today,
        purpose=purpose,
        reason=need.reason,
        working=need.working,
        required=need.amount or None,
    )


def first_step(request: SecurityRequest) -> CareEvent:
    values = {"what": Purpose(request.purpose).label, "why": request.reason}
    return care.step(request, "%(what)s. %(why)s", request.opened_on, request.author, **values)


def propose_restoring(contract: Contract, drawn: Decimal, today: date, author: User | None) -> None:
    """Back to what was held before the first draw that is still to restore. The caller holds the lock."""
    if has_ended(contract, today):
        return
    earlier = contract.security_requests.filter(state=State.PROPOSED, purpose=Purpose.RESTORE).first()
    required = max(secured(contract, today) + drawn, (earlier and earlier.required) or ZERO)
    reason = gettext_lazy("On %(day)s, %(amount)s was drawn to pay overdue invoices.")
    working = gettext_lazy("What is held must go back to %(amount)s.")
    need = Need(
        True,
        required,
        care.in_italian(reason, day=today, amount=drawn),
        care.in_italian(working, amount=required),
    )
    propose(contract, Purpose.RESTORE, need, today, author)


@transaction.atomic
def ask_of(contract: Contract, amount: Decimal, today: date, author: User | None) -> SecurityRequest:
    """Without waiting for a proposal."""
    Customer.objects.lock([contract.customer_id])
    contract = Contract.objects.get(pk=contract.pk)
    if other := contract.security_requests.filter(closed_on=None).first():
        raise Refusal(
            _("%(number)s is already in hand for this contract. See to that first.") % {"number": other}
        )
    if not (need := assessment.assess(contract, today)).is_owed:
        raise Refusal(need.reason)
    return ask(propose(contract, Purpose.PROVIDE, need, today, author), amount, today, author)


@transaction.atomic
def ask(request: SecurityRequest, amount: Decimal, today: date, author: User | None) -> SecurityRequest:
    """The amount may be kinder than the rules', never harsher."""
    request = care.locked(request, State.PROPOSED)
    contract, need = request.contract, need_of(request, today)
    _check(request, need, amount, today)
    request.reason, request.working, request.required = need.reason, need.working, need.amount or None
    request.was_decided = amount != missing(request, need, today)
    if not need.amount:
        request.working = ""
    due_on = deadline(request.purpose, contract, today)
    # Nobody is in arrears, or can be cut off, before we supply them.
    invoice = Invoice(
        number=request.number,
        contract=contract,
        issued_on=today,
        due_on=max(due_on, contract.starts_on),
        total=amount,
        is_deposit=True,
    )
    text = gettext_lazy("%(amount)s asked for, by %(day)s.")
    care.log(request, text, today, author, amount=amount, day=due_on)
    ledger.post_invoices([invoice], today)
    request.ask(invoice, due_on)
    request.save()
    ledger.settle({request.customer_id}, today)  # a credit may have paid it already
    invoice.refresh_from_db()
    _write(request, invoice, today, author)
    return SecurityRequest.objects.get(pk=request.pk)


def _check(request: SecurityRequest, need: Need, amount: Decimal, today: date) -> None:
    if request.is_return or has_ended(request.contract, today):
        raise Refusal(
            _("No deposit can be asked for: the contract has ended, or its deposit is to be returned.")
        )
    if not need.is_owed:
        raise Refusal(need.reason)
    if need.amount and not (most := missing(request, need, today)):
        raise Refusal(_("What is held or already asked for is enough."))
    if amount <= 0:
        raise Invalid("amount", _("Enter an amount above zero."))
    if need.amount and amount > most:
        raise Invalid("amount", _("At most %(amount)s can be asked for."), amount=format_euros(most))
    if Invoice.objects.filter(number=request.number).exists():
        message = _(
            "An imported invoice already has the number %(number)s. Drop this request, and make another."
        )
        raise Refusal(message % {"number": request.number})


def _write(request: SecurityRequest, invoice: Invoice, today: date, author: User | None) -> None:
    contract = request.contract
    context = {
        "request": request,
        "left": invoice.unpaid,
        "from_credit": invoice.total - invoice.unpaid,
        "debited_on": invoice.due_on,
        "by_debit": Mandate.objects.filter(customer=request.customer_id, revoked_on=None).exists(),
        "earns_interest": assessment.is_residential(request.customer),
        "must_last_until": contract.ends_on and deposit.guarantee_must_last_until(contract.ends_on, today),
    }
    care_letters.issue(care_letters.Draft(request, "deposit-request", context), today, author)


@transaction.atomic
def drop(request: SecurityRequest, reason: str, today: date, author: User | None) -> None:
    """What has been paid of it stays held."""
    request = care.locked(request, *SecurityRequest.OPEN)
    request.was_decided = True
    close(request, reason, today, author)
    if request.invoice_id:
        care_letters.issue(
            care_letters.Draft(request, "deposit-dropped", {"request": request}), today, author
        )


def close(request: SecurityRequest, reason: str, today: date, author: User | None) -> None:
    """The caller holds the lock."""
    request.drop(today)
    request.save()
    care.log(request, gettext_lazy("Dropped. %(reason)s"), today, author, reason=reason)
    holding.cancel_debt(request, today, author)
