"""A unilateral change for many contracts: choose, see what it would do, confirm."""

from typing import Any

from django import forms
from django.http import HttpResponse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.admin.price_changes.actions import reason_field
from billing.services.price_changes import campaigns, one_contract
from billing.services.price_changes.campaigns import Selection
from common.admin.actions import Action, download
from common.errors import Invalid, Refusal
from common.forms import StyledForm
from contracts.models import Customer, Offer
from contracts.models.price_change import PriceCampaign
from contracts.rules.price_notice import Notice


class CampaignForm(StyledForm):
    old_offer = forms.ModelChoiceField(Offer.objects.published(), label=gettext_lazy("Present offer"))
    into = forms.ModelChoiceField(Offer.objects.published(), label=gettext_lazy("Offer to move to"))
    customer_kind = forms.ChoiceField(
        label=gettext_lazy("Type of customer"), choices=[("", "–"), *Customer.Kind.choices], required=False
    )
    province = forms.CharField(label=gettext_lazy("Province of supply"), max_length=2, required=False)
    started_by = forms.DateField(label=gettext_lazy("Supplied since at least"), required=False)
    effective_on = forms.DateField(
        label=gettext_lazy("First day at the new prices"),
        required=False,
        help_text=gettext_lazy(
            "If it is empty or too soon, each customer gets the first day that is lawful."
        ),
    )
    reason = reason_field()

    rows = (
        ("", ("old_offer", "into")),
        (gettext_lazy("Only some of its contracts"), ("customer_kind", "province", "started_by")),
        (gettext_lazy("When and why"), ("effective_on",)),
        ("", ("reason",)),
    )


class ChangeMany(Action):
    name = "campaign"
    label = gettext_lazy("Change prices for many")
    icon = "price_change"
    primary = True
    permission = "contracts.add_pricechange"
    form_class = CampaignForm
    template_name = "care/price_changes/campaign.html"
    intro = gettext_lazy(
        "A unilateral change moves an offer's contracts to another offer, or to a new version of it. "
        "Nothing is written until you confirm the preview."
    )
    campaign: PriceCampaign | None = None

    def form_valid(self, form: forms.Form) -> Any:
        if "confirm" in self.request.POST:
            return super().form_valid(form)
        selection = Selection(**form.cleaned_data)
        try:
            selection.check(self.today)
            if size := self.request.POST.get("specimen"):
                return download("anteprima.pdf", selection.specimen(self.today, is_small=size == "small"))
        except Refusal as refusal:
            form.add_error(refusal.field if isinstance(refusal, Invalid) else None, str(refusal))
            return self.form_invalid(form)
        return self._preview(form, selection)

    def _preview(self, form: forms.Form, selection: Selection) -> HttpResponse:
        today = self.today
        groups = [
            {
                "notice": Notice(is_small=is_small),
                "count": len(ids),
                "earliest": one_contract.earliest_day(today, is_small=is_small),
                "day": (day := selection.day(today, is_small=is_small)),
                "send_by": Notice(is_small=is_small).send_by(day),
            }
            for is_small, ids in selection.by_size(today).items()
        ]
        count = selection.chosen(today).count()
        left_out = selection.matching(today).count() - count
        return self.render_to_response(
            self.get_context_data(
                form=form, selection=selection, groups=groups, count=count, left_out=left_out
            )
        )

    def perform(self, **data: Any) -> str:
        seen = self.request.POST["confirm"]
        count = int(seen) if seen.isdecimal() and len(seen) < 10 else 0
        self.campaign = campaigns.launch(Selection(**data), count, self.today, self.user)
        left = len(self.campaign.to_write)
        written = _("Notices written: %(count)d.") % {"count": self.campaign.changes.count()}
        rest = _("The next daily run writes the other %(count)d.") % {"count": left}
        return f"{written} {rest}" if left else written

    def get_success_url(self) -> str:
        return (
            f"{self.screen.url('changelist')}?q={self.campaign}"
            if self.campaign
            else super().get_success_url()
        )
