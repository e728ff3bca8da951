from collections.abc import Iterator
from typing import Any

from django import forms
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from backoffice.privacy import copy, erasure, retention
from common import clock
from common.admin.actions import Action, download, may
from common.admin.chores import Chore
from common.errors import Invalid
from common.forms import StyledForm
from common.roles import Role
from contracts.models import Customer

PERMISSION = "contracts.handle_personal_data"
MOST_LISTED = 200


class PersonalCopy(Action):
    name = "copy"
    label = gettext_lazy("Copy of personal data")
    icon = "folder_zip"
    secondary = True
    permission = PERMISSION
    intro = gettext_lazy(
        "You get a ZIP with all that we hold on this customer, health data and staff notes included, and "
        "their documents. Check who is asking, and read it for other people's data before you hand it over."
    )

    def summary(self) -> list[Any]:
        return [(_("Customer"), self.record)]

    def form_valid(self, form: forms.Form) -> Any:
        return download(f"dati-{self.record.code}.zip", copy.make(self.record, self.today, self.user))


class ConfirmForm(StyledForm):
    code = forms.CharField(label=gettext_lazy("Type the customer code to confirm"))


class Anonymise(Action):
    name = "anonymise"
    label = gettext_lazy("Anonymise")
    icon = "person_off"
    secondary = True
    permission = PERMISSION
    form_class = ConfirmForm
    template_name = "care/anonymise.html"
    intro = gettext_lazy(
        "It erases the name, codes, addresses, contacts, notes, letters and attachments, and can't be "
        "undone. Amounts, dates and document numbers stay. So do backups, and files that hold many "
        "customers, such as bank statements and batches."
    )

    @classmethod
    def is_offered(cls, record: Customer) -> bool:
        return not record.anonymised_on

    def summary(self) -> list[Any]:
        return [(_("Customer"), f"{self.record} · {self.record.code}")]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            obstacles=list(retention.obstacles(self.record, self.today)), **kwargs
        )

    def perform(self, **data: Any) -> str:
        if data["code"].upper() != self.record.code:
            raise Invalid("code", _("This is not the customer's code."))
        erasure.anonymise(self.record, self.today, self.user)
        return _("The customer is anonymised.")


class PastRetention(Action):
    name = "retention"
    label = gettext_lazy("Past the retention period")
    icon = "person_off"
    secondary = True
    permission = PERMISSION
    template_name = "care/retention.html"
    http_method_names = ["get"]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            customers=retention.past_retention(self.today)[:MOST_LISTED], **kwargs
        )


def chores(request: HttpRequest) -> Iterator[Chore]:
    if may(request, PERMISSION):
        count, url = (
            retention.past_retention(clock.today()).count(),
            reverse("admin:contracts_customer_retention"),
        )
        yield Chore(count, _("Former customers to anonymise"), url, "person_off", owner=Role.MANAGER)
