"""A bill before it is issued: to look at, approve, or work out again."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.admin import bill_copies
from billing.admin.bills import SEARCH, explained
from billing.models import Draft
from billing.services.bills import runs
from common.admin.actions import Action
from common.admin.columns import badge, euro_column
from common.admin.screens import Register
from common.errors import Refusal
from common.forms import StyledForm
from common.money import format_euros
from contracts.admin.columns import holder_column

TONES: dict[str, str] = {Draft.State.READY: "good", Draft.State.HELD: "warn", Draft.State.PARKED: "bad"}


class DraftAction(Action):
    def summary(self) -> list[Any]:
        draft = self.record
        amount = [(_("Amount"), format_euros(draft.to_pay))] if draft.content else []
        return [(_("Customer"), draft.contract.customer), (_("Supply"), draft.contract.point), *amount]


class SeenForm(StyledForm):
    seen = forms.CharField(widget=forms.HiddenInput)


class Approve(DraftAction):
    name = "approve"
    label = gettext_lazy("It is right")
    icon = "check"
    primary = True
    permission = "billing.issue_bills"
    intro = gettext_lazy(
        "It joins the drafts that are ready. If its consumption or prices change, it is held again."
    )
    form_class = SeenForm

    @classmethod
    def is_offered(cls, record: Draft) -> bool:
        return record.state == Draft.State.HELD

    def get_initial(self) -> dict[str, Any]:
        return {"seen": str(self.record.to_pay)}

    def perform(self, **data: Any) -> str:
        runs.approve(self.record, data["seen"], self.user)
        self.made = self.record.run
        return _("The draft is ready to be issued.")


class IssueOne(DraftAction):
    name = "issue"
    label = gettext_lazy("Issue this bill")
    icon = "send"
    primary = True
    permission = "billing.issue_bills"
    intro = gettext_lazy(
        "It gets its number and goes into the ledger. After that, only a credit note can undo it."
    )

    @classmethod
    def is_offered(cls, record: Draft) -> bool:
        return record.state == Draft.State.READY

    def perform(self, **data: Any) -> str:
        self.made = runs.issue_one(self.record, self.today, self.user)
        if self.made is None:
            self.made = self.record.run
            raise Refusal(
                _("Worked out again, this bill is no longer ready. Look for it in its billing run.")
            )
        return _("Bill %(number)s is issued.") % {"number": self.made}


class Redraft(DraftAction):
    name = "again"
    label = gettext_lazy("Work it out again")
    icon = "refresh"
    permission = "billing.add_billingrun"
    intro = gettext_lazy("From the readings, prices and records as they are now.")

    def perform(self, **data: Any) -> str:
        draft = runs.redraft(self.record.run, self.record.contract, self.today)
        self.made = draft or self.record.run
        return _("The draft is up to date.") if draft else _("No bill is due for this contract any more.")


@admin.register(Draft)
class DraftAdmin(Register):
    page_template = "billing/bill/page.html"
    hint = gettext_lazy("Drafts have no number, and are not in the ledger. The largest come first.")
    record_actions = (Approve, IssueOne, Redraft, *bill_copies.DRAFT_ACTIONS)
    list_display = ("whose", "run", "amount", "standing", "why")
    list_filter = ("state", "run")
    list_select_related = ("contract__customer", "contract__point", "run")
    ordering = ("-to_pay",)
    search_fields = SEARCH
    search_help_text = gettext_lazy("Name, customer code, POD or PDR")

    amount = euro_column("to_pay", gettext_lazy("to pay"))

    def get_queryset(self, request: HttpRequest) -> QuerySet[Draft]:
        return super().get_queryset(request).defer("data")

    whose = holder_column("contract")

    @admin.display(description=gettext_lazy("state"), ordering="state")
    def standing(self, draft: Draft) -> str:
        return badge(draft.get_state_display(), TONES[draft.state])

    @admin.display(description=gettext_lazy("why"))
    def why(self, draft: Draft) -> str:
        return " ".join(draft.reasons)

    def record_context(self, request: HttpRequest, record: Draft) -> dict[str, Any]:
        own = {
            "draft": record,
            "contract": record.contract,
            "standing": self.standing(record),
            "tone": TONES[record.state],
        }
        figures = explained(record.contract, record.content) if record.content else {}
        return super().record_context(request, record) | own | figures
