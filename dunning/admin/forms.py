from django import forms
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from common.forms import Attachment, StyledForm
from common.models import User
from dunning.models import DeliveryResult, labels
from dunning.rules.vocabulary import HoldKind


class TextForm(StyledForm):
    text = forms.CharField(label=_("Note"), widget=forms.Textarea, max_length=4000)


class AssignForm(StyledForm):
    assignee = forms.ModelChoiceField(
        User.objects.filter(
            Q(groups__permissions__codename="work_case") | Q(is_superuser=True), is_active=True
        )
        .distinct()
        .order_by("first_name", "username"),
        label=_("Assigned to"),
        required=False,
        empty_label=_("Nobody"),
    )


class HoldForm(StyledForm):
    kind = forms.ChoiceField(
        label=_("Kind"),
        choices=[pair for pair in labels.HOLDS.items() if pair[0] != HoldKind.PROMISE],
        initial=HoldKind.OTHER.value,
        help_text=_("A complaint recorded under Complaints places its own hold, and lifts it too."),
    )
    reason = forms.CharField(label=_("Reason"), max_length=300)
    ends_on = forms.DateField(
        label=_("Until"),
        required=False,
        help_text=_("Empty means until it is lifted. A reported payment holds for 10 days."),
    )


class ScopedHoldForm(HoldForm):
    scope = forms.ChoiceField(label=_("It covers"))
    field_order = ["kind", "scope"]


class ReportedPaymentForm(StyledForm):
    reason = forms.CharField(
        label=_("What the customer says"), max_length=300, help_text=_("When, how and how much they paid.")
    )


class DeliveryForm(StyledForm):
    posted_on = forms.DateField(
        label=_("Sent on"), required=False, help_text=_("Leave it empty if it can't be shown.")
    )
    result = forms.ChoiceField(
        label=_("Outcome"), choices=[("", _("Not known yet")), *DeliveryResult.choices], required=False
    )
    result_on = forms.DateField(label=_("Outcome's date"), required=False)
    proof = Attachment(
        label=_("Proof"), required=False, help_text=_("The return card, or the PEC's delivery receipt.")
    )
    correction = forms.CharField(
        label=_("Reason for the correction"),
        max_length=300,
        required=False,
        help_text=_("Only to replace what is recorded. The earlier record stays in the history."),
    )


class OutcomeForm(StyledForm):
    result = forms.ChoiceField(label=_("Outcome"), choices=labels.RESULTS)
    on = forms.DateField(label=_("Carried out on"))
