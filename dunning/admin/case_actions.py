"""The buttons on a case's page."""

from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.admin.actions import RecordPayment
from billing.admin.plans import next_instalment
from billing.models import Invoice, Plan, in_a_plan
from common.admin.actions import Action
from common.errors import Refusal
from common.money import format_euros, total
from dunning.admin import bulk, forms
from dunning.models import Case, Hold
from dunning.rules.vocabulary import HoldKind, Result, Stage, Status
from dunning.services import desk, holds, outcomes

_LIKELY_OUTCOME = {
    Stage.REDUCED: Result.SUSPENDED,
    Stage.INTERRUPTION_REQUESTED: Result.INTERRUPTED,
    Stage.TERMINATION_REQUESTED: Result.CEASED,
    Stage.REACTIVATION_REQUESTED: Result.REACTIVATED,
}


class CaseAction(Action):
    permission = "dunning.work_case"
    record: Case

    @classmethod
    def is_offered(cls, record: Case) -> bool:
        return record.is_open

    def summary(self) -> list[Any]:
        contract = self.record.contract
        return [
            (_("Customer"), f"{contract.customer} ({contract.customer.code})"),
            (_("Supply"), contract.point),
        ]

    def unpaid_invoices(self) -> QuerySet[Invoice]:
        return self.record.contract.invoices.filter(unpaid__gt=0).order_by("due_on")


class Approve(CaseAction):
    name = "approve"
    label = gettext_lazy("Approve the step")
    icon = "check_circle"
    primary = True
    intro = gettext_lazy(
        "It is checked once more, and taken at once. On a day off it waits for the next working day."
    )

    @classmethod
    def is_offered(cls, record: Case) -> bool:
        return record.status == Status.APPROVAL

    def summary(self) -> list[Any]:
        case = self.record
        return [
            *super().summary(),
            (_("Overdue"), format_euros(case.debt)),
            (_("Step"), case.get_next_step_display()),
        ]

    def perform(self, **data: Any) -> str:
        if not desk.approve([self.record], self.today, self.user):
            raise Refusal(_("This case has no step waiting for approval any more."))
        return _("The step is approved.")


class Review(CaseAction):
    name = "review"
    label = gettext_lazy("Review the irregular outcome")
    icon = "flag"
    primary = True
    intro = gettext_lazy("Say what you found and did. The outcome stays marked as irregular in the history.")
    form_class = forms.TextForm

    @classmethod
    def is_offered(cls, record: Case) -> bool:
        return record.flagged

    def perform(self, **data: Any) -> str:
        desk.review(self.record, data["text"], self.today, self.user)
        return _("The review is recorded.")


class RecordCasePayment(CaseAction, RecordPayment):
    permission = RecordPayment.permission

    @classmethod
    def is_offered(cls, record: Case) -> bool:
        return record.is_open or record.contract.plans.filter(state=Plan.State.RUNNING).exists()

    def suggestion(self) -> dict[str, Any]:
        unpaid = self.unpaid_invoices().filter(~in_a_plan())
        if overdue := list(unpaid.filter(due_on__lt=self.today)):
            return {"amount": total(each.unpaid for each in overdue), "invoice": overdue[0]}
        due = next_instalment(self.record.contract.plans.all())
        return {"amount": due.amount, "invoice": due.invoice} if due else {}


class ReportPayment(CaseAction):
    name = "reported-payment"
    label = gettext_lazy("The customer says they paid")
    icon = "call"
    permission = "dunning.annotate_case"
    intro = gettext_lazy(
        "Everything stops for 10 days, for the money to arrive. A suspension ends only when it does."
    )
    form_class = forms.ReportedPaymentForm

    def perform(self, **data: Any) -> str:
        kind = HoldKind.PAYMENT_REPORTED.value
        hold = Hold(contract=self.record.contract, kind=kind, starts_on=self.today, author=self.user, **data)
        holds.place_hold(hold, self.today)
        return _("The case is on hold until %(day)s.") % {"day": f"{hold.ends_on:%d/%m/%Y}"}


class RecordOutcome(CaseAction):
    name = "outcome"
    label = gettext_lazy("Record an outcome")
    icon = "electric_meter"
    intro = gettext_lazy(
        "What the distributor says it did. An outcome that breaks a rule is recorded too, and flagged."
    )
    form_class = forms.OutcomeForm

    @classmethod
    def is_offered(cls, record: Case) -> bool:
        return True

    def get_initial(self) -> dict[str, Any]:
        first = Result.REDUCED if self.record.contract.point.reducible else Result.SUSPENDED
        return {"result": _LIKELY_OUTCOME.get(self.record.stage, first).value, "on": self.today}

    def perform(self, **data: Any) -> str:
        if not outcomes.record_outcome(
            self.record.contract, Result(data["result"]), data["on"], self.today, self.user
        ):
            raise Refusal(_("This outcome is already recorded."))
        return _("The outcome is recorded.")


class PlaceHold(CaseAction):
    name = "hold"
    label = bulk.HoldCases.label
    icon = "pause_circle"
    permission = "dunning.add_hold"
    intro = bulk.HoldCases.intro
    form_class = forms.ScopedHoldForm

    def scopes(self) -> dict[str, Hold]:
        contract = self.record.contract
        return {
            "contract": Hold(contract=contract),
            "customer": Hold(customer=contract.customer),
            **{str(invoice.pk): Hold(invoice=invoice) for invoice in self.unpaid_invoices()},
        }

    def get_form(self, form_class: Any = None) -> Any:
        form: Any = super().get_form(form_class)
        form.fields["scope"].choices = [(key, hold.scope) for key, hold in self.scopes().items()]
        return form

    def perform(self, **data: Any) -> str:
        hold = self.scopes()[data["scope"]]
        hold.kind, hold.reason, hold.ends_on = data["kind"], data["reason"], data["ends_on"]
        hold.starts_on, hold.author = self.today, self.user
        holds.place_hold(hold, self.today)
        return _("The hold is on.")


class Assign(CaseAction):
    name = "assign"
    label = gettext_lazy("Assign")
    icon = "person"
    secondary = True
    form_class = forms.AssignForm

    def get_initial(self) -> dict[str, Any]:
        return {"assignee": self.record.assignee or self.user}

    def perform(self, **data: Any) -> str:
        desk.assign([self.record], data["assignee"], self.today, self.user)
        return _("Cases assigned: %(count)d.") % {"count": 1}


class AddNote(CaseAction):
    name = "note"
    label = gettext_lazy("Add a note")
    permission = "dunning.annotate_case"
    form_class = forms.TextForm
    is_button = False  # its form is on the page itself

    def perform(self, **data: Any) -> str:
        desk.add_note(self.record, data["text"], self.today, self.user)
        return _("The note is saved.")


ALL = (Approve, Review, RecordCasePayment, ReportPayment, RecordOutcome, PlaceHold, Assign, AddNote)
