"""Giving open movements their place. Only what is sure is posted; the rest get suggestions."""

from collections.abc import Collection, Iterable, Sequence
from datetime import date
from decimal import Decimal
from operator import attrgetter
from typing import NamedTuple

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet

from billing.models import Debit, Link, Movement, Payment, Reversal, Suggestion
from billing.rules.duplicates import NEAR_DAYS
from billing.rules.matching import Candidate, Match, Portion
from billing.services.bank import debits, proceeds
from billing.services.bank.book import open_book
from billing.services.receivables import ledger
from billing.signals import balances_changed
from common.db.bulk import batched, fetch, grouped, id_list, insert, insert_values
from common.models import Counter, User
from common.speed import without_gc
from common.workdays import plus
from contracts.models import Customer


def lock_bank() -> None:
    """One change to the movements at a time. It comes before any customer's lock."""
    Counter.objects.select_for_update().get_or_create(series="BANK")


def unseen_payments() -> QuerySet[Payment]:
    """Money recorded by hand or from a table, which no movement has claimed yet."""
    claimed = Link.objects.filter(payment=OuterRef("pk"), undone_on=None)
    return Payment.objects.filter(~Exists(claimed), kind=Payment.Kind.MONEY, reversal=None)


def pay(
    sure: Iterable[tuple[Movement, Sequence[Portion]]],
    today: date,
    author: User | None = None,
    first: int = 1,
) -> None:
    """Make a payment of each portion of these credits, numbered within its movement from `first`."""
    made = [
        (movement.pk, _payment(movement, position, portion, author))
        for movement, portions in sure
        for position, portion in enumerate(portions, first)
    ]
    ledger.post_payments([payment for _pk, payment in made], today)
    names = ("movement_id", "payment_id", "made_the_payment", "took_it_back")
    insert_values(Link, names, ((pk, payment.pk, True, False) for pk, payment in made))


def _payment(movement: Movement, position: int, portion: Portion, author: User | None) -> Payment:
    return Payment(
        reference=f"BANCA-{movement.pk}-{position}",
        customer_id=portion.customer_id,
        invoice_id=portion.invoice_id,
        paid_on=movement.booked_on,
        amount=portion.amount,
        author_id=author.pk if author else None,
    )


@transaction.atomic
def match_open(today: date) -> None:
    """Invoices and customers may have arrived since these movements did."""
    lock_bank()
    match(list(Movement.objects.filter(state=Movement.State.OPEN).order_by("booked_on", "pk")), today)


@without_gc()
def match(movements: Sequence[Movement], today: date, among: Collection[int] | None = None) -> None:
    """The caller holds the bank's lock. `among` is for movements that a person must decide."""
    if movements:
        _Matcher(movements, today, among).run()


class _Unseen(NamedTuple):
    pk: int
    reference: str
    customer_id: int
    paid_on: date
    amount: Decimal


class _Matcher:
    def __init__(self, movements: Sequence[Movement], today: date, among: Collection[int] | None) -> None:
        self.movements = movements
        self.among = among
        self.today = today
        self.sure: list[tuple[Movement, Sequence[Portion]]] = []
        self.links: list[Link] = []  # to payments that are already recorded
        self.doubts: list[tuple[int, Candidate]] = []  # by the movement's id

    def run(self) -> None:
        automatic = [each for each in self.movements if each.is_automatic]
        self.debits = dict(proceeds.own_debits(automatic))
        self.batches = dict(proceeds.batch_totals([each for each in automatic if each.amount > 0]))
        ours = {each.pk for each in (*self.debits, *self.batches)}
        matches = self._read([each for each in self.movements if each.amount > 0 and each.pk not in ours])
        suggested = Suggestion.objects.values_list("customer_id", flat=True)
        doubted = set(fetch(suggested, "movement_id", (each.pk for each in self.movements)))

        self._lock_customers(matches, doubted)
        self._direct_debits()
        self._credits(matches)
        self._post(replacing=bool(doubted))
        self._returns()
        self._save()
        doubted.update(candidate.customer_id for _pk, candidate in self.doubts)
        paid = {portion.customer_id for _movement, portions in self.sure for portion in portions}
        balances_changed.send(Movement, customer_ids=doubted - paid, today=self.today)

    def _read(self, credits: Sequence[Movement]) -> list[tuple[Movement, Match]]:
        if not credits:
            return []
        book, matches = open_book(self.today, self.among), []
        for each in credits:
            found = book.match(each.amount, each.text, each.counterparty, each.iban, each.end_to_end_id)
            book.settle(found.sure)
            matches.append((each, found))
        return matches

    def _lock_customers(self, matches: list[tuple[Movement, Match]], doubted: set[int]) -> None:
        """All at once and in order, as the daily run takes them."""
        in_batches = Debit.objects.filter(batch__in=self.batches.values())
        Customer.objects.lock(
            {
                *doubted,
                *(each.customer_id for _, found in matches for each in found.candidates),
                *(each.customer_id for _, found in matches for each in found.sure),
                *(debit.mandate.customer_id for debit in self.debits.values()),
                *in_batches.values_list("mandate__customer_id", flat=True),
            }
        )

    def _direct_debits(self) -> None:
        """Our own collections are paid by their batch, so their movements only confirm them."""
        for movement, batch in self.batches.items():
            debits.collect(batch.debits.all(), self.today)
            movement.state, movement.debit_batch = Movement.State.MATCHED, batch
        # A return, too, shows that its debit was collected.
        movements = grouped(self.debits, lambda movement: self.debits[movement].pk)
        for ids in batched(movements):
            debits.collect(Debit.objects.filter(pk__in=ids), self.today)
            for debit in Debit.objects.filter(pk__in=ids):
                for movement in movements[debit.pk]:
                    self.debits[movement] = debit
                    movement.state, movement.debit_batch_id = Movement.State.MATCHED, debit.batch_id
                    if debit.payment_id and movement.amount > 0:
                        self.links.append(
                            Link(movement=movement, payment_id=debit.payment_id, made_the_payment=False)
                        )

    def _credits(self, matches: list[tuple[Movement, Match]]) -> None:
        if not matches:
            return
        # Read under the customers' lock: someone may have typed one of these payments a moment ago.
        days = [movement.booked_on for movement, _ in matches]
        near = (plus(min(days), -NEAR_DAYS), plus(max(days), NEAR_DAYS))
        self.claimed = {link.payment_id for link in self.links}
        columns = unseen_payments().filter(paid_on__range=near).values_list(*_Unseen._fields)
        unseen = [_Unseen(*row) for row in columns.iterator()]
        self.unseen_by_reference = {payment.reference: payment for payment in unseen}
        self.unseen_by_customer = grouped(unseen, lambda payment: payment.customer_id)
        for movement, found in matches:
            self._credit(movement, found)

    def _credit(self, movement: Movement, found: Match) -> None:
        def fits(payment: _Unseen) -> bool:
            is_near = abs((payment.paid_on - movement.booked_on).days) <= NEAR_DAYS
            return is_near and payment.amount == movement.amount and payment.pk not in self.claimed

        quoted = map(self.unseen_by_reference.get, (movement.reference, movement.end_to_end_id))
        named = [payment for payment in quoted if payment and fits(payment)]
        may_be_recorded = any(
            fits(payment)
            for each in found.sure
            for payment in self.unseen_by_customer.get(each.customer_id, ())
        )
        if movement.is_automatic and named:
            self.claimed.add(named[0].pk)
            self.links.append(Link(movement=movement, payment_id=named[0].pk, made_the_payment=False))
            movement.state = Movement.State.MATCHED
        elif movement.is_automatic and found.sure and not may_be_recorded:
            self.sure.append((movement, found.sure))
            movement.state = Movement.State.MATCHED
        else:
            self.doubts += [(movement.pk, each) for each in found.candidates]

    def _post(self, *, replacing: bool) -> None:
        # Suggestions first: a payment makes the cases react, and they must see the doubts as they now stand.
        if replacing:
            for ids in batched(movement.pk for movement in self.movements):
                Suggestion.objects.filter(movement_id__in=id_list(ids)).delete()
        rows = ((pk, *candidate) for pk, candidate in self.doubts)
        insert_values(Suggestion, ("movement_id", *Candidate._fields), rows)
        pay(self.sure, self.today)
        insert(self.links)

    def _returns(self) -> None:
        """Each reopens its invoice, unless the bank's report has already done so."""
        returns = {movement: debit for movement, debit in self.debits.items() if movement.amount < 0}
        if not returns:
            return
        paid = {movement: debit.payment_id for movement, debit in returns.items() if debit.payment_id}
        gone = {each.payment_id for each in fetch(Reversal.objects.all(), "payment_id", paid.values())}
        debits.fail_each({debit.pk: each.return_reason for each, debit in returns.items()}, self.today)
        insert(
            Link(movement=movement, payment_id=pk, made_the_payment=False, took_it_back=pk not in gone)
            for movement, pk in paid.items()
        )

    def _save(self) -> None:
        matched = (each for each in self.movements if each.state == Movement.State.MATCHED)
        for batch_id, movements in grouped(matched, attrgetter("debit_batch_id")).items():
            for ids in batched(each.pk for each in movements):
                rows = Movement.objects.filter(pk__in=id_list(ids))
                rows.update(state=Movement.State.MATCHED, debit_batch=batch_id)
