"""The common jobs of a call. Each starts on the customer's page and returns there."""

from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from stdnum import iban

from backoffice.services import details, reported_payments
from billing.admin import bill_copies, reading_actions
from billing.models import Bill, Mandate, Scheme
from common.admin.actions import Action
from common.errors import Refusal
from common.forms import Attachment, StyledForm
from common.templatetags.fornitura import day, euros
from contracts.admin import matters
from contracts.models import Contract, Customer
from contracts.models.address import ADDRESS_FIELDS
from contracts.models.customer import BILLING_FIELDS
from dunning.admin import case_actions
from dunning.admin.forms import ReportedPaymentForm

MOST_BILLS = 16


class OnCustomer(Action):
    permission = "contracts.change_customer"
    record: Customer

    @classmethod
    def is_offered(cls, record: Customer) -> bool:
        return not record.anonymised_on

    def summary(self) -> list[Any]:
        return [(_("Customer"), f"{self.record} · {self.record.code}")]

    def get_form(self, form_class: Any = None) -> Any:
        details.refuse_if_anonymised(self.record)
        return super().get_form(form_class)


class AddNote(OnCustomer, matters.AddNote):
    permission = matters.AddNote.permission


class Attach(OnCustomer, matters.Attach):
    permission = matters.Attach.permission


def _supply(contract: Contract) -> str:
    point = contract.point
    return f"{point.get_commodity_display()} · {point} · {point.street}, {point.city}"


class WhichForm(StyledForm):
    which = forms.ChoiceField(widget=forms.RadioSelect)


class Detour(OnCustomer):
    """Leads to a job that is done on another record, asking which only if there are several."""

    form_class = WhichForm
    question: Any
    if_none: Any

    def choices(self) -> dict[int, str]:
        """By the key of that record."""
        raise NotImplementedError

    def url_of(self, pk: int) -> str:
        raise NotImplementedError

    def go_to(self, pk: int) -> HttpResponse:
        return redirect(f"{self.url_of(pk)}?{urlencode({'next': self.get_success_url()})}")

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if not (choices := self.choices()):
            raise Refusal(self.if_none)
        return self.go_to(*choices) if len(choices) == 1 else super().get(request, *args, **kwargs)

    def get_form(self, form_class: Any = None) -> Any:
        form: Any = super().get_form(form_class)
        choices = self.choices()
        form.fields["which"].label, form.fields["which"].choices = self.question, list(choices.items())
        form.initial["which"] = next(iter(choices), None)
        return form

    def form_valid(self, form: forms.Form) -> HttpResponse:
        return self.go_to(int(form.cleaned_data["which"]))


class TakeSelfReading(Detour):
    name = reading_actions.TakeSelfReading.name
    label = gettext_lazy("Self-reading")
    icon = reading_actions.TakeSelfReading.icon
    permission = reading_actions.TakeSelfReading.permission
    question = gettext_lazy("Supply")
    if_none = gettext_lazy("The customer has no supply running today.")

    def choices(self) -> dict[int, str]:
        running = self.record.contracts.filter(
            Q(ends_on=None) | Q(ends_on__gte=self.today), starts_on__lte=self.today
        )
        return {each.point_id: _supply(each) for each in running.select_related("point").order_by("pk")}

    def url_of(self, pk: int) -> str:
        return reading_actions.point_url(pk, self.name)


class ResendBill(Detour):
    name = "resend"
    label = gettext_lazy("Resend a bill")
    icon = bill_copies.SendAgain.icon
    permission = bill_copies.SendAgain.permission
    question = gettext_lazy("Bill")
    if_none = gettext_lazy("No bill has been issued here for this customer.")

    @classmethod
    def is_offered(cls, record: Customer) -> bool:
        return super().is_offered(record) and Bill.objects.filter(contract__customer=record).exists()

    def choices(self) -> dict[int, str]:
        bills = (
            Bill.objects.filter(contract__customer=self.record)
            .select_related("contract__point")
            .defer("data")
        )
        return {
            bill.pk: f"{bill} · {bill.contract.point.get_commodity_display()} · "
            f"{day(bill.first)} – {day(bill.last)} · {euros(bill.to_pay)}"
            for bill in bills.order_by("-issued_on", "-pk")[:MOST_BILLS]
        }

    def url_of(self, pk: int) -> str:
        return reverse(f"admin:billing_bill_{bill_copies.SendAgain.name}", args=[pk])


class SupplyChoice(forms.ModelChoiceField):
    def label_from_instance(self, obj: Contract) -> str:
        return _supply(obj)


class PaidForm(ReportedPaymentForm):
    contract = SupplyChoice(
        Contract.objects.none(),
        label=gettext_lazy("Supply"),
        required=False,
        empty_label=gettext_lazy("All the customer's supplies"),
    )


class ReportPayment(OnCustomer):
    name = case_actions.ReportPayment.name
    label = gettext_lazy("Report a payment")
    icon = "price_check"
    permission = case_actions.ReportPayment.permission
    intro = case_actions.ReportPayment.intro
    form_class = PaidForm

    def get_form(self, form_class: Any = None) -> Any:
        form: Any = super().get_form(form_class)
        owing: QuerySet[Contract] = self.record.contracts.filter(invoices__unpaid__gt=0).distinct()
        if not owing:
            raise Refusal(_("Nothing is unpaid: the payment has already arrived."))
        form.fields["contract"].queryset = owing.select_related("point").order_by("pk")
        form.initial["contract"] = owing[0].pk if len(owing) == 1 else None
        return form

    def perform(self, **data: Any) -> str:
        hold = reported_payments.report(self.record, data["contract"], data["reason"], self.today, self.user)
        return _("The payment is reported. Reminders, notices and requests wait until %(day)s.") % {
            "day": day(hold.ends_on)
        }


def _own(name: str) -> Any:
    """The record's own field, in a plain box."""
    field: Any = Customer._meta.get_field(name)
    return field.formfield() if field.choices else field.formfield(widget=forms.TextInput)


class ContactsForm(StyledForm):
    street, postcode, city, province = map(_own, ADDRESS_FIELDS)
    billing_street, billing_postcode, billing_city, billing_province = map(_own, BILLING_FIELDS)
    mobile, contact_person, bill_delivery = map(_own, ("mobile", "contact_person", "bill_delivery"))
    email, pec = map(_own, ("email", "pec"))

    rows = (
        (gettext_lazy("Address"), ADDRESS_FIELDS),
        (gettext_lazy("Billing address, if different"), BILLING_FIELDS),
        (gettext_lazy("Contacts"), ("mobile", "contact_person", "bill_delivery")),
        ("", ("email", "pec")),
    )


class ChangeContacts(OnCustomer):
    name = "contacts"
    label = gettext_lazy("Change address or contacts")
    icon = "contact_mail"
    secondary = True
    intro = gettext_lazy(
        "Bills and letters from now on go here. The supplies stay where they are: "
        "for a move, end the contract and make a new one."
    )
    form_class = ContactsForm

    def get_initial(self) -> dict[str, Any]:
        return {name: getattr(self.record, name) for name in details.CONTACTS}

    def perform(self, **data: Any) -> str:
        details.change_contacts(self.record, data, self.today, self.user)
        return _("The change is saved.")


class MandateForm(StyledForm):
    iban = forms.CharField(label="IBAN", max_length=42)
    holder = forms.CharField(
        label=gettext_lazy("Account holder"),
        max_length=200,
        required=False,
        help_text=gettext_lazy("Empty means the customer."),
    )
    signed_on = forms.DateField(label=gettext_lazy("Signed on"))
    scheme = forms.ChoiceField(label=gettext_lazy("Scheme"), choices=Scheme.choices)
    reference = forms.CharField(
        label=gettext_lazy("Mandate reference"),
        max_length=35,
        required=False,
        help_text=gettext_lazy("Empty means the next of our own."),
    )
    scan = Attachment(label=gettext_lazy("Signed document"), required=False)

    rows = (("", ("iban", "holder")), ("", ("signed_on", "scheme", "reference")), ("", ("scan",)))


class ChangeIban(OnCustomer):
    name = "iban"
    label = gettext_lazy("Change IBAN")
    icon = "account_balance"
    secondary = True
    permission = "billing.change_mandate"
    intro = gettext_lazy(
        "A new mandate replaces the one in force, for all the supplies. Debits that the bank already has "
        "still go to the old account, and invoices due before the new signature are not collected."
    )
    form_class = MandateForm

    def in_force(self) -> Mandate | None:
        return self.record.mandates.filter(revoked_on=None).first()

    def summary(self) -> list[Any]:
        old = self.in_force()
        return [
            *super().summary(),
            (_("Mandate in force"), f"{old} · {iban.format(old.iban)}" if old else "–"),
        ]

    def get_initial(self) -> dict[str, Any]:
        old = self.in_force()
        return {"signed_on": self.today, "scheme": old.scheme if old else Scheme.CORE}

    def perform(self, **data: Any) -> str:
        scan = data.pop("scan")
        mandate = details.replace_mandate(self.record, Mandate(**data), self.today, self.user, scan)
        return _("Mandate %(reference)s is in force.") % {"reference": mandate}


def _consent(name: str) -> forms.Field:
    field: Any = Customer._meta.get_field(name)
    return forms.BooleanField(label=capfirst(field.verbose_name), required=False)


class ConsentsForm(StyledForm):
    marketing_consent_on, partners_consent_on, profiling_consent_on = map(_consent, details.CONSENTS)
    on = forms.DateField(label=gettext_lazy("Given or withdrawn on"))
    source = forms.CharField(
        label=gettext_lazy("How the customer told us"),
        max_length=200,
        help_text=gettext_lazy("On the phone, by e-mail, on a signed form."),
    )


class ChangeConsents(OnCustomer):
    name = "consents"
    label = gettext_lazy("Change consents")
    icon = "privacy_tip"
    secondary = True
    intro = gettext_lazy("Each stands by itself. One that you leave as it is keeps its date.")
    form_class = ConsentsForm

    def get_form(self, form_class: Any = None) -> Any:
        form: Any = super().get_form(form_class)
        form.initial["on"] = self.today
        for name in details.CONSENTS:
            if since := getattr(self.record, name):
                form.initial[name] = True
                form.fields[name].help_text = _("Given on %(day)s.") % {"day": day(since)}
        return form

    def perform(self, **data: Any) -> str:
        details.change_consents(self.record, data, data["on"], data["source"], self.today, self.user)
        return _("The change is saved.")


class OpenComplaint(OnCustomer):
    name = "complaint"
    label = gettext_lazy("Open a complaint")
    icon = "feedback"
    permission = "contracts.add_complaint"
    http_method_names = ["get"]
    route = "admin:contracts_complaint_new"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return redirect(f"{reverse(self.route)}?{urlencode({'customer': self.record.pk})}")


class NewContract(OpenComplaint):
    name = "new-contract"
    label = gettext_lazy("New contract")
    icon = "add_home"
    secondary = True
    permission = "contracts.add_application"
    route = "admin:contracts_application_new"
