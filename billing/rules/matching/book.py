"""Everything that payments are matched against, indexed once for a whole file."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from billing.rules.matching.codes import Codes
from billing.rules.matching.debts import Debts
from billing.rules.matching.evidence import Evidence
from billing.rules.matching.names import Names, words_of
from billing.rules.matching.records import Invoices, KnownPayer, Match, Portion
from billing.rules.matching.targets import Targets
from billing.rules.matching.text import Runs


class Book:
    def __init__(self, invoices: Invoices, payers: Sequence[KnownPayer]) -> None:
        self._debts = Debts(invoices)
        self._codes = Codes(Targets(invoices, payers))
        self._names = Names(payers)

    def match(
        self, amount: Decimal, text: str = "", counterparty: str = "", iban: str = "", end_to_end_id: str = ""
    ) -> Match:
        """Money that went out gets candidates, which help to trace a return, but is never sure."""
        payer = words_of(counterparty)
        texts = [Runs(text), Runs(end_to_end_id, is_reference=True)] if end_to_end_id else [Runs(text)]
        evidence = Evidence(int(abs(amount) * 100), self._debts, self._names.like(payer) if payer else None)
        evidence.add(self._names.find(payer, words_of(text)))
        if iban:
            evidence.add(self._codes.account(iban))
        for runs in texts:
            evidence.add(self._codes.find(runs))

        agreed = evidence.agreement()
        # Typos are slow to look for, and needless when everything agrees.
        if not (agreed and evidence.is_conclusive(agreed)):
            for runs in texts:
                evidence.add(self._codes.near(runs))
        sure = evidence.sure_portions(agreed) if agreed and amount > 0 else ()
        if not sure:
            evidence.add_those_owing_the_amount()
        return Match(sure, evidence.candidates())

    def settle(self, portions: Iterable[Portion]) -> None:
        """Counts these as paid, so that a later line can't surely pay the same invoice again."""
        for portion in portions:
            self._debts.settle(portion.customer_id, portion.invoice_id, int(portion.amount * 100))
