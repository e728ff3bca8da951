"""Giving open movements their place. Only what is sure is posted; the rest get suggestions."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet

from billing.models import Debit, DebitBatch, Link, Movement, Payment, Reversal, Suggestion
from billing.rules.matching import Book, Match, Portion
from billing.services.bank import debits
from billing.services.bank.book import open_book
from billing.services.receivables import ledger
from billing.signals import balances_changed
from common.bulk import batched, fetch, grouped, insert, save_all
from common.models import Counter, User
from common.models.fields import money_sum
from common.speed import id_list, without_gc
from common.workdays import plus
from contracts.models import Customer

# How far apart a movement and a payment recorded by hand, or a batch's day, can be and still be one thing.
NEAR_DAYS = 7

_BATCH_NUMBER = re.compile(r"SDD-\d{4}-\d{6}(?!-\d)")
_SAYS_DIRECT_DEBIT = re.compile(r"\b(SDD|RID|direct debit|addebit[oi] dirett[oi])\b", re.IGNORECASE)


def lock_bank() -> None:
    """One change to the movements at a time. It comes before any customer's lock."""
    Counter.objects.select_for_update().get_or_create(series="BANK")


def unseen_payments() -> QuerySet[Payment]:
    """Money recorded by hand or from a table, which no movement has claimed yet."""
    claimed = Link.objects.filter(payment=OuterRef("pk"), undone_on=None)
    return Payment.objects.filter(~Exists(claimed), kind=Payment.Kind.MONEY, reversal=None)


def payments_for(
    movement: Movement, portions: Sequence[Portion], author: User | None, first: int = 1
) -> list[Link]:
    return [
        Link(
            movement_id=movement.pk,
            made_the_payment=True,
            payment=Payment(
                reference=f"BANCA-{movement.pk}-{position}",
                customer_id=portion.customer_id,
                invoice_id=portion.invoice_id,
                paid_on=movement.booked_on,
                amount=portion.amount,
                author=author,
            ),
        )
        for position, portion in enumerate(portions, first)
    ]


@transaction.atomic
def match_open(today: date) -> None:
    """Invoices and customers may have arrived since these movements did."""
    lock_bank()
    match(list(Movement.objects.filter(state=Movement.State.OPEN).order_by("booked_on", "pk")), today)


@without_gc()
def match(movements: Sequence[Movement], today: date, among: Collection[int] | None = None) -> None:
    """The caller holds the bank's lock. With `among`, only those are suggested, and none is sure."""
    if movements:
        _Matcher(movements, today, among).run()


def suspects(movement: Movement, today: date) -> set[int]:
    """The customers whose money it may be."""
    if movement.amount < 0:
        return set()
    return {each.customer_id for each in _look_up(open_book(today), movement).candidates}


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
        self.links: list[Link] = []
        self.suggestions: list[Suggestion] = []

    def run(self) -> None:
        automatic = [each for each in self.movements if each.is_automatic]
        self.debits = dict(_own_debits(automatic))
        self.batches = dict(_batch_totals([each for each in automatic if each.amount > 0]))
        credits = [each for each in self.movements if each.amount > 0]
        matches = self._read(
            [each for each in credits if each not in self.batches and each not in self.debits]
        )

        self._lock_customers(matches)
        self._direct_debits()
        self._credits(matches)
        self._post()
        self._returns()
        self._save()

    def _read(self, credits: Sequence[Movement]) -> list[tuple[Movement, Match]]:
        if not credits:
            return []
        book = open_book(self.today)
        return [(movement, self._narrowed(_look_up(book, movement))) for movement in credits]

    def _narrowed(self, found: Match) -> Match:
        if self.among is None:
            return found
        candidates = tuple(each for each in found.candidates if each.customer_id in self.among)
        return replace(found, sure=(), candidates=candidates)

    def _lock_customers(self, matches: list[tuple[Movement, Match]]) -> None:
        """All at once and in order, as the daily run takes them."""
        before = fetch(Suggestion.objects.all(), "movement_id", (movement.pk for movement in self.movements))
        self.touched = {each.customer_id for each in before}
        self.touched |= {each.customer_id for _, found in matches for each in found.candidates}
        self.touched |= {each.customer_id for _, found in matches for each in found.sure}
        batched_debits = Debit.objects.filter(batch__in=self.batches.values())
        Customer.objects.lock(
            {
                *self.touched,
                *(debit.mandate.customer_id for debit in self.debits.values()),
                *batched_debits.values_list("mandate__customer_id", flat=True),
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
            self.links += payments_for(movement, found.sure, None)
            movement.state = Movement.State.MATCHED
        else:
            self.suggestions += [
                Suggestion(
                    movement_id=movement.pk,
                    customer_id=each.customer_id,
                    invoice_id=each.invoice_id,
                    score=each.score,
                    clues=list(each.clues),
                )
                for each in found.candidates
            ]

    def _post(self) -> None:
        # Suggestions first: a payment makes the cases react, and they must see the doubts as they now stand.
        for ids in batched(movement.pk for movement in self.movements):
            Suggestion.objects.filter(movement_id__in=id_list(ids)).delete()
        insert(self.suggestions)
        ledger.post_payments([link.payment for link in self.links if link.made_the_payment], self.today)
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
        save_all(
            [each for each in self.movements if each.state != Movement.State.OPEN], ["state", "debit_batch"]
        )
        posted = {link.payment.customer_id for link in self.links if link.made_the_payment}
        balances_changed.send(Movement, customer_ids=self.touched - posted, today=self.today)


def _look_up(book: Book, movement: Movement) -> Match:
    found = book.match(
        movement.amount, movement.text, movement.counterparty, movement.iban, movement.end_to_end_id
    )
    book.settle(found.sure)
    return found


def _own_debits(movements: Sequence[Movement]) -> Iterator[tuple[Movement, Debit]]:
    """Credits that are one of our debits, and returns that name one, with or without the bank's fee.

    A debit comes in once and goes back once. Another movement with its id is other money.
    """
    ids = {movement.end_to_end_id for movement in movements if movement.end_to_end_id}
    ours = {
        each.end_to_end_id: each
        for each in fetch(Debit.objects.select_related("mandate"), "end_to_end_id", ids)
    }
    seen = set()
    for batch in batched(ours):
        matched = Movement.objects.filter(end_to_end_id__in=batch, debit_batch__isnull=False)
        linked = Link.objects.filter(payment__debit__end_to_end_id__in=batch, undone_on=None)
        for rows in (
            matched.values_list("end_to_end_id", "amount"),
            linked.values_list("payment__debit__end_to_end_id", "movement__amount"),
        ):
            seen |= {(name, amount > 0) for name, amount in rows}
    for movement in movements:
        debit, key = ours.get(movement.end_to_end_id), (movement.end_to_end_id, movement.amount > 0)
        if (
            debit
            and key not in seen
            and (debit.amount == movement.amount or debit.amount <= -movement.amount)
        ):
            seen.add(key)
            yield movement, debit


def _batch_totals(credits: Sequence[Movement]) -> Iterator[tuple[Movement, DebitBatch]]:
    """Credits that are a whole batch not yet credited: all its debits, or all but those rejected."""
    confirmed = Movement.objects.filter(debit_batch=OuterRef("pk"), amount__gt=0)
    standing = money_sum("debits__amount", filter=~Q(debits__state=Debit.State.FAILED))
    batches = list(DebitBatch.objects.filter(~Exists(confirmed)).annotate(standing=standing))
    for movement in credits if batches else ():
        names = {movement.batch_id, *_BATCH_NUMBER.findall(f"{movement.text} {movement.end_to_end_id}")}
        for batch in batches:
            is_near = 0 <= (movement.booked_on - batch.collect_on).days <= NEAR_DAYS
            says_so = batch.number in names or (is_near and _SAYS_DIRECT_DEBIT.search(movement.text))
            if says_so and movement.amount in (batch.amount, batch.standing):
                batches.remove(batch)
                yield movement, batch
                break
