from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from common.db.guards import NoOverlap
from common.models import MoneyField
from contracts.models import Contract


class Bonus(models.Model):
    """A period of social bonus. One that reaches back into billed months is settled on the next bill."""

    contract = models.ForeignKey(Contract, models.PROTECT, related_name="bonuses", verbose_name=_("contract"))
    starts_on = models.DateField(_("valid from"))
    ends_on = models.DateField(_("valid until"))
    yearly = MoneyField(
        _("amount for a year"),
        validators=[MinValueValidator(0), MaxValueValidator(2000)],
        help_text=_("Credited by day. For electricity in 2026: 146,00, 186,15 or 204,40 €."),
    )

    history = HistoricalRecords()
    guards = [NoOverlap(key="contract_id", start="starts_on", end="ends_on")]

    class Meta:
        verbose_name = _("social bonus")
        verbose_name_plural = _("social bonuses")
        default_permissions = ("view", "add", "change")
        constraints = [
            models.CheckConstraint(
                name="bonus_ends_after_it_starts",
                condition=Q(ends_on__gte=F("starts_on")),
                violation_error_message=_("The last day is before the first."),
            )
        ]

    def __str__(self) -> str:
        return f"{self.contract} · {self.starts_on:%d/%m/%Y}"

    def clean(self) -> None:
        if self.contract_id and self.starts_on and self.ends_on:
            others = Bonus.objects.filter(contract=self.contract_id).exclude(pk=self.pk)
            if others.filter(starts_on__lte=self.ends_on, ends_on__gte=self.starts_on).exists():
                raise ValidationError(_("The contract already has a bonus on some of these days."))
