"""Weighs what was found in one payment: who may have paid, and whether that is beyond doubt."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import islice

from billing.rules.matching.debts import Debts
from billing.rules.matching.records import Candidate, Clue, Mention, Portion, Weight

MOST_CANDIDATES = 10

_ORDER = {clue: position for position, clue in enumerate(Clue)}
_WHO = {Clue.NAME, Clue.IBAN}


@dataclass(slots=True)
class Suspect:
    """What points at one customer."""

    clues: dict[Clue, Weight] = field(default_factory=dict)
    invoices: dict[int, Weight] = field(default_factory=dict)
    is_guess: bool = True
    owes_amount: bool = False

    @property
    def is_quoted(self) -> bool:
        """Whether some number or code in the text is theirs, or nearly."""
        return bool(self.invoices) or not self.clues.keys() <= _WHO

    @property
    def is_plausible(self) -> bool:
        return not self.is_guess or self.owes_amount or (self.is_quoted and Clue.NAME in self.clues)


class Evidence:
    def __init__(self, amount: Decimal, debts: Debts, resembles: Callable[[int], bool] | None) -> None:
        """`resembles` says if a customer's name is like the payer's. It is None when the bank gave none."""
        self.amount = amount
        self.debts = debts
        self.resembles = resembles
        self.firm: list[Mention] = []
        self.suspects: dict[int, Suspect] = {}

    def add(self, mentions: Iterable[Mention]) -> None:
        for mention in mentions:
            weight = mention.weight
            if mention.is_firm:
                self.firm.append(mention)
            for clue, customer_id, invoice_id, _ in mention.targets:
                if mention.is_guess and not self._bears_out(customer_id):
                    continue
                suspect = self._suspect(customer_id)
                suspect.is_guess &= mention.is_guess
                if invoice_id is not None:
                    suspect.invoices[invoice_id] = max(weight, suspect.invoices.get(invoice_id, weight))
                    continue
                if weight is Weight.HINT and clue is not Clue.NAME:
                    clue = Clue.SIMILAR_NUMBER
                suspect.clues[clue] = max(weight, suspect.clues.get(clue, weight))

    def _bears_out(self, customer_id: int) -> bool:
        return (
            customer_id in self.suspects
            or self.debts.owes(customer_id, self.amount)
            or self._is_like_payer(customer_id)
        )

    def _is_like_payer(self, customer_id: int) -> bool:
        return self.resembles is not None and self.resembles(customer_id)

    def _suspect(self, customer_id: int) -> Suspect:
        if customer_id not in self.suspects:
            suspect = self.suspects[customer_id] = Suspect(
                owes_amount=self.debts.owes(customer_id, self.amount)
            )
            if self._is_like_payer(customer_id):
                suspect.clues[Clue.NAME] = Weight.HINT
        return self.suspects[customer_id]

    def add_those_owing_the_amount(self) -> None:
        for customer_id in islice(self.debts.customers_owing(self.amount), 3 * MOST_CANDIDATES):
            self._suspect(customer_id)

    def agreed_customer(self) -> int | None:
        """The one customer that every firm clue allows."""
        if not self.firm:
            return None
        customers = set.intersection(*(mention.customers for mention in self.firm))
        return customers.pop() if len(customers) == 1 else None

    def named_invoices(self, customer_id: int) -> list[int]:
        """Oldest first. A number that fits two of the customer's invoices needs the amount to choose."""
        named = set()
        for mention in self.firm:
            ids = [each.invoice_id for each in mention.targets if each.customer_id == customer_id]
            choices = [each for each in ids if each is not None]
            if len(choices) > 1:
                choices = [each for each in choices if self.debts.unpaid[each] == self.amount][:1]
            named.update(choices)
        return sorted(named, key=self.debts.oldest_first)

    def amount_agrees(self, customer_id: int) -> bool:
        if named := self.named_invoices(customer_id):
            return self.debts.fits(named, self.amount)
        return self.debts.owes(customer_id, self.amount) or self.debts.is_total(customer_id, self.amount)

    def is_conclusive(self) -> bool:
        """Whether the amount agrees too, and the payer's name leaves no room for a slip."""
        customer_id = self.agreed_customer()
        if customer_id is None or not self.amount_agrees(customer_id):
            return False
        suspect = self.suspects[customer_id]
        return suspect.is_quoted and (Clue.NAME in suspect.clues or self.resembles is None)

    def sure_portions(self) -> tuple[Portion, ...]:
        customer_id = self.agreed_customer()
        if customer_id is None:
            return ()
        named, amount_agrees = self.named_invoices(customer_id), self.amount_agrees(customer_id)
        # A payment for a paid invoice was made twice, or was meant for another.
        if not all(self.debts.unpaid[each] for each in named):
            return ()
        if not self._is_enough(customer_id, amount_agrees) or self._has_rival(customer_id, amount_agrees):
            return ()
        return tuple(self._portions(customer_id, named))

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
        return bool(self.amount % 1) and len(list(islice(self.debts.customers_owing(self.amount), 2))) == 1

    def _portions(self, customer_id: int, named: list[int]) -> Iterator[Portion]:
        if not named:
            hinted = (
                each for each in self.suspects[customer_id].invoices if self.debts.unpaid[each] == self.amount
            )
            invoice_id = next(hinted, self.debts.invoice_for(customer_id, self.amount))
            yield Portion(customer_id, invoice_id, self.amount)
            return
        left = self.amount
        for invoice_id in named:
            share = left if invoice_id == named[-1] else min(left, self.debts.unpaid[invoice_id])
            if share:
                yield Portion(customer_id, invoice_id, share)
            left -= share

    def candidates(self) -> tuple[Candidate, ...]:
        """Where there are too many, each customer gets a place before any gets a second."""
        places = [
            (turn > 0, candidate)
            for customer_id, suspect in self.suspects.items()
            if suspect.is_plausible
            for turn, candidate in enumerate(sorted(self._candidates(customer_id, suspect), key=_best_first))
        ]
        places.sort(key=lambda place: (place[0], -place[1].score))
        return tuple(sorted((candidate for _, candidate in places[:MOST_CANDIDATES]), key=_best_first))

    def _candidates(self, customer_id: int, suspect: Suspect) -> Iterator[Candidate]:
        debts, amount = self.debts, self.amount
        by_amount = debts.invoice_for(customer_id, amount) if suspect.owes_amount else None
        named = [each for each, weight in suspect.invoices.items() if weight > Weight.HINT]
        pays_named = len(named) > 1 and debts.fits(named, amount)
        invoices = {
            each: weight
            for each, weight in suspect.invoices.items()
            if each in named or debts.unpaid[each] or debts.fits([each], amount)
        }
        for invoice_id, weight in invoices.items():
            clues = suspect.clues | {
                Clue.INVOICE_NUMBER if invoice_id in named else Clue.SIMILAR_NUMBER: weight
            }
            if debts.fits([invoice_id], amount):
                clues[Clue.AMOUNT] = Weight.AMOUNT
            elif pays_named and invoice_id in named:
                clues[Clue.TOTAL_OF_INVOICES] = Weight.AMOUNT
            yield _candidate(customer_id, invoice_id, clues)
        if by_amount is not None:
            if not any(debts.unpaid[each] == amount for each in invoices):
                yield _candidate(customer_id, by_amount, suspect.clues | {Clue.AMOUNT: Weight.AMOUNT})
        elif not pays_named and debts.is_total(customer_id, amount):
            yield _candidate(customer_id, None, suspect.clues | {Clue.TOTAL_OF_INVOICES: Weight.AMOUNT})
        elif suspect.clues and not invoices:
            yield _candidate(customer_id, None, suspect.clues)


def _candidate(customer_id: int, invoice_id: int | None, clues: dict[Clue, Weight]) -> Candidate:
    score = min(sum(clues.values()), 100)
    return Candidate(customer_id, invoice_id, score, tuple(sorted(clues, key=_ORDER.__getitem__)))


def _best_first(candidate: Candidate) -> int:
    return -candidate.score
