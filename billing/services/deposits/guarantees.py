"""Taking a bank guarantee in place of a deposit."""

from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.models import SecurityRequest
from billing.services.deposits import asking, holding
from common.errors import Invalid, Refusal
from common.models import User
from common.money import format_euros
from contracts.rules import deposit
from contracts.services import care, records


def least_amount(request: SecurityRequest, today: date) -> Decimal:
    """A contract has one guarantee, so a new one must also stand for the one that it replaces."""
    if request.invoice:
        wanted = request.invoice.unpaid
    else:
        wanted = asking.missing(request, asking.need_of(request, today), today)
    is_included = request.purpose == SecurityRequest.Purpose.RENEW
    return wanted if is_included else wanted + request.contract.guarantee_on(today)


@transaction.atomic
def lodge(
    request: SecurityRequest,
    *,
    guarantor: str,
    amount: Decimal,
    valid_until: date,
    file: tuple[str, bytes],
    today: date,
    author: User | None,
) -> None:
    request = care.locked(request, *SecurityRequest.OPEN)
    contract = request.contract
    if request.is_return:
        raise Refusal(_("This is a return, so it takes no guarantee."))
    if amount <= 0:
        raise Invalid("amount", _("Enter an amount above zero."))
    if amount < (least := least_amount(request, today)):
        raise Invalid(
            "amount", _("The guarantee must be of at least %(amount)s."), amount=format_euros(least)
        )
    if valid_until < (needed := deposit.guarantee_must_last_until(contract.ends_on, today)):
        message = _("It must last to the third month after the contract, so at least until %(day)s.")
        raise Invalid("valid_until", message, day=f"{needed:%d/%m/%Y}")

    request.guarantor, request.guarantee, request.guarantee_ends_on = guarantor, amount, valid_until
    request.take_guarantee(today)
    request.save()
    contract.guarantee, contract.guarantee_ends_on = amount, valid_until
    contract.save(update_fields=["guarantee", "guarantee_ends_on"])
    care.attach(request, gettext_lazy("Bank guarantee"), file, today, author)
    text = gettext_lazy("Guarantee of %(amount)s received from %(bank)s, valid until %(day)s.")
    care.log(request, text, today, author, amount=amount, bank=guarantor, day=valid_until)
    holding.cancel_debt(request, today, author)
    records.announce([contract.customer_id], today)
