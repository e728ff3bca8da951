"""The buttons that change one contract's offer, take a change back, and say what an offer renews into."""

from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.admin.actions import ReasonForm
from billing.services.price_changes import campaigns, facts, one_contract, renewals
from common.admin.actions import Action
from common.errors import Refusal
from common.forms import StyledForm
from common.templatetags.fornitura import day
from common.workdays import month_end, plus
from contracts.models import Contract, Offer, PriceChange
from contracts.models.price_change import Renewal

Summary = list[tuple[Any, object]]


def reason_field() -> forms.CharField:
    return forms.CharField(
        label=gettext_lazy("Why prices change"),
        max_length=1000,
        widget=forms.Textarea,
        help_text=gettext_lazy("The letter quotes it, so write it in Italian."),
    )


class MoveForm(StyledForm):
    into = forms.ModelChoiceField(Offer.objects.none(), label=gettext_lazy("Offer to move to"))
    effective_on = forms.DateField(label=gettext_lazy("First day at the new prices"))


class Move(Action):
    name = "change-offer"
    label = gettext_lazy("Change offer")
    icon = "sell"
    secondary = True
    permission = "contracts.change_contract"
    form_class: type[forms.Form] = MoveForm
    intro = gettext_lazy(
        "For a customer who asks for another offer. It is free, needs no notice, and is confirmed by letter. "
        "Earlier days stay at the old prices."
    )

    @classmethod
    def is_offered(cls, record: Contract) -> bool:
        return record.offer_id is not None

    def offers(self) -> QuerySet[Offer]:
        return Offer.objects.on_sale(self.today)

    def get_initial(self) -> dict[str, Any]:
        return {"effective_on": plus(month_end(self.today), 1)}

    def get_form(self, form_class: Any = None) -> Any:
        if not self.is_offered(self.record):
            raise Refusal(_("This contract is billed elsewhere, so its prices are changed there."))
        form, others = super().get_form(form_class), self.offers().exclude(pk=self.record.offer_id)
        fitting = others.filter(pk__in=[each.pk for each in others if facts.suits(each, self.record)])
        form.fields["into"].queryset = fitting
        if not fitting:
            form.fields["into"].help_text = _("No other offer is for this customer and service.")
        return form

    def summary(self) -> Summary:
        return [(_("Contract"), self.record), (_("Present offer"), self.record.offer)]

    def perform(self, **data: Any) -> str:
        self.made = one_contract.move(self.record, data["into"], data["effective_on"], self.today, self.user)
        return _("The change of offer is recorded, and its letter is written.")


class ImposeForm(MoveForm):
    reason = reason_field()


class Impose(Move):
    name = "unilateral-change"
    label = gettext_lazy("Unilateral change")
    icon = "price_change"
    permission = "contracts.add_pricechange"
    form_class = ImposeForm
    intro = gettext_lazy(
        "The customer gets a notice, and may leave with no fee or penalty. "
        "If the letter leaves late, the new prices are put off."
    )

    def offers(self) -> QuerySet[Offer]:
        return Offer.objects.published()

    def get_initial(self) -> dict[str, Any]:
        is_small = one_contract.is_small(self.record, self.today)
        return {"effective_on": one_contract.suggested_day(self.today, is_small=is_small)}

    def summary(self) -> Summary:
        is_small = one_contract.is_small(self.record, self.today)
        earliest = one_contract.earliest_day(self.today, is_small=is_small)
        return [*super().summary(), (_("Earliest day, if the letter leaves today"), day(earliest))]

    def perform(self, **data: Any) -> str:
        self.made = one_contract.impose(
            self.record, data["into"], data["effective_on"], data["reason"], self.today, self.user
        )
        return _("The change of offer is recorded, and its letter is written.")


class Withdraw(Action):
    name = "withdraw"
    label = gettext_lazy("Withdraw the change")
    icon = "undo"
    permission = "contracts.change_pricechange"
    form_class = ReasonForm
    intro = gettext_lazy("The present offer goes on, and the customer is told so by letter.")

    @classmethod
    def is_offered(cls, record: PriceChange) -> bool:
        return bool(record.new_offer_id) and not record.closed_on and record.kind != record.Kind.MOVE

    def summary(self) -> Summary:
        return [(_("Contract"), self.record.contract), (_("Offer to move to"), self.record.offer_after)]

    def changes(self) -> QuerySet[PriceChange]:
        return PriceChange.objects.filter(pk=self.record.pk)

    def perform(self, **data: Any) -> str:
        one_contract.withdraw(self.changes(), data["reason"], self.today, self.user)
        return _("The change is withdrawn.")


class CallOffMove(Withdraw):
    """Whoever may record a customer's wish may take it back, and nothing else."""

    name = "call-off"
    permission = Move.permission

    @classmethod
    def is_offered(cls, record: PriceChange) -> bool:
        return record.kind == record.Kind.MOVE and not record.closed_on

    def changes(self) -> QuerySet[PriceChange]:
        if self.record.kind != PriceChange.Kind.MOVE:
            raise Refusal(_("Only a manager can withdraw a change that the customer did not ask for."))
        return super().changes()


class WithdrawCampaign(Withdraw):
    name = "withdraw-all"
    label = gettext_lazy("Withdraw it for everyone")
    intro = gettext_lazy("For every contract of this campaign on which it has not yet taken effect.")

    @classmethod
    def is_offered(cls, record: PriceChange) -> bool:
        return record.campaign_id is not None and not record.closed_on

    def summary(self) -> Summary:
        if not (campaign := self.record.campaign):
            return []
        return [(_("Campaign"), campaign), (_("Contracts"), campaign.changes.filter(closed_on=None).count())]

    def perform(self, **data: Any) -> str:
        if not self.record.campaign:
            raise Refusal(_("This change is for one contract alone."))
        count = campaigns.withdraw_campaign(self.record.campaign, data["reason"], self.today, self.user)
        return _("Changes withdrawn: %(count)d.") % {"count": count}


class RenewalForm(StyledForm):
    into = forms.ModelChoiceField(
        Offer.objects.none(),
        label=gettext_lazy("It renews into"),
        required=False,
        empty_label=gettext_lazy("The same prices, for 12 months"),
    )


class SetRenewal(Action):
    name = "renewal"
    label = gettext_lazy("Choose the renewal")
    icon = "autorenew"
    permission = "contracts.change_offer"
    form_class = RenewalForm
    intro = gettext_lazy(
        "For every version of this offer. Each notice is written in time, with the scheda sintetica. "
        "Contracts that expire too soon for a notice keep their prices for 12 months more."
    )

    @classmethod
    def is_offered(cls, record: Offer) -> bool:
        return not record.is_draft and record.prices.expires

    def get_initial(self) -> dict[str, Any]:
        return {"into": Renewal.objects.filter(code=self.record.code).values_list("into", flat=True).first()}

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)
        form.fields["into"].queryset = Offer.objects.published().filter(commodity=self.record.commodity)
        return form

    def summary(self) -> Summary:
        return [(_("Offer"), self.record.code)]

    def perform(self, **data: Any) -> str:
        renewals.set_renewal(self.record, data["into"], self.today)
        return _("The renewal is saved. Notices already written stay as they are.")
