from typing import Any

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, path

from backoffice.admin.customer import actions, instalments, privacy
from backoffice.admin.customer.page import customer_page
from common import clock
from contracts.admin.customers import CustomerAdmin
from contracts.models import Customer


@admin.register(Customer)
class CustomerScreen(CustomerAdmin):
    """Every link to a customer opens their page. The whole record's form is behind `edit`."""

    list_actions = (privacy.PastRetention,)
    record_actions = (
        actions.TakeSelfReading,
        actions.ResendBill,
        actions.ReportPayment,
        instalments.AskForInstalments,
        actions.OpenComplaint,
        actions.ChangeContacts,
        actions.ChangeIban,
        actions.ChangeConsents,
        actions.Attach,
        actions.NewContract,
        instalments.AgreeForCustomer,
        actions.AddNote,
        privacy.PersonalCopy,
        privacy.Anonymise,
    )

    def get_urls(self) -> list[URLPattern]:
        edit = self.admin_site.admin_view(super().change_view)
        return [path("<str:object_id>/edit/", edit, name="contracts_customer_edit"), *super().get_urls()]

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        if request.method == "POST":
            return super().change_view(request, object_id, *args, **kwargs)
        if not self.has_view_permission(request):
            raise PermissionDenied
        if (customer := self.get_object(request, object_id)) is None:
            raise Http404
        context = self.admin_site.each_context(request) | {
            "opts": self.opts,
            "original": customer,
            "title": customer,
            "buttons": self.buttons(request, customer),
            "note_url": self.url(actions.AddNote.name, customer.pk),
        }
        return TemplateResponse(
            request, "customer/page.html", context | customer_page(request, customer, clock.today())
        )

    def record_context(self, request: HttpRequest, record: Customer) -> dict[str, Any]:
        return {"holder": record}  # the jobs start on the page, not on the form

    def has_change_permission(self, request: HttpRequest, obj: Customer | None = None) -> bool:
        return not (obj and obj.anonymised_on) and super().has_change_permission(request, obj)

    def response_post_save_add(self, request: HttpRequest, obj: Customer) -> Any:
        return redirect(self.url("change", obj.pk))

    response_post_save_change = response_post_save_add
