from decimal import Decimal

from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from common.db.guards import Immutable
from common.models import MoneyField
from common.models.fields import money
from common.money import ZERO
from contracts.models import Contract

UNPAID_SUPPLY = money(F("unpaid") - F("unpaid_tv_licence") - F("unpaid_extras"))


class Invoice(models.Model):
    """A charge in the ledger. The `unpaid` fields are a cache of its allocations."""

    number = models.CharField(_("number"), max_length=50, unique=True)
    contract = models.ForeignKey(
        Contract, models.PROTECT, related_name="invoices", verbose_name=_("contract")
    )
    issued_on = models.DateField(_("issued on"))
    due_on = models.DateField(_("due on"))
    total = MoneyField(_("total"))
    tv_licence = MoneyField(_("of which TV licence"), default=ZERO)
    extras = MoneyField(
        _("of which not supply"),
        default=ZERO,
        help_text=_("Fees, interest and other services. They can't lead to a suspension."),
    )
    consumption_from = models.DateField(
        _("consumption from"),
        null=True,
        blank=True,
        help_text=_(
            "The oldest day billed. After two years, the notice states the right to plead prescription."
        ),
    )
    prescribed = MoneyField(
        _("of which over two years old"), default=ZERO, help_text=_("It is kept out of direct debit.")
    )
    is_deposit = models.BooleanField(
        _("asks for a deposit"),
        default=False,
        editable=False,
        help_text=_("A debt like any other, but no sale: it bears no VAT and no late interest."),
    )

    unpaid = MoneyField(_("still to pay"), editable=False)
    unpaid_tv_licence = MoneyField(editable=False)
    unpaid_extras = MoneyField(editable=False)
    # Set whenever its allocations change, and cleared once its late interest has been worked out again.
    interest_pending = models.BooleanField(default=False, editable=False)

    guards = [Immutable(mutable=("unpaid", "unpaid_tv_licence", "unpaid_extras", "interest_pending"))]

    class Meta:
        verbose_name = _("invoice")
        verbose_name_plural = _("invoices")
        default_permissions = ("view", "add", "export")
        indexes = [
            models.Index(name="open_invoices", fields=["contract", "due_on"], condition=Q(unpaid__gt=0)),
            models.Index(name="interest_to_post", fields=["id"], condition=Q(interest_pending=True)),
        ]
        constraints = [
            models.CheckConstraint(
                name="invoice_is_due_after_issue", condition=Q(due_on__gte=F("issued_on"))
            ),
            models.CheckConstraint(
                name="invoice_parts_fit_the_total",
                condition=Q(
                    tv_licence__gte=0, extras__gte=0, total__gte=money(F("tv_licence") + F("extras"))
                ),
            ),
            models.CheckConstraint(
                name="invoice_is_never_overpaid",
                condition=Q(
                    unpaid_tv_licence__gte=0,
                    unpaid_tv_licence__lte=F("tv_licence"),
                    unpaid_extras__gte=0,
                    unpaid_extras__lte=F("extras"),
                    unpaid__gte=money(F("unpaid_tv_licence") + F("unpaid_extras")),
                    unpaid__lte=F("total"),
                ),
            ),
        ]

    def __str__(self) -> str:
        return self.number

    @property
    def supply(self) -> Decimal:
        return self.total - self.tv_licence - self.extras

    @property
    def unpaid_supply(self) -> Decimal:
        return self.unpaid - self.unpaid_tv_licence - self.unpaid_extras
