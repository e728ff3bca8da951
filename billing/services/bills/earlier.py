"""A chunk's earlier bills. Their lines are most of their size, and few of those are ever needed again."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import msgspec
from django.db.models.fields.json import KT

from billing.models import Bill
from billing.rules.bills.content import Entry, Issued, Month
from common.db.bulk import fetch, grouped

_MONTHS = msgspec.json.Decoder(tuple[Month, ...])
_ENTRIES = msgspec.json.Decoder(tuple[Entry, ...])


@dataclass
class EarlierBill:
    """Opened, years of them would fill the memory, so each waits as JSON until its contract's turn."""

    pk: int
    contract_id: int
    kind: str
    issued_on: date
    first: date
    last: date
    credit_note_id: int | None
    supplied_from: str
    months: str
    entries: str = ""  # until they are read

    @property
    def is_cancelled(self) -> bool:
        return self.credit_note_id is not None


class Opened(Issued):
    def __init__(self, bill: EarlierBill) -> None:
        self._bill = bill
        self.kind, self.issued_on, self.first, self.last = bill.kind, bill.issued_on, bill.first, bill.last
        self.supplied_from = date.fromisoformat(bill.supplied_from)
        self.months = _MONTHS.decode(bill.months)

    @cached_property
    def entries(self) -> tuple[Entry, ...]:  # type: ignore[override]
        """Those of any but the latest bill take a query, as when one of its months is settled."""
        if not self._bill.entries:
            _read_entries([self._bill])
        return _ENTRIES.decode(self._bill.entries)


def of_contracts(contract_ids: Sequence[int]) -> dict[int, list[EarlierBill]]:
    """Oldest first, and without the credit notes. Each contract's latest comes with its lines."""
    columns = "pk", "contract_id", "kind", "issued_on", "first", "last", "credit_note"
    parts = KT("data__heading__point__supplied_from"), KT("data__months")
    rows = Bill.objects.filter(cancels=None).order_by("pk").values_list(*columns, *parts)
    found = (EarlierBill(*row) for row in fetch(rows, "contract_id", contract_ids))
    bills = grouped(found, lambda bill: bill.contract_id)
    _read_entries([own[-1] for own in bills.values()])
    return bills


def _read_entries(bills: Sequence[EarlierBill]) -> None:
    rows = Bill.objects.values_list("pk", KT("data__entries"))
    entries = dict(fetch(rows, "pk", (bill.pk for bill in bills)))
    for bill in bills:
        bill.entries = entries[bill.pk]
