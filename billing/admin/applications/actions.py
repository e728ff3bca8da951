"""The buttons on an application's page."""

from typing import Any

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django_stubs_ext import StrOrPromise

from billing.admin.actions import ReasonForm
from billing.admin.reading_forms import DialsForm, possible_dials
from billing.services.applications import activation, packs, steps
from common.admin.actions import Action, Download
from common.forms import Attachment, EuroField, StyledForm
from common.money import ZERO
from common.templatetags.fornitura import day
from contracts.models import Application
from contracts.models.application import TOPICS, Check, State

Outcome = Check.Outcome


class Step(Action):
    permission = "contracts.change_application"
    record: Application

    @classmethod
    def is_offered(cls, record: Application) -> bool:
        return record.is_pending

    def summary(self) -> list[tuple[StrOrPromise, object]]:
        record = self.record
        rows: list[tuple[StrOrPromise, object]] = [
            (_("Customer"), record.customer),
            (record.get_kind_display(), record.point),
            (_("Signed on"), day(record.signed_on)),
        ]
        dates = {_("Cooling-off until"): record.cooling_off_ends_on, _("To start by"): record.start_by}
        return rows + [(label, day(value)) for label, value in dates.items() if value]


def _has_failed(record: Application) -> bool:
    return any(each.outcome == Outcome.FAILED for each in record.checks.all())


class OpenPack(Download):
    name = "pack"
    label = gettext_lazy("Contract pack")
    icon = "picture_as_pdf"
    permission = "contracts.view_application"

    def file(self) -> tuple[str, bytes]:
        document = packs.deliver(self.record.pack, self.today)
        return document.name, document.read()


class SignedCopyForm(StyledForm):
    file = Attachment(label=gettext_lazy("File"))


class AttachSignedCopy(Step):
    name = "signed"
    label = gettext_lazy("Attach the signed copy")
    is_button = False
    form_class = SignedCopyForm

    def perform(self, **data: Any) -> str:
        packs.attach_signed_copy(self.record, data["file"], self.today, self.user)
        return _("The signed copy is attached.")


class StartEarly(Step):
    name = "early"
    label = gettext_lazy("Start without waiting")
    icon = "fast_forward"
    intro = gettext_lazy(
        "Only if the customer has asked for it. They can still withdraw, and then pay for what they have "
        "had. A letter confirms their request."
    )

    @classmethod
    def is_offered(cls, record: Application) -> bool:
        return record.state == State.COOLING_OFF

    def perform(self, **data: Any) -> str:
        steps.start_early(self.record, self.today, self.user)
        return _("The customer asked not to wait for the cooling-off period.")


class ChecksForm(StyledForm):
    """Only what the operator changed is sent on, so that a colleague's answer is not undone."""

    def __init__(self, *args: Any, checks: list[Check], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.checks = checks
        for check in checks:
            self.fields[check.topic] = forms.ChoiceField(
                label=TOPICS[check.topic],
                choices=Outcome.choices,
                initial=check.outcome,
                required=False,
                show_hidden_initial=True,
                widget=forms.RadioSelect,
            )
            self.fields[f"{check.topic}_reason"] = forms.CharField(
                max_length=300,
                initial=check.reason,
                required=False,
                show_hidden_initial=True,
                widget=forms.TextInput({"aria-label": f"{_('Reason')}: {TOPICS[check.topic]}"}),
            )

    def pairs(self) -> list[tuple[forms.BoundField, forms.BoundField]]:
        return [(self[each.topic], self[f"{each.topic}_reason"]) for each in self.checks]

    def clean(self) -> dict[str, Any]:
        data, changed = self.cleaned_data, set(self.changed_data)
        return {
            outcome.name: (data[outcome.name], data.get(reason.name, ""))
            for outcome, reason in self.pairs()
            if data.get(outcome.name) and changed & {outcome.name, reason.name}
        }


class RecordChecks(Step):
    name = "checks"
    label = gettext_lazy("Record the checks")
    icon = "checklist"
    intro = gettext_lazy(
        "An SII check is passed when the SII reports nothing of the kind. "
        "The reason for a failed check is quoted in the letter of revocation."
    )
    form_class = ChecksForm
    template_name = "care/applications/checks.html"

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"checks": list(self.record.checks.all())}

    def perform(self, **data: Any) -> str:
        steps.record_checks(self.record, data, self.today, self.user)
        return _("The checks are recorded.")


class ConfirmForm(StyledForm):
    starts_on = forms.DateField(
        label=gettext_lazy("First day of supply"),
        help_text=gettext_lazy("The one that the SII or the distributor has given. It can be any day."),
    )
    late_reason = forms.CharField(
        label=gettext_lazy("Why it is later than promised"),
        help_text=gettext_lazy("Only for a later day. The letter quotes it."),
        max_length=300,
        required=False,
    )
    distributor_cost = EuroField(
        label=gettext_lazy("Distributor's cost"),
        help_text=gettext_lazy("Before VAT. It goes on the first bill, with our fee."),
        required=False,
    )


class Confirm(Step):
    name = "confirm"
    label = gettext_lazy("Confirm the start")
    icon = "event_available"
    primary = True
    intro = gettext_lazy(
        "The customer gets a letter with the date. On that day the contract starts by itself."
    )
    form_class = ConfirmForm

    @classmethod
    def is_offered(cls, record: Application) -> bool:
        return record.state == State.CHECKING and all(each.is_cleared for each in record.checks.all())

    def get_initial(self) -> dict[str, Any]:
        record = self.record
        return {
            "starts_on": record.starts_on or record.start_by,
            "distributor_cost": record.distributor_cost or None,
        }

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)
        del form.fields["distributor_cost" if self.record.start_by else "late_reason"]
        return form

    def perform(self, **data: Any) -> str:
        data["distributor_cost"] = data.get("distributor_cost") or ZERO
        activation.confirm(self.record, today=self.today, author=self.user, **data)
        return _("The start is confirmed, and the letter is written.")


class Move(Confirm):
    name = "move"
    label = gettext_lazy("Change the start")
    icon = "edit_calendar"
    primary = False

    @classmethod
    def is_offered(cls, record: Application) -> bool:
        return record.state == State.CONFIRMED


class RecordOpening(Step):
    name = "opening"
    label = gettext_lazy("Enter the opening reading")
    intro = gettext_lazy("What the meter showed as supply started, as the distributor gave it.")
    is_button = False
    form_class = DialsForm

    def get_form(self, form_class: Any = None) -> Any:
        form = DialsForm(**self.get_form_kwargs(), bands=possible_dials(self.record.point))
        del form.fields["read_on"]
        return form

    def perform(self, **data: Any) -> str:
        activation.record_opening(self.record, data["dials"], self.today, self.user)
        return _("The opening reading is recorded.")


class WithdrawalForm(StyledForm):
    sent_on = forms.DateField(
        label=gettext_lazy("Day on which the customer sent it"),
        help_text=gettext_lazy("It is in time if it was sent in time, whenever it arrives."),
    )
    last_day = forms.DateField(label=gettext_lazy("Last day of supply"))
    disconnects = forms.TypedChoiceField(
        label=gettext_lazy("After that day"),
        choices=[
            ("no", gettext_lazy("Another seller takes the supply over")),
            ("yes", gettext_lazy("The meter is closed: we ask the distributor, with no fee of ours")),
        ],
        coerce="yes".__eq__,
        widget=forms.RadioSelect,
    )


class Withdraw(Step):
    name = "withdraw"
    label = gettext_lazy("The customer withdraws")
    icon = "undo"
    secondary = True
    intro = gettext_lazy("It costs them nothing, and concerns this supply only. A letter confirms it.")
    form_class = WithdrawalForm

    @classmethod
    def is_offered(cls, record: Application) -> bool:
        return bool(record.cooling_off_ends_on) and (record.is_pending or record.state == State.ACTIVE)

    def get_initial(self) -> dict[str, Any]:
        return {"sent_on": self.today}

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)
        if not self.record.contract_id:
            del form.fields["last_day"], form.fields["disconnects"]
        return form

    def perform(self, **data: Any) -> str:
        steps.withdraw(self.record, today=self.today, author=self.user, **data)
        if data.get("disconnects"):
            return _(
                "The withdrawal is recorded, and the disconnection is among the service requests to send."
            )
        if self.record.contract_id:
            return _("The withdrawal is recorded, and its letter is ready.")
        return _(
            "The withdrawal is recorded. If the SII or the distributor has our request, cancel it there."
        )


class Revoke(Step):
    name = "revoke"
    label = gettext_lazy("Revoke the application")
    icon = "block"
    intro = gettext_lazy("Supply will not start. The letter tells the customer which checks failed, and why.")

    @classmethod
    def is_offered(cls, record: Application) -> bool:
        return record.is_pending and _has_failed(record)

    def perform(self, **data: Any) -> str:
        steps.revoke(self.record, self.today, self.user)
        return _("It is revoked. If the SII or the distributor has our request, cancel it there.")


class Cancel(Step):
    name = "cancel"
    label = gettext_lazy("Cancel the application")
    icon = "close"
    secondary = True
    intro = gettext_lazy(
        "For a mistake of ours, an agreement with the customer, or a refusal by the SII or the distributor. "
        "The letter quotes the reason."
    )
    form_class = ReasonForm

    def perform(self, **data: Any) -> str:
        steps.cancel(self.record, data["reason"], self.today, self.user)
        return _("The application is cancelled.")
