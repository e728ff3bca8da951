"""Weighs what was found in one payment: who may have paid, and whether that is beyond doubt."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice
from operator import attrgetter
from typing import NamedTuple

from billing.rules.matching.debts import Debts
from billing.rules.matching.records import Candidate, Clue, Mention, Portion, Weight

MOST_CANDIDATES = 10

_ORDER = {clue: position for position, clue in enumerate(Clue)}
_SCORE = attrgetter("score")
_WHO = {Clue.NAME, Clue.IBAN}


@dataclass(slots=True)
class Suspect:
    """What points at one customer."""

    clues: dict[Clue, Weight]
    invoices: dict[int, Weight]
    owes_amount: bool
    is_guess: bool = True

    @property
    def is_quoted(self) -> bool:
        """Whether some number or code in the text is theirs, or nearly."""
        return bool(self.invoices) or not self.clues.keys() <= _WHO

    @property
    def is_plausible(self) -> bool:
        return not self.is_guess or self.owes_amount or (self.is_quoted and Clue.NAME in self.clues)


class Agreement(NamedTuple):
    """The one customer that every firm clue allows."""

    customer_id: int
    invoices: list[int]  # those of theirs that are named, oldest first
    amount_agrees: bool


class Evidence:
    def __init__(self, cents: int, debts: Debts, resembles: Callable[[int], bool] | None) -> None:
        """`resembles` says if a customer's name is like the payer's. It is None when the bank gave none."""
        self.amount = cents
        self.debts = debts
        self.owing = debts.customers_owing(cents)
        self.resembles = resembles
        self.firm: list[Mention] = []
        self.suspects: dict[int, Suspect] = {}

    def add(self, mentions: Iterable[Mention]) -> None:
        for mention in mentions:
            weight, targets, is_guess = mention
            if mention.is_firm:
                self.firm.append(mention)
            for clue, customer_id, invoice, _ in targets:
                if is_guess and not self._bears_out(customer_id):
                    continue
                suspect = self._suspect(customer_id)
                suspect.is_guess &= is_guess
                if invoice is not None:
                    suspect.invoices[invoice] = max(weight, suspect.invoices.get(invoice, weight))
                    continue
                if weight is Weight.HINT and clue is not Clue.NAME:
                    clue = Clue.SIMILAR_NUMBER
                suspect.clues[clue] = max(weight, suspect.clues.get(clue, weight))

    def _bears_out(self, customer_id: int) -> bool:
        return customer_id in self.suspects or customer_id in self.owing or self._is_like_payer(customer_id)

    def _is_like_payer(self, customer_id: int) -> bool:
        return self.resembles is not None and self.resembles(customer_id)

    def _suspect(self, customer_id: int) -> Suspect:
        if customer_id not in self.suspects:
            clues = {Clue.NAME: Weight.HINT} if self._is_like_payer(customer_id) else {}
            self.suspects[customer_id] = Suspect(clues, {}, owes_amount=customer_id in self.owing)
        return self.suspects[customer_id]

    def add_those_owing_the_amount(self) -> None:
        for customer_id in islice(self.owing, 3 * MOST_CANDIDATES):
            self._suspect(customer_id)

    def agreement(self) -> Agreement | None:
        """Hints that are added later don't change it."""
        if not self.firm:
            return None
        customers = set.intersection(*(mention.customers for mention in self.firm))
        if len(customers) != 1:
            return None
        (customer_id,) = customers
        if named := self._named_invoices(customer_id):
            return Agreement(customer_id, named, self.debts.fits(named, self.amount))
        return Agreement(
            customer_id, [], customer_id in self.owing or self.debts.is_total(customer_id, self.amount)
        )

    def _named_invoices(self, customer_id: int) -> list[int]:
        """A number that fits two of the customer's invoices needs the amount to choose."""
        named = set()
        for mention in self.firm:
            choices = [
                each.invoice
                for each in mention.targets
                if each.customer_id == customer_id and each.invoice is not None
            ]
            if len(choices) > 1:
                choices = [each for each in choices if self.debts.unpaid[each] == self.amount][:1]
            named.update(choices)
        return sorted(named)

    def is_conclusive(self, agreed: Agreement) -> bool:
        """Whether the amount agrees too, and the payer's name leaves no room for a slip."""
        suspect = self.suspects[agreed.customer_id]
        is_named = Clue.NAME in suspect.clues or self.resembles is None
        return agreed.amount_agrees and suspect.is_quoted and is_named

    def sure_portions(self, agreed: Agreement) -> tuple[Portion, ...]:
        customer_id, named, amount_agrees = agreed
        # A payment for a paid invoice was made twice, or was meant for another.
        if not all(self.debts.unpaid[each] for each in named):
            return ()
        if not self._is_enough(customer_id, amount_agrees) or self._has_rival(customer_id, amount_agrees):
            return ()
        return tuple(
            Portion(customer_id, self.debts.id_of(invoice), Decimal(cents).scaleb(-2))
            for invoice, cents in self._shares(customer_id, named)
        )

    def _is_enough(self, customer_id: int, amount_agrees: bool) -> bool:
        if any(mention.weight is Weight.EXACT for mention in self.firm):
            return True
        clues = {
            each.clue for mention in self.firm for each in mention.targets if each.customer_id == customer_id
        }
        if clues - _WHO:
            return amount_agrees or len(clues) > 1
        accounts = (mention for mention in self.firm if mention.targets[0].clue is Clue.IBAN)
        return amount_agrees and any(len(mention.customers) == 1 for mention in accounts)

    def _has_rival(self, customer_id: int, amount_agrees: bool) -> bool:
        """Numbers run in sequence, so a slip lands on a neighbour's. The name or the amount gives it away."""
        is_named = Clue.NAME in self.suspects[customer_id].clues
        for other_id, other in self.suspects.items():
            if other_id == customer_id or not other.is_plausible:
                continue
            if other.is_quoted and other.owes_amount and not amount_agrees:
                return True
            if Clue.NAME in other.clues and not is_named and (other.owes_amount or not amount_agrees):
                return True
        return not (amount_agrees or is_named or len(self.firm) > 1) and self._is_anothers_amount()

    def _is_anothers_amount(self) -> bool:
        """Part payments are mostly round. Odd cents that just one customer owes are likelier theirs."""
        return bool(self.amount % 100) and len(self.owing) == 1

    def _shares(self, customer_id: int, named: list[int]) -> Iterator[tuple[int | None, int]]:
        if not named:
            hinted = (
                each for each in self.suspects[customer_id].invoices if self.debts.unpaid[each] == self.amount
            )
            yield next(hinted, self.debts.invoice_for(customer_id, self.amount)), self.amount
            return
        left = self.amount
        for invoice in named:
            share = left if invoice == named[-1] else min(left, self.debts.unpaid[invoice])
            if share:
                yield invoice, share
            left -= share

    def candidates(self) -> tuple[Candidate, ...]:
        """Where there are too many, each customer gets a place before any gets a second."""
        firsts: list[Candidate] = []
        others: list[Candidate] = []
        for customer_id, suspect in self.suspects.items():
            if suspect.is_plausible:
                own = _best_first(self._candidate(customer_id, *each) for each in self._options(customer_id))
                firsts += own[:1]
                others += own[1:]
        return tuple(_best_first([*_best_first(firsts), *_best_first(others)][:MOST_CANDIDATES]))

    def _candidate(self, customer_id: int, invoice: int | None, clues: dict[Clue, Weight]) -> Candidate:
        in_order = tuple(sorted(clues, key=_ORDER.__getitem__))
        return Candidate(customer_id, self.debts.id_of(invoice), min(sum(clues.values()), 100), in_order)

    def _options(self, customer_id: int) -> Iterator[tuple[int | None, dict[Clue, Weight]]]:
        """Each invoice of theirs that the money may be for, or None for the account, with its clues."""
        debts, amount, suspect = self.debts, self.amount, self.suspects[customer_id]
        by_amount = debts.invoice_for(customer_id, amount) if suspect.owes_amount else None
        named = [each for each, weight in suspect.invoices.items() if weight > Weight.HINT]
        pays_named = len(named) > 1 and debts.fits(named, amount)
        invoices = {
            each: weight
            for each, weight in suspect.invoices.items()
            if each in named or debts.unpaid[each] or debts.fits([each], amount)
        }
        for invoice, weight in invoices.items():
            clues = suspect.clues | {Clue.INVOICE_NUMBER if invoice in named else Clue.SIMILAR_NUMBER: weight}
            if debts.fits([invoice], amount):
                clues[Clue.AMOUNT] = Weight.AMOUNT
            elif pays_named and invoice in named:
                clues[Clue.TOTAL_OF_INVOICES] = Weight.AMOUNT
            yield invoice, clues
        if by_amount is not None:
            if not any(debts.unpaid[each] == amount for each in invoices):
                yield by_amount, suspect.clues | {Clue.AMOUNT: Weight.AMOUNT}
        elif not pays_named and debts.is_total(customer_id, amount):
            yield None, suspect.clues | {Clue.TOTAL_OF_INVOICES: Weight.AMOUNT}
        elif suspect.clues and not invoices:
            yield None, suspect.clues


def _best_first(candidates: Iterable[Candidate]) -> list[Candidate]:
    return sorted(candidates, key=_SCORE, reverse=True)
