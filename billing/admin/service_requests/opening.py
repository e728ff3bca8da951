"""A contract's buttons: a request to its distributor, and an indemnity from it."""

from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.services.service_requests import indemnities, steps
from common import clock
from common.admin.actions import Action
from common.forms import NumberField, StyledForm
from common.money import format_euros, format_number
from contracts.models import Contract, ServiceRequest

Kind = ServiceRequest.Kind


class RequestForm(StyledForm):
    kind = forms.ChoiceField(label=gettext_lazy("What the customer asks for"), widget=forms.RadioSelect)
    power_kw = NumberField(
        label=gettext_lazy("New committed power (kW)"),
        help_text=gettext_lazy("Only for a change of power."),
        required=False,
        min_value=Decimal("0.1"),
        max_value=Decimal(100_000),
        decimal_places=3,
    )
    wanted_on = forms.DateField(
        label=gettext_lazy("Day asked for"),
        required=False,
        help_text=gettext_lazy("Empty means as soon as possible."),
    )
    note = forms.CharField(
        label=gettext_lazy("Note for the distributor"), max_length=steps.TEXT_LENGTH, required=False
    )

    def __init__(self, *args: Any, contract: Contract, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.last_day, kinds = contract.ends_on, _kinds(contract, clock.today())
        if Kind.POWER_CHANGE not in kinds:
            del self.fields["power_kw"]
        self.fields["kind"].choices = [(kind.value, _priced(kind, contract)) for kind in kinds]  # type: ignore[attr-defined]

    def clean_wanted_on(self) -> date | None:
        wanted_on = self.cleaned_data["wanted_on"]
        if self.cleaned_data.get("kind") != Kind.DISCONNECTION or not self.last_day:
            return wanted_on
        if wanted_on and wanted_on < self.last_day:
            message = _("The contract runs until %(day)s. To leave earlier, record a withdrawal.")
            raise forms.ValidationError(message % {"day": f"{self.last_day:%d/%m/%Y}"})
        return wanted_on or max(self.last_day, clock.today())


def _kinds(contract: Contract, today: date) -> list[Kind]:
    """A disconnection ends the contract, so it must not be a way round the notice and the exit fee."""
    is_running = today <= (contract.ends_on or today)
    offered = {
        Kind.METER_CHECK: is_running,
        Kind.POWER_CHANGE: is_running and contract.point.is_electricity,
        Kind.DISCONNECTION: contract.ends_on is not None,
    }
    return [kind for kind, is_offered in offered.items() if is_offered]


def _priced(kind: Kind, contract: Contract) -> str:
    fee = steps.fee_for(kind, contract.terms)
    text = _("%(kind)s: %(fee)s plus VAT") if fee else _("%(kind)s: no fee of ours")
    return text % {"kind": kind.label, "fee": format_euros(fee)}


class OpenRequest(Action):
    name = "service-request"
    label = gettext_lazy("Request to the distributor")
    icon = "engineering"
    secondary = True
    permission = "contracts.add_servicerequest"
    intro = gettext_lazy(
        "Tell the customer the cost: our fee is charged when the request leaves, and the distributor may add "
        "a charge of its own. To close a running supply, record the customer's withdrawal instead."
    )
    form_class = RequestForm

    @classmethod
    def is_offered(cls, record: Contract) -> bool:
        return record.starts_on <= clock.today()

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"contract": self.record}

    def summary(self) -> list[Any]:
        point = self.record.point
        power = [(_("Committed power"), f"{format_number(point.power_kw)} kW")] if point.power_kw else []
        return [
            (_("Customer"), self.record.customer),
            (_("Supply"), point),
            (_("Distributor"), point.distributor),
            *power,
        ]

    def perform(self, **data: Any) -> str:
        self.made = steps.open_request(self.record, today=self.today, author=self.user, **data)
        return _("Request %(number)s is open.") % {"number": self.made}


class IndemnityForm(StyledForm):
    cause = forms.ChoiceField(
        label=gettext_lazy("Reason"), choices=indemnities.Cause.choices, widget=forms.RadioSelect
    )
    day = forms.DateField(label=gettext_lazy("Day on which the reading or the data were due"))


class PassOnIndemnity(Action):
    name = "network-indemnity"
    label = gettext_lazy("Pass on a distributor's indemnity")
    icon = "redeem"
    secondary = True
    permission = "billing.add_item"
    intro = gettext_lazy(
        "For one that the distributor has acknowledged. The next bill credits it, with no VAT."
    )
    form_class = IndemnityForm

    @classmethod
    def is_offered(cls, record: Contract) -> bool:
        return record.starts_on <= clock.today()

    def summary(self) -> list[Any]:
        return [
            (_("Customer"), self.record.customer),
            (_("Supply"), self.record.point),
            (_("Amount"), format_euros(indemnities.AMOUNT)),
        ]

    def perform(self, **data: Any) -> str:
        indemnities.pass_on(self.record, today=self.today, author=self.user, **data)
        return _("The indemnity is among the items to bill.")
