"""What a person decides about a movement, and how they take it back."""

from collections.abc import Sequence
from datetime import date

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from billing.models import Debit, DebitBatch, Invoice, Link, Movement, Payment
from billing.rules.duplicates import NEAR_DAYS
from billing.rules.matching import Portion
from billing.services.bank import automatch, book, debits, proceeds
from billing.services.receivables import ledger
from billing.signals import balances_changed
from common.errors import Refusal
from common.models import User
from common.models.fields import money_sum
from common.money import ZERO, format_euros, total
from common.workdays import plus
from contracts.models import Customer

State = Movement.State

# A debtor can take a direct debit back for eight weeks, and for 13 months if there was no mandate.
RETURN_DAYS = 400


def already_recorded(movement: Movement) -> QuerySet[Payment]:
    """Payments that may be this very credit, recorded before the statement came."""
    near = (plus(movement.booked_on, -NEAR_DAYS), plus(movement.booked_on, NEAR_DAYS))
    return (
        automatch.unseen_payments()
        .filter(amount=movement.amount, paid_on__range=near)
        .select_related("customer")
    )


def returnable(movement: Movement) -> QuerySet[Payment]:
    """Payments that this debit on the account may be taking back."""
    earlier = (plus(movement.booked_on, -RETURN_DAYS), movement.booked_on)
    payments = Payment.objects.filter(kind=Payment.Kind.MONEY, reversal=None, paid_on__range=earlier)
    return payments.filter(amount=-movement.amount).select_related("customer").order_by("-paid_on")


def invoices_that_add_up(movement: Movement) -> list[Invoice]:
    """The likeliest suggested invoices, if several of them together make exactly the amount."""
    invoices: list[Invoice] = []
    for suggestion in movement.suggestions.select_related("invoice"):
        if suggestion.invoice and suggestion.invoice.unpaid:
            invoices.append(suggestion.invoice)
            if total(invoice.unpaid for invoice in invoices) == movement.amount:
                return invoices if len(invoices) > 1 else []
    return []


def _take(
    movement: Movement, state: Movement.State, author: User, also: Sequence[int] = (), note: str = ""
) -> set[int]:
    """Decide an open movement. Returns the customers whom it no longer holds back, all locked."""
    automatch.lock_bank()
    if not Movement.objects.filter(pk=movement.pk, state=State.OPEN).update(
        state=state, decider=author, note=note
    ):
        raise Refusal(_("This movement has already been decided."))
    freed = set(movement.suggestions.values_list("customer_id", flat=True))
    Customer.objects.lock([*freed, *also])
    movement.suggestions.all().delete()
    return freed


@transaction.atomic
def assign(movement: Movement, portions: Sequence[Portion], today: date, author: User) -> None:
    """Give a credit to one customer, or split it among several. Every cent must go somewhere."""
    given = total(portion.amount for portion in portions)
    if movement.amount < 0 or given != movement.amount or any(portion.amount <= 0 for portion in portions):
        values = {"given": format_euros(given), "amount": format_euros(movement.amount)}
        raise Refusal(_("The parts add up to %(given)s, and the movement is of %(amount)s.") % values)
    for portion in portions:
        theirs = Invoice.objects.filter(pk=portion.invoice_id or 0, contract__customer_id=portion.customer_id)
        if portion.invoice_id and not theirs.exists():
            raise Refusal(_("That invoice belongs to another customer."))
    freed = _take(movement, State.MATCHED, author, [portion.customer_id for portion in portions])
    automatch.pay([(movement, portions)], today, author, first=movement.links.count() + 1)
    balances_changed.send(Movement, customer_ids=freed, today=today)


@transaction.atomic
def identify(movement: Movement, payment: Payment, today: date, author: User) -> None:
    """A credit is a payment that we already have; a debit takes one back."""
    freed = _take(movement, State.MATCHED, author, [payment.customer_id])
    fits = already_recorded(movement) if movement.amount > 0 else returnable(movement)
    if not fits.filter(pk=payment.pk).exists():
        raise Refusal(_("That payment does not fit this movement any more."))
    Link.objects.create(
        movement=movement, payment=payment, made_the_payment=False, took_it_back=movement.amount < 0
    )
    if movement.amount < 0 and not debits.fail(
        Debit.objects.filter(payment=payment), movement.return_reason, today, author
    ):
        ledger.take_back([(payment, str(movement)[:300])], today, author)
    balances_changed.send(Movement, customer_ids=freed, today=today)


@transaction.atomic
def confirm_batch(movement: Movement, batch: DebitBatch, today: date, author: User) -> None:
    """A credit is the proceeds of a direct-debit batch, whose debits pay their invoices by themselves."""
    debtors = list(batch.debits.values_list("mandate__customer_id", flat=True))
    freed = _take(movement, State.MATCHED, author, debtors)
    left = batch.amount - batch.movements.filter(amount__gt=0).aggregate(sum=money_sum("amount"))["sum"]
    if not 0 < movement.amount <= left:
        message = _("Only %(amount)s of batch %(number)s is still to be credited, so this is other money.")
        raise Refusal(message % {"amount": format_euros(max(left, ZERO)), "number": batch.number})
    Movement.objects.filter(pk=movement.pk).update(debit_batch=batch)
    debits.collect(batch.debits.all(), today)
    balances_changed.send(Movement, customer_ids=freed, today=today)


@transaction.atomic
def confirm_return(movement: Movement, batch: DebitBatch, today: date, author: User) -> None:
    """A debit on the account takes back what a batch's rejected debits brought. The ledger knows already."""
    freed = _take(movement, State.MATCHED, author)
    if movement.amount > 0 or not proceeds.unreturned(DebitBatch.objects.filter(pk=batch.pk)):
        raise Refusal(_("The bank has nothing to take back from batch %(number)s.") % {"number": batch})
    Movement.objects.filter(pk=movement.pk).update(debit_batch=batch)
    balances_changed.send(Movement, customer_ids=freed, today=today)


@transaction.atomic
def set_aside(movement: Movement, reason: str, today: date, author: User) -> None:
    """It is no customer's money. It stays on record, and can be opened again."""
    freed = _take(movement, State.SET_ASIDE, author, note=reason)
    balances_changed.send(Movement, customer_ids=freed, today=today)


@transaction.atomic
def undo(movement: Movement, reason: str, today: date, author: User) -> None:
    """Open a movement again. The payments that it made are reversed, never deleted."""
    automatch.lock_bank()
    movement.refresh_from_db()
    if movement.state == State.OPEN:
        raise Refusal(_("This movement is already waiting for a decision."))
    standing = movement.links.filter(undone_on=None)
    # Whoever it will be suggested for too: taking their locks later would take them out of order.
    locked = {*standing.values_list("payment__customer_id", flat=True), *book.shortlist(movement)}
    Customer.objects.lock(locked)
    for link in standing.select_related("payment__reversal"):
        if link.took_it_back:
            _restore(link.payment, today, author)
        elif movement.amount > 0 and (
            back := link.payment.links.filter(took_it_back=True, undone_on=None).first()
        ):
            message = _("This money went back with the movement of %(name)s. Undo that one first.")
            raise Refusal(message % {"name": back.movement})
        elif link.made_the_payment and not hasattr(link.payment, "reversal"):
            ledger.reverse_payment(link.payment, reason, today, author)
    movement.links.filter(undone_on=None).update(undone_on=today)
    movement.state, movement.decider, movement.note, movement.debit_batch = State.OPEN, author, reason, None
    movement.save(update_fields=["state", "decider", "note", "debit_batch"])
    automatch.match([movement], today, among=locked)


def _restore(payment: Payment, today: date, author: User) -> None:
    """The copy takes the payment's place with its credit and its debit, so that it too counts only once."""
    copy = ledger.restore_payment(payment, today, author)
    credits = payment.links.filter(undone_on=None, movement__amount__gt=0)
    for link in credits:
        Link.objects.create(
            movement_id=link.movement_id, payment=copy, made_the_payment=link.made_the_payment
        )
    credits.update(undone_on=today)
    Debit.objects.filter(payment=payment).update(payment=copy, state=Debit.State.COLLECTED, failure="")


@transaction.atomic
def reverse_by_hand(payment: Payment, reason: str, today: date, author: User) -> None:
    """Money that a statement shows is still in the account, and must not be left belonging to nobody."""
    Customer.objects.lock([payment.customer_id])
    if link := payment.links.filter(undone_on=None, movement__amount__gt=0, payment__reversal=None).first():
        message = _(
            "This payment is the bank movement of %(name)s. Undo that movement or, "
            "if the money went back, match the return to this payment."
        )
        raise Refusal(message % {"name": link.movement})
    ledger.reverse_payment(payment, reason, today, author)
