"""Passing items to a billing system elsewhere, each exactly once."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet, Value
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.models import Bill, BillingRun, Item, ItemBatch
from billing.services.receivables import items
from common.db.bulk import batched
from common.errors import Refusal
from common.exporting import Export, coded
from common.models import Counter, Document, User


def waiting() -> QuerySet[Item]:
    """Those that no bill of ours will take: we bill nothing yet, or not that contract, or it had ended."""
    if (first_run := BillingRun.objects.last()) is None:
        return items.waiting()
    billed_from = Coalesce("contract__billed_from", Value(first_run.month))
    is_billed = Exists(Bill.objects.filter(contract=OuterRef("contract")))
    return items.waiting().filter(Q(contract__offer=None) | Q(~is_billed, contract__ends_on__lt=billed_from))


def _rows(chosen: QuerySet[Item]) -> Iterator[dict[str, Any]]:
    for item in (
        chosen.select_related("contract__customer", "contract__point", "batch", "bill")
        .order_by("pk")
        .iterator()
    ):
        yield {
            "id": item.pk,
            "customer_code": item.contract.customer.code,
            "supply_point": item.contract.point.code,
            "kind": coded(item, "kind"),
            "amount": item.amount,
            "bears_vat": item.bears_vat,
            "arose_on": item.arose_on,
            "about": item.about,
            "cancels": item.cancels_id,
            "batch": item.batch and item.batch.number,
            "bill": item.bill and item.bill.number,
        }


ITEMS = Export(
    "items",
    gettext_lazy("Fees, interest and indemnities"),
    "billing.export_item",
    {
        "id": "Voce",
        "customer_code": "Codice cliente",
        "supply_point": "POD/PDR",
        "kind": "Tipo",
        "amount": "Importo senza IVA",
        "bears_vat": "Soggetto a IVA",
        "arose_on": "Data",
        "about": "Riferimento",
        "cancels": "Annulla la voce",
        "batch": "Passata con il lotto",
        "bill": "Fatturata con la bolletta",
    },
    lambda today: _rows(Item.objects.all()),
)


@transaction.atomic
def pass_on(today: date, author: User | None = None) -> ItemBatch:
    (number,) = Counter.objects.take("VOC", today.year, 1)  # its lock keeps two batches apart
    rows = list(_rows(waiting()))
    if not rows:
        raise Refusal(_("No item is waiting."))
    table = replace(ITEMS, rows=lambda today: (row | {"batch": number} for row in rows)).write("csv", today)
    document = Document.objects.keep(f"{number}.csv", table)
    batch = ItemBatch.objects.create(number=number, made_on=today, document=document, author=author)
    for ids in batched(row["id"] for row in rows):
        Item.objects.filter(pk__in=ids).update(batch=batch)
    return batch
