"""Adding one customer, point or contract that another system already has, with the checks of its form."""

from datetime import date

from django.db import transaction

from contracts.models import Contract, Customer, Distributor, SupplyPoint
from contracts.rules import points
from contracts.services.records import save_record


@transaction.atomic
def add(record: Customer | SupplyPoint | Contract, today: date) -> None:
    """A ValidationError names every field that is wrong."""
    if isinstance(record, SupplyPoint) and not record.distributor_id:
        record.clean_fields(exclude=["distributor", "commodity"])
        record.distributor = distributor_of(record.code)
    if isinstance(record, SupplyPoint):
        record.clean()  # it tells the commodity, which the other checks need
    record.full_clean()
    save_record(record, today)


def distributor_of(point_code: str) -> Distributor:
    """Told by the start of the code. An unknown one gets a name for a manager to correct, as in an import."""
    prefix = points.distributor_prefix(point_code)
    known = Distributor.objects.filter(prefix=prefix).first()
    return (
        known
        or Distributor.objects.get_or_create(name=f"Distributore {prefix}", defaults={"prefix": prefix})[0]
    )
