"""What every step of an ending shares: its number, and the contract's last day."""

from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from common.errors import Refusal
from common.models import Counter, User
from contracts.models import Contract, Customer, Ending
from contracts.services.records import announce, end_contract, save_record

State = Ending.State


def locked_contract(contract: Contract) -> Contract:
    Customer.objects.lock([contract.customer_id])
    return Contract.objects.select_related("customer", "point", "terms", "offer").get(pk=contract.pk)


def new(contract: Contract, kind: str, today: date, author: User | None, **values: Any) -> Ending:
    (number,) = Counter.objects.take("CES", today.year, 1)
    return Ending(
        number=number,
        customer=contract.customer,
        contract=contract,
        kind=kind,
        opened_on=today,
        author=author,
        **values,
    )


def refuse_if_ends_before(contract: Contract, day: date) -> None:
    if contract.ends_on and contract.ends_on < day:
        raise Refusal(_("The contract already ends on %(day)s.") % {"day": f"{contract.ends_on:%d/%m/%Y}"})


def _rivals(ending: Ending) -> list[Ending]:
    """The others that have given the contract a last day. A closure does so only once it is carried out."""
    running = ending.contract.endings.filter(state=State.RUNNING)
    return list(running.exclude(pk=ending.pk).exclude(kind=Ending.Kind.CLOSURE))


def set_last_day(ending: Ending, today: date) -> None:
    """The caller saves the ending."""
    assert ending.last_day
    contract = ending.contract
    setter = next((each for each in _rivals(ending) if each.last_day == contract.ends_on), None)
    ending.ended_before = setter.ended_before if setter else contract.ends_on
    end_contract(contract, ending.last_day)
    announce([ending.customer_id], today)


def put_last_day_back(ending: Ending, today: date) -> None:
    contract = ending.contract
    if contract.ends_on != ending.last_day:
        return  # something else has set it since
    days = [ending.ended_before, *(each.last_day for each in _rivals(ending))]
    contract.ends_on = min(filter(None, days), default=None)
    try:
        contract.refuse_overlap(list(contract.point.contracts.exclude(pk=contract.pk)))
    except ValidationError as error:
        raise Refusal(_("It is too late: another contract follows this one at the same point.")) from error
    save_record(contract, today)
