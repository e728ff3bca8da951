"""The customer says that they paid, whether or not a case is open."""

from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.models import Invoice
from common.errors import Refusal
from common.models import User
from contracts.models import Contract, Customer
from contracts.services import care
from dunning.models import Event, Hold
from dunning.rules.vocabulary import HoldKind
from dunning.services import holds


@transaction.atomic
def report(
    customer: Customer, contract: Contract | None, reason: str, today: date, author: User | None
) -> Hold:
    """On one supply, or with no contract on all the customer's."""
    Customer.objects.lock([customer.pk])
    unpaid = Invoice.objects.filter(contract__customer=customer, unpaid__gt=0)
    if not (unpaid.filter(contract=contract) if contract else unpaid).exists():
        raise Refusal(_("Nothing is unpaid: the payment has already arrived."))
    same = {
        "customer": customer,
        "contract": contract,
        "kind": HoldKind.PAYMENT_REPORTED.value,
        "starts_on": today,
    }
    if Hold.objects.filter(**same, released_on=None).exists():
        raise Refusal(_("A payment has already been reported today. Add a note for anything more."))
    hold = holds.place_hold(Hold(**same, reason=reason, author=author), today)
    if not Event.objects.filter(case__contract__customer=customer, hold=hold).exists():
        text = gettext_lazy(
            "The customer reports a payment: %(words)s. No reminder or notice leaves until %(day)s."
        )
        care.log(contract or customer, text, today, author, words=reason.rstrip("."), day=hold.ends_on)
    return hold
