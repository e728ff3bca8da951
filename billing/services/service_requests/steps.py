"""Opening a request to the distributor, and withdrawing it."""

from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.models import Item
from billing.signals import request_concluded
from common.errors import Invalid, Refusal
from common.models import Counter, User
from common.money import ZERO
from common.workdays import plus
from contracts.models import Contract, Customer, GeneralTerms, ServiceRequest
from contracts.services import care

Kind, State = ServiceRequest.Kind, ServiceRequest.State

TEXT_LENGTH = 300


def fee_for(kind: str, terms: GeneralTerms) -> Decimal:
    """A meter check is free, and a suspension is not something that the customer asks for."""
    return ZERO if kind in (Kind.METER_CHECK, Kind.FRAUD_SUSPENSION) else terms.request_fee


def item(request: ServiceRequest, kind: Item.Kind, amount: Decimal, today: date, author: User | None) -> Item:
    return Item(
        contract_id=request.contract_id,
        kind=kind,
        amount=amount,
        arose_on=today,
        about=care.in_italian("%(kind)s, %(number)s", kind=Kind(request.kind).label, number=request),
        cause=f"{kind}:service_request:{request.pk}",
        author=author,
    )


def obstacle(contract: Contract, kind: str, today: date) -> str:
    """Why the distributor can't be asked for this today. It reads the point's contracts."""
    # A disconnection may follow the last day, but must never cut off whoever comes next.
    if kind == Kind.DISCONNECTION:
        by = max(today, plus(contract.ends_on or today, 1))
        if any(contract.starts_on < other.starts_on <= by for other in contract.point.contracts.all()):
            return _("Another contract follows on this point, so it can't be disconnected.")
    elif contract.ends_on and contract.ends_on < today:
        return _("The contract has ended.")
    return _("The supply has not started yet.") if contract.starts_on > today else ""


@transaction.atomic
def open_request(
    contract: Contract,
    kind: str,
    today: date,
    author: User | None,
    *,
    wanted_on: date | None = None,
    note: str = "",
    power_kw: Decimal | None = None,
    is_free: bool = False,
) -> ServiceRequest:
    Customer.objects.lock([contract.customer_id])
    contract = Contract.objects.select_related("point", "terms", "customer").get(pk=contract.pk)
    if why := obstacle(contract, kind, today):
        raise Refusal(why)
    if twin := contract.service_requests.filter(kind=kind, state__in=ServiceRequest.PENDING).first():
        raise Refusal(_("%(number)s already asks for this. Withdraw it first.") % {"number": twin})
    if wanted_on and wanted_on < today:
        raise Invalid("wanted_on", _("The day asked for is in the past."))
    if kind == Kind.POWER_CHANGE:
        _check_power(contract, power_kw)
    request = ServiceRequest.objects.create(
        number=Counter.objects.take("PRE", today.year, 1)[0],
        customer=contract.customer,
        contract=contract,
        opened_on=today,
        author=author,
        kind=kind,
        wanted_on=wanted_on,
        note=note[:TEXT_LENGTH],
        power_kw=power_kw if kind == Kind.POWER_CHANGE else None,
        fee=ZERO if is_free else fee_for(kind, contract.terms),
    )
    text = gettext_lazy("Request %(number)s opened: %(kind)s.")
    care.log(request, text, today, author, number=request, kind=Kind(kind).label)
    return request


def _check_power(contract: Contract, power_kw: Decimal | None) -> None:
    point = contract.point
    if not point.is_electricity:
        raise Refusal(_("A gas point has no voltage or power."))
    if not point.power_kw:
        raise Refusal(_("Enter today's committed power on the supply point's page first."))
    if not power_kw or power_kw <= 0 or power_kw == point.power_kw:
        raise Invalid("power_kw", _("Enter the new power, which must differ from today's."))


@transaction.atomic
def withdraw(
    request: ServiceRequest, today: date, author: User | None, *, reason: str = ""
) -> ServiceRequest:
    """One that has left keeps its fee, and its revocation goes in the distributor's next file."""
    request = care.locked(request, *ServiceRequest.PENDING)
    request.withdraw(reason[:TEXT_LENGTH], today)
    request.save()
    care.log(request, gettext_lazy("Request withdrawn. %(reason)s"), today, author, reason=reason)
    request_concluded.send(ServiceRequest, request=request, today=today)
    return request
