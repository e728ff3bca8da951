"""Actions on the cases ticked in the queue that need a form first."""

from secrets import token_hex
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.functional import cached_property
from django.utils.http import urlencode
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common.admin.actions import Action
from common.db.bulk import fetch
from common.errors import Refusal
from common.forms import StyledForm
from dunning.admin.forms import AssignForm, HoldForm
from dunning.models import Case, Hold
from dunning.services import agency, desk, holds


def ask(request: HttpRequest, url: str, cases: QuerySet[Case]) -> HttpResponse:
    """The selection may be too long for a URL, so it waits in the session."""
    token = token_hex(4)
    request.session["selection"] = {token: list(cases.values_list("pk", flat=True))}
    return redirect(f"{url}?{urlencode({'selection': token, 'next': request.get_full_path()})}")


class BulkAction(Action):
    permission = "dunning.work_case"
    is_button = False  # reached from the list's own menu

    @cached_property
    def cases(self) -> list[Case]:
        ids = self.request.session.get("selection", {}).get(self.request.GET.get("selection"))
        if not ids:
            raise Refusal(_("Select the cases again."))
        return fetch(Case.objects.select_related("contract__customer"), "pk", ids)

    def summary(self) -> list[Any]:
        return [(_("Cases selected"), len(self.cases))]


class AssignCases(BulkAction):
    name = "assign-many"
    label = gettext_lazy("Assign")
    form_class = AssignForm

    def perform(self, **data: Any) -> str:
        desk.assign(self.cases, data["assignee"], self.today, self.user)
        return _("Cases assigned: %(count)d.") % {"count": len(self.cases)}


class HoldCases(BulkAction):
    name = "hold-many"
    label = gettext_lazy("Put on hold")
    permission = "dunning.add_hold"
    intro = gettext_lazy(
        "No letter or request leaves while a hold is on, and a request not yet carried out is revoked."
    )
    form_class = HoldForm

    def perform(self, **data: Any) -> str:
        contracts = {case.contract for case in self.cases}
        holds.place_holds(
            [Hold(contract=each, starts_on=self.today, author=self.user, **data) for each in contracts],
            self.today,
        )
        return _("Holds placed: %(count)d.") % {"count": len(contracts)}


class AgencyForm(StyledForm):
    agency = forms.CharField(label=gettext_lazy("Agency"), max_length=200)


class ReferCases(BulkAction):
    name = "refer-many"
    label = gettext_lazy("Hand to a collection agency")
    permission = "dunning.add_handover"
    intro = gettext_lazy(
        "You get a file of their notified debts. Cases on hold, or with no notified notice, stay out."
    )
    form_class = AgencyForm

    def perform(self, **data: Any) -> str:
        self.made = agency.refer(self.cases, data["agency"], self.today, self.user)
        return _("Cases handed over: %(count)d of %(all)d.") % {
            "count": self.made.size,
            "all": len(self.cases),
        }
