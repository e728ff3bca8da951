from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.models.invoice import Invoice
from billing.models.plan import Plan
from common.models import MoneyField
from contracts.models import Contract, Matter


class PlanRequest(Matter):
    """A customer's request to pay in instalments. Their right to it is judged on the day they ask."""

    contract = models.ForeignKey(Contract, models.PROTECT, related_name="+", verbose_name=_("contract"))
    invoices = models.ManyToManyField(Invoice, related_name="plan_requests")
    amount = MoneyField(_("amount"))
    count = models.PositiveSmallIntegerField(_("instalments asked for"))
    ground = models.CharField(_("ground"), max_length=10, choices=Plan.Ground)
    plan = models.ForeignKey(Plan, models.PROTECT, null=True, related_name="+")

    class Meta:
        verbose_name = _("request for instalments")
        verbose_name_plural = _("requests for instalments")
        default_permissions = ()  # those on plans apply

    @property
    def is_a_right(self) -> bool:
        return self.ground != Plan.Ground.GRANTED

    @property
    def standing(self) -> str:
        if self.closed_on:
            return str(_("A plan was agreed.") if self.plan_id else _("It was closed without a plan."))
        if self.is_a_right:
            return str(_("The customer has a right to instalments. The credit team is to agree the plan."))
        return str(_("The credit team is to decide whether to grant it."))
