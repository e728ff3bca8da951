"""The buttons on a complaint's page."""

from typing import Any

from django.http import HttpRequest
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.admin.actions import ReasonForm
from common.admin.actions import Action, download
from common.admin.columns import record_url
from common.errors import Invalid, Refusal
from common.templatetags.fornitura import day, euros
from contracts.models import Complaint
from contracts.models.complaint import Deadline, State
from dunning.admin.complaints import forms
from dunning.services.complaints import answers, conciliation, corrections, indemnities, recording
from dunning.services.complaints.starting_texts import starting_text


class ComplaintAction(Action):
    permission = "contracts.change_complaint"
    record: Complaint

    def summary(self) -> list[Any]:
        complaint = self.record
        return [
            (complaint.get_kind_display(), complaint),
            (_("Customer"), complaint.customer),
            (_("Topic"), complaint.get_topic_display()),
            (_("Received on"), day(complaint.received_on)),
        ]


class BeforeTheAnswer(ComplaintAction):
    @classmethod
    def is_offered(cls, record: Complaint) -> bool:
        return bool(record.state == State.TO_ANSWER)


class Answer(BeforeTheAnswer):
    name = "answer"
    label = gettext_lazy("Write the answer")
    icon = "edit_note"
    primary = True
    template_name = "care/complaints/answer.html"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if not self.is_offered(self.record):
            raise Refusal(_("This one is not waiting for an answer."))
        return super().get(request, *args, **kwargs)

    def get_form(self, form_class: Any = None) -> forms.AnswerForm:
        return forms.AnswerForm(complaint=self.record, **self.get_form_kwargs())

    def get_initial(self) -> dict[str, Any]:
        return {"reasons": starting_text(self.record)}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        disputed = corrections.disputed(self.record)
        return super().get_context_data(disputed_url=disputed and record_url(disputed), **kwargs)

    def form_valid(self, form: Any) -> Any:
        if "preview" not in self.request.POST:
            return super().form_valid(form)
        try:
            letter = answers.preview(self.record, answers.Answer(**form.cleaned_data), self.today, self.user)
        except Invalid as error:
            form.add_error(error.field if error.field in form.fields else None, str(error))
            return self.form_invalid(form)
        return download("bozza.pdf", letter)

    def perform(self, **data: Any) -> str:
        if answers.write(self.record, answers.Answer(**data), self.today, self.user).message:
            return _("The answer is in the outbox. It counts from the moment it is sent.")
        return _("The answer is ready. Print it, post it, and mark it as posted.")


class Correcting(ComplaintAction):
    is_button = False  # they are on the correction's card

    def get_initial(self) -> dict[str, Any]:
        pending = self.record.deadlines.corrections().first()
        return {"amount": pending and pending.amount}


class LinkCorrection(Correcting):
    name = "credited"
    label = gettext_lazy("Record the credit")
    icon = "task_alt"
    primary = True
    intro = gettext_lazy("Say which document gave the money back. The correction counts from its date.")
    form_class = forms.ProofForm

    def get_form(self, form_class: Any = None) -> Any:
        form: Any = super().get_form(form_class)
        form.fields["proof"].choices = [
            *(
                (each.key, f"{each.label} · {day(each.on)} · {euros(each.amount)}")
                for each in corrections.proofs(self.record)
            ),
            ("", _("A document from elsewhere, attached below")),
        ]
        return form

    def perform(self, **data: Any) -> str:
        amount, when = data["amount"], (self.today, self.user)
        if data["proof"]:
            corrections.link(self.record, data["proof"], amount, *when)
        else:
            corrections.record_elsewhere(self.record, data["file"], amount, data["credited_on"], *when)
        return _("The correction is credited.")


class Credit(Correcting):
    name = "credit"
    label = gettext_lazy("Credit an amount now")
    icon = "savings"
    permission = "billing.approve_adjustment"
    intro = gettext_lazy(
        "It goes into the ledger today: it pays the disputed bill first, and the rest stays as the "
        "customer's credit. It is no tax document. Don't use it if a bill or a credit note will carry "
        "the correction, or the customer gets it twice."
    )
    form_class = forms.AmountForm

    def perform(self, **data: Any) -> str:
        corrections.credit(self.record, data["amount"], self.today, self.user)
        return _("The correction is credited.")


class Assign(ComplaintAction):
    name = "assign"
    label = gettext_lazy("Assign")
    icon = "person_add"
    form_class = forms.AssignForm

    @classmethod
    def is_offered(cls, record: Complaint) -> bool:
        return not record.closed_on

    def get_initial(self) -> dict[str, Any]:
        return {"assignee": self.record.assignee or self.user}

    def perform(self, **data: Any) -> str:
        recording.assign(self.record, data["assignee"], self.today, self.user)
        return _("The assignment is saved.")


class Reclassify(BeforeTheAnswer):
    name = "topic"
    label = gettext_lazy("Reclassify as a complaint about…")
    icon = "category"
    secondary = True
    intro = gettext_lazy(
        "The deadlines still count from its receipt. A hold that it has placed stays until the answer."
    )
    form_class = forms.TopicForm

    def perform(self, **data: Any) -> str:
        recording.reclassify(self.record, data["topic"], self.today, self.user)
        return _("The topic is changed.")


class Excuse(ComplaintAction):
    name = "excuse"
    label = gettext_lazy("The delay is not ours")
    icon = "thunderstorm"
    secondary = True
    permission = "billing.add_item"
    intro = gettext_lazy(
        "No indemnity is then due. One that still waits for a bill is cancelled, and one already paid stays. "
        "A late answer quotes the reason to the customer."
    )
    form_class = forms.ExcuseForm

    @classmethod
    def is_offered(cls, record: Complaint) -> bool:
        return record.state != State.VOID and bool(indemnities.excusable(record))

    def get_form(self, form_class: Any = None) -> Any:
        form: Any = super().get_form(form_class)
        form.fields["standard"].choices = [
            (each.standard, each) for each in indemnities.excusable(self.record)
        ]
        return form

    def perform(self, **data: Any) -> str:
        indemnities.excuse(self.record, **data, today=self.today, author=self.user)
        return _("The cause of the delay is recorded.")


class PaidByHand(ComplaintAction):
    name = "paid"
    label = gettext_lazy("Record the indemnity's transfer")
    icon = "payments"
    permission = "billing.add_item"
    intro = gettext_lazy("This customer has no contract, so no bill can carry the indemnity.")
    form_class = forms.TransferForm

    @classmethod
    def is_offered(cls, record: Complaint) -> bool:
        deadlines: list[Deadline] = list(record.deadlines.all())
        return any(each.met_on and each.is_to_pay_by_hand for each in deadlines)

    def perform(self, **data: Any) -> str:
        indemnities.record_paid_by_hand(self.record, data["reference"], self.today, self.user)
        return _("The indemnity counts as paid today.")


class OpenConciliation(ComplaintAction):
    name = "conciliation"
    label = gettext_lazy("Record a conciliation")
    icon = "handshake"
    secondary = True
    intro = gettext_lazy(
        "The customer has turned to ARERA's conciliation service. That does not stop a case by itself: "
        "the credit team can put it on hold."
    )
    form_class = forms.ConciliationForm

    @classmethod
    def is_offered(cls, record: Complaint) -> bool:
        return conciliation.can_open(record)

    def get_initial(self) -> dict[str, Any]:
        return {"on": self.today}

    def perform(self, **data: Any) -> str:
        conciliation.open_(self.record, **data, today=self.today, author=self.user)
        return _("The conciliation is recorded.")


class ConcludeConciliation(ComplaintAction):
    name = "conciliation-outcome"
    label = gettext_lazy("Record the conciliation's outcome")
    icon = "handshake"
    intro = gettext_lazy("This moves no money: enter any agreed credit, write-off or plan in the ledger.")
    form_class = forms.ConciliationOutcomeForm

    @classmethod
    def is_offered(cls, record: Complaint) -> bool:
        return record.is_in_conciliation

    def get_initial(self) -> dict[str, Any]:
        return {"on": self.today}

    def perform(self, **data: Any) -> str:
        conciliation.conclude(self.record, **data, today=self.today, author=self.user)
        return _("The conciliation is recorded.")


class Void(BeforeTheAnswer):
    name = "void"
    label = gettext_lazy("Set aside as a mistake")
    icon = "block"
    secondary = True
    permission = "dunning.change_hold"
    intro = gettext_lazy(
        "Only for one entered twice, on the wrong supply or with the wrong day: record the right one first. "
        "This one's hold is lifted, and it leaves the quality figures."
    )
    form_class = ReasonForm

    def perform(self, **data: Any) -> str:
        recording.void(self.record, data["reason"], self.today, self.user)
        return _("It is set aside as a mistake.")


ALL = (
    Answer,
    LinkCorrection,
    Credit,
    PaidByHand,
    ConcludeConciliation,
    Assign,
    Reclassify,
    OpenConciliation,
    Excuse,
    Void,
)
