"""Everything that payments are matched against, indexed once for a whole file."""

from collections.abc import Iterable
from decimal import Decimal
from functools import partial

from billing.rules.matching.codes import Codes
from billing.rules.matching.debts import Debts
from billing.rules.matching.evidence import Evidence
from billing.rules.matching.names import Names, words_of
from billing.rules.matching.records import KnownInvoice, KnownPayer, Match, Portion
from billing.rules.matching.text import Runs


class Book:
    def __init__(self, invoices: Iterable[KnownInvoice], payers: Iterable[KnownPayer]) -> None:
        """Invoices that fit a text equally well are suggested in the order given here."""
        self._debts = Debts()
        self._codes = Codes()
        self._names = Names()
        for invoice in invoices:
            self._debts.add(invoice)
            self._codes.add_invoice(invoice)
        self._debts.put_in_order()
        for payer in payers:
            self._codes.add_payer(payer)
            self._names.add(payer)

    def match(
        self, amount: Decimal, text: str = "", counterparty: str = "", iban: str = "", end_to_end_id: str = ""
    ) -> Match:
        """Money that went out gets candidates, which help to trace a return, but is never sure."""
        payer = words_of(counterparty)
        texts = [Runs(text), Runs(end_to_end_id, is_reference=True)] if end_to_end_id else [Runs(text)]
        resembles = partial(self._names.resembles, payer=payer) if payer else None
        evidence = Evidence(abs(amount), self._debts, resembles)
        evidence.add(self._names.find(payer, words_of(text)))
        evidence.add(self._codes.account(iban))
        for runs in texts:
            evidence.add(self._codes.find(runs))

        # Typos are slow to look for, and needless when everything agrees.
        if not evidence.is_conclusive():
            for runs in texts:
                evidence.add(self._codes.near(runs))
        sure = evidence.sure_portions() if amount > 0 else ()
        if not sure:
            evidence.add_those_owing_the_amount()
        return Match(sure, evidence.candidates())

    def settle(self, portions: Iterable[Portion]) -> None:
        """Counts these as paid, so that a later line can't surely pay the same invoice again."""
        for portion in portions:
            self._debts.settle(portion)
