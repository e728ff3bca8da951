"""Giving back a deposit, as a credit in the ledger, and releasing a guarantee.

A closing bill returns whatever deposit is still held, so each euro goes back by one way only.
"""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.models import Item, Payment, SecurityRequest
from billing.rules import deposit_interest
from billing.rules.deposit_interest import Earned
from billing.services.deposits import asking, assessment, holding
from billing.services.deposits.assessment import Need
from billing.services.receivables import ledger, rates
from common.errors import Refusal
from common.models import User
from common.money import ZERO, format_number
from contracts.models import Contract, Customer
from contracts.rules import deposit
from contracts.rules.market import Missing
from contracts.services import care, care_letters, records

Purpose, State = SecurityRequest.Purpose, SecurityRequest.State

ENDED = gettext_lazy("The supply ended on %(day)s.")


@dataclass(frozen=True)
class Return:
    reason: str  # in Italian
    deposit: Decimal
    interest: Earned
    guarantee: Decimal

    @property
    def credit(self) -> Decimal:
        return self.deposit + self.interest.amount

    @property
    def working(self) -> str:
        return "\n".join(
            f"{each.first:%d/%m/%Y} – {each.last:%d/%m/%Y}: {format_number(each.principal, 2)} € × "
            f"{format_number(each.percent)}% × {each.days} ÷ 365 = {format_number(each.amount, 4)} €"
            for each in self.interest.stretches
        )


def work_out(contract: Contract, today: date, *, pays_by_card: bool = False) -> Return:
    """What would go back today. It refuses, with the reason, if nothing may."""
    guarantee = contract.guarantee
    if asking.has_ended(contract, today):
        reason = care.in_italian(ENDED, day=contract.ends_on)
        if guarantee and (why := _why_the_guarantee_stays(contract, today)):
            if not contract.deposit:
                raise Refusal(why)
            guarantee = ZERO
    else:
        facts = assessment.gather([contract], today, pays_by_card=pays_by_card)[contract.pk]
        reason = assessment.reason(facts)
        if deposit.ground(facts).calls_for_one:
            raise Refusal(_("The contract still calls for a deposit. %(why)s") % {"why": reason})
    if not (contract.deposit or guarantee):
        raise Refusal(_("Nothing is held on this contract."))
    if asking.on_the_next_bill(contract):
        raise Refusal(_("An item for the deposit is waiting for the next bill. Bill it or waive it first."))
    return Return(reason, contract.deposit, _interest(contract, today), guarantee)


def _why_the_guarantee_stays(contract: Contract, today: date) -> str:
    if today <= (until := deposit.guarantee_must_last_until(contract.ends_on, today)):
        return _("The guarantee is kept until %(day)s.") % {"day": f"{until:%d/%m/%Y}"}
    if contract.guarantee_on(today) and contract.invoices.filter(unpaid__gt=0).exists():
        return _("The guarantee is kept while invoices are unpaid. Draw on it, or wait for them.")
    return ""


def _interest(contract: Contract, today: date) -> Earned:
    if not assessment.is_residential(contract.customer):
        return Earned()
    billed = contract.items.filter(
        kind=Item.Kind.DEPOSIT, amount__gt=0, bill__isnull=False, cancellation__bill=None
    )
    paid = [*holding.paid_in([contract.pk])[contract.pk], *billed.values_list("bill__issued_on", "amount")]
    parts = deposit_interest.still_held(contract.deposit, paid, contract.starts_on)
    try:
        return deposit_interest.earned(parts, today, rates.current())
    except Missing as missing:
        message = _("The legal rate for %(day)s is missing. A manager can enter it under the interest rates.")
        raise Refusal(message % {"day": f"{missing.day:%d/%m/%Y}"}) from missing


@transaction.atomic
def give_back(
    contract: Contract, today: date, author: User | None, *, pays_by_card: bool = False
) -> SecurityRequest:
    """The credit pays whatever the customer owes, and the rest can be refunded like any other."""
    Customer.objects.lock([contract.customer_id])
    contract = Contract.objects.select_related("customer", "point", "terms").get(pk=contract.pk)
    found = work_out(contract, today, pays_by_card=pays_by_card)
    for asked in contract.security_requests.filter(state=State.ASKED):
        asking.close(asked, found.reason, today, author)
    request = contract.security_requests.filter(state=State.PROPOSED, purpose=Purpose.RETURN).first()
    request = request or asking.propose(
        contract, Purpose.RETURN, Need(False, ZERO, found.reason), today, author
    )

    contract.deposit = ZERO
    if found.guarantee:
        contract.guarantee, contract.guarantee_ends_on = ZERO, None
    contract.save(update_fields=["deposit", "guarantee", "guarantee_ends_on"])
    if found.deposit:
        request.credit = _credit(request, found, today, author)
    if found.guarantee:
        care.log(
            request, gettext_lazy("Guarantee of %(amount)s released."), today, author, amount=found.guarantee
        )
        records.announce([contract.customer_id], today)
    request.reason, request.working = found.reason, found.working
    request.amount, request.interest, request.guarantee = (
        found.deposit,
        found.interest.amount,
        found.guarantee,
    )
    request.give_back(today)
    request.save()
    care_letters.issue(care_letters.Draft(request, "deposit-return", {"request": request}), today, author)
    return request


def _credit(request: SecurityRequest, found: Return, today: date, author: User | None) -> Payment:
    credit = Payment(
        reference=f"RESO-{request.number}",
        kind=Payment.Kind.CREDIT_NOTE,
        customer_id=request.customer_id,
        paid_on=today,
        amount=found.credit,
        author=author,
    )
    ledger.post_payments([credit], today)
    credit.refresh_from_db()
    text = gettext_lazy("Deposit of %(amount)s credited back, with %(interest)s of interest.")
    care.log(request, text, today, author, amount=found.deposit, interest=found.interest.amount)
    return credit
