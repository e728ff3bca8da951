"""SEPA direct debits: presented in a batch, paid on its day, and owed again if the bank sends them back."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.utils.translation import gettext as _

from billing.formats import direct_debit
from billing.formats.debit_reports import reason_label
from billing.models import Debit, DebitBatch, Invoice, Mandate, Payment, in_a_plan
from billing.services.receivables import ledger
from billing.signals import balances_changed
from common import clock
from common.db.bulk import batched, fetch, insert, save_all
from common.errors import Invalid, Refusal
from common.models import Counter, Document, User
from common.money import total
from common.workdays import plus
from contracts.models import Customer, Seller

WRITERS = {DebitBatch.Layout.CBI: direct_debit.write_cbi, DebitBatch.Layout.PAIN: direct_debit.write_pain008}

# A batch holds back requests until its day, so a mistyped year must not pass.
MOST_DAYS_AHEAD = 90


def collectable(collect_on: date, scheme: str, *, retry: bool = False) -> QuerySet[Invoice]:
    """Unpaid, due by then, and under a mandate. One that came back is presented again only on request."""
    mandates = Mandate.objects.filter(
        customer=OuterRef("contract__customer"),
        scheme=scheme,
        revoked_on=None,
        signed_on__lte=OuterRef("due_on"),
    )
    tried = Debit.objects.filter(invoice=OuterRef("pk"))
    return Invoice.objects.filter(
        Exists(mandates),
        ~Exists(tried.filter(state=Debit.State.PRESENTED) if retry else tried),
        ~in_a_plan(),
        Q(bill=None) | Q(bill__to_debit__gt=0),
        unpaid__gt=F("prescribed"),
        due_on__lte=collect_on,
    )


@transaction.atomic
def present(
    invoices: QuerySet[Invoice],
    collect_on: date,
    layout: str,
    scheme: str,
    today: date,
    author: User | None = None,
) -> DebitBatch:
    """`invoices` is `collectable`, less whatever the caller leaves out."""
    seller = Seller.objects.first()
    if not seller or not seller.creditor_id:
        raise Refusal(_("A manager must first enter the SEPA creditor identifier, in the seller's details."))
    if collect_on <= today or not clock.calendar().is_working(collect_on):
        raise Invalid("collect_on", _("Choose a working day after today."))
    if collect_on > plus(today, MOST_DAYS_AHEAD):
        raise Invalid("collect_on", _("Choose a day within the next 90."))
    customer_ids = set(invoices.values_list("contract__customer_id", flat=True))
    Customer.objects.lock(customer_ids)
    chosen = fetch(
        invoices.select_related("contract__customer", "bill").defer("bill__data").order_by("pk"),
        "contract__customer_id",
        customer_ids,
    )
    if not chosen:
        raise Refusal(_("No unpaid invoice under a mandate is due by that day."))

    mandates = {
        each.customer_id: each
        for each in fetch(Mandate.objects.filter(revoked_on=None), "customer_id", customer_ids)
    }
    (number,) = Counter.objects.take("SDD", today.year, 1)
    debits = [
        Debit(
            invoice=invoice,
            mandate=mandates[invoice.contract.customer_id],
            end_to_end_id=f"{number}-{position}",
            amount=_to_collect(invoice),
        )
        for position, invoice in enumerate(chosen, 1)
    ]
    creditor = direct_debit.Creditor(
        seller.name, seller.iban, seller.creditor_id, seller.vat_number, seller.cuc
    )
    order = direct_debit.Order(number, clock.now(), collect_on, creditor, tuple(map(_order_line, debits)))
    batch = DebitBatch.objects.create(
        number=number,
        layout=layout,
        scheme=scheme,
        made_on=today,
        collect_on=collect_on,
        amount=total(debit.amount for debit in debits),
        document=Document.objects.keep(f"{number}.xml", WRITERS[DebitBatch.Layout(layout)](order)),
        author=author,
    )
    for debit in debits:
        debit.batch = batch
    insert(debits)
    balances_changed.send(Debit, customer_ids=customer_ids, today=today)
    return batch


def _to_collect(invoice: Invoice) -> Decimal:
    """Our own bill is the debit's only advance notice, so it caps the amount."""
    amount = invoice.unpaid - invoice.prescribed
    return min(amount, invoice.bill.to_debit) if hasattr(invoice, "bill") else amount


def _order_line(debit: Debit) -> direct_debit.Debit:
    mandate: Any = debit.mandate
    customer = debit.invoice.contract.customer
    return direct_debit.Debit(
        end_to_end_id=debit.end_to_end_id,
        amount=debit.amount,
        mandate_id=mandate.reference,
        signed_on=mandate.signed_on,
        debtor_name=mandate.holder or customer.name,
        debtor_iban=mandate.iban,
        text=f"Fattura {debit.invoice.number} cliente {customer.code}",
        scheme=mandate.scheme,
    )


def collect_due(today: date) -> None:
    due = Debit.objects.filter(state=Debit.State.PRESENTED, batch__collect_on__lte=today)
    for ids in batched(list(due.values_list("pk", flat=True)), 1000):
        collect(Debit.objects.filter(pk__in=ids), today)


def _locked(debits: QuerySet[Debit]) -> list[Debit]:
    Customer.objects.lock(debits.values_list("mandate__customer_id", flat=True))
    return list(debits.select_related("batch", "mandate", "payment__reversal").order_by("pk"))


@transaction.atomic
def collect(debits: QuerySet[Debit], today: date) -> None:
    presented = _locked(debits.filter(state=Debit.State.PRESENTED))
    typed = fetch(Payment.objects.all(), "reference", (debit.end_to_end_id for debit in presented))
    recorded = {payment.reference: payment for payment in typed}
    payments = [_payment(debit, recorded.get(debit.end_to_end_id), today) for debit in presented]
    # The debit stops holding back a request in the same transaction in which it pays.
    ledger.post_payments([payment for payment in payments if payment.pk is None], today)
    for debit, payment in zip(presented, payments, strict=True):
        debit.state, debit.payment = Debit.State.COLLECTED, payment
    save_all(presented, ["state", "payment"])


def _payment(debit: Debit, namesake: Payment | None, today: date) -> Payment:
    """Someone may have recorded it already under the debit's id, or used that id for something else."""
    customer_id = debit.mandate.customer_id
    is_it = namesake and (namesake.customer_id, namesake.amount) == (customer_id, debit.amount)
    if namesake and is_it and not hasattr(namesake, "reversal"):
        return namesake
    return Payment(
        reference=f"{debit.end_to_end_id}/{debit.pk}" if namesake else debit.end_to_end_id,
        customer_id=customer_id,
        invoice_id=debit.invoice_id,
        paid_on=min(debit.batch.collect_on, today),
        amount=debit.amount,
    )


def fail(debits: QuerySet[Debit], code: str, today: date, author: User | None = None) -> Sequence[Debit]:
    """Rejected before the collection day, or returned after it. Returns those for which this is news."""
    return fail_each(dict.fromkeys(debits.values_list("pk", flat=True), code), today, author)


@transaction.atomic
def fail_each(codes: Mapping[int, str], today: date, author: User | None = None) -> Sequence[Debit]:
    """As `fail`, with a reason code for each debit's id."""
    rows = Debit.objects.select_related("mandate", "payment__reversal").order_by("pk")
    Customer.objects.lock(debit.mandate.customer_id for debit in fetch(rows, "pk", codes))
    failing = fetch(rows.exclude(state=Debit.State.FAILED), "pk", codes)
    for debit in failing:
        code = codes[debit.pk]
        debit.state, debit.failure = Debit.State.FAILED, f"{code} {reason_label(code)}".strip()[:300]
    save_all(failing, ["state", "failure"])
    paid = [
        (debit.payment, debit.failure or debit.end_to_end_id)
        for debit in failing
        if debit.payment and not hasattr(debit.payment, "reversal")
    ]
    ledger.take_back(paid, today, author)
    others = {debit.mandate.customer_id for debit in failing} - {each.customer_id for each, _reason in paid}
    balances_changed.send(Debit, customer_ids=others, today=today)
    return failing
