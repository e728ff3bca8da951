"""The credit team's routine with money: doubtful credits, direct debits, and the items for billing."""

from contextlib import suppress
from datetime import date

from backoffice.demo import portfolio, staff, transfers
from backoffice.demo.chance import Dice
from billing.models import DebitBatch, Invoice, Movement, Scheme
from billing.rules.matching import Portion
from billing.services.bank import debits, reconciliation
from billing.services.receivables import item_export
from common import clock
from common.errors import Refusal
from common.roles import Role

WORKING_DAYS_TO_DECIDE = (1, 2)
WORKING_DAYS_BEFORE_COLLECTION = 4
ITEMS_LEAVE_ON = 15


def act(today: date) -> None:
    calendar = clock.calendar()
    if not calendar.is_working(today) or not portfolio.invented_ids().exists():
        return
    # One that a user has opened again is left to that user.
    for movement in transfers.undecided().filter(decider=None).order_by("pk"):
        days = Dice(movement.reference).between("decided", *WORKING_DAYS_TO_DECIDE)
        if today >= calendar.after(movement.booked_on, days):
            _decide(movement, today)
    _present_debits(calendar.after(today, WORKING_DAYS_BEFORE_COLLECTION), today)
    if today == calendar.on_or_after(today.replace(day=ITEMS_LEAVE_ON)):
        with suppress(Refusal):  # nothing is waiting
            item_export.pass_on(today, staff.member(Role.CREDIT))


def _decide(movement: Movement, today: date) -> None:
    clerk = staff.member(Role.CREDIT)
    meant = Invoice.objects.filter(number__in=transfers.meant_for(movement)).select_related("contract")
    invoices = list(meant.order_by("pk"))
    if not invoices:
        reconciliation.set_aside(movement, "Non è il pagamento di un cliente", today, clerk)
        return
    recorded = reconciliation.already_recorded(movement).filter(customer=invoices[0].contract.customer_id)
    if payment := recorded.filter(debit=None).order_by("pk").first():
        reconciliation.identify(movement, payment, today, clerk)
        return
    portions, left = [], movement.amount
    for invoice in invoices:
        if share := left if invoice == invoices[-1] else min(left, invoice.unpaid):
            portions.append(Portion(invoice.contract.customer_id, invoice.pk, share))
            left -= share
    reconciliation.assign(movement, portions, today, clerk)


def _present_debits(collect_on: date, today: date) -> None:
    due = debits.collectable(collect_on, Scheme.CORE).filter(contract__customer__in=portfolio.invented_ids())
    if due.exists():
        with suppress(Refusal):  # a user has removed the creditor identifier
            debits.present(
                due, collect_on, DebitBatch.Layout.CBI, Scheme.CORE, today, staff.member(Role.CREDIT)
            )
