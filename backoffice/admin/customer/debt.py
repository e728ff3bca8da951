"""What a customer owes, and what an open case means for them."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _
from stdnum import iban

from billing.models import Invoice, Plan, in_a_plan
from billing.services.receivables import plans
from common.models.fields import money_sum
from common.money import ZERO, total
from common.templatetags.fornitura import day
from contracts.models import Customer
from dunning.admin import tones
from dunning.admin.case_page import Explanation
from dunning.models import IS_OPEN, Case, labels
from dunning.rules import coverage
from dunning.rules.enforcement import CHASE_AFTER
from dunning.rules.outlook import outlook
from dunning.rules.timeline import decide
from dunning.rules.vocabulary import Stage, Step, Supply
from dunning.services.timeline.gather import CaseFile, gather

CUTS = (Step.REDUCTION, Step.SUSPENSION, Step.INTERRUPTION, Step.CESSATION)


@dataclass(frozen=True)
class Balance:
    overdue: Decimal
    not_yet_due: Decimal
    in_instalments: Decimal
    credit: Decimal
    next_due_on: date | None
    next_instalments: list[tuple[Plan, date, Decimal]]


def balance(customer: Customer, today: date) -> Balance:
    unpaid = Invoice.objects.filter(~in_a_plan(), contract__customer=customer, unpaid__gt=0)
    debts = list(unpaid.values_list("due_on", "unpaid"))
    running = Plan.objects.filter(contract__customer=customer, state=Plan.State.RUNNING).order_by("pk")
    left = {
        plan: [(due.due_on, amount) for due, amount in plans.still_to_pay(plan) if amount]
        for plan in running.prefetch_related("lines__invoice", "instalments")
    }
    credit = customer.payments.filter(unallocated__gt=0).aggregate(sum=money_sum("unallocated"))["sum"]
    return Balance(
        overdue=total(amount for due_on, amount in debts if due_on < today),
        not_yet_due=total(amount for due_on, amount in debts if due_on >= today),
        in_instalments=total(amount for dues in left.values() for _on, amount in dues),
        credit=credit or ZERO,
        next_due_on=min((due_on for due_on, _amount in debts if due_on >= today), default=None),
        next_instalments=[(plan, *dues[0]) for plan, dues in left.items() if dues],
    )


class Arrears:
    """An open case, as an operator must tell it to the customer."""

    def __init__(self, file: CaseFile, today: date) -> None:
        self.case, self.seller, self.facts = file.case, file.seller, file.facts
        self.today = today = max(today, file.case.acted_on)
        self.tone, self.badge = tones.STAGES[file.case.state], tones.stage_badge(file.case)
        self.next = Explanation.of(decide(self.facts, today))
        overdue = coverage.overdue(self.facts, today)
        listed = [debt for debt in self.facts.debts if coverage.covered(debt, self.facts.notices)]
        # Once there is a notice, only what it lists keeps the case open.
        self.invoices = [
            file.invoices[debt.invoice_id] for debt in (listed if self.facts.notices else overdue)
        ]
        self.to_pay = total(invoice.unpaid for invoice in self.invoices)
        self.not_supply = self.to_pay - total(invoice.unpaid_supply for invoice in self.invoices)
        self.other_overdue = file.overdue(today) - self.to_pay

    @property
    def iban(self) -> str:
        return iban.format(self.seller.iban) if self.seller else ""

    @property
    def why(self) -> str:
        """What stands in the way of the next step. A date's own reasons are on the case's page."""
        return "" if self.next.on or not self.next.reasons else self.next.reasons[0].text

    @property
    def demand(self) -> str:
        if self.facts.has_left(self.today) or self.case.stage == Stage.REACTIVATION_REQUESTED:
            return _("To pay to end the case")
        return (
            _("To pay to stop it") if self.facts.supply == Supply.ON else _("To pay to get the supply back")
        )

    def _back_by(self, asked_on: date) -> date:
        return self.facts.calendar.after(asked_on, CHASE_AFTER[Step.REACTIVATION])

    @property
    def way_back(self) -> str:
        """For whoever says that they have paid, before the money is recorded."""
        if self.facts.has_left(self.today):
            return ""
        if self.case.stage == Stage.REDUCED:
            message = _(
                "If the customer has paid, report it now: full power is then expected back by %(by)s."
            )
        elif self.facts.supply == Supply.SUSPENDED:
            message = _(
                "The supply comes back once the money is recorded: by %(by)s, if that is today. "
                "Reporting a payment is not enough, so pass the receipt to the credit team."
            )
        else:
            return ""
        return message % {"by": day(self._back_by(self.today))}

    @property
    def restoring(self) -> str:
        if self.case.stage != Stage.REACTIVATION_REQUESTED:
            return ""
        if not (sent_on := self.facts.request_handed_over_on):
            return _(
                "The reactivation of %(day)s has not gone to the distributor yet: tell the credit team now. "
                "If it goes today, the supply is expected back by %(by)s."
            ) % {"day": day(self.case.since), "by": day(self._back_by(self.today))}
        by = self._back_by(sent_on)
        message = (
            _("The distributor was asked to reactivate on %(day)s. The supply is expected back by %(by)s.")
            if self.today <= by
            else _("The distributor was asked to reactivate on %(day)s, and is late: it was due by %(by)s.")
        )
        return message % {"day": day(sent_on), "by": day(by)}

    @property
    def threat(self) -> str:
        """The next thing that the customer would notice at the meter."""
        coming = next((each for each in outlook(self.facts, self.today) if each.step in CUTS), None)
        if not coming or (self.next.on and self.next.step == labels.STEPS[coming.step]):
            return ""
        return _("If nothing is paid: %(step)s, around %(day)s.") % {
            "step": labels.STEPS[coming.step].lower(),
            "day": day(coming.on),
        }


def arrears(customer: Customer, today: date) -> list[Arrears]:
    return [
        Arrears(file, today) for file in gather(Case.objects.filter(IS_OPEN, contract__customer=customer))
    ]
