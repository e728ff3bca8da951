"""The mandate that comes with a new contract or a voltura."""

from datetime import date

from django.utils.translation import gettext_lazy as _

from billing.models import Mandate
from common.models import User
from contracts.models import Matter
from contracts.services import care


def take_on(matter: Matter, signed: Mandate, today: date, author: User | None) -> Mandate | None:
    """A customer has one for all their supplies: the one signed last. Returns the one then in force.

    `signed` is not saved yet, and has no IBAN if none was given. The caller holds the customer's lock.
    """
    own = Mandate.objects.filter(customer=matter.customer_id)
    current = own.filter(revoked_on=None).first()
    if not signed.iban or own.filter(reference=signed.reference).exists():
        return current
    if current:
        if current.iban == signed.iban or current.signed_on > signed.signed_on:
            return current
        current.revoked_on = today
        current.save()
        text = _("Mandate %(old)s gives way to the one signed with this contract.")
        care.log(matter, text, today, author, old=current.reference)
    signed.customer = matter.customer
    signed.save()
    text = _("Direct debit set up on the account that ends in %(digits)s.")
    care.log(matter, text, today, author, digits=signed.iban[-4:])
    return signed
