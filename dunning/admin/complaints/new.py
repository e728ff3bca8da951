"""Recording one: from the list, from a customer's page, or from a contract."""

from typing import Any

from django.contrib import admin
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.functional import cached_property
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common.admin.actions import Action
from common.admin.columns import link
from common.errors import Refusal
from common.forms import StyledForm
from common.templatetags.fornitura import day
from contracts.models import Complaint, Customer
from contracts.models.address import ADDRESS_FIELDS
from dunning.admin.complaints.forms import NewForm
from dunning.models import IS_OPEN, Case
from dunning.rules.vocabulary import REQUEST_PENDING, Stage, Supply
from dunning.services.complaints import recording

MOST_FOUND = 20


def effect_on(case: Case) -> str:
    """What a protected complaint would do to this case."""
    if case.state == Stage.REDUCED:
        return _("The power is reduced: the distributor is asked at once to restore it.")
    if case.state in REQUEST_PENDING:
        return _("The request to the distributor is revoked at once.")
    if case.supply != Supply.ON:
        return _("The supply stays as it is, but the case goes no further.")
    return _("The case stops, and no letter or request leaves.")


class New(Action):
    name = "new"
    label = gettext_lazy("Record a complaint or a request")
    icon = "add"
    primary = True
    permission = "contracts.add_complaint"

    @cached_property
    def customer(self) -> Customer | None:
        if not (pk := self.request.GET.get("customer")):
            return None
        if not pk.isdecimal() or len(pk) > 18:
            raise Http404
        return get_object_or_404(Customer, pk=pk)

    def get_template_names(self) -> list[str]:
        return [f"care/complaints/{'new' if self.customer else 'whose'}.html"]

    def get_form(self, form_class: Any = None) -> StyledForm:
        if not self.customer:
            return StyledForm()
        return NewForm(customer=self.customer, today=self.today, **self.get_form_kwargs())

    def get_initial(self) -> dict[str, Any]:
        assert self.customer
        contracts = self.customer.contracts.values_list("pk", flat=True)[:2]
        return dict(zip(ADDRESS_FIELDS, self.customer.postal_address, strict=True)) | {
            "received_on": self.today,
            "contract": contracts[0] if len(contracts) == 1 else self.request.GET.get("contract"),
            "name": self.customer.name,
            "reply_email": self.customer.email or self.customer.pec,
        }

    def summary(self) -> list[Any]:
        if not (customer := self.customer):
            return []
        in_hand = Complaint.objects.filter(customer=customer, closed_on=None).order_by("pk")
        return [
            (_("Customer"), link(customer, f"{customer} · {customer.code}")),
            *((_("Already in hand"), link(each, f"{each} · {each.get_topic_display()}")) for each in in_hand),
        ]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        if self.customer:
            cases = Case.objects.filter(IS_OPEN, contract__customer=self.customer)
            kwargs["cases"] = [(case, effect_on(case)) for case in cases.select_related("contract__point")]
        else:
            kwargs["search"] = search = self.request.GET.get("q", "").replace("\0", "").strip()[:100]
            screen = admin.site.get_model_admin(Customer)
            found, _repeats = screen.get_search_results(self.request, Customer.objects.all(), search)
            kwargs["found"] = found.order_by("name")[:MOST_FOUND] if search else []
        return super().get_context_data(**kwargs)

    def perform(self, **data: Any) -> str:
        if not self.customer:
            raise Refusal(_("Which customer has written?"))
        original = data.pop("original")
        complaint = Complaint(customer=self.customer, author=self.user, **data)
        self.made = recording.record(complaint, self.today, original)
        values = {"number": complaint, "day": day(complaint.deadlines.answers().get().due_on)}
        return _("%(number)s is recorded. The answer must leave by %(day)s.") % values


class ComplainOfContract(Action):
    name = "complaint"
    label = gettext_lazy("Record a complaint")
    icon = "forum"
    secondary = True
    permission = New.permission
    http_method_names = ["get"]

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        query = {"customer": self.record.customer_id, "contract": self.record.pk}
        return redirect(reverse("admin:contracts_complaint_new", query=query))
