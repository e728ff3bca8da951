"""The buttons of a voltura's page."""

from typing import Any, ClassVar

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.admin.volture import forms, words
from billing.services.volture import assessment, closing, handover, requests
from common import clock
from common.admin.actions import Action
from common.templatetags.fornitura import day, euros
from contracts.models import Voltura
from contracts.models.voltura import PENDING, UNDECIDED, State
from contracts.services.care import in_italian


class OnVoltura(Action):
    permission = "contracts.change_voltura"
    states: ClassVar[tuple[str, ...]]

    @classmethod
    def is_offered(cls, record: Voltura) -> bool:
        return record.state in cls.states

    def summary(self) -> list[Any]:
        voltura = self.record
        return [(_("Voltura"), voltura), (_("Newcomer"), voltura.customer), (_("Supply"), voltura.point)]


class Accept(OnVoltura):
    name = "accept"
    label = gettext_lazy("Accept the voltura")
    icon = "check"
    primary = True
    states = (State.RECEIVED,)
    form_class = forms.SeenForm
    intro = gettext_lazy(
        "Accept once the SII has confirmed it. On the effective date, or at once if that has come, the old "
        "contract ends and the new one starts. Both customers get a letter. After that it can't be undone."
    )

    @classmethod
    def is_offered(cls, record: Voltura) -> bool:
        return super().is_offered(record) and record.identity_copy_id is not None

    def get_initial(self) -> dict[str, Any]:
        if self.record.state in UNDECIDED:
            assessment.work_out(self.record, self.today)
        return {"seen": self.record.effective_on.isoformat()}

    def summary(self) -> list[Any]:
        voltura = self.record
        return [
            *super().summary(),
            (_("Effective date"), day(voltura.effective_on)),
            (_("Fees, before VAT"), euros(voltura.fee + voltura.distributor_cost)),
            (_("Why this date"), words.why(voltura)),
        ]

    def perform(self, **data: Any) -> str:
        requests.accept(self.record, self.today, self.user, seen=data["seen"])
        return _("The voltura is accepted.")


class CarryOut(OnVoltura):
    name = "carry-out"
    label = gettext_lazy("Carry it out")
    icon = "swap_horiz"
    primary = True
    states = (State.ACCEPTED,)
    intro = gettext_lazy("Its day has come. The daily run does this by itself, if nothing stands in the way.")

    @classmethod
    def is_offered(cls, record: Voltura) -> bool:
        return super().is_offered(record) and record.effective_on <= clock.today()

    def perform(self, **data: Any) -> str:
        handover.carry_out(self.record, self.today, self.user)
        return _("The voltura is carried out.")


class AddDocuments(OnVoltura):
    name = "documents"
    label = gettext_lazy("The documents have come")
    icon = "badge"
    primary = True
    states = UNDECIDED
    form_class = forms.DocumentsForm

    @classmethod
    def is_offered(cls, record: Voltura) -> bool:
        return super().is_offered(record) and not Accept.is_offered(record)

    def get_initial(self) -> dict[str, Any]:
        return {"arrived_on": self.today}

    def perform(self, **data: Any) -> str:
        requests.add_documents(self.record, self.today, self.user, **data)
        return _("The documents are recorded.")


class AskForDocuments(OnVoltura):
    name = "missing"
    label = gettext_lazy("Ask for what is missing")
    icon = "outgoing_mail"
    states = (State.RECEIVED,)
    form_class = forms.MissingForm
    intro = gettext_lazy("The letter is our answer. The 7 working days start again when the documents come.")

    def get_initial(self) -> dict[str, Any]:
        return {} if self.record.identity_copy_id else {"what": in_italian(requests.IDENTITY_COPY)}

    def perform(self, **data: Any) -> str:
        requests.ask_for_documents(self.record, data["what"], self.today, self.user)
        return _("The letter is issued.")


class Amend(OnVoltura):
    name = "amend"
    label = gettext_lazy("Correct the request")
    icon = "edit"
    states = UNDECIDED
    form_class = forms.DetailsForm
    intro = gettext_lazy("Change a statement only on the newcomer's signed word, and attach it.")

    def get_initial(self) -> dict[str, Any]:
        return {name: getattr(self.record, name) for name in forms.DetailsForm.base_fields}

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"point": self.record.point}

    def perform(self, **data: Any) -> str:
        requests.amend(self.record, data, self.today, self.user)
        return _("The request is corrected.")


class ClosedElsewhere(OnVoltura):
    name = "closed-elsewhere"
    label = gettext_lazy("The other system has closed the accounts")
    icon = "task_alt"
    primary = True
    form_class = forms.ElsewhereForm
    intro = gettext_lazy(
        "Confirm that the old holder has been billed there up to their last day, and credited for any day "
        "after it. Import those documents as usual, with the old holder's customer code."
    )

    @classmethod
    def is_offered(cls, record: Voltura) -> bool:
        return record.awaits_elsewhere

    def perform(self, **data: Any) -> str:
        closing.confirm_closed_elsewhere(self.record, data["reference"], self.today, self.user)
        return _("It is noted.")


class Refuse(OnVoltura):
    name = "refuse"
    label = gettext_lazy("Refuse the voltura")
    icon = "block"
    secondary = True
    states = PENDING
    form_class = forms.ReasonForm
    intro = gettext_lazy("The old holder's debt is no ground for refusing. Nothing is charged.")

    def perform(self, **data: Any) -> str:
        requests.refuse(self.record, data["reason"], self.today, self.user)
        return _("The letter is issued.")


class Withdraw(OnVoltura):
    name = "withdraw"
    label = gettext_lazy("The newcomer withdraws")
    icon = "undo"
    secondary = True
    states = PENDING
    form_class = forms.ReasonForm

    def perform(self, **data: Any) -> str:
        requests.withdraw(self.record, data["reason"], self.today, self.user)
        return _("The letter is issued.")
