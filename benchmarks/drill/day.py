"""The working day that every drill lives through, and what must be true at its end."""

from collections import Counter
from datetime import date
from decimal import Decimal
from unittest.mock import patch

from django.db.models import Count, Sum

from billing.models import (
    Bill,
    BillingChunk,
    BillingRun,
    Copy,
    DebitBatch,
    Draft,
    Invoice,
    Item,
    Payment,
)
from billing.services.bank import debits
from billing.services.bills import runs
from billing.services.receivables.payment_import import PaymentsImporter
from common import clock
from common.models import ImportedFile, Message, Receipt
from contracts.models import Customer
from dunning.models import Chunk, Letter, Parked, Request, Run
from dunning.services.letters import rendering
from tests.bank import sign_mandate
from tests.billed import Billed, flat_offer
from tests.story import Story

EVE, MONDAY = date(2026, 3, 1), date(2026, 3, 2)
FOUR = range(1, 5)
PEC = [f"moroso{n}@pec.example" for n in FOUR]
EMAIL = [f"cliente{n}@posta.example" for n in FOUR]


class Day:
    """Twenty customers, four for each kind of work, as they stand on Sunday 1 March 2026."""

    def __init__(self) -> None:
        self.today = MONDAY
        # Notified on 2 February, so their 25 days have run: a request is due on Monday.
        for notified in [Story().notified() for _ in FOUR]:
            rendering.render(notified.letters().get().pk)
        # Ten days overdue on Sunday: a notice is due on Monday.
        for address in PEC:
            Story(EVE, pec=address).bill(due="2026-02-19")
        for debited in [Story(EVE) for _ in FOUR]:
            sign_mandate(debited)
            debited.bill("70", due=MONDAY)
        debits.present(debits.collectable(MONDAY, "CORE"), MONDAY, DebitBatch.Layout.CBI, "CORE", EVE)
        lines = [f"BON-{n};27/02/2026;50,00;{Story(EVE).bill('50', due='2026-03-20').number}" for n in FOUR]
        self.payments = "\n".join(["riferimento;data;importo;numero_fattura", *lines]).encode()

        offer = flat_offer()
        for n, address in enumerate(EMAIL, 1):
            by_email = {"email": address, "bill_delivery": Customer.BillDelivery.EMAIL}
            self.last_billed = Billed(offer, yearly_use=1000 * n, customer=by_email).contract
        runs.start_drafting(runs.run_for(date(2026, 2, 1), EVE), EVE)
        self.drafted = sorted(Draft.objects.values_list("contract_id", "to_pay"))

        clock.move_to(EVE)
        Run.objects.create(day=EVE)

    def dawn(self) -> None:
        """The scheduler starts the daily run."""
        clock.move_to(self.today)

    def issue_bills(self) -> None:
        """As the manager's button does."""
        with patch.object(runs, "CHUNK", 2):
            runs.start_issuing(BillingRun.objects.get(), self.today)

    def import_payments(self) -> None:
        PaymentsImporter(self.today).run("incassi.csv", self.payments)

    def all_of_it(self) -> None:
        self.dawn()
        self.issue_bills()
        self.import_payments()

    def differences(self, recipients: list[str]) -> list[str]:
        """`recipients` has an entry for each message that the mail server took."""
        notices, today = Letter.objects.filter(issued_on__gt=EVE), self.today
        payments = Payment.objects.aggregate(count=Count("pk"), total=Sum("amount"))
        unfinished = (model.objects.filter(finished_at=None).count() for model in (Chunk, BillingChunk))
        figures = {
            "daily runs": (list(Run.objects.filter(day__gt=EVE).values_list("day", flat=True)), [today]),
            "unfinished chunks": (sum(unfinished), 0),
            "parked customers": (Parked.objects.count(), 0),
            "notices": (
                sorted(notices.values_list("address", "kind", "issued_on", "posted_on")),
                [(address, "notice", today, today) for address in PEC],
            ),
            "notice fees, with February's": (Item.objects.filter(amount=10).count(), 8),
            "requests": (
                list(Request.objects.values_list("kind", "requested_on")),
                [("suspension", today)] * 4,
            ),
            "cases with a request": (Request.objects.values("case").distinct().count(), 4),
            "bill numbers": (
                sorted(Bill.objects.values_list("number", flat=True)),
                [f"BOL-2026-{n:06}" for n in FOUR],
            ),
            "bills, against their drafts": (
                sorted(Bill.objects.values_list("contract_id", "to_pay")),
                self.drafted,
            ),
            "payments": (payments, {"count": 8, "total": Decimal(4 * 70 + 4 * 50)}),
            "paid invoices": (Invoice.objects.filter(unpaid=0).count(), 8),
            "imported files": (ImportedFile.objects.count(), 1),
            "PDFs": (notices.exclude(document=None).count() + Copy.objects.exclude(document=None).count(), 8),
            "the outbox": (Counter(Message.objects.values_list("state", flat=True)), {"sent": 8}),
            "mail at the server": (sorted(recipients), sorted(PEC + EMAIL)),
            "PEC receipts": (list(Receipt.objects.values_list("problem", flat=True)), [""] * 4),
        }
        return [
            f"{what}: {found}, not {wanted}" for what, (found, wanted) in figures.items() if found != wanted
        ]
