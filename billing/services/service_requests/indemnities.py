"""What a distributor owes a customer, and we pass on through the bill."""

from datetime import date
from decimal import Decimal

from django.db import models, transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.models import Item
from common.errors import Invalid, Refusal
from common.models import User
from contracts.models import Contract, Customer
from contracts.services import care

AMOUNT = Decimal(35)


class Cause(models.TextChoices):
    MISSED_READING = "missed_reading", gettext_lazy("Missed reading")
    LATE_CLOSING_DATA = "late_closing_data", gettext_lazy("Closing data sent late")


@transaction.atomic
def pass_on(contract: Contract, cause: str, day: date, today: date, author: User | None) -> Item:
    """Once for each month's missed reading, and once for a contract's closing data."""
    Customer.objects.lock([contract.customer_id])
    contract.refresh_from_db()
    is_closing = cause == Cause.LATE_CLOSING_DATA
    if is_closing and not (contract.ends_on and contract.ends_on < today):
        raise Invalid("cause", _("The contract has not ended, so no closing data can be late."))
    last = today if is_closing else min(today, contract.ends_on or today)
    if not contract.starts_on <= day <= last:
        raise Invalid("day", _("The day must be within the supply, and not in the future."))
    item = Item(
        contract=contract,
        kind=Item.Kind.NETWORK_INDEMNITY,
        amount=-AMOUNT,
        arose_on=today,
        about=care.in_italian("%(cause)s, %(day)s", cause=Cause(cause).label, day=day),
        cause=f"{cause}:{contract.pk}" if is_closing else f"{cause}:{contract.pk}:{day:%Y-%m}",
        author=author,
    )
    if Item.objects.filter(cause=item.cause, cancels=None, cancellation=None).exists():
        raise Refusal(_("This indemnity has already been passed on."))
    item.save()
    text = gettext_lazy("The distributor's indemnity of %(amount)s goes on the next bill: %(about)s.")
    care.log(contract, text, today, author, amount=AMOUNT, about=item.about)
    return item
