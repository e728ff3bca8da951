from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import MinValueValidator
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from simple_history.models import HistoricalRecords

from common.models import MoneyField
from contracts.models.address import ADDRESS_FIELDS, Addressed
from contracts.models.searchable import Searchable, SearchableQuerySet
from contracts.models.validators import validate_point_code
from contracts.rules import points

POSITIVE = [MinValueValidator(Decimal("0.001"))]


class Commodity(models.TextChoices):
    ELECTRICITY = "electricity", _("Electricity")
    GAS = "gas", _("Gas")

    @classmethod
    def of(cls, point_code: str) -> "Commodity":
        return cls.ELECTRICITY if points.is_pod(point_code) else cls.GAS


class Distributor(models.Model):
    name = models.CharField(_("name"), max_length=200, unique=True)
    prefix = models.CharField(
        _("code prefix"),
        max_length=5,
        blank=True,
        help_text=_("Imported points whose code starts so (IT001, 0088) go to this distributor."),
    )
    emergency_phone = models.CharField(
        _("number for faults and emergencies"),
        max_length=30,
        blank=True,
        help_text=_("Its free 24-hour number, which each bill must show."),
    )
    interruption_cost = MoneyField(
        _("estimated cost of an interruption"),
        null=True,
        blank=True,
        help_text=_("Empty means the seller's own estimate."),
    )
    suspension_cost = MoneyField(
        _("cost of a suspension or a reactivation"),
        null=True,
        blank=True,
        help_text=_("Each, before VAT. If empty, only what the general terms state is passed on."),
    )

    history = HistoricalRecords()

    class Meta:
        verbose_name = _("distributor")
        verbose_name_plural = _("distributors")
        ordering = ["name"]
        default_permissions = ("view", "add", "change")
        constraints = [
            models.UniqueConstraint(
                name="one_distributor_per_prefix",
                fields=["prefix"],
                condition=~Q(prefix=""),
                violation_error_message=_("Another distributor has this prefix."),
            )
        ]

    def __str__(self) -> str:
        return self.name


class SupplyPointQuerySet(SearchableQuerySet["SupplyPoint"]):
    pass


class SupplyPoint(Addressed, Searchable):
    class Voltage(models.TextChoices):
        LOW = "BT", _("Low voltage")
        MEDIUM = "MT", _("Medium voltage")

    class Protection(models.TextChoices):
        LIFE_SUPPORT = "life_support", _("Life support")
        PUBLIC_SERVICE = "public_service", _("Public service")
        EMERGENCY_PLAN = "emergency_plan", _("Grid emergency plan")

    class Bands(models.TextChoices):
        SINGLE = "single", _("Single rate")
        BANDS = "bands", _("By band")
        HOURLY = "hourly", _("Hourly")

    class WithdrawalClass(models.IntegerChoices):
        SEVEN_DAYS = 1, _("1: seven days a week")
        SIX_DAYS = 2, _("2: six days a week")
        FIVE_DAYS = 3, _("3: five days a week")

    code = models.CharField(_("POD or PDR"), max_length=15, unique=True, validators=[validate_point_code])
    commodity = models.CharField(_("service"), max_length=11, choices=Commodity, editable=False)
    distributor = models.ForeignKey(Distributor, models.PROTECT, verbose_name=_("distributor"))
    meter = models.CharField(_("meter serial number"), max_length=30, blank=True)
    meter_accessible = models.BooleanField(_("the meter is accessible"), default=True)
    disconnectable = models.BooleanField(
        _("can be disconnected"),
        default=True,
        help_text=_("If not, it is never reduced, suspended or interrupted."),
    )
    protection = models.CharField(_("why it can't"), max_length=14, choices=Protection, blank=True)
    cadastral_data = models.CharField(
        _("cadastral data"), max_length=200, blank=True, help_text=_("Town code, sheet, parcel and unit.")
    )

    voltage = models.CharField(_("voltage"), max_length=2, choices=Voltage, blank=True)
    power_kw = models.DecimalField(
        _("committed power (kW)"), max_digits=9, decimal_places=3, null=True, blank=True, validators=POSITIVE
    )
    available_power_kw = models.DecimalField(
        _("available power (kW)"),
        max_digits=9,
        decimal_places=3,
        null=True,
        blank=True,
        validators=POSITIVE,
        help_text=_("Empty means the committed power, plus a tenth up to 30 kW."),
    )
    reducible = models.BooleanField(
        _("the meter can reduce power"),
        default=False,
        help_text=_("Low voltage only. The request then waits 25 days instead of 40."),
    )
    is_public_lighting = models.BooleanField(_("public lighting"), default=False)
    bands = models.CharField(_("band treatment"), max_length=6, choices=Bands, blank=True)

    meter_class = models.CharField(
        _("meter class"), max_length=6, blank=True, help_text=_("For example, G4.")
    )
    volume_coefficient = models.DecimalField(
        _("coefficient C"), max_digits=9, decimal_places=6, null=True, blank=True, validators=POSITIVE
    )
    calorific_value = models.DecimalField(
        "PCS (GJ/Smc)", max_digits=9, decimal_places=6, null=True, blank=True, validators=POSITIVE
    )
    tariff_area = models.CharField(_("tariff area"), max_length=40, blank=True)
    use_category = models.CharField(
        _("use category"),
        max_length=2,
        blank=True,
        choices=[(code, code) for code in ("C1", "C2", "C3", "C4", "C5", "T1", "T2")],
    )
    withdrawal_class = models.PositiveSmallIntegerField(
        _("withdrawal class"), choices=WithdrawalClass, null=True, blank=True
    )

    objects = SupplyPointQuerySet.as_manager()
    history = HistoricalRecords(excluded_fields=["search_text"])
    folded = {"search_text": ("code", "meter", *ADDRESS_FIELDS)}
    code_fields = ("code",)

    class Meta:
        verbose_name = pgettext_lazy("model", "supply point")
        verbose_name_plural = _("supply points")
        ordering = ["code"]
        default_permissions = ("view", "add", "change")
        constraints = [
            models.CheckConstraint(
                name="point_code_tells_commodity",
                condition=Q(commodity=Commodity.ELECTRICITY, code__startswith="IT")
                | (Q(commodity=Commodity.GAS) & ~Q(code__startswith="IT")),
            ),
            models.CheckConstraint(
                name="only_low_voltage_is_reducible",
                condition=Q(reducible=False) | Q(voltage="BT"),
                violation_error_message=_("Only a low-voltage meter can reduce power."),
            ),
            models.CheckConstraint(
                name="protected_point_is_not_disconnectable",
                condition=Q(protection="") | Q(disconnectable=False),
                violation_error_message=_(
                    "A protected point can't be marked as one that can be disconnected."
                ),
            ),
        ]

    def __str__(self) -> str:
        return self.code

    def clean(self) -> None:
        self.commodity = Commodity.of(self.code)
        if points.is_pdr(self.code) and (self.voltage or self.power_kw or self.available_power_kw):
            raise ValidationError(_("A gas point has no voltage or power."))

    @property
    def is_electricity(self) -> bool:
        return self.commodity == Commodity.ELECTRICITY

    @property
    def available_kw(self) -> Decimal | None:
        return self.available_power_kw or (self.power_kw and points.available_power(self.power_kw))
