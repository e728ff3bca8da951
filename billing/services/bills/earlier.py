"""A chunk's earlier bills. Opened, years of them would fill the memory, so each waits as its JSON."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import msgspec
from django.db.models import TextField
from django.db.models.functions import Cast

from billing.models import Bill
from billing.rules.bills.content import Content
from common.bulk import grouped

_DECODER = msgspec.json.Decoder(Content)


@dataclass(frozen=True)
class EarlierBill:
    pk: int
    contract_id: int
    kind: str
    issued_on: date
    first: date
    last: date
    is_cancelled: bool
    json: bytes

    def open(self) -> Content:
        return _DECODER.decode(self.json)


def of_contracts(contract_ids: Sequence[int]) -> dict[int, list[EarlierBill]]:
    """Oldest first, and without the credit notes."""
    columns = "pk", "contract_id", "kind", "issued_on", "first", "last", "credit_note"
    theirs = Bill.objects.filter(contract_id__in=contract_ids, cancels=None).order_by("pk")
    rows = theirs.values_list(*columns, Cast("data", TextField()))
    bills = (
        EarlierBill(pk, contract_id, kind, issued_on, first, last, note is not None, text.encode())
        for pk, contract_id, kind, issued_on, first, last, note, text in rows.iterator(500)
    )
    return grouped(bills, lambda bill: bill.contract_id)
