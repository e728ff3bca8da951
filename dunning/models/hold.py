from datetime import date

from django.conf import settings
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from billing.models import Invoice
from common.db.guards import Immutable
from common.models import MoneyField
from common.money import ZERO
from contracts.models import Complaint, Contract, Customer
from dunning.models import labels


class HoldQuerySet(models.QuerySet["Hold"]):
    def not_over(self, today: date) -> "HoldQuerySet":
        return self.filter(Q(ends_on=None) | Q(ends_on__gte=today), released_on=None)


class Hold(models.Model):
    """Stops letters and requests for a customer, one of their contracts, or one invoice."""

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="holds", verbose_name=_("customer"))
    contract = models.ForeignKey(Contract, models.PROTECT, null=True, related_name="holds")
    invoice = models.ForeignKey(Invoice, models.PROTECT, null=True, related_name="holds")
    # It is then lifted by the complaint's answer, and never by hand.
    complaint = models.OneToOneField(Complaint, models.PROTECT, null=True, related_name="hold")
    kind = models.CharField(_("kind"), max_length=20, choices=labels.HOLDS)
    reason = models.CharField(_("reason"), max_length=300)
    starts_on = models.DateField(_("from"))
    ends_on = models.DateField(_("until"), null=True)
    promised = MoneyField(_("amount promised"), null=True)
    paid_before = MoneyField(default=ZERO, help_text="All that was paid on the contract before the promise.")
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("author")
    )
    released_on = models.DateField(_("lifted on"), null=True)
    released_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")

    objects = HoldQuerySet.as_manager()
    guards = [Immutable(write_once=("released_on", "released_by"))]

    class Meta:
        verbose_name = _("hold")
        verbose_name_plural = _("holds")
        default_permissions = ("view", "add", "change")
        constraints = [
            models.CheckConstraint(
                name="hold_ends_after_it_starts", condition=Q(ends_on__gte=F("starts_on"))
            ),
            models.CheckConstraint(name="hold_has_a_reason", condition=~Q(reason="")),
            models.CheckConstraint(
                name="held_invoice_has_its_contract", condition=Q(invoice=None) | Q(contract__isnull=False)
            ),
        ]

    def __str__(self) -> str:
        return self.reason

    @property
    def scope(self) -> str:
        if self.invoice:
            return _("Invoice %(number)s") % {"number": self.invoice}
        if self.contract:
            return _("Supply %(point)s") % {"point": self.contract.point}
        return str(_("All the customer's supplies"))
