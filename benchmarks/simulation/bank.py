"""The customers' transfers, the bank's statements, and the clerk who places what the matcher would not."""

from collections import Counter
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from django.db.models import Exists, OuterRef

from backoffice.demo import bank, staff, transfers
from backoffice.demo.cast import Habit
from benchmarks.simulation.distributors import Distributors
from benchmarks.simulation.people import People
from benchmarks.simulation.world import Fault, World, expect_same
from billing.models import Instalment, Invoice, Movement, Payment, Plan, in_a_plan
from billing.rules.matching import Portion
from billing.services.bank import reconciliation
from billing.services.receivables import plans
from common.models.fields import money_sum
from common.roles import Role
from common.workdays import plus

PERCENT_OF_DAYS_WITH_A_STATEMENT = 50
# Days from the due date to the payment. The others wait to be cut off, or never pay.
DELAYS = {
    Habit.ON_TIME: (-10, -2),
    Habit.A_FEW_DAYS_LATE: (2, 9),
    Habit.AFTER_THE_NOTICE: (15, 50),
    Habit.IN_PARTS: (35, 70),
}
DAYS_TO_THE_FIRST_PART = 15
DAYS_TO_RECOVER_FROM_A_RETURN = 45
DAYS_TO_GIVE_IN = (1, 25)


@dataclass(frozen=True)
class Transfer:
    entry: bank.Entry
    invoice: Invoice
    sent_on: date
    returns: str = ""  # the reference of the transfer that it takes back

    @property
    def customer(self) -> str:
        return self.invoice.contract.customer.code


class Bank:
    def __init__(self, world: World, people: People, distributors: Distributors) -> None:
        self.world, self.people, self.distributors = world, people, distributors
        self.transfers: dict[str, Transfer] = {}  # by the bank's reference

    def act(self) -> None:
        self._decide()
        if not self.world.chance("statement", PERCENT_OF_DAYS_WITH_A_STATEMENT):
            return
        today, known = self.world.today, len(self.transfers)
        self._return_one()
        self._pay_invoices()
        self._pay_instalments()
        entries = [transfer.entry for transfer in [*self.transfers.values()][known:]]
        self.world.attempt("an import", "statement", lambda: bank.send_statement(entries, today))

    def paid(self) -> Counter[str]:
        """By customer, all that they have sent and not had back, less what still waits for the clerk."""
        waiting = set(Movement.objects.filter(state=Movement.State.OPEN).values_list("reference", flat=True))
        paid: Counter = Counter()
        for reference, transfer in self.transfers.items():
            if reference not in waiting:
                paid[transfer.customer] += transfer.entry.amount
        return paid

    def check(self) -> None:
        sent = Counter((reference, each.entry.amount) for reference, each in self.transfers.items())
        expect_same("Bank movements", sent, Counter(Movement.objects.values_list("reference", "amount")))
        standing = Payment.objects.filter(kind=Payment.Kind.MONEY, reversal=None)
        stored = standing.values_list("customer__code").annotate(paid=money_sum("amount"))
        expect_same("Money by customer", +self.paid(), dict(stored))

    def _send(self, entry: bank.Entry, invoice: Invoice, returns: str = "") -> None:
        reference = f"TRN{len(self.transfers):08}"
        self.transfers[reference] = Transfer(
            replace(entry, reference=reference), invoice, self.world.today, returns
        )
        self.world.tally["transfers returned" if returns else "transfers"] += 1

    def _pay_invoices(self) -> None:
        today = self.world.today
        since = plus(today, -DAYS_TO_RECOVER_FROM_A_RETURN)
        short = {each.customer for each in self.transfers.values() if each.returns and each.sent_on > since}
        unpaid = Invoice.objects.filter(~in_a_plan(), unpaid__gt=0, issued_on__lt=today)
        columns = ("pk", "contract__customer__code", "contract__point__code", "due_on", "total", "unpaid")
        amounts = {
            pk: amount
            for pk, customer, *facts in unpaid.values_list(*columns)
            if customer not in short and (amount := self._amount(customer, *facts))
        }
        paid = Invoice.objects.filter(pk__in=amounts).select_related("contract__customer", "contract__point")
        for invoice in paid.order_by("pk"):
            self._send(transfers.by_habit(invoice, today, amounts[invoice.pk]), invoice)
            self.world.tally["transfers of a part"] += amounts[invoice.pk] < invoice.unpaid

    def _amount(
        self, customer: str, point: str, due_on: date, total: Decimal, unpaid: Decimal
    ) -> Decimal | None:
        habit, today = self.people.habit(customer, due_on), self.world.today
        if habit == Habit.ONCE_CUT_OFF and (cut_on := self.distributors.cut_on.get(point)):
            days = self.world.dice(customer, cut_on).between("gives in", *DAYS_TO_GIVE_IN)
            return unpaid if today >= plus(cut_on, days) else None
        if habit not in DELAYS:
            return None
        dice, late = self.world.dice(customer, due_on), (today - due_on).days
        if late >= dice.between("delay", *DELAYS[habit]):
            return unpaid + dice.weighted("too much", {0: 30, 10: 1})
        if habit == Habit.IN_PARTS and late >= DAYS_TO_THE_FIRST_PART and unpaid == total:
            return total // 2
        return None

    def _pay_instalments(self) -> None:
        """A little ahead of time. Half of the plans are never honoured."""
        today, soon = self.world.today, plus(self.world.today, 7)
        due = Instalment.objects.filter(plan=OuterRef("pk"), due_on__range=(plus(today, -7), soon))
        for plan in Plan.objects.filter(Exists(due), state=Plan.State.RUNNING).order_by("pk"):
            amount = sum(left for each, left in plans.still_to_pay(plan) if each.due_on <= soon)
            if amount and self.world.dice(plan.number).chance("honoured", 50):
                invoice = Invoice.objects.filter(plan_lines__plan=plan, unpaid__gt=0).earliest("due_on", "pk")
                self._send(
                    transfers.transfer(invoice, today, amount, f"Rata fattura {invoice.number}"), invoice
                )

    def _return_one(self) -> None:
        gone, since = {each.returns for each in self.transfers.values()}, plus(self.world.today, -30)
        recent = (
            reference
            for reference, each in self.transfers.items()
            if each.sent_on > since and not each.returns and reference not in gone
        )
        if reference := self.world.befalls("return", 60, recent):
            first = self.transfers[reference]
            back = replace(
                first.entry, amount=-first.entry.amount, text="STORNO BONIFICO", return_reason="AM05"
            )
            self._send(back, first.invoice, returns=reference)

    def _decide(self) -> None:
        """As if the clerk had rung the payer."""
        today = self.world.today
        for movement in Movement.objects.filter(state=Movement.State.OPEN).order_by("pk"):
            transfer, clerk = self.transfers[movement.reference], staff.member(Role.CREDIT)
            if transfer.returns:
                made = Payment.objects.filter(links__movement__reference=transfer.returns)
                if not (payment := made.filter(amount=-movement.amount).first()):
                    raise Fault(f"{transfer.returns} came back, but is not one payment: {list(made)}")
                reconciliation.identify(movement, payment, today, clerk)
            else:
                portion = Portion(transfer.invoice.contract.customer_id, transfer.invoice.pk, movement.amount)
                reconciliation.assign(movement, [portion], today, clerk)
                self.world.tally["transfers placed by hand"] += 1
