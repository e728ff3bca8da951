from datetime import date
from typing import Any

from django import forms
from django.core.validators import FileExtensionValidator
from django.utils.translation import gettext_lazy as _

from billing.admin.actions import ReasonForm
from billing.models import Bill, Invoice
from common.forms import Attachment, EuroField, StyledForm
from common.money import CENT
from common.templatetags.fornitura import day, euros
from contracts.models import Commodity, Complaint, Contract, Customer
from contracts.models.complaint import CAUSES, TOPICS
from contracts.rules.complaints import PROTECTED, Standard, limit_for
from contracts.rules.quality import Cause
from dunning.services.complaints import recording

BILLS_LISTED = 60
CHOOSE = ("", _("Choose…"))


def topic_field() -> forms.ChoiceField:
    protected = {key: label for key, label in TOPICS.items() if key in PROTECTED}
    others = {key: label for key, label in TOPICS.items() if key not in PROTECTED}
    groups: Any = [
        CHOOSE,
        (_("A complaint about these blocks a suspension"), list(protected.items())),
        (_("Other topics"), list(others.items())),
    ]
    return forms.ChoiceField(label=_("Topic"), choices=groups)


class SupplyChoice(forms.ModelChoiceField):
    def label_from_instance(self, obj: Contract) -> str:
        words = [obj.point.get_commodity_display(), obj.point.code, obj.point.address]
        if obj.ends_on:
            words.append(_("until %(day)s") % {"day": day(obj.ends_on)})
        return " · ".join(words)


class NewForm(StyledForm):
    kind = forms.ChoiceField(label=_("Kind"), choices=Complaint.Kind.choices)
    received_on = forms.DateField(label=_("Received on"), help_text=_("The deadlines count from this day."))
    is_late = forms.BooleanField(label=_("The day of receipt is right"), required=False)
    channel = forms.ChoiceField(label=_("Arrived by"), choices=Complaint.Channel.choices)
    contract = SupplyChoice(Contract.objects.none(), label=_("Supply concerned"), empty_label=CHOOSE[1])
    commodity = forms.ChoiceField(label=_("Service"), choices=Commodity.choices)
    supply_address = forms.CharField(label=_("Supply address"), max_length=320)
    topic = topic_field()
    invoice_number = forms.ChoiceField(label=_("Disputed bill"), required=False)
    four_monthly = forms.BooleanField(
        label=_("Bills are four-monthly"),
        required=False,
        help_text=_("A billing correction then has 90 days, in place of 60."),
    )
    facts = forms.CharField(label=_("What the customer writes"), max_length=10_000, widget=forms.Textarea)
    original = Attachment(label=_("What the customer sent"), required=False)
    name = forms.CharField(label=_("Written by"), max_length=200)
    reply_email = forms.EmailField(
        label=_("E-mail or PEC"),
        required=False,
        max_length=254,
        widget=forms.TextInput,
        help_text=_("Leave it empty to answer on paper."),
    )
    street = forms.CharField(label=_("Street and number"), max_length=200)
    postcode = forms.CharField(label=_("Postcode"), max_length=5)
    city = forms.CharField(label=_("Town"), max_length=100)
    province = forms.CharField(label=_("Province"), max_length=2)

    rows = (
        ("", ("kind", "received_on", "channel")),
        ("", ("is_late",)),
        ("", ("contract", "commodity", "supply_address")),
        ("", ("topic", "invoice_number")),
        ("", ("facts",)),
        ("", ("original", "four_monthly")),
        (_("Where to answer"), ("name", "reply_email")),
        ("", ("street", "postcode", "city", "province")),
    )

    def __init__(self, *args: Any, customer: Customer, today: date, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.today = today
        fields: Any = self.fields
        contracts = customer.contracts.select_related("point").order_by("-starts_on", "pk")
        fields["contract"].queryset = contracts
        fields["invoice_number"].choices = [("", _("No bill in particular")), *_bills(customer)]
        unasked = ["commodity", "supply_address"] if contracts else ["contract", "invoice_number"]
        if all(each.offer_id for each in contracts):
            unasked.append("four_monthly")
        for name in unasked if self.is_bound else [*unasked, "is_late"]:
            del fields[name]

    def clean(self) -> None:
        """A mistyped year would credit an indemnity on the spot, so a late one is confirmed first."""
        data = self.cleaned_data
        is_confirmed, received_on = data.pop("is_late", False), data.get("received_on") or self.today
        limit = limit_for(Standard.ANSWER, min(received_on, self.today))
        if data.get("kind") != Complaint.Kind.COMPLAINT or not limit.multiple(self.today):
            del self.fields["is_late"]
        elif not is_confirmed:
            message = _("The answer is already late, so an indemnity of %(amount)s is credited at once.")
            self.add_error("is_late", message % {"amount": euros(limit.indemnity(self.today))})


def _bills(customer: Customer) -> list[tuple[str, str]]:
    """A bill in the customer's favour is no invoice in the ledger, but can be disputed all the same."""
    invoices = Invoice.objects.filter(contract__customer=customer)
    credits = Bill.objects.standing().filter(contract__customer=customer, invoice=None)
    rows = [
        *invoices.order_by("-issued_on").values_list("issued_on", "number", "total")[:BILLS_LISTED],
        *credits.order_by("-issued_on").values_list("issued_on", "number", "to_pay")[:BILLS_LISTED],
    ]
    return [(number, f"{number} · {day(on)} · {euros(total)}") for on, number, total in sorted(rows)[::-1]]


class AnswerForm(StyledForm):
    outcome = forms.ChoiceField(label=_("Outcome"), choices=[CHOOSE, *Complaint.Outcome.choices])
    amount = EuroField(
        label=_("Amount to give back"), required=False, help_text=_("With taxes. Only if it is upheld.")
    )
    reasons = forms.CharField(
        label=_("Text of the answer"),
        max_length=20_000,
        widget=forms.Textarea,
        help_text=_(
            "Fill in what is in square brackets. The letter adds the references, your name, "
            "any indemnity and how to go on to conciliation."
        ),
    )
    remedy = forms.CharField(
        label=_("What we will do, and when"), max_length=4000, widget=forms.Textarea, required=False
    )
    enclosure = Attachment(
        label=_("PDF to enclose"), required=False, validators=[FileExtensionValidator(["pdf"])]
    )

    rows = (("", ("outcome", "amount")), ("", ("reasons",)), ("", ("remedy",)), ("", ("enclosure",)))

    def __init__(self, *args: Any, complaint: Complaint, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["reasons"].widget.attrs["rows"] = 10
        if not complaint.deadlines.corrections().filter(met_on=None).exists():
            del self.fields["amount"]
        if not complaint.is_complaint:
            del self.fields["outcome"], self.fields["remedy"]
            self.fields["reasons"].help_text = ""


class AssignForm(StyledForm):
    assignee = forms.ModelChoiceField(
        recording.handlers(), label=_("In the hands of"), required=False, empty_label=_("Nobody")
    )


class TopicForm(StyledForm):
    topic = topic_field()


class ExcuseForm(ReasonForm):
    standard = forms.ChoiceField(label=_("Which deadline"))
    cause = forms.ChoiceField(
        label=_("Cause of the delay"), choices=[pair for pair in CAUSES.items() if pair[0] != Cause.SELLER]
    )
    field_order = ["standard", "cause"]


class AmountForm(StyledForm):
    amount = EuroField(label=_("Amount given back"), min_value=CENT)


class ProofForm(AmountForm):
    proof = forms.ChoiceField(label=_("Credited by"), required=False)
    file = Attachment(label=_("Proof"), required=False)
    credited_on = forms.DateField(label=_("Credited on"), required=False)

    rows = (
        ("", ("proof",)),
        ("", ("amount",)),
        (_("Only if it was credited elsewhere"), ("file", "credited_on")),
    )

    def clean(self) -> None:
        for name in ("file", "credited_on"):
            if not (self.cleaned_data.get("proof") or self.cleaned_data.get(name) or name in self.errors):
                self.add_error(name, self.fields[name].error_messages["required"])


class TransferForm(StyledForm):
    reference = forms.CharField(label=_("Reference"), max_length=100)


class ConciliationForm(StyledForm):
    reference = forms.CharField(label=_("The service's file number"), max_length=50)
    on = forms.DateField(label=_("Opened on"))


class ConciliationOutcomeForm(StyledForm):
    outcome = forms.ChoiceField(label=_("Outcome"), choices=[CHOOSE, *Complaint.Conciliation.choices])
    on = forms.DateField(label=_("Outcome's date"))
    terms = forms.CharField(
        label=_("What was agreed"), max_length=4000, widget=forms.Textarea, required=False
    )
    minutes = Attachment(label=_("Minutes of the conciliation"), required=False)
