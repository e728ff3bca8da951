"""The buttons on an ending. Approval is added by `dunning`, which must be asked about unpaid bills."""

from typing import Any

from django import forms
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.admin.actions import ReasonForm
from billing.admin.endings.forms import BalancingForm, ForwardsForm, RebuildForm, WaiverForm
from billing.admin.endings.starting import Previewed
from billing.services.endings import charges, course, fraud, measures, quote, words
from common.admin.actions import Action, may
from common.errors import Invalid, Refusal
from common.templatetags.fornitura import euros
from contracts.models import Ending, IndexValue
from contracts.models.ending import NOT_YET_DONE, EndingCharge
from contracts.rules.market import Index

State = Ending.State
MANAGER = "contracts.approve_ending"


class OnEnding(Action):
    permission = "contracts.change_ending"

    def summary(self) -> list[Any]:
        ending = self.record
        return [
            (ending.get_kind_display(), ending),
            (_("Customer"), ending.customer),
            (_("POD or PDR"), ending.contract.point),
        ]


class Reject(OnEnding):
    name = "reject"
    label = gettext_lazy("Turn it down")
    icon = "close"
    permission = MANAGER
    form_class = ReasonForm

    @classmethod
    def is_offered(cls, record: Ending) -> bool:
        return record.state == State.PROPOSED

    def perform(self, **data: Any) -> str:
        measures.reject(self.record, data["reason"], self.today, self.user)
        return _("A manager turned it down.")


class TakeBack(OnEnding):
    name = "take-back"
    label = gettext_lazy("Take it back")
    icon = "undo"
    form_class = ReasonForm
    intro = gettext_lazy(
        "The contract goes on as before, and nothing is charged. A customer who was told gets a letter. "
        "To change a date, take it back and record it again with the day on which word first arrived."
    )

    @classmethod
    def is_offered(cls, record: Ending) -> bool:
        return record.state in NOT_YET_DONE and not record.approved_by_id

    def perform(self, **data: Any) -> str:
        if self.record.approved_by_id and not may(self.request, MANAGER):
            raise PermissionDenied
        measures.take_back(self.record, data["reason"], self.today, self.user)
        return _("It was taken back, and has no effect.")


class Revoke(TakeBack):
    """What a manager approved, only a manager takes back."""

    name = "revoke"
    permission = MANAGER
    intro = gettext_lazy("The contract goes on as before. A customer who was told gets a formal letter.")

    @classmethod
    def is_offered(cls, record: Ending) -> bool:
        return record.state in NOT_YET_DONE and bool(record.approved_by_id)


class AskAgain(OnEnding):
    name = "ask-again"
    label = gettext_lazy("Ask the distributor again")
    icon = "send"
    primary = True

    @classmethod
    def is_offered(cls, record: Ending) -> bool:
        return record.state == State.RUNNING and record.request is not None and not record.request.is_pending

    def perform(self, **data: Any) -> str:
        course.ask_again(self.record, self.today, self.user)
        return _("A new request is waiting to be sent.")


class Reactivate(OnEnding):
    name = "reactivate"
    label = gettext_lazy("Reactivate the supply")
    icon = "power"
    primary = True
    permission = MANAGER
    form_class = ReasonForm

    @classmethod
    def is_offered(cls, record: Ending) -> bool:
        return record.state == State.SUSPENDED

    def perform(self, **data: Any) -> str:
        measures.reactivate(self.record, data["reason"], self.today, self.user)
        return _("The distributor is asked to reactivate the supply.")


def _standing_charges(ending: Ending) -> list[EndingCharge]:
    is_live = ending.state in (State.RUNNING, *charges.OVER)
    return [each for each in ending.charges.all() if is_live and not each.waived_on and each.amount != 0]


class PriceExitFee(Previewed, OnEnding):
    name = "exit-fee"
    label = gettext_lazy("Work out the exit fee")
    icon = "calculate"
    primary = True
    template_name = "care/endings/price.html"
    form_class = ForwardsForm
    form: ForwardsForm

    @classmethod
    def is_offered(cls, record: Ending) -> bool:
        return any(each.is_unpriced for each in _standing_charges(record))

    def get_form_kwargs(self) -> dict[str, Any]:
        _charge, fee = charges.unpriced_fee(self.record)
        on_file = quote.with_prices_on_file(fee, self.record.contract, self.record.last_day)
        return super().get_form_kwargs() | {"fee": on_file}

    def perform(self, **data: Any) -> str:
        charges.price_exit_fee(self.record, **vars(self.form.forwards), today=self.today, author=self.user)
        return _("The charge is worked out, and its letter is ready.")


class Waive(OnEnding):
    name = "waive"
    label = gettext_lazy("Waive a charge")
    icon = "money_off"
    permission = MANAGER
    form_class = WaiverForm
    intro = gettext_lazy("If it is already billed, the next bill gives it back.")

    @classmethod
    def is_offered(cls, record: Ending) -> bool:
        return bool(_standing_charges(record))

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)
        form.fields["kind"].choices = [
            (each.kind, f"{each.get_kind_display()}: {euros(each.amount)}")
            for each in _standing_charges(self.record)
        ]
        return form

    def perform(self, **data: Any) -> str:
        charges.waive(self.record, data["kind"], data["reason"], self.today, self.user)
        return _("The charge is waived.")


class ChargeBalancing(OnEnding):
    name = "balancing"
    label = gettext_lazy("Pass on balancing costs")
    icon = "balance"
    permission = MANAGER
    form_class = BalancingForm
    intro = gettext_lazy(
        "Only if the contract provides for it. Each month between notice and exit: the imbalance price less "
        "the PSV, if positive, times the volume."
    )

    @classmethod
    def is_offered(cls, record: Ending) -> bool:
        is_gas_left = (
            record.is_withdrawal and record.state in charges.OVER and not record.contract.point.is_electricity
        )
        return is_gas_left and all(each.kind != EndingCharge.Kind.BALANCING for each in record.charges.all())

    def get_form_kwargs(self) -> dict[str, Any]:
        psv = dict(IndexValue.objects.filter(index=Index.PSV, is_forward=False).values_list("month", "value"))
        return super().get_form_kwargs() | {"spans": charges.balancing_months(self.record), "psv": psv}

    def perform(self, **data: Any) -> str:
        charges.charge_balancing(self.record, data["rows"], data["source"], self.today, self.user)
        return _("The charge is worked out, and its letter is ready.")


class Rebuild(OnEnding):
    name = "rebuild"
    label = gettext_lazy("Rebuild the use")
    icon = "query_stats"
    permission = MANAGER
    template_name = "care/endings/rebuild.html"
    form_class = RebuildForm
    intro = gettext_lazy(
        "The rebuilt use takes the place of the readings for those days. The next bill settles each month at "
        "its own prices, with its charges and taxes."
    )

    @classmethod
    def is_offered(cls, record: Ending) -> bool:
        return record.is_proven_fraud

    def form_valid(self, form: forms.Form) -> HttpResponse:
        if "preview" not in self.request.POST:
            return super().form_valid(form)
        data, shown = form.cleaned_data, {}
        try:
            working = fraud.work_out(
                self.record, data["first"], data["last"], data["method"], data["figure"], self.today
            )
            shown = {
                "working": working,
                "method": words.METHODS[working.method],
                "point": self.record.contract.point,
            }
        except Refusal as refusal:
            form.add_error(refusal.field if isinstance(refusal, Invalid) else None, str(refusal))
        return self.render_to_response(self.get_context_data(form=form, **shown))

    def perform(self, **data: Any) -> str:
        fraud.rebuild(self.record, **data, today=self.today, author=self.user)
        return _("The use is rebuilt, and its letter is ready.")


class CancelRebuild(OnEnding):
    name = "cancel-rebuild"
    label = gettext_lazy("Cancel the last reconstruction")
    icon = "undo"
    secondary = True
    permission = MANAGER
    form_class = ReasonForm
    intro = gettext_lazy("If it is already billed, the next bill gives it back.")

    @classmethod
    def is_offered(cls, record: Ending) -> bool:
        return record.reconstructions.filter(cancelled_on=None).exists()

    def perform(self, **data: Any) -> str:
        fraud.cancel(self.record, data["reason"], self.today, self.user)
        return _("The reconstruction is cancelled.")
