"""What each customer still owes, in cents, kept up to date as a file's payments are matched."""

from collections import defaultdict
from collections.abc import Collection
from itertools import accumulate, compress, count

from billing.rules.matching.records import Invoices


class Debts:
    """An invoice is its place among the invoices, so the lower is the older."""

    def __init__(self, invoices: Invoices) -> None:
        self.unpaid = invoices.unpaid[:]
        self._ids, self._totals = invoices.ids, invoices.totals
        self._open: dict[int, list[int]] = defaultdict(list)
        for invoice in compress(count(), self.unpaid):
            self._open[invoices.customer_ids[invoice]].append(invoice)
        # Dictionaries serve as sets that keep their order.
        self._owing: dict[int, dict[int, None]] = defaultdict(dict)
        for customer_id in self._open:
            self._list(customer_id)

    def id_of(self, invoice: int | None) -> int | None:
        return None if invoice is None else self._ids[invoice]

    def _amounts(self, customer_id: int) -> list[int]:
        amounts = [self.unpaid[each] for each in self._open[customer_id]]
        return [*amounts, sum(amounts)] if len(amounts) > 1 else amounts

    def _list(self, customer_id: int) -> None:
        for amount in self._amounts(customer_id):
            self._owing[amount][customer_id] = None

    def customers_owing(self, amount: int) -> Collection[int]:
        """Those who owe just this, on one invoice or in all. The longest overdue come first."""
        return self._owing.get(amount, ())

    def invoice_for(self, customer_id: int, amount: int) -> int | None:
        """The customer's oldest invoice with just this left to pay."""
        return next((each for each in self._open.get(customer_id, ()) if self.unpaid[each] == amount), None)

    def is_total(self, customer_id: int, amount: int) -> bool:
        """Whether the amount pays the customer's oldest few invoices, or all of them."""
        return amount in accumulate(self.unpaid[each] for each in self._open.get(customer_id, ()))

    def fits(self, invoices: list[int], amount: int) -> bool:
        """Whether the amount is what these invoices have left, or what they first asked for."""
        left = asked = 0
        for invoice in invoices:
            left += self.unpaid[invoice]
            asked += self._totals[invoice]
        return amount in (left, asked)

    def settle(self, customer_id: int, invoice_id: int | None, amount: int) -> None:
        """What the named invoice doesn't take goes to the oldest."""
        for owed in self._amounts(customer_id):
            self._owing[owed].pop(customer_id, None)
        for invoice in sorted(self._open[customer_id], key=lambda each: self._ids[each] != invoice_id):
            paid = min(amount, self.unpaid[invoice])
            self.unpaid[invoice] -= paid
            amount -= paid
        self._open[customer_id] = [each for each in self._open[customer_id] if self.unpaid[each]]
        self._list(customer_id)
