"""The part of a form that says who the customer is."""

from dataclasses import fields
from typing import Any

from django import forms
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.utils.translation import gettext_lazy as _

from common import clock
from common.errors import Invalid
from common.forms import StyledForm
from contracts.models import Customer, validators
from contracts.services import parties
from contracts.services.parties import Party

IDENTITY = ("kind", "tax_code", "vat_number")
# What is asked only of a customer that we don't know yet.
DETAILS = tuple(each.name for each in fields(Party) if each.name not in (*IDENTITY, "customer_id"))


class CodeField(forms.CharField):
    """A code, which people type with blanks and in lower case."""

    def to_python(self, value: Any) -> str:
        return parties.compact(super().to_python(value) or "")

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {"autocomplete": "off", "spellcheck": "false"}


def _like(name: str, **options: Any) -> Any:
    field: Any = Customer._meta.get_field(name)
    return field.formfield(required=False, **options)


def _code(name: str, *checks: Any) -> Any:
    return _like(name, form_class=CodeField, validators=checks)


class PartyForm(StyledForm):
    """Subclass it to add fields and `rows`, or give it a prefix.

    Once it is valid, `party` goes to `parties.find_or_create`, and `customer` is the one that we
    know or else an unsaved one. Of a customer that we know, only the codes are read.
    """

    customer_id = forms.IntegerField(required=False, widget=forms.HiddenInput)
    kind = forms.ChoiceField(
        label=_("Type of customer"), choices=Customer.Kind.choices, initial=Customer.Kind.HOUSEHOLD
    )
    tax_code = _code("tax_code", validators.validate_tax_code)
    vat_number = _code("vat_number", validators.validate_vat_number)
    name = _like("name", label=_("Full name, or company name"))
    small_firm = _like("small_firm")
    street = _like("street")
    postcode = _code("postcode", validators.validate_postcode)
    city = _like("city")
    province = _code("province", validators.validate_province)
    contact_person = _like("contact_person")
    mobile = _like("mobile")
    email = _like("email", help_text="", widget=forms.TextInput({"inputmode": "email"}))
    pec = _like("pec", help_text="", widget=forms.TextInput({"inputmode": "email"}))
    billing_street = _like("billing_street")
    billing_postcode = _code("billing_postcode", validators.validate_postcode)
    billing_city = _like("billing_city")
    billing_province = _code("billing_province", validators.validate_province)
    bill_delivery = _like("bill_delivery", choices=Customer.BillDelivery.choices)
    recipient_code = _code("recipient_code", validators.validate_recipient_code)
    cig = _code("cig")
    split_payment = _like("split_payment")
    marketing_consent = forms.BooleanField(label=_("Our own marketing"), required=False)
    partners_consent = forms.BooleanField(label=_("Our partners' marketing"), required=False)
    profiling_consent = forms.BooleanField(label=_("Profiling"), required=False)

    rows = (
        (_("Who the customer is"), IDENTITY),
        ("", ("name", "small_firm")),
        (_("Residence or registered office"), ("street", "postcode", "city", "province")),
        (_("How to reach them"), ("mobile", "email", "pec", "contact_person")),
        (_("Bills and electronic invoices"), ("bill_delivery", "recipient_code", "cig", "split_payment")),
        (
            _("Address for bills, if it is another"),
            ("billing_street", "billing_postcode", "billing_city", "billing_province"),
        ),
        (_("Consents, each optional and dated as the signature"), parties.CONSENTS),
    )

    party: Party
    customer: Customer | None = None

    @staticmethod
    def initial_for(customer: Customer) -> dict[str, Any]:
        return {"customer_id": customer.pk} | {name: getattr(customer, name) for name in IDENTITY}

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        self.party = Party(**{each.name: data[each.name] for each in fields(Party) if data.get(each.name)})
        try:
            self.customer = parties.find(self.party) or parties.as_new_customer(self.party, clock.today())
        except Invalid as refusal:
            self.add_error(refusal.field, str(refusal))
        except ValidationError as error:
            for field, messages in error.message_dict.items():
                if field == NON_FIELD_ERRORS or field not in self.errors:
                    self.add_error(None if field == NON_FIELD_ERRORS else field, messages[0])
        if self.customer and self.customer.pk:
            for name in DETAILS:
                self.errors.pop(name, None)
        return data
