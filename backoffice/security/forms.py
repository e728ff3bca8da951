from typing import Any

from django import forms
from django.contrib.auth.forms import UserCreationForm
from django.utils.translation import gettext_lazy as _
from stdnum.it import iva
from unfold import widgets

from backoffice.security import first_run
from common.forms import StyledForm
from common.models import User
from contracts.models import Seller


def password_input(autocomplete: str) -> forms.Widget:
    return widgets.UnfoldAdminPasswordWidget({"autocomplete": autocomplete})


def _code_input(**attrs: Any) -> forms.Widget:
    return forms.TextInput({"autocomplete": "one-time-code", "spellcheck": "false", **attrs})


class CodeForm(StyledForm):
    code = forms.CharField(label=_("Code"), max_length=20, widget=_code_input(autofocus=True))


class EnrolForm(StyledForm):
    code = forms.CharField(label=_("The app's six-digit code"), max_length=20, widget=_code_input())
    password = forms.CharField(
        label=_("Your password"), strip=False, widget=password_input("current-password")
    )


class SetupCodeForm(StyledForm):
    code = forms.CharField(label=_("Set-up code"), max_length=50, widget=_code_input(autofocus=True))

    def clean_code(self) -> str:
        if not first_run.is_code(self.cleaned_data["code"]):
            raise forms.ValidationError(_("This is not this installation's set-up code."))
        return self.cleaned_data["code"]


class SellerForm(StyledForm, forms.ModelForm):
    # Longer than the number, or the browser would cut the end off a pasted “IT …”.
    vat_number = forms.CharField(label=_("Partita IVA"), max_length=20)

    rows = (
        ("", ("name", "vat_number")),
        ("", ("street",)),
        ("", ("postcode", "city", "province")),
        ("", ("phone", "iban")),
        ("", ("email", "pec")),
    )

    class Meta:
        model = Seller
        fields = (
            "name",
            "vat_number",
            "street",
            "postcode",
            "city",
            "province",
            "phone",
            "iban",
            "email",
            "pec",
        )
        widgets = {"email": widgets.UnfoldAdminEmailInputWidget, "pec": widgets.UnfoldAdminEmailInputWidget}

    def clean_vat_number(self) -> str:
        return iva.compact(self.cleaned_data["vat_number"])


class AdministratorForm(StyledForm, UserCreationForm):
    rows = (("", ("first_name", "last_name", "username")), ("", ("password1", "password2")))

    class Meta:
        model = User
        fields = ("first_name", "last_name", "username")
        help_texts = {"username": ""}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["username"].widget.attrs.pop("autofocus")
        for name in ("password1", "password2"):
            self.fields[name].widget = password_input("new-password")
        self.fields["password1"].help_text = _("At least 12 characters. A few words together work well.")
        self.fields["password2"].help_text = ""
