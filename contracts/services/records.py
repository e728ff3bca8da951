"""Changes to customers, points and contracts."""

from collections.abc import Iterable
from datetime import date

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from common.models import Document
from contracts.models import Contract, Customer, SupplyPoint, TaxDeclaration
from contracts.services import care
from contracts.signals import supplies_changed


def announce(customer_ids: Iterable[int], today: date) -> None:
    supplies_changed.send(Contract, customer_ids=set(customer_ids), today=today)


@transaction.atomic
def save_record(record: Customer | SupplyPoint | Contract, today: date) -> None:
    """Save under the customer's lock: a new deposit or protection may have to stop a request at once."""
    if isinstance(record, SupplyPoint):
        ids = list(Contract.objects.filter(point_id=record.pk).values_list("customer_id", flat=True))
    else:
        ids = [record.customer_id] if isinstance(record, Contract) else [record.pk] if record.pk else []
    Customer.objects.lock(ids)
    record.save()
    announce(ids, today)


def take_point_over(contract: Contract, today: date) -> None:
    """Life support was the last holder's own health data. The point stays protected, in case they remain."""
    point = contract.point
    last = point.contracts.filter(starts_on__lt=contract.starts_on).order_by("starts_on").last()
    if (
        last
        and last.customer_id != contract.customer_id
        and point.protection == point.Protection.LIFE_SUPPORT
    ):
        point.protection = ""
        point.save(update_fields=["protection"])
        text = _(
            "The point stays protected from disconnection. Have a manager check that it still should be."
        )
        care.log(contract, text, today, None)


def end_contract(contract: Contract, last_day: date) -> None:
    """The caller holds the customer's lock. A contract that already ends earlier keeps its date."""
    if contract.ends_on is None or last_day < contract.ends_on:
        contract.ends_on = last_day
        contract.save(update_fields=["ends_on"])


@transaction.atomic
def save_declaration(declaration: TaxDeclaration, scan: tuple[str, bytes] | None) -> None:
    if scan:
        declaration.document = Document.objects.keep(*scan)
    declaration.save()
