"""Requests for instalments: an operator records one, and the credit team answers it."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Count, Q, prefetch_related_objects
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from backoffice.admin.customer.actions import OnCustomer
from backoffice.services import instalments
from billing.admin.actions import InvoiceChoice, ReasonForm
from billing.models import Invoice, Plan
from billing.models.plan_request import PlanRequest
from billing.rules.instalments import FEWEST, RIGHT_WITHIN_DAYS
from common import clock
from common.admin.actions import Action, may
from common.admin.chores import Chore
from common.admin.columns import badge, euro_column, first_those
from common.errors import Refusal
from common.forms import StyledForm
from common.roles import Role
from common.templatetags.fornitura import day
from common.workdays import plus
from contracts.admin.matters import AddNote, Attach, MatterScreen, OpenFilter
from contracts.models import Customer
from dunning.admin import case_tools

IS_A_RIGHT = ~Q(ground=Plan.Ground.GRANTED)


class OnInvoices(Action):
    """Lists the invoices that a plan could take, each with the customer's right to one."""

    icon = case_tools.AgreePlan.icon

    @property
    def customer(self) -> Customer:
        return self.record

    @cached_property
    def is_small(self) -> bool:
        prefetch_related_objects([self.customer], "contracts__point")
        return self.customer.is_small(clock.today())

    def verdict(self, invoice: Invoice) -> str:
        return instalments.why_no_right([invoice], self.today, is_small=self.is_small) or _(
            "A right until %(day)s, if the amount is anomalous or we missed the billing frequency."
        ) % {"day": day(plus(invoice.due_on, RIGHT_WITHIN_DAYS))}

    def describe(self, invoice: Invoice) -> str:
        point = invoice.contract.point
        return format_html(
            '<span>{}<span class="f-sub">{} {} · {}</span></span>',
            InvoiceChoice(None).label_from_instance(invoice),
            point.get_commodity_display(),
            point,
            self.verdict(invoice),
        )

    def get_form(self, form_class: Any = None) -> Any:
        form: Any = super().get_form(form_class)
        if not (invoices := instalments.open_invoices(self.customer)):
            raise Refusal(_("The customer has no unpaid invoice outside a plan."))
        form.fields["invoices"].label_from_instance = self.describe
        form.fields["invoices"].queryset = invoices
        form.initial.setdefault("invoices", invoices if len(invoices) == 1 else [])
        return form


class RequestForm(StyledForm):
    invoices = case_tools.InvoiceChoices(Invoice.objects.none(), label=gettext_lazy("Invoices"))
    ground = forms.ChoiceField(
        label=gettext_lazy("Why the customer asks"),
        widget=forms.RadioSelect,
        choices=[
            (Plan.Ground.ANOMALOUS, gettext_lazy("The amount is anomalous")),
            (Plan.Ground.LATE_BILL, gettext_lazy("We missed the billing frequency")),
            (Plan.Ground.GRANTED, gettext_lazy("Another reason")),
        ],
    )
    count = forms.IntegerField(
        label=gettext_lazy("Number of instalments"), min_value=FEWEST, max_value=60, initial=3
    )
    note = forms.CharField(label=gettext_lazy("What the customer says"), max_length=1000, required=False)


class AskForInstalments(OnCustomer, OnInvoices):
    name = "instalments"
    label = gettext_lazy("Ask for instalments")
    permission = "dunning.annotate_case"
    intro = gettext_lazy(
        "The request goes to the credit team. Until a plan is agreed, the invoices stay due."
    )
    form_class = RequestForm

    def perform(self, **data: Any) -> str:
        request = instalments.ask(self.record, list(data.pop("invoices")), self.today, self.user, **data)
        return _("Request %(number)s is recorded.") % {"number": request} + f" {request.standing}"


class Agree(OnInvoices):
    name = case_tools.AgreePlan.name
    label = case_tools.AgreePlan.label
    permission = case_tools.AgreePlan.permission
    intro = gettext_lazy("The customer gets a letter. An open case ends as if they had paid these invoices.")
    form_class = case_tools.PlanForm

    def get_initial(self) -> dict[str, Any]:
        return {"first_on": plus(self.today, 7)}

    def perform(self, **data: Any) -> str:
        plan = instalments.agree(self.customer, list(data.pop("invoices")), self.today, self.user, **data)
        return _("Plan %(number)s is agreed, and its letter is issued.") % {"number": plan.number}


class AgreeForCustomer(OnCustomer, Agree):
    permission = Agree.permission
    secondary = True


class OnRequest(Action):
    permission = Agree.permission
    record: PlanRequest

    @classmethod
    def is_offered(cls, record: PlanRequest) -> bool:
        return not record.closed_on

    def summary(self) -> list[Any]:
        return [
            (_("Customer"), self.record.customer),
            (f"{self.record} · {day(self.record.opened_on)}", self.record.standing),
        ]


class AgreeOnRequest(OnRequest, Agree):
    primary = True

    @property
    def customer(self) -> Customer:
        return self.record.customer

    def verdict(self, invoice: Invoice) -> str:
        if self.record.is_a_right and invoice in self.asked:
            return _("Asked for in time.")
        return super().verdict(invoice)

    @cached_property
    def asked(self) -> list[Invoice]:
        return list(self.record.invoices.all())

    def get_initial(self) -> dict[str, Any]:
        return super().get_initial() | {
            "invoices": self.asked,
            "count": self.record.count,
            "ground": self.record.ground,
        }


class Close(OnRequest):
    name = "close"
    label = gettext_lazy("Close without a plan")
    icon = "cancel"
    intro = gettext_lazy(
        "Say why, and tell the customer. A right can be denied only if its ground turns out not to be true."
    )
    form_class = ReasonForm

    def perform(self, **data: Any) -> str:
        instalments.close(self.record, data["reason"], self.today, self.user)
        return _("It was closed without a plan.")


@admin.register(PlanRequest)
class PlanRequestAdmin(MatterScreen):
    page_template = "customer/plan_request.html"
    hint = gettext_lazy("To record a request, open the customer's page.")
    record_actions = (AgreeOnRequest, Close, AddNote, Attach)
    list_display = ("reference", "who", "opened_on", "sum", "count", "status")
    list_filter = (OpenFilter,)
    list_select_related = ("customer", "contract__point")

    sum = euro_column("amount", gettext_lazy("amount"))

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return may(request, "billing.view_plan")

    def get_ordering(self, request: HttpRequest) -> Any:
        return first_those(Q(closed_on=None)), first_those(IS_A_RIGHT), "opened_on", "pk"

    @admin.display(description=gettext_lazy("state"))
    def status(self, request: PlanRequest) -> str:
        if request.closed_on:
            return badge(_("Plan agreed"), "good") if request.plan_id else badge(_("Closed without a plan"))
        return (
            badge(_("To answer: it is a right"), "warn")
            if request.is_a_right
            else badge(_("To answer"), "info")
        )


def chores(request: HttpRequest) -> Iterator[Chore]:
    if may(request, Agree.permission):
        waiting = PlanRequest.objects.filter(closed_on=None).aggregate(
            all=Count("pk"), rights=Count("pk", filter=IS_A_RIGHT)
        )
        url = f"{reverse('admin:billing_planrequest_changelist')}?progress=open"
        yield Chore(
            waiting["all"],
            _("Requests for instalments to answer"),
            url,
            Agree.icon,
            "warn" if waiting["rights"] else "info",
            Role.CREDIT,
        )
