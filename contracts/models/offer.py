from collections.abc import Iterable
from datetime import date

from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from common.db.guards import Immutable
from contracts.models.customer import Customer
from contracts.models.supply_point import Commodity, SupplyPoint
from contracts.models.terms import GeneralTerms
from contracts.models.validators import validate_regulator_code
from contracts.rules import offer_json
from contracts.rules.frequency import Frequency
from contracts.rules.offer import Prices

FREQUENCIES = {
    Frequency.USUAL.value: _("Every two months up to 16,5 kW; monthly above that, and for gas"),
    Frequency.MONTHLY.value: _("Every month"),
    Frequency.TWO_MONTHLY.value: _("Every two months"),
    Frequency.SUMMER_PAIRS.value: _("Monthly, with one bill for May and June and one for July and August"),
}

AUDIENCES = {
    Customer.Kind.HOUSEHOLD: "for_households",
    Customer.Kind.CONDOMINIUM: "for_condominiums",
    Customer.Kind.BUSINESS: "for_businesses",
    Customer.Kind.PUBLIC_BODY: "for_public_bodies",
}
PAYMENT_METHODS = ("by_direct_debit", "by_card", "by_transfer")


class OfferQuerySet(models.QuerySet["Offer"]):
    def published(self) -> "OfferQuerySet":
        return self.exclude(published_on=None)

    def on_sale(self, day: date) -> "OfferQuerySet":
        """Of each code, the latest version that can be signed that day."""
        begun = self.published().filter(valid_from__lte=day)
        newer = begun.filter(code=models.OuterRef("code"), version__gt=models.OuterRef("version"))
        return begun.filter(Q(valid_until=None) | Q(valid_until__gte=day), ~models.Exists(newer))


class Offer(models.Model):
    """One version of an offer. Once published it is frozen, and a change is a new version."""

    code = models.CharField(
        _("code"),
        max_length=40,
        validators=[RegexValidator(r"^[A-Z0-9][A-Z0-9-]*\Z", _("Use capital letters, digits and hyphens."))],
        help_text=_("What the “offerta” column of an import says."),
    )
    version = models.PositiveSmallIntegerField(_("version"), default=1, editable=False)
    name = models.CharField(_("name"), max_length=100)
    commodity = models.CharField(_("service"), max_length=11, choices=Commodity)
    regulator_code = models.CharField(
        _("codice offerta"),
        max_length=32,
        blank=True,
        validators=[validate_regulator_code],
        help_text=_("Its 32 characters in the Portale Offerte. It is needed to publish."),
    )

    for_households = models.BooleanField(_("households"), default=False)
    for_condominiums = models.BooleanField(_("condominiums"), default=False)
    for_businesses = models.BooleanField(_("businesses"), default=False)
    for_public_bodies = models.BooleanField(_("public bodies"), default=False)
    voltage = models.CharField(
        _("voltage"), max_length=2, choices=SupplyPoint.Voltage, blank=True, help_text=_("Empty means any.")
    )
    valid_from = models.DateField(_("can be signed from"))
    valid_until = models.DateField(_("can be signed until"), null=True, blank=True)

    terms = models.ForeignKey(GeneralTerms, models.PROTECT, verbose_name=_("general terms"))
    frequency = models.CharField(
        _("bills"), max_length=12, choices=FREQUENCIES, default=Frequency.USUAL.value
    )
    by_direct_debit = models.BooleanField(_("direct debit"), default=True)
    by_card = models.BooleanField(_("payment card"), default=True)
    by_transfer = models.BooleanField(_("bank transfer"), default=True)
    renewal_notice_months = models.PositiveSmallIntegerField(
        _("months of notice before a renewal"),
        null=True,
        blank=True,
        help_text=_("Only if it promises more than the rules: 3 months for small customers, 1 for others."),
    )

    stored_prices = models.JSONField(_("prices"), default=dict, editable=False)
    published_on = models.DateField(_("published on"), null=True, editable=False)

    objects = OfferQuerySet.as_manager()
    history = HistoricalRecords()
    guards = [Immutable(mutable=("valid_until",), once_set="published_on")]

    class Meta:
        verbose_name = _("offer")
        verbose_name_plural = _("offers")
        ordering = ["code", "-version"]
        default_permissions = ("view", "add", "change")
        constraints = [
            models.UniqueConstraint(name="offer_version_once", fields=["code", "version"]),
            models.CheckConstraint(
                name="offer_ends_after_it_starts",
                condition=Q(valid_until=None) | Q(valid_until__gte=F("valid_from")),
                violation_error_message=_("The last day is before the first."),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.name} v{self.version}"

    def clean(self) -> None:
        if not self.audiences:
            raise ValidationError(_("Choose at least one kind of customer."))
        if not self.payment_methods:
            raise ValidationError(_("Choose at least one way to pay."))
        if self.is_gas and self.voltage:
            raise ValidationError({"voltage": _("A gas point has no voltage or power.")})
        if not self.pk and Offer.objects.filter(code=self.code, version=self.version).exists():
            raise ValidationError({"code": _("Another offer has this code.")})

    @property
    def prices(self) -> Prices:
        return offer_json.load(self.stored_prices)

    @prices.setter
    def prices(self, prices: Prices) -> None:
        self.stored_prices = offer_json.dump(prices)

    @property
    def is_gas(self) -> bool:
        return self.commodity == Commodity.GAS

    @property
    def is_draft(self) -> bool:
        return self.published_on is None

    @property
    def for_others(self) -> bool:
        return self.for_condominiums or self.for_businesses or self.for_public_bodies

    @property
    def billed(self) -> str:
        """Its frequency in words. The usual one depends on the power, which gas doesn't have."""
        if self.frequency != Frequency.USUAL:
            return self.get_frequency_display()
        return str(
            _("Every month") if self.is_gas else _("Every two months up to 16,5 kW; monthly above that")
        )

    @property
    def unit(self) -> str:
        return "Smc" if self.is_gas else "kWh"

    @property
    def audiences(self) -> list[str]:
        return self._chosen(AUDIENCES.values())

    @property
    def payment_methods(self) -> list[str]:
        return self._chosen(PAYMENT_METHODS)

    def _chosen(self, names: Iterable[str]) -> list[str]:
        return [str(getattr(Offer, name).field.verbose_name) for name in names if getattr(self, name)]

    def suits(self, kind: str, commodity: str, voltage: str) -> bool:
        is_for_them = getattr(self, AUDIENCES[Customer.Kind(kind)])
        return is_for_them and commodity == self.commodity and self.voltage in ("", voltage)
