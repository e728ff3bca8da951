"""The meters, our own monthly billing, and the system that bills the other contracts elsewhere."""

from collections import Counter
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import QuerySet

from backoffice.demo import prices, staff
from benchmarks.simulation.world import FIRST_DAY, Fault, World, expect_same
from billing.models import Bill, Draft, Invoice, Reading
from billing.services.bills import issuing, runs
from billing.services.metering import readings
from billing.services.metering.reading_import import ReadingsImporter
from billing.services.receivables.invoice_import import InvoicesImporter
from common.db.bulk import grouped
from common.roles import Role
from common.workdays import month_end, plus, plus_months
from contracts.models import Contract

BILLING_DAY = 6
PERCENT_UNREAD = 15
INVOICE_COLUMNS = (
    *("numero", "pod_pdr", "codice_cliente", "data_emissione", "data_scadenza"),
    *("importo", "di_cui_canone_tv"),
)


class Billers:
    def __init__(self, world: World) -> None:
        self.world = world
        self.month = FIRST_DAY  # the next to bill
        self.read: set[tuple[str, date]] = set()
        # By number: the customer's code, and the amount.
        self.imported: dict[str, tuple[str, Decimal]] = {}
        self.issued: dict[str, tuple[str, Decimal]] = {}

    def bring_forward(self) -> None:
        """The last invoices before the first day, already overdue."""
        self._import_invoices(plus_months(FIRST_DAY, -1), plus(FIRST_DAY, -31))

    def act(self) -> None:
        today = self.world.today
        if today >= plus(month_end(self.month), BILLING_DAY):
            self._import_invoices(self.month, today)
            self._read_meters()
            self._bill()
            self._check_energy()
            self.month = plus_months(self.month, 1)
        latest = Bill.objects.standing().filter(run__month=plus_months(self.month, -1)).order_by("pk")
        if bill := self.world.befalls("credit note", 8, latest):
            self._receive(issuing.cancel(bill, "Lettura contestata", today))
            self.world.tally["credit notes"] += 1

    def check(self) -> None:
        imported = Invoice.objects.filter(bill=None).values_list(
            "number", "contract__customer__code", "total"
        )
        expect_same("Imported invoices", self.imported, {row[0]: row[1:] for row in imported})
        issued = Bill.objects.values_list("number", "contract__customer__code", "to_pay")
        expect_same("Bills", self.issued, {row[0]: row[1:] for row in issued})

    def _import_invoices(self, month: date, issued_on: date) -> None:
        rows = []
        for contract in _supplied(month).filter(offer=None):
            number, customer = f"F-{month:%y%m}-{contract.pk:05}", contract.customer.code
            dice = self.world.dice(contract.point.code, month)
            amount = Decimal(dice.between("cents", 1_500, 20_000 if contract.resident else 90_000)).scaleb(-2)
            tv_licence = 9 if contract.resident and contract.point.is_electricity else 0
            rows.append(
                (number, contract.point.code, customer, issued_on, plus(issued_on, 20), amount, tv_licence)
            )
            self.imported[number] = customer, amount
        self.world.upload(InvoicesImporter, INVOICE_COLUMNS, rows)
        self.world.tally["invoices imported"] += len(rows)

    def _dial(self, contract: Contract, day: date) -> int:
        """What the meter really shows: a steady use, with a wobble too small ever to turn it back."""
        daily = max((contract.yearly_use or 0) // 365, 2)
        wobble = self.world.dice(contract.point.code, day).between("dial", 0, daily - 1)
        return 1_000 + daily * (day - FIRST_DAY).days + wobble

    def _read_meters(self) -> None:
        """Some months go unread, and are estimated. The first and last days of a supply never do."""
        last, rows = month_end(self.month), {}
        for contract in _supplied(plus_months(self.month, -1), last).exclude(offer=None):
            point, ends_on = contract.point.code, contract.ends_on or date.max
            days = {plus(contract.starts_on, -1), min(ends_on, last)}
            if ends_on > last and self.world.dice(point, last).chance("unread", PERCENT_UNREAD):
                days.remove(last)
            rows |= {(point, day): self._dial(contract, day) for day in days if (point, day) not in self.read}
        self.read |= rows.keys()
        table = [(*key, dial) for key, dial in sorted(rows.items())]
        self.world.upload(ReadingsImporter, ("pod_pdr", "data", "lettura"), table)
        for reading in Reading.objects.filter(state=Reading.State.HELD).order_by("read_on", "pk"):
            readings.accept(reading, None)

    def _bill(self) -> None:
        today, manager = self.world.today, staff.member(Role.MANAGER)
        with transaction.atomic():
            prices.publish(self.month)
        self.world.attempt("a billing", "billing", lambda: runs.bill_here(self.month, today, manager))
        for draft in Draft.objects.filter(state=Draft.State.HELD).order_by("pk"):
            runs.approve(draft, str(draft.to_pay), manager)
            runs.issue_one(draft, today, manager)
        if left := Draft.objects.first():
            raise Fault(f"{left} could not be billed: {left.reasons}")
        bills = list(Bill.objects.filter(run__month=self.month).select_related("contract__customer"))
        if twice := [each for each, count in Counter(bill.contract for bill in bills).items() if count > 1]:
            raise Fault(f"{twice[0]} has two bills for {self.month:%m/%Y}.")
        for bill in bills:
            self._receive(bill)
        self.world.tally["bills"] += len(bills)

    def _receive(self, bill: Bill) -> None:
        self.issued[bill.number] = bill.contract.customer.code, bill.to_pay

    def _check_energy(self) -> None:
        """Every day of supply is billed once, and the bills add up to what the meter has counted."""
        bills = grouped(Bill.objects.standing().order_by("pk"), lambda bill: bill.contract_id)
        last = month_end(self.month)
        for contract in _supplied(FIRST_DAY, last).exclude(offer=None):
            months = [month for bill in bills[contract.pk] for month in bill.content.months]
            # A settlement replaces the month that it corrects, and has no pieces if it gives it back.
            spans = [each for each in {month.first: month for month in months}.values() if each.pieces]
            through = eve = plus(contract.starts_on, -1)
            for span in sorted(spans, key=lambda span: span.first):
                if span.first != plus(through, 1):
                    raise Fault(f"{contract} is billed through {through}, and then from {span.first}.")
                through = span.last
            # Some offers bill two months at once.
            ends_on = contract.ends_on or date.max
            if not (ends_on if ends_on <= last else plus(self.month, -1)) <= through <= min(ends_on, last):
                raise Fault(f"{contract}, which ends on {contract.ends_on}, is billed through {through}.")
            if (contract.point.code, through) in self.read:
                billed = sum(month.difference for month in months)
                used = self._dial(contract, through) - self._dial(contract, eve)
                if billed != used:
                    raise Fault(f"{contract} used {used} through {through}, and was billed for {billed}.")
                self.world.tally["bills matched to the meter"] += bool(
                    months and months[-1].last >= self.month
                )


def _supplied(first: date, last: date | None = None) -> QuerySet[Contract]:
    contracts = Contract.objects.filter(starts_on__lte=last or month_end(first)).exclude(ends_on__lt=first)
    return contracts.select_related("customer", "point").order_by("pk")
