"""The deposit of a contract that is being signed."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from billing.models import SecurityRequest
from billing.services.deposits import asking, assessment
from billing.services.deposits.assessment import Need
from common.models import User
from contracts.models import Contract, Customer, GeneralTerms, Offer, SupplyPoint
from contracts.services import care


def needed_at_signing(
    *,
    customer: Customer,
    point: SupplyPoint,
    terms: GeneralTerms,
    offer: Offer | None,
    yearly_use: int | None,
    pays_by_debit_or_card: bool,
    today: date,
) -> Need:
    """Nothing is stored, and neither the customer nor the point need be. `str()` gives it all in words."""
    # Residence never changes a deposit, but the engine wants to be told.
    contract = Contract(
        customer=customer,
        point=point,
        terms=terms,
        offer=offer,
        yearly_use=yearly_use,
        starts_on=today,
        resident=True,
    )
    facts = assessment.plain_facts(contract, pays_by_debit_or_card=pays_by_debit_or_card)
    return assessment.need(contract, facts, today)


@transaction.atomic
def ask_at_signing(
    contract: Contract,
    *,
    pays_by_debit_or_card: bool,
    today: date,
    author: User | None,
    announced: Decimal | None = None,
    was_given: bool = False,
) -> SecurityRequest | None:
    """None if nothing more is owed. It is never more than was announced at signing.

    The credit team gets only a proposal if it has no amount, or `was_given` before supply.
    """
    Customer.objects.lock([contract.customer_id])
    if contract.security_requests.filter(closed_on=None).exists():
        return None
    facts = assessment.plain_facts(contract, pays_by_debit_or_card=pays_by_debit_or_card)
    need = assessment.need(contract, facts, today)
    if announced and announced < need.amount:
        working = care.in_italian(_("The amount that was announced at signing."))
        need = replace(need, amount=announced, working=working)
    missing = need.amount - asking.secured(contract, today)
    if not need.is_owed or (need.amount and missing <= 0):
        return None
    request = asking.propose(contract, SecurityRequest.Purpose.PROVIDE, need, today, author)
    return asking.ask(request, missing, today, author) if need.amount and not was_given else request
