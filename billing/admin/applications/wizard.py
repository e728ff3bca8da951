"""The guided flow, and the answers that its page gets as the operator types."""

from collections.abc import Iterator
from typing import Any

from django.http import HttpRequest, JsonResponse
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.admin.applications.form import ApplicationForm
from billing.services.applications import signing
from billing.services.applications.orders import Line, Review
from common.admin.actions import Action
from common.admin.columns import link
from contracts.models import Customer


class New(Action):
    name = "new"
    label = gettext_lazy("New contract")
    icon = "add"
    primary = True
    permission = "contracts.add_application"
    form_class = ApplicationForm
    template_name = "care/applications/new.html"

    def get_initial(self) -> dict[str, Any]:
        pk = self.request.GET.get("customer", "")
        customer = Customer.objects.filter(pk=pk).first() if pk.isdecimal() and len(pk) < 19 else None
        return {"signed_on": self.today} | (ApplicationForm.initial_for(customer) if customer else {})

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"today": self.today}

    def form_valid(self, form: Any) -> Any:
        self.order = form.order
        return super().form_valid(form)

    def perform(self, **data: Any) -> str:
        self.made = signing.sign(self.order, self.today, self.user)[0]
        return _("The application is recorded. Have the contract pack signed, and attach the copy.")


class Examine(Action):
    """The same form and the same service as `New`, with nothing stored."""

    name = "examine"
    label = New.label
    permission = New.permission
    is_button = False

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        return self.post(request)

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        form = ApplicationForm(request.POST, today=self.today)
        is_valid, review = form.is_valid(), form.review
        context = {"review": review, "order": form.order}
        return JsonResponse(
            {
                "errors": {name: errors[0] for name, errors in form.errors.items()},
                "unused": sorted(form.unused),
                "allowed": dict(_allowed(review)),
                "notes": dict(_notes(review)),
                "summary": render_to_string("care/applications/summary.html", context)
                if is_valid and not review.problems
                else "",
            }
        )


def _allowed(review: Review) -> Iterator[tuple[str, list[str]]]:
    yield "payment", review.payments
    for line in review.lines:
        offer = line.supply.offer
        yield f"{line.supply.commodity}-offer", [str(each.pk) for each in line.offers]
        yield f"{line.supply.commodity}-options", offer.prices.options if offer else []


def _notes(review: Review) -> Iterator[tuple[str, str]]:
    """As HTML, by field."""
    if (customer := review.customer) and customer.pk:
        text = _("Already a customer: {}, {}. Their details stay as they are.")
        name = "tax_code" if review.order.party.tax_code else "vat_number"
        yield name, format_html(text, link(customer, f"{customer.name} · {customer.code}"), customer.address)
    for line in review.lines:
        if note := _about_the_point(line, review):
            yield f"{line.supply.commodity}-code", note
    if review.mandate:
        text = _("Bills are debited to the account ending in {}. Another IBAN replaces it for all supplies.")
        yield "payment", format_html(text, review.mandate.iban[-4:])
    if review.cooling_off_ends_on:
        text = _("The customer may withdraw until {}.")
        yield "channel", format_html(text, f"{review.cooling_off_ends_on:%d/%m/%Y}")
    elif review.order.channel and "signed_on" not in review.problems:
        yield "channel", format_html("{}", _("This contract has no cooling-off period."))


def _about_the_point(line: Line, review: Review) -> str:
    point = line.point
    if line.supplied and line.supplied.customer != review.customer:
        url = reverse("admin:contracts_contract_voltura", args=[line.supplied.pk])
        return format_html('<a class="f-link" href="{}">{}</a>', url, _("Start a voltura"))
    if other := line.supplied or line.pending:
        return link(other)
    if point.pk:
        return format_html(
            _("We know this point: {}, {}. Its details stay as they are."), link(point), point.address
        )
    if f"{point.commodity}-code" in review.problems:
        return ""
    if point.distributor.pk:
        return format_html("{}", point.distributor)
    return format_html("{}", _("No distributor has this prefix. Choose one below, or a new one is added."))
