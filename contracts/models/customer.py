from collections.abc import Iterable
from datetime import date

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from common.db.bulk import batched, id_list
from contracts.models import validators
from contracts.models.address import ADDRESS_FIELDS, Addressed, address_lines
from contracts.models.searchable import Searchable, SearchableQuerySet
from contracts.rules import points

BILLING_FIELDS = tuple(f"billing_{name}" for name in ADDRESS_FIELDS)


class CustomerQuerySet(SearchableQuerySet["Customer"]):
    def lock(self, ids: Iterable[int]) -> None:
        """Hold these customers until commit. Billing, payments and dunning all take this lock first."""
        # Always in the same order, so that two transactions can't wait for each other.
        for batch in batched(sorted(set(ids))):
            customers = self.filter(pk__in=id_list(batch)).order_by("pk")
            list(customers.select_for_update(no_key=True).values_list("pk"))


class Customer(Addressed, Searchable):
    class Kind(models.TextChoices):
        HOUSEHOLD = "household", _("Household")
        CONDOMINIUM = "condominium", _("Condominium")
        BUSINESS = "business", _("Business")
        PUBLIC_BODY = "public_body", _("Public body")

    class BillDelivery(models.TextChoices):
        EMAIL = "email", _("By e-mail")
        PAPER = "paper", _("On paper")

    code = models.CharField(_("customer code"), max_length=30, unique=True)
    name = models.CharField(_("name"), max_length=200)
    kind = models.CharField(_("type"), max_length=12, choices=Kind)
    tax_code = models.CharField(
        _("codice fiscale"),
        max_length=16,
        blank=True,
        db_index=True,
        validators=[validators.validate_tax_code],
    )
    vat_number = models.CharField(
        _("partita IVA"),
        max_length=11,
        blank=True,
        db_index=True,
        validators=[validators.validate_vat_number],
    )
    vat_group = models.CharField(
        _("VAT group"),
        max_length=11,
        blank=True,
        validators=[validators.validate_vat_number],
        help_text=_("The group's partita IVA, if the customer belongs to one."),
    )
    ateco = models.CharField(_("ATECO code"), max_length=10, blank=True)
    small_firm = models.BooleanField(
        _("small firm"),
        default=False,
        help_text=_("Under 50 staff, or turnover or assets up to 10 million euros."),
    )

    billing_street = models.CharField(_("street and number"), max_length=200, blank=True)
    billing_postcode = models.CharField(
        _("postcode"), max_length=5, blank=True, validators=[validators.validate_postcode]
    )
    billing_city = models.CharField(_("town"), max_length=100, blank=True)
    billing_province = models.CharField(
        _("province"), max_length=2, blank=True, validators=[validators.validate_province]
    )

    contact_person = models.CharField(_("contact person"), max_length=200, blank=True)
    mobile = models.CharField(_("mobile"), max_length=30, blank=True)
    email = models.EmailField(_("e-mail"), blank=True, help_text=_("Gets the courtesy reminder."))
    pec = models.EmailField(
        _("PEC"), blank=True, help_text=_("Without one, notices go by registered letter.")
    )

    recipient_code = models.CharField(
        _("SDI or IPA code"), max_length=7, blank=True, validators=[validators.validate_recipient_code]
    )
    cig = models.CharField("CIG", max_length=15, blank=True)
    split_payment = models.BooleanField(_("split payment"), default=False)
    bill_delivery = models.CharField(
        _("bills"), max_length=5, choices=BillDelivery, default=BillDelivery.PAPER
    )

    low_income = models.BooleanField(_("low income"), default=False)
    disability = models.BooleanField(_("disability"), default=False)
    minor_island = models.BooleanField(_("lives on a minor island"), default=False)
    emergency_housing = models.BooleanField(_("lives in emergency housing"), default=False)
    over_75 = models.BooleanField(_("over 75"), default=False)

    marketing_consent_on = models.DateField(_("consent to our marketing"), null=True, blank=True)
    partners_consent_on = models.DateField(_("consent to partners' marketing"), null=True, blank=True)
    profiling_consent_on = models.DateField(_("consent to profiling"), null=True, blank=True)
    anonymised_on = models.DateField(_("anonymised on"), null=True, editable=False)

    search_name = models.TextField(default="", editable=False)

    objects = CustomerQuerySet.as_manager()
    history = HistoricalRecords(excluded_fields=["search_name", "search_text"])
    folded = {
        "search_name": ("name",),
        "search_text": (
            *("name", "code", "tax_code", "vat_number", "contact_person", "mobile", "email", "pec"),
            *ADDRESS_FIELDS,
            *BILLING_FIELDS,
        ),
    }
    phone_fields = ("mobile",)
    code_fields = ("code", "tax_code", "billing_province", "recipient_code", "cig")

    class Meta:
        verbose_name = _("customer")
        verbose_name_plural = _("customers")
        ordering = ["code"]
        default_permissions = ("view", "add", "change")
        permissions = [("view_health_data", "Can see disability and life support")]
        constraints = [
            models.CheckConstraint(
                name="customer_has_a_tax_id",
                condition=~Q(tax_code="", vat_number=""),
                violation_error_message=_("Give a codice fiscale, a partita IVA, or both."),
            )
        ]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        if any(self._billing_address) and not all(self._billing_address):
            raise ValidationError(_("Fill in the whole billing address, or leave it all empty."))
        if self.bill_delivery == self.BillDelivery.EMAIL and not self.email:
            raise ValidationError({"email": _("Bills by e-mail need an address.")})

    @property
    def _billing_address(self) -> list[str]:
        return [getattr(self, name) for name in BILLING_FIELDS]

    @property
    def postal_address(self) -> list[str]:
        """Street, postcode, town and province for letters: the billing address if there is one."""
        billing = self._billing_address
        return billing if all(billing) else [getattr(self, name) for name in ADDRESS_FIELDS]

    @property
    def postal_lines(self) -> list[str]:
        return address_lines(*self.postal_address)

    def is_small(self, on: date) -> bool:
        """In the regulator's sense, by the supplies that have not ended, or else by those that ended last."""
        ends = {each: each.ends_on or date.max for each in self.contracts.all()}
        since = min(on, max(ends.values(), default=on))
        contracts = [each for each, end in ends.items() if end >= since]
        is_public = self.kind == self.Kind.PUBLIC_BODY or any(
            each.point.protection == each.point.Protection.PUBLIC_SERVICE for each in contracts
        )
        return not is_public and points.is_small(
            (each.point.voltage for each in contracts if each.point.is_electricity),
            sum(each.yearly_use or 0 for each in contracts if not each.point.is_electricity),
        )

    @property
    def tax_id(self) -> str:
        return self.tax_code or self.vat_number
