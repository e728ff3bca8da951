"""The buttons that build an offer."""

from dataclasses import replace
from typing import Any, ClassVar, TypeVar

from django import forms
from django.http import Http404
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django_stubs_ext import StrOrPromise

from common.admin.actions import Action
from common.forms import StyledForm
from contracts.admin.offer_forms import ChargeForm, ClausesForm, CopyForm, DetailsForm, PhaseForm
from contracts.models import GeneralTerms, Offer
from contracts.rules.offer import Charge, Phase, Prices
from contracts.services import offers

T = TypeVar("T")


def _with(items: tuple[T, ...], position: int | None, *new: T) -> tuple[T, ...]:
    """With one item replaced by `new`, which may be nothing; or with `new` added, if there is no position."""
    return (*items, *new) if position is None else (*items[:position], *new, *items[position + 1 :])


class NewOffer(Action):
    name = "new"
    label = gettext_lazy("Create an offer")
    icon = "add"
    permission = "contracts.add_offer"
    primary = True
    intro = gettext_lazy("It starts as a draft. You add its prices on the next page.")
    form_class = DetailsForm

    def get_initial(self) -> dict[str, Any]:
        return {"valid_from": self.today, "terms": GeneralTerms.objects.first()}

    def perform(self, **data: Any) -> str:
        self.made = Offer.objects.create(**data)
        return _("The draft is ready for its prices.")


class NewVersion(Action):
    name = "version"
    label = gettext_lazy("Make a new version")
    icon = "difference"
    permission = "contracts.add_offer"
    intro = gettext_lazy(
        "It starts as a draft with the same prices. Contracts stay on the version that they have."
    )

    @classmethod
    def is_offered(cls, record: Offer) -> bool:
        return not record.is_draft

    def perform(self, **data: Any) -> str:
        self.made = offers.new_version(self.record, self.today)
        return _("The draft is ready for its prices.")


class Copy(Action):
    name = "copy"
    label = gettext_lazy("Copy as another offer")
    icon = "content_copy"
    permission = "contracts.add_offer"
    form_class = CopyForm

    def perform(self, **data: Any) -> str:
        self.made = offers.copy(self.record, data["code"], data["name"], self.today)
        return _("The draft is ready for its prices.")


class Edit(Action):
    permission = "contracts.change_offer"
    record: Offer

    @classmethod
    def is_offered(cls, record: Offer) -> bool:
        return record.is_draft

    def summary(self) -> list[Any]:
        return [(_("Offer"), self.record)]

    def change(self, prices: Prices, data: dict[str, Any]) -> Prices:
        raise NotImplementedError

    def perform(self, **data: Any) -> str:
        offers.edit_prices(self.record, lambda prices: self.change(prices, data))
        return _("The draft is saved.")

    def position(self, name: str, items: tuple[Any, ...]) -> int | None:
        """Which phase or charge the link named, counting from 1 there. None for a new one."""
        text = self.request.GET.get(name)
        if text is not None and text not in map(str, range(1, len(items) + 1)):
            raise Http404
        return int(text) - 1 if text else None


class EditPart(Edit):
    """Opened from the part of the offer's page that it changes."""

    title: ClassVar[StrOrPromise]
    label = gettext_lazy("Save the draft")
    is_button = False

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {"title": self.title}


class EditDetails(EditPart):
    name = "details"
    title = gettext_lazy("Details of the offer")
    form_class = DetailsForm

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"instance": self.record}

    def perform(self, **data: Any) -> str:
        offers.edit_details(self.record, list(data))
        return _("The draft is saved.")


class EditPhase(EditPart):
    name = "phase"
    title = gettext_lazy("Phase of the offer")
    intro = gettext_lazy(
        "A new phase starts with the charges of the one before. When the last one ends, it renews as it is."
    )
    form_class = PhaseForm

    def get_initial(self) -> dict[str, Any]:
        phases = self.record.prices.phases
        position = self.position("phase", phases)
        return {} if position is None else vars(phases[position])

    def change(self, prices: Prices, data: dict[str, Any]) -> Prices:
        position = self.position("phase", prices.phases)
        phase = Phase(charges=prices.phases[-1 if position is None else position].charges, **data)
        return replace(prices, phases=_with(prices.phases, position, phase))


class EditCharge(EditPart):
    name = "charge"
    title = gettext_lazy("Charge of the offer")
    form_class: Any = ChargeForm

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"offer": self.record}

    def get_initial(self) -> dict[str, Any]:
        phases = self.record.prices.phases
        charges = phases[self.position("phase", phases) or 0].charges
        position = self.position("charge", charges)
        return {} if position is None else vars(charges[position])

    def change(self, prices: Prices, data: dict[str, Any]) -> Prices:
        position = self.position("phase", prices.phases) or 0
        phase = prices.phases[position]
        charges = _with(phase.charges, self.position("charge", phase.charges), Charge(**data))
        return replace(prices, phases=_with(prices.phases, position, replace(phase, charges=charges)))


class Remove(Edit):
    name = "remove"
    label = gettext_lazy("Remove")
    is_button = False

    def summary(self) -> list[Any]:
        phases = self.record.prices.phases
        number = self.position("phase", phases) or 0
        charge = self.position("charge", phases[number].charges)
        named = [] if charge is None else [(_("Charge"), phases[number].charges[charge].label)]
        return [*super().summary(), (_("Phase"), number + 1), *named]

    def change(self, prices: Prices, data: dict[str, Any]) -> Prices:
        position = self.position("phase", prices.phases) or 0
        phase = prices.phases[position]
        charge = self.position("charge", phase.charges)
        kept = [] if charge is None else [replace(phase, charges=_with(phase.charges, charge))]
        return replace(prices, phases=_with(prices.phases, position, *kept) or (Phase(),))


class EditClauses(EditPart):
    name = "clauses"
    title = gettext_lazy("Discounts, premiums and exit fees")
    form_class: Any = ClausesForm

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"offer": self.record}

    def get_initial(self) -> dict[str, Any]:
        prices = self.record.prices
        tables: tuple[Any, ...] = (prices.loyalty, prices.exit_fees)
        cells = {
            f"{name}_{row}": value
            for table in tables
            for row, step in enumerate(table)
            for name, value in vars(step).items()
        }
        return vars(prices) | cells

    def change(self, prices: Prices, data: dict[str, Any]) -> Prices:
        return replace(prices, **data)


class Discard(Edit):
    name = "discard"
    label = gettext_lazy("Discard the draft")
    icon = "delete"

    def get_success_url(self) -> str:
        return self.screen.url("changelist") if self.request.method == "POST" else super().get_success_url()

    def perform(self, **data: Any) -> str:
        offers.discard(self.record)
        return _("The draft is discarded.")


class LastDayForm(StyledForm):
    last_day = forms.DateField(label=gettext_lazy("Last day on which it can be signed"))


class StopSelling(Edit):
    name = "stop"
    label = gettext_lazy("Stop selling it")
    icon = "event_busy"
    intro = gettext_lazy("Contracts that have it keep it.")
    form_class = LastDayForm

    @classmethod
    def is_offered(cls, record: Offer) -> bool:
        return not record.is_draft

    def perform(self, **data: Any) -> str:
        offers.stop_selling(self.record, data["last_day"])
        return _("The last day is saved.")


ON_A_RECORD = (
    NewVersion,
    Copy,
    StopSelling,
    Discard,
    EditDetails,
    EditPhase,
    EditCharge,
    Remove,
    EditClauses,
)
