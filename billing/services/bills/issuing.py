"""Giving bills their numbers, and putting them in the ledger. The caller holds the customers' lock."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from django.db import transaction
from django.db.models import F
from django.utils.translation import gettext as _

from billing.models import Bill, Draft, Invoice, Item, Mandate, Payment
from billing.models.bill import stored
from billing.rules.bills import assembly
from billing.rules.bills.content import Content, Group
from billing.services.bills import gather
from billing.services.bolletta import delivery
from billing.services.receivables import interest, items, ledger
from common import clock
from common.db.bulk import fetch, insert, save_all
from common.db.history import Changes
from common.errors import Refusal
from common.models import Counter, User
from common.money import ZERO, to_cents, total
from contracts.models import Contract, Customer

BILLS, CREDIT_NOTES = "BOL", "NC"


def refuse_if_numbers_are_taken(today: date) -> None:
    """A year's series has six digits, and more once those run out."""
    for series in (f"{BILLS}-{today.year}-", f"{CREDIT_NOTES}-{today.year}-"):
        ours = f"^{series}[0-9]{{6,}}$"
        invoices = Invoice.objects.filter(bill=None, number__regex=ours)
        if clash := invoices.first() or Payment.objects.filter(bill=None, reference__regex=ours).first():
            message = _("The imported invoice %(number)s has a number of the series that our own bills use.")
            raise Refusal(message % {"number": clash})


def issue(drafts: Sequence[Draft], today: date, author: User | None) -> list[Bill]:
    bills = []
    for draft in drafts:
        assert draft.content
        bill = Bill(
            contract=draft.contract, run=draft.run, author=author, approved_by_id=draft.approved_by_id
        )
        bill.content = draft.content
        bills.append(bill)
    _post(bills, BILLS, today, author)
    billed = {entry.item_id: bill for bill in bills for entry in bill.content.entries if entry.item_id}
    taken = fetch(Item.objects.all(), "pk", billed)
    for item in taken:
        item.bill = billed[item.pk]
    save_all(taken, ["bill"])
    return bills


@transaction.atomic
def cancel(bill: Bill, reason: str, today: date, author: User | None = None) -> Bill:
    """A credit note for the whole bill. Its days and its items then wait for the next one."""
    refuse_if_numbers_are_taken(today)
    Customer.objects.lock([bill.contract.customer_id])
    latest = bill.contract.bills.standing().order_by("pk").last()
    if bill.cancels_id or Bill.objects.filter(cancels=bill).exists():
        raise Refusal(_("A credit note, or a bill that already has one, can't be cancelled."))
    if latest != bill:
        raise Refusal(_("Later bills build on this one. Cancel %(number)s first.") % {"number": latest})
    contract = Contract.objects.get(pk=bill.contract_id)
    if contract.deposit < bill.content.deposit_change:
        raise Refusal(_("The deposit that this bill charged has been drawn on. Reverse that first."))
    if (
        bill.invoice
        and bill.invoice.allocations.filter(
            payment__kind=Payment.Kind.WRITE_OFF, payment__reversal=None
        ).exists()
    ):
        raise Refusal(_("Some of this bill has been written off. Reverse that first."))
    # Cancelling a bill in the customer's favour asks for money, and a debit must be announced.
    mandates = Mandate.objects.filter(customer=contract.customer_id, revoked_on=None)
    payable = gather.how_to_pay(contract, mandates if bill.to_pay < 0 else (), today, clock.calendar())
    note = Bill(contract=contract, cancels=bill, author=author)
    note.content = assembly.credit_note(bill.content, reason, today, payable)
    _post([note], CREDIT_NOTES, today, author)
    bill.items.update(bill=None)
    if bill.invoice:
        _waive_interest(bill.invoice, today)
    Draft.objects.filter(contract=contract).delete()
    return note


def _waive_interest(invoice: Invoice, today: date) -> None:
    """What has accrued is posted first, or the daily run would add it afterwards."""
    interest.post([invoice], today)
    kinds = (Item.Kind.INTEREST, Item.Kind.RECOVERY_COST)
    items.cancel_causes([f"{kind}:invoice:{invoice.pk}" for kind in kinds], today)


def _post(bills: Sequence[Bill], series: str, today: date, author: User | None) -> None:
    # The counter stays locked until commit, and rolls back with the bills: no gap, and no number twice.
    for bill, number in zip(bills, Counter.objects.take(series, today.year, len(bills)), strict=True):
        bill.number = number
    invoices = {bill.number: _invoice(bill) for bill in bills if bill.content.to_pay >= 0}
    credits = {bill.number: _credit(bill) for bill in bills if bill.content.to_pay < 0}
    _move_deposits(bills, author)
    ledger.post(list(invoices.values()), list(credits.values()), today)

    posted = fetch(Invoice.objects.filter(unpaid__lt=F("total")), "number", invoices)
    credit_used = {invoice.number: invoice.total - invoice.unpaid for invoice in posted}
    for bill in bills:
        payable = replace(bill.content.payable, credit_used=credit_used.get(bill.number, ZERO))
        bill.content = content = replace(bill.content, number=bill.number, payable=payable)
        bill.invoice, bill.credit = invoices.get(bill.number), credits.get(bill.number)
        bill.kind, bill.issued_on, bill.first, bill.last = content.kind, today, content.first, content.last
        bill.to_pay, bill.to_debit, bill.data = content.to_pay, content.to_debit, stored(content)
        bill.lacks_actual_readings = content.no_actual_reading_since is not None
    insert(bills)
    delivery.queue(bills, today)


def _invoice(bill: Bill) -> Invoice:
    """Whatever the bill gives back comes off the supply first, which is the part that can be suspended."""
    content: Content = bill.content
    tv_licence = min(max(content.of(Group.TV_LICENCE), ZERO), content.to_pay)
    others = [entry for entry in content.entries if entry.group == Group.OTHER and not entry.is_supply]
    extras = total(max(e.amount, ZERO) * (1 if content.split_payment else 1 + e.vat_rate) for e in others)
    return Invoice(
        number=bill.number,
        contract=bill.contract,
        issued_on=content.issued_on,
        due_on=content.payable.due_on,
        total=content.to_pay,
        tv_licence=tv_licence,
        extras=min(to_cents(extras), content.to_pay - tv_licence),
        prescribed=content.prescribed,
        consumption_from=min((month.first for month in content.months), default=None),
    )


def _credit(bill: Bill) -> Payment:
    return Payment(
        reference=bill.number,
        kind=Payment.Kind.CREDIT_NOTE,
        customer_id=bill.contract.customer_id,
        invoice=bill.cancels.invoice if bill.cancels else None,
        paid_on=bill.content.issued_on,
        amount=-bill.content.to_pay,
        author=bill.author,
    )


def _move_deposits(bills: Sequence[Bill], author: User | None) -> None:
    changes = Changes(Contract)
    for bill in bills:
        changes.update(bill.contract, {"deposit": bill.contract.deposit + bill.content.deposit_change})
    changes.save(author, _("Deposit on a bill"))
