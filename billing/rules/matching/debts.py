"""What each customer still owes, kept up to date as a file's payments are matched."""

from array import array
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from itertools import accumulate

from billing.rules.matching.index import Index
from billing.rules.matching.records import KnownInvoice, Portion
from common.money import ZERO


class _Unpaid(dict[int, Decimal]):
    """Most invoices are paid, and take no room here."""

    def __missing__(self, invoice_id: int) -> Decimal:
        return ZERO


class Debts:
    def __init__(self) -> None:
        self.unpaid = _Unpaid()
        self._rows = Index()
        self._total_cents = array("q")
        self._due_days = array("i")
        self._open: dict[int, list[int]] = defaultdict(list)  # oldest first
        # Dictionaries serve as sets that keep their order.
        self._owing: dict[Decimal, dict[int, None]] = defaultdict(dict)

    def add(self, invoice: KnownInvoice) -> None:
        self._rows.add(invoice.id, len(self._due_days))
        self._total_cents.append(int(invoice.total * 100))
        self._due_days.append(invoice.due_on.toordinal())
        if invoice.unpaid > 0:
            self.unpaid[invoice.id] = invoice.unpaid
            self._open[invoice.customer_id].append(invoice.id)

    def put_in_order(self) -> None:
        """Once every invoice has been added."""
        for invoice_ids in self._open.values():
            invoice_ids.sort(key=self.oldest_first)
        for customer_id in sorted(self._open, key=lambda each: self.oldest_first(self._open[each][0])):
            self._list(customer_id)

    def oldest_first(self, invoice_id: int) -> tuple[int, int]:
        return self._due_days[self._rows.rows(invoice_id)[0]], invoice_id

    def _total(self, invoice_id: int) -> Decimal:
        return Decimal(self._total_cents[self._rows.rows(invoice_id)[0]]) / 100

    def _amounts(self, customer_id: int) -> list[Decimal]:
        amounts = [self.unpaid[each] for each in self._open[customer_id]]
        return [*amounts, sum(amounts, Decimal(0))] if len(amounts) > 1 else amounts

    def _list(self, customer_id: int) -> None:
        for amount in self._amounts(customer_id):
            self._owing[amount][customer_id] = None

    def customers_owing(self, amount: Decimal) -> Iterator[int]:
        """Those who owe just this, on one invoice or in all. The longest overdue come first."""
        return iter(self._owing.get(amount, ()))

    def owes(self, customer_id: int, amount: Decimal) -> bool:
        return customer_id in self._owing.get(amount, ())

    def invoice_for(self, customer_id: int, amount: Decimal) -> int | None:
        """The customer's oldest invoice with just this left to pay."""
        return next((each for each in self._open.get(customer_id, ()) if self.unpaid[each] == amount), None)

    def is_total(self, customer_id: int, amount: Decimal) -> bool:
        """Whether the amount pays the customer's oldest few invoices, or all of them."""
        return amount in accumulate(self.unpaid[each] for each in self._open.get(customer_id, ()))

    def fits(self, invoice_ids: list[int], amount: Decimal) -> bool:
        """Whether the amount is what these invoices have left, or what they first asked for."""
        left = sum(self.unpaid[each] for each in invoice_ids)
        return amount == left or amount == sum(map(self._total, invoice_ids))

    def settle(self, portion: Portion) -> None:
        """What the portion's own invoice doesn't take goes to the oldest."""
        customer_id, left = portion.customer_id, portion.amount
        for amount in self._amounts(customer_id):
            self._owing[amount].pop(customer_id, None)
        for invoice_id in sorted(self._open[customer_id], key=lambda each: each != portion.invoice_id):
            paid = min(left, self.unpaid[invoice_id])
            self.unpaid[invoice_id] -= paid
            left -= paid
        self._open[customer_id] = [each for each in self._open[customer_id] if self.unpaid[each]]
        self._list(customer_id)
