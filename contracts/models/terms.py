from dataclasses import fields
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from django_stubs_ext import StrOrPromise
from simple_history.models import HistoricalRecords

from common.models import MoneyField
from common.money import CENT, ZERO
from contracts.rules.terms import FLOOR, Deadline, Fees, Terms


def _days(label: StrOrPromise, help_text: StrOrPromise = "", least: int = 1, **options: Any) -> Any:
    return models.PositiveSmallIntegerField(
        label, help_text=help_text, validators=[MinValueValidator(least), MaxValueValidator(365)], **options
    )


def _floored_days(name: str, label: StrOrPromise, help_text: StrOrPromise) -> Any:
    message = _("The regulation asks for at least %(limit_value)s days. Terms may be kinder, never harsher.")
    return models.PositiveSmallIntegerField(
        label,
        help_text=help_text,
        default=FLOOR[name],
        validators=[MinValueValidator(FLOOR[name], message), MaxValueValidator(365)],
    )


class GeneralTerms(models.Model):
    """Condizioni generali. A change applies to later notices: each notice keeps its own copy."""

    code = models.SlugField(
        _("code"), max_length=30, unique=True, help_text=_("What the “condizioni” column of an import says.")
    )
    name = models.CharField(_("name"), max_length=100)

    reminder_after_days = _days(_("courtesy reminder"), _("Days after the due date."))
    notice_after_days = _floored_days(
        "notice_after_days", _("formal notice"), _("Days after the due date. At least 2.")
    )
    smallest_debt = MoneyField(
        _("smallest debt"),
        validators=[MinValueValidator(CENT)],
        help_text=_("Less than this gets no notice."),
    )
    protected_by_post_only = models.BooleanField(
        _("registered letter only, for points that can't be disconnected"), default=False
    )

    pec_days = _days(_("days to pay after a PEC"), _("From its delivery."))
    registered_days = _days(_("days to pay after a registered letter"))
    counts_from_posting = models.BooleanField(
        _("a registered letter counts from posting"),
        default=False,
        help_text=_("If not, from its notification. If posting can't be shown, from its issue."),
    )
    repeat_pec_days = _days(_("days from a PEC's delivery"), null=True, blank=True)
    repeat_posting_days = _days(_("days from posting"), null=True, blank=True)
    repeat_issue_days = _days(_("days from issue, if posting can't be shown"), null=True, blank=True)

    grace_days = _days(_("grace"), _("Days after the payment deadline."), least=0, default=0)
    working_days_after_deadline = _floored_days(
        "working_days_after_deadline", _("working days after the deadline"), _("At least 3.")
    )
    wait_days_reducible = _floored_days(
        "wait_days_reducible",
        _("wait, where power can be reduced"),
        _("Days from notification. At least 25."),
    )
    wait_days_other = _floored_days(
        "wait_days_other", _("wait, for other points and for gas"), _("Days from notification. At least 40.")
    )
    termination_after_days = _days(
        _("termination"), _("Days of suspension before the contract is terminated.")
    )

    commercial_interest = models.BooleanField(
        _("businesses pay the commercial rate"),
        default=False,
        help_text=_("D.Lgs. 231/2002. If not, everyone pays the household rate: the ECB's plus 3,5 points."),
    )
    recovery_cost = models.BooleanField(
        _("40 € for each invoice paid late at the commercial rate"), default=False
    )
    reminder_fee = MoneyField(
        _("written or phone reminder"), default=ZERO, help_text=_("The courtesy e-mail is free.")
    )
    notice_fee = MoneyField(_("formal notice"), default=ZERO)
    charges_postage = models.BooleanField(_("the postage of a registered notice is passed on"), default=False)
    suspension_fee = MoneyField(_("suspension"), default=ZERO, help_text=_("Besides the distributor's cost."))
    reactivation_fee = MoneyField(
        _("reactivation"), default=ZERO, help_text=_("Besides the distributor's cost.")
    )
    gas_distributor_cost = MoneyField(
        _("gas distributor's cost"),
        default=ZERO,
        help_text=_("For each, where the distributor has none entered."),
    )

    days_to_pay = _days(_("days to pay a bill"), _("From its issue. At least 20."), least=20, default=20)
    bill_within_days = _days(_("days to issue a bill"), _("From its last day of consumption."), default=45)
    closing_within_days = _days(_("days to issue a closing bill"), _("At most 42."), default=42)
    late_bill_is_always_60 = models.BooleanField(
        _("a late bill always earns 60 €"),
        default=False,
        help_text=_("If not, from 6 € to 60 € by the delay."),
    )
    email_discount = MoneyField(
        _("discount for a bill by e-mail"), default=ZERO, help_text=_("On each bill, before VAT.")
    )

    request_fee = MoneyField(
        _("a request passed to the distributor"),
        default=Decimal(23),
        help_text=_("None for a switch or a meter check."),
    )
    connection_fee = MoneyField(_("a new connection or subentro"), default=Decimal(50))
    gas_voltura_cost = MoneyField(_("the distributor's charge for a gas voltura"), default=Decimal(38))
    starts_within_months = models.PositiveSmallIntegerField(
        _("months to start supply after a switch"),
        default=2,
        validators=[MinValueValidator(1), MaxValueValidator(4)],
        help_text=_("With 2, it starts by the first day of the second month after signing."),
    )
    revocation_within_days = _days(
        _("days to tell of a revocation"), _("Empty means by the fourth month."), null=True, blank=True
    )
    deposit_at_signing = models.BooleanField(
        _("a deposit may be asked for at signing"),
        default=True,
        help_text=_("If not, only after irregular payment."),
    )
    switch_word_after_the_tenth = models.BooleanField(
        _("word of a switch may arrive on the first working day after the 10th"), default=False
    )

    history = HistoricalRecords()

    class Meta:
        verbose_name = pgettext_lazy("one set", "general terms")
        verbose_name_plural = _("general terms")
        ordering = ["id"]
        default_permissions = ("view", "add", "change")
        constraints = [
            models.CheckConstraint(
                name="terms_respect_the_floor",
                condition=Q(**{f"{name}__gte": least for name, least in FLOOR.items()}),
            ),
            models.CheckConstraint(name="smallest_debt_is_positive", condition=Q(smallest_debt__gt=0)),
        ]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        self.code = self.code.lower()
        if (self.closing_within_days or 0) > 42:
            raise ValidationError({"closing_within_days": _("A closing bill is due within six weeks.")})
        if (self.email_discount or 0) < 0:
            raise ValidationError({"email_discount": _("Give the discount as a positive amount.")})
        repeat = (self.repeat_pec_days, self.repeat_posting_days, self.repeat_issue_days)
        if any(repeat) and not all(repeat):
            raise ValidationError(_("Give all three deadlines for repeated arrears, or none."))

    def as_rules(self) -> Terms:
        repeat = None
        if self.repeat_pec_days:
            repeat = Deadline(self.repeat_pec_days, self.repeat_posting_days, True, self.repeat_issue_days)
        built: dict[str, Any] = {
            "deadline": Deadline(
                self.pec_days, self.registered_days, self.counts_from_posting, self.registered_days
            ),
            "repeat_deadline": repeat,
            "fees": Fees(**{field.name: getattr(self, field.name) for field in fields(Fees)}),
        }
        copied = {field.name: getattr(self, field.name) for field in fields(Terms) if field.name not in built}
        return Terms(**copied, **built).floored()
