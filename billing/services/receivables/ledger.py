"""The only code that writes to the ledger. Rows are added, and the cached balances derived again."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from operator import attrgetter
from typing import Any

from django.db import transaction
from django.db.models import F
from django.utils.translation import gettext as _

from billing.models import REFUNDED, UNPAID_SUPPLY, Adjustment, Allocation, Invoice, Item, Payment, Reversal
from billing.rules.allocation import Credit, Owed, Part, Share, allocate
from billing.signals import balances_changed, settled
from common.db.bulk import batched, fetch, grouped, id_list, insert, insert_values
from common.errors import Refusal
from common.models import User
from common.models.fields import money, sum_of
from common.money import ZERO
from contracts.models import Commodity, Contract, Customer


def invoice_balances() -> dict[str, Any]:
    """Each cached field of an invoice, as an expression over the ledger."""
    paid = Allocation.objects.all()
    return {
        "unpaid": money(F("total") - sum_of(paid, "invoice")),
        "unpaid_tv_licence": money(F("tv_licence") - sum_of(paid.filter(part=Part.TV_LICENCE), "invoice")),
        "unpaid_extras": money(F("extras") - sum_of(paid.filter(part=Part.EXTRAS), "invoice")),
    }


def payment_balance() -> Any:
    reversed_ = sum_of(Reversal.objects.all(), "payment", "payment__amount")
    refunded = sum_of(Adjustment.objects.filter(REFUNDED, payment__reversal=None), "payment")
    return money(F("amount") - reversed_ - refunded - sum_of(Allocation.objects.all(), "payment"))


@transaction.atomic
def post(invoices: Sequence[Invoice], payments: Sequence[Payment], today: date) -> None:
    """Add charges and credits, and set each customer's credits against their debts."""
    customer_ids = {invoice.contract.customer_id for invoice in invoices}
    customer_ids |= {payment.customer_id for payment in payments}
    Customer.objects.lock(customer_ids)
    for invoice in invoices:
        invoice.unpaid = invoice.total
        invoice.unpaid_tv_licence = invoice.tv_licence
        invoice.unpaid_extras = invoice.extras
    # Most are spent at once, and so are stored as they will end up. `settle` puts the others right.
    for payment in payments:
        payment.unallocated = ZERO
    insert(invoices)
    insert(payments)
    settle(customer_ids, today, payments)


def post_invoices(invoices: Sequence[Invoice], today: date) -> None:
    post(invoices, [], today)


def post_payments(payments: Sequence[Payment], today: date) -> None:
    post([], payments, today)


@transaction.atomic
def record_payment(payment: Payment, today: date) -> None:
    """One payment, typed by a person."""
    Customer.objects.lock([payment.customer_id])
    if payment.paid_on > today:
        raise Refusal(_("A payment can't be dated in the future."))
    if payment.invoice and payment.invoice.contract.customer_id != payment.customer_id:
        raise Refusal(_("Invoice %(number)s belongs to another customer.") % {"number": payment.invoice})
    if Payment.objects.filter(reference=payment.reference).exists():
        message = _("A payment with the reference %(reference)s is already recorded.")
        raise Refusal(message % {"reference": payment.reference})
    post_payments([payment], today)


@transaction.atomic
def reverse_payment(payment: Payment, reason: str, today: date, author: User | None = None) -> None:
    """Take a payment back, which reopens what it paid."""
    Customer.objects.lock([payment.customer_id])
    if Reversal.objects.filter(payment=payment).exists():
        raise Refusal(_("This payment has already been reversed."))
    if hasattr(payment, "bill"):
        raise Refusal(_("This credit is an issued bill or credit note, so it can't be reversed."))
    cancels_a_deposit = (
        payment.kind == Payment.Kind.CREDIT_NOTE and payment.invoice and payment.invoice.is_deposit
    )
    if cancels_a_deposit or hasattr(payment, "deposit_return"):
        raise Refusal(
            _("This credit returns or cancels a deposit, so it can't be reversed. Ask for a new one.")
        )
    if payment.adjustments.filter(REFUNDED).exists():
        raise Refusal(_("Part of this payment has been refunded, so it can't be reversed."))
    take_back([(payment, reason)], today, author)


@transaction.atomic
def take_back(payments: Sequence[tuple[Payment, str]], today: date, author: User | None = None) -> None:
    """Reverse payments, each with its reason. The bank does not ask first, so nothing here is refused."""
    customer_ids = {payment.customer_id for payment, _reason in payments}
    Customer.objects.lock(customer_ids)
    ids = [payment.pk for payment, _reason in payments]
    insert(
        Reversal(payment=payment, reversed_on=today, reason=reason, author=author)
        for payment, reason in payments
    )
    standing = Allocation.objects.filter(amount__gt=0, undone_by=None).order_by("pk")
    shares = fetch(standing, "payment_id", ids)
    # A cancelled bill must not be owed again, so its credit note comes back from what it paid in its place.
    of_notes = standing.exclude(payment__bill__cancels=None).exclude(invoice=F("payment__invoice"))
    shares += fetch(of_notes, "payment__invoice_id", (share.invoice_id for share in shares))
    insert(
        Allocation(
            payment_id=share.payment_id,
            invoice_id=share.invoice_id,
            part=share.part,
            amount=-share.amount,
            made_on=today,
            undoes=share,
        )
        for share in shares
    )
    _refresh_invoices({share.invoice_id for share in shares})
    refresh_payments({*ids, *(share.payment_id for share in shares)})
    for refund in fetch(Adjustment.objects.filter(REFUNDED), "payment_id", ids):
        _recover(refund, today)
    for payment, _reason in payments:
        if payment.kind in (Payment.Kind.DEPOSIT, Payment.Kind.GUARANTEE) and payment.invoice:
            contract = Contract.objects.get(pk=payment.invoice.contract_id)
            setattr(contract, payment.kind, getattr(contract, payment.kind) + payment.amount)
            contract.save(update_fields=[payment.kind])
    settle(customer_ids, today)


def _recover(refund: Adjustment, today: date) -> None:
    """The customer has had this money twice, from us and from the bank, so it goes on their next bill."""
    if contract := Contract.objects.filter(customer=refund.customer_id).order_by("starts_on", "pk").last():
        Item.objects.create(
            contract=contract,
            kind=Item.Kind.REFUND_RECOVERY,
            amount=refund.amount,
            arose_on=today,
            about=str(refund.payment),
            cause=f"refund:{refund.pk}",
        )


def restore_payment(payment: Payment, today: date, author: User | None = None) -> Payment:
    """A reversal was a mistake. It stands, and the same money is entered again with its old date."""
    copy = Payment(
        reference=f"RIPRISTINO-{payment.pk}",
        customer_id=payment.customer_id,
        invoice_id=payment.invoice_id,
        paid_on=payment.paid_on,
        amount=payment.amount,
        author=author,
    )
    record_payment(copy, today)
    return copy


def settle(customer_ids: set[int], today: date, just_posted: Sequence[Payment] = ()) -> None:
    """Set whatever credit these customers have against whatever they owe. The caller holds their lock."""
    posted = grouped(just_posted, attrgetter("customer_id"))
    for batch in batched(sorted(customer_ids), 1000):
        if credits := _credits(batch, [payment for pk in batch for payment in posted.get(pk, ())]):
            debts = _debts(credits)
            shares = [share for pk, own in credits.items() for share in allocate(own, debts[pk], today)]
            insert_values(Allocation, (*Share._fields, "made_on"), ((*share, today) for share in shares))
            _refresh_invoices({share.invoice_id for share in shares})
            refresh_payments(credit.payment_id for own in credits.values() for credit in own)
    settled.send(Payment, customer_ids=customer_ids, today=today)
    balances_changed.send(Payment, customer_ids=customer_ids, today=today)


def _credits(customer_ids: Iterable[int], just_posted: Iterable[Payment]) -> dict[int, list[Credit]]:
    """By customer, oldest first."""
    earlier = Payment.objects.filter(customer_id__in=id_list(customer_ids), unallocated__gt=0)
    rows = [
        *earlier.values_list("paid_on", "pk", "customer_id", "unallocated", "invoice_id"),
        *((each.paid_on, each.pk, each.customer_id, each.amount, each.invoice_id) for each in just_posted),
    ]
    credits = defaultdict(list)
    for _paid_on, pk, customer_id, amount, invoice_id in sorted(rows):
        credits[customer_id].append(Credit(pk, amount, invoice_id))
    return credits


def _debts(customer_ids: Iterable[int]) -> dict[int, list[Owed]]:
    debts: dict[int, list[Owed]] = {customer_id: [] for customer_id in customer_ids}
    parts: dict[Part, Any] = {
        Part.SUPPLY: UNPAID_SUPPLY,
        Part.TV_LICENCE: "unpaid_tv_licence",
        Part.EXTRAS: "unpaid_extras",
    }
    invoices = Invoice.objects.filter(contract__customer_id__in=id_list(debts), unpaid__gt=0).values_list(
        "contract__customer_id", "pk", "due_on", "contract__point__commodity", *parts.values()
    )
    for customer_id, pk, due_on, commodity, *amounts in invoices:
        debts[customer_id] += [
            Owed(pk, part, amount, due_on, commodity == Commodity.GAS)
            for part, amount in zip(parts, amounts, strict=True)
            if amount
        ]
    return debts


def _refresh_invoices(invoice_ids: Iterable[int]) -> None:
    for batch in batched(invoice_ids):
        Invoice.objects.filter(pk__in=id_list(batch)).update(**invoice_balances(), interest_pending=True)


def refresh_payments(payment_ids: Iterable[int]) -> None:
    for batch in batched(payment_ids):
        stale = Payment.objects.filter(pk__in=id_list(batch)).exclude(unallocated=payment_balance())
        stale.update(unallocated=payment_balance())
