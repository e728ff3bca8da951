"""Which rows are about a customer. It follows the foreign keys, so a new table is found by itself."""

from collections.abc import Iterator
from datetime import date
from functools import cache

from django.apps import apps
from django.db import models
from django.db.models import Exists, OuterRef, Q, QuerySet

from billing.models import Curve, Link, Movement, Reading
from common.models import Document, Message, Receipt
from contracts.models import Contract, Customer
from contracts.models.application import Pack
from contracts.models.service_request import PowerChange

Table = type[models.Model]

# These documents hold other customers' data too, or nobody's.
SHARED_DOCUMENTS = {"contracts.CareLetter.batch", "contracts.CareLetter.enclosure"}


def tables() -> list[Table]:
    """Past versions are left out: each goes with its record."""
    return [table for table in apps.get_models() if not hasattr(table, "instance_type")]


@cache
def path_to_customer(table: Table) -> str | None:
    """The shortest look-up through keys that can't be empty, if there is one."""
    if table is Customer:
        return "pk"
    found = (
        f"{key.name}__{rest}"
        for key in table._meta.concrete_fields
        if key.is_relation and not key.null and (rest := path_to_customer(key.related_model))
    )
    return min(found, key=lambda path: path.count("__"), default=None)


def own_rows(customer: Customer) -> dict[Table, QuerySet]:
    rows = {
        table: table._base_manager.filter(**{path: customer.pk})
        for table in tables()
        if (path := path_to_customer(table))
    }
    rows[Pack] = Pack.objects.filter(pk__in=set(keys_to(Pack, rows)))
    rows[PowerChange] = PowerChange.objects.filter(request__customer=customer)
    rows[Message] = Message.objects.filter(pk__in=set(keys_to(Message, rows)))
    rows[Receipt] = Receipt.objects.filter(document__in=set(keys_to(Document, rows)))
    others = Link.objects.filter(movement=OuterRef("pk"), undone_on=None).exclude(payment__customer=customer)
    paid = rows[Link].filter(undone_on=None).values("movement")
    rows[Movement] = Movement.objects.filter(~Exists(others), pk__in=paid, debit_batch=None)
    return rows


def keys_to(target: Table, rows: dict[Table, QuerySet]) -> Iterator[int]:
    for table, own in rows.items():
        for field in table._meta.concrete_fields:
            if field.related_model is target and str(field) not in SHARED_DOCUMENTS:
                yield from own.exclude(**{field.name: None}).values_list(field.attname, flat=True)


def metering(customer: Customer) -> dict[Table, QuerySet]:
    """Readings belong to a point. These are the ones from the customer's time there."""
    readings = curves = Q(pk=None)
    for each in Contract.objects.filter(customer=customer):
        until = each.ends_on or date.max
        readings |= Q(point=each.point_id, read_on__range=(each.starts_on, until))
        curves |= Q(point=each.point_id, month__range=(each.starts_on.replace(day=1), until))
    return {Reading: Reading.objects.filter(readings), Curve: Curve.objects.filter(curves)}
