"""The voltura form on screen. Its fields have the names of those in the PDF."""

from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.validators import MinValueValidator
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from common.forms import Attachment, NumberField, StyledForm
from contracts.admin.party_forms import IDENTITY, CodeField, PartyForm
from contracts.formats.voltura_form import MOST_MEGABYTES
from contracts.models import Distributor, Offer, SupplyPoint, Voltura, validators
from contracts.models.address import ADDRESS_FIELDS
from contracts.rules import points

NO_CHOICE = [("", "–")]
DIALS = ("f0", "f1", "f2", "f3")
POINT_ADDRESS = tuple(f"point_{name}" for name in ADDRESS_FIELDS)


def day_field(label: StrOrPromise, **options: Any) -> forms.DateField:
    earliest = MinValueValidator(date(1900, 1, 1), _("Check the year."))
    formats = ["%d/%m/%Y", "%d/%m/%y", "%d-%m-%Y", "%d.%m.%Y", "%Y-%m-%d"]
    return forms.DateField(label=label, input_formats=formats, validators=[earliest], **options)


def _number(label: StrOrPromise, digits: int = 13, places: int = 3, least: str = "0", **options: Any) -> Any:
    return NumberField(
        label=label,
        required=False,
        min_value=Decimal(least),
        max_digits=digits,
        decimal_places=places,
        **options,
    )


def _tick(label: StrOrPromise, help_text: StrOrPromise = "") -> forms.BooleanField:
    return forms.BooleanField(label=label, required=False, help_text=help_text)


def _of_point(name: str, **options: Any) -> Any:
    field: Any = SupplyPoint._meta.get_field(name)
    return field.formfield(required=False, **options)


class DetailsForm(StyledForm):
    """What the newcomer declares and chooses. It can be corrected until the request is answered."""

    signed_on = day_field(_("Signed on"))
    wanted_on = day_field(
        _("Effective date asked for"),
        help_text=_("Never before occupation. With a change of seller, at most 60 days after signing."),
    )
    title = forms.ChoiceField(label=_("Title to the premises"), choices=NO_CHOICE + Voltura.Title.choices)
    title_details = forms.CharField(label=_("Details of the title"), max_length=200, required=False)
    occupied_on = day_field(_("Occupied since"))
    has_no_tie = _tick(
        _("The newcomer states that they have no tie to the old debt"),
        _("Without it, if the point has arrears, the voltura goes back to the day occupation began."),
    )
    f0 = _number(_("Gas, or single dial"))
    f1 = _number("F1")
    f2 = _number("F2")
    f3 = _number("F3")
    read_on = day_field(_("Read on"), required=False, help_text=_("Empty means the date asked for."))
    offer = forms.ModelChoiceField(
        Offer.objects.none(),
        label=_("Offer"),
        required=False,
        empty_label="–",
        help_text=_("Only a point that is billed elsewhere can go without."),
    )
    yearly_use = _number(_("Yearly use (kWh or Smc)"), 9, 0, help_text=_("Empty means the old holder's."))
    resident = _tick(_("Resident at the address"))
    pays_tv_licence = _tick(_("Pays the TV licence on this bill"))
    use_category = _of_point("use_category", label=_("Gas: use category"))
    withdrawal_class = _of_point("withdrawal_class", label=_("Gas: withdrawal class"), empty_value=None)
    iban = CodeField(
        label=_("IBAN, for a direct debit"),
        required=False,
        max_length=42,
        validators=[validators.validate_iban],
        help_text=_("It replaces any mandate that the customer already has."),
    )
    account_holder = forms.CharField(label=_("Account holder, if another"), max_length=200, required=False)
    pays_by_card = _tick(_("Pays by card"))

    rows: Any = (
        (_("Dates"), ("opened_on", "signed_on", "wanted_on")),
        (_("Sworn statements"), ("title", "title_details", "occupied_on")),
        ("", ("has_no_tie",)),
        (_("Self-reading"), (*DIALS, "read_on")),
        (_("The new contract"), ("offer", "yearly_use")),
        ("", ("use_category", "withdrawal_class")),
        ("", ("resident", "pays_tv_licence", "pays_by_card")),
        ("", ("iban", "account_holder")),
    )

    def __init__(self, *args: Any, point: SupplyPoint | None = None, **kwargs: Any) -> None:
        """Given the point, it leaves out what does not apply to its service."""
        super().__init__(*args, **kwargs)
        offers = Offer.objects.published().order_by("commodity", "name", "-version")
        if point:
            offers = offers.filter(commodity=point.commodity)
            gas, electricity = ("use_category", "withdrawal_class"), (*DIALS[1:], "pays_tv_licence")
            for name in gas if point.is_electricity else electricity:
                del self.fields[name]
        self.fields["offer"].queryset = offers  # type: ignore[attr-defined]

    def clean_yearly_use(self) -> int | None:
        use = self.cleaned_data["yearly_use"]
        return None if use is None else int(use)

    @property
    def details(self) -> dict[str, Any]:
        names = (*DetailsForm.base_fields, "opened_on")
        return {name: self.cleaned_data[name] for name in names if name in self.cleaned_data}


class RequestForm(PartyForm, DetailsForm):
    """Once it is valid, `point` is the one that we know, or else an unsaved one."""

    point_code = CodeField(label=_("POD or PDR"), validators=[validators.validate_point_code])
    point_street = _of_point("street")
    point_postcode = _of_point("postcode", form_class=CodeField)
    point_city = _of_point("city")
    point_province = _of_point("province", form_class=CodeField)
    point_voltage = _of_point("voltage", initial=SupplyPoint.Voltage.LOW)
    point_power_kw = _number(_("Committed power (kW)"), 9, least="0.001")
    point_distributor = forms.ModelChoiceField(
        Distributor.objects.all(), label=_("Distributor"), required=False, empty_label=_("As the code tells")
    )
    opened_on = day_field(_("Received on"), help_text=_("The 7 working days to answer count from here."))
    identity_copy = Attachment(
        label=_("Copy of the identity document"),
        required=False,
        help_text=_("The request can be recorded without it, but not accepted."),
    )
    signed_form = Attachment(label=_("The signed form, if there is one"), required=False)

    NEW_POINT = ("point_voltage", "point_power_kw", "point_distributor")
    rows: Any = (
        (_("The supply point"), ("point_code",)),
        (_("Only for a point that is not ours yet"), POINT_ADDRESS),
        ("", NEW_POINT),
        (_("Newcomer"), IDENTITY),
        *PartyForm.rows[1:],
        *DetailsForm.rows,
        (_("Documents"), ("identity_copy", "signed_form")),
    )

    point: SupplyPoint

    def __init__(self, *args: Any, point: SupplyPoint | None = None, **kwargs: Any) -> None:
        super().__init__(*args, point=point, **kwargs)
        if point:
            self.point = point
            for name in ("point_code", *POINT_ADDRESS, *self.NEW_POINT):
                del self.fields[name]

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if code := data.get("point_code"):
            self.point = SupplyPoint.objects.filter(code=code).first() or self._new_point(code, data)
        return data

    def _new_point(self, code: str, data: dict[str, Any]) -> SupplyPoint:
        point = SupplyPoint(code=code, **{name: data.get(f"point_{name}", "") for name in ADDRESS_FIELDS})
        errors: dict[str, Any] = {}
        if points.is_pod(code):
            point.voltage, point.power_kw = data.get("point_voltage", ""), data.get("point_power_kw")
            point.reducible = point.voltage == SupplyPoint.Voltage.LOW
            needed = _("This point is new to us: check the code, or fill this in.")
            errors = {name: needed for name in ("voltage", "power_kw") if not getattr(point, name)}
        by_prefix = Distributor.objects.filter(prefix=points.distributor_prefix(code))
        if distributor := data.get("point_distributor") or by_prefix.first():
            point.distributor = distributor
        else:
            errors["distributor"] = _("The code tells no distributor that we know. Choose one.")
        try:
            point.full_clean(exclude=["distributor", "commodity"], validate_constraints=False)
        except ValidationError as error:
            errors |= error.message_dict
        for name, message in errors.items():
            if f"point_{name}" not in self.errors:
                self.add_error(f"point_{name}" if f"point_{name}" in self.fields else None, message)
        return point


class UploadForm(StyledForm):
    file = forms.FileField(label=_("The filled-in form (PDF)"))

    def clean_file(self) -> bytes:
        enough_to_refuse_it = MOST_MEGABYTES * 1024 * 1024 + 1
        return bytes(self.cleaned_data["file"].read(enough_to_refuse_it))


class ReasonForm(StyledForm):
    reason = forms.CharField(
        label=_("Reason"),
        max_length=600,
        widget=forms.Textarea,
        help_text=_("The newcomer reads it in the letter. Say nothing of the old holder's debts."),
    )


class MissingForm(StyledForm):
    what = forms.CharField(
        label=_("What is missing"),
        max_length=600,
        widget=forms.Textarea,
        help_text=_("It goes in the letter."),
    )


class DocumentsForm(StyledForm):
    arrived_on = day_field(_("Received on"))
    identity_copy = Attachment(label=_("Copy of the identity document"), required=False)
    other = Attachment(label=_("Further document"), required=False)


class SeenForm(StyledForm):
    seen = forms.DateField(widget=forms.HiddenInput, input_formats=["%Y-%m-%d"])


class ElsewhereForm(StyledForm):
    reference = forms.CharField(
        label=_("Numbers of the closing bill, and of any credit note"), max_length=300
    )
