from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from common.db.guards import NoOverlap
from common.models import MoneyField
from common.money import ZERO
from contracts.models.customer import Customer
from contracts.models.offer import Offer
from contracts.models.supply_point import SupplyPoint
from contracts.models.terms import GeneralTerms
from contracts.models.validators import validate_intent_protocol


class Contract(models.Model):
    """One customer's supply at one point."""

    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="contracts", verbose_name=_("customer")
    )
    point = models.ForeignKey(
        SupplyPoint, models.PROTECT, related_name="contracts", verbose_name=_("supply point")
    )
    terms = models.ForeignKey(GeneralTerms, models.PROTECT, verbose_name=_("general terms"))
    offer = models.ForeignKey(
        Offer,
        models.PROTECT,
        null=True,
        blank=True,
        limit_choices_to={"published_on__isnull": False},
        related_name="contracts",
        verbose_name=_("offer"),
        help_text=_("Empty if billed elsewhere."),
    )
    options = models.JSONField(_("options"), default=list, blank=True)
    billed_from = models.DateField(
        _("billed here from"),
        null=True,
        blank=True,
        help_text=_(
            "Empty means the first day of supply, or the first billing run's period if that is later."
        ),
    )
    pays_tv_licence = models.BooleanField(_("pays the TV licence on this bill"), default=False)
    starts_on = models.DateField(_("first day of supply"))
    ends_on = models.DateField(
        _("last day of supply"),
        null=True,
        blank=True,
        help_text=_("A customer who has left still gets notices, but no request goes to the distributor."),
    )
    resident = models.BooleanField(_("resident at the address"), null=True, blank=True)
    yearly_use = models.PositiveIntegerField(_("yearly use (kWh or Smc)"), null=True, blank=True)
    deposit = MoneyField(
        _("deposit held"), default=ZERO, help_text=_("A debt no larger than this can't lead to a request.")
    )
    guarantee = MoneyField(
        _("bank guarantee"), default=ZERO, help_text=_("It counts like a deposit while it lasts.")
    )
    guarantee_ends_on = models.DateField(_("guarantee valid until"), null=True, blank=True)

    history = HistoricalRecords()
    guards = [NoOverlap(key="point_id", start="starts_on", end="ends_on")]

    class Meta:
        verbose_name = _("contract")
        verbose_name_plural = _("contracts")
        default_permissions = ("view", "add", "change")
        permissions = [("import_supplies", "Can import supplies"), ("export_contract", "Can export supplies")]
        constraints = [
            models.CheckConstraint(
                name="contract_ends_after_it_starts",
                condition=Q(ends_on=None) | Q(ends_on__gte=F("starts_on")),
                violation_error_message=_("The last day of supply is before the first."),
            ),
            models.CheckConstraint(
                name="deposit_is_not_negative", condition=Q(deposit__gte=0, guarantee__gte=0)
            ),
        ]

    def __str__(self) -> str:
        return f"{self.point} · {self.customer}"

    def clean(self) -> None:
        if self.point_id and self.starts_on:
            self.refuse_overlap(list(self.point.contracts.exclude(pk=self.pk)))
        if self.point_id and self.customer_id and not self.offer_suits():
            raise ValidationError(
                {"offer": _("This offer is not for this kind of customer, service or voltage.")}
            )
        self.check_what_is_billed()
        self.refuse_another_offer()

    def refuse_another_offer(self) -> None:
        """Once an offer has a date of its own, bills follow the dated changes and not this field."""
        if not (self.pk and self.offer_id):
            return
        latest = self.price_changes.of_offer().live().order_by("effective_on").last()
        if latest and self.offer_id != (latest.new_offer_id if latest.closed_on else latest.old_offer_id):
            message = _("This contract has a dated change of offer (%(number)s). Use “Change offer” instead.")
            raise ValidationError({"offer": message % {"number": latest.number}})

    def check_what_is_billed(self) -> None:
        if unknown := set(self.options) - set(self.offer.prices.options if self.offer else ()):
            message = _("The offer has no such option: %(names)s.") % {"names": ", ".join(sorted(unknown))}
            raise ValidationError({"options": message})
        is_known = hasattr(self, "point") and hasattr(self, "customer")
        if (
            self.pays_tv_licence
            and is_known
            and not (self.point.is_electricity and self.customer.kind == Customer.Kind.HOUSEHOLD)
        ):
            raise ValidationError(
                {"pays_tv_licence": _("The TV licence goes only on a household's electricity.")}
            )

    def offer_suits(self) -> bool:
        return not self.offer or self.offer.suits(
            self.customer.kind, self.point.commodity, self.point.voltage
        )

    def guarantee_on(self, day: date) -> Decimal:
        return self.guarantee if day <= (self.guarantee_ends_on or date.max) else ZERO

    def refuse_overlap(self, others: list["Contract"]) -> None:
        for other in others:
            if other.starts_on <= (self.ends_on or date.max) and self.starts_on <= (
                other.ends_on or date.max
            ):
                raise ValidationError(
                    _("The point already has a contract then (%(customer)s, from %(day)s). End it first."),
                    params={"customer": other.customer.code, "day": f"{other.starts_on:%d/%m/%Y}"},
                )


class TaxDeclaration(models.Model):
    """A customer's signed claim to a tax treatment on one contract."""

    class Kind(models.TextChoices):
        REDUCED_VAT = "reduced_vat", _("Reduced VAT")
        REDUCED_EXCISE = "reduced_excise", _("Reduced excise")
        SELF_PAID_EXCISE = "self_paid_excise", _("Excise paid by the customer")
        MIXED_USE = "mixed_use", _("Mixed use")
        LETTER_OF_INTENT = "letter_of_intent", _("Exporter's letter of intent")

    contract = models.ForeignKey(
        Contract, models.PROTECT, related_name="tax_declarations", verbose_name=_("contract")
    )
    kind = models.CharField(_("kind"), max_length=16, choices=Kind)
    starts_on = models.DateField(_("valid from"))
    ends_on = models.DateField(_("valid until"), null=True, blank=True)
    share = models.PositiveSmallIntegerField(
        _("share of use"), default=100, help_text=_("The percentage of consumption that it covers.")
    )
    protocol = models.CharField(
        _("protocol number"),
        max_length=24,
        blank=True,
        validators=[validate_intent_protocol],
        help_text=_("For a letter of intent: on the Agenzia's receipt. Each electronic invoice quotes it."),
    )
    filed_on = models.DateField(_("date of that receipt"), null=True, blank=True)
    document = models.ForeignKey("common.Document", models.PROTECT, related_name="+", editable=False)

    history = HistoricalRecords()

    class Meta:
        verbose_name = _("tax declaration")
        verbose_name_plural = _("tax declarations")
        default_permissions = ("view", "add", "change")
        constraints = [
            models.CheckConstraint(
                name="declaration_ends_after_it_starts",
                condition=Q(ends_on=None) | Q(ends_on__gte=F("starts_on")),
                violation_error_message=_("The last day is before the first."),
            ),
            models.CheckConstraint(
                name="declared_share_is_a_percentage",
                condition=Q(share__range=(1, 100)),
                violation_error_message=_("The share must be between 1 and 100."),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} · {self.contract}"
