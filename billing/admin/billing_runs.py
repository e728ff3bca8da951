"""A month's billing: draft, review, issue."""

from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django import forms
from django.contrib import admin
from django.db.models import Count, QuerySet
from django.http import HttpRequest
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext, pgettext_lazy

from billing.models import BillingRun, Draft
from billing.services.bills import runs
from billing.services.bolletta import printing
from billing.services.sdi import batches as sdi
from common.admin.actions import Action
from common.admin.columns import amount_cell, badge
from common.admin.screens import Register
from common.forms import StyledForm
from common.models.fields import money_sum
from common.money import format_euros, format_number
from common.workdays import plus_months

MONTHS_OFFERED = 24
MOST_LISTED = 50


class Tally(NamedTuple):
    bills: int
    amount: Decimal


def tally(rows: QuerySet) -> Tally:
    found = rows.aggregate(bills=Count("pk"), amount=money_sum("to_pay"))
    return Tally(found["bills"], found["amount"])


def percent_done(run: BillingRun) -> int:
    finished = list(run.chunks.values_list("finished_at", flat=True))
    return 100 * sum(map(bool, finished)) // len(finished) if finished else 100


def month_name(month: date) -> str:
    return date_format(month, "F Y").capitalize()


def _drafting_news(run: BillingRun) -> str:
    return _("Drafting has started.") if percent_done(run) < 100 else _("The drafts are made.")


class MonthForm(StyledForm):
    month = forms.TypedChoiceField(
        label=gettext_lazy("Month"),
        coerce=date.fromisoformat,
        help_text=gettext_lazy(
            "It bills the periods that end in this month, and any earlier ones still unbilled."
        ),
    )


class Start(Action):
    name = "new"
    label = gettext_lazy("Bill a month")
    icon = "add"
    primary = True
    permission = "billing.add_billingrun"
    intro = gettext_lazy(
        "This only makes drafts, for you to review. Import the month's readings and indices first."
    )
    form_class = MonthForm

    def get_form(self, form_class: Any = None) -> Any:
        form: Any = super().get_form(form_class)
        months = [plus_months(self.today.replace(day=1), -back) for back in range(1, MONTHS_OFFERED + 1)]
        form.fields["month"].choices = [(month.isoformat(), month_name(month)) for month in months]
        return form

    def perform(self, **data: Any) -> str:
        self.made = runs.run_for(data["month"], self.today, self.user)
        runs.start_drafting(self.made, self.today, self.user)
        return _drafting_news(self.made)


class DraftAgain(Action):
    name = "draft"
    label = gettext_lazy("Draft again")
    icon = "refresh"
    permission = "billing.add_billingrun"
    intro = gettext_lazy(
        "After you have added what was missing. Bills that are already issued stay as they are."
    )

    @classmethod
    def is_offered(cls, record: BillingRun) -> bool:
        return percent_done(record) == 100

    def perform(self, **data: Any) -> str:
        runs.start_drafting(self.record, self.today, self.user)
        return _drafting_news(self.record)


class Issue(Action):
    name = "issue"
    label = gettext_lazy("Issue the ready bills")
    icon = "send"
    primary = True
    permission = "billing.issue_bills"
    intro = gettext_lazy(
        "Each is worked out once more, gets its number, and goes into the ledger. "
        "After that, only a credit note can undo it. The others wait here."
    )

    @classmethod
    def is_offered(cls, record: BillingRun) -> bool:
        return percent_done(record) == 100 and record.drafts.filter(state=Draft.State.READY).exists()

    def summary(self) -> list[Any]:
        ready = tally(self.record.drafts.filter(state=Draft.State.READY))
        return [
            (_("Month"), month_name(self.record.month)),
            (_("Bills"), format_number(ready.bills)),
            (_("Amount"), format_euros(ready.amount)),
        ]

    def perform(self, **data: Any) -> str:
        runs.start_issuing(self.record, self.today, self.user)
        return _("Issuing has started.") if percent_done(self.record) < 100 else _("Issuing is finished.")


@admin.register(BillingRun)
class BillingRunAdmin(Register):
    page_template = "billing/bill/run.html"
    hint = gettext_lazy("Each month: make the drafts, look at those that are held, and issue.")
    empty_hint = gettext_lazy("Contracts that have an offer are billed here, once their month is over.")
    list_actions = (Start,)
    record_actions = (Issue, DraftAgain)
    list_display = ("name", "issued", "amount", "standing", "started_on", "started_by")
    list_select_related = ("author",)
    list_per_page = 12

    @admin.display(description=gettext_lazy("month"), ordering="month")
    def name(self, run: BillingRun) -> str:
        return month_name(run.month)

    @admin.display(description=gettext_lazy("bills issued"))
    def issued(self, run: BillingRun) -> str:
        return format_number(run.bills.count())

    @admin.display(description=gettext_lazy("amount"))
    def amount(self, run: BillingRun) -> str:
        return amount_cell(tally(run.bills.standing()).amount)

    @admin.display(description=gettext_lazy("state"))
    def standing(self, run: BillingRun) -> str:
        if (percent := percent_done(run)) < 100:
            return badge(f"{percent}%", "info")
        if left := run.drafts.count():
            return badge(_("Still to issue: %(count)d") % {"count": left}, "warn")
        return badge(pgettext("billing run", "Finished"), "good")

    @admin.display(description=pgettext_lazy("billing run", "started by"), ordering="author")
    def started_by(self, run: BillingRun) -> object:
        return run.author

    def record_context(self, request: HttpRequest, record: BillingRun) -> dict[str, Any]:
        drafts = record.drafts.select_related("contract__customer", "contract__point").defer("data")
        return super().record_context(request, record) | {
            "run": record,
            "month": month_name(record.month),
            "standing": self.standing(record),
            "percent": percent_done(record),
            "issued": tally(record.bills.standing()),
            "tallies": {state.value: tally(drafts.filter(state=state)) for state in Draft.State},
            "held": drafts.filter(state=Draft.State.HELD).order_by("-to_pay")[:MOST_LISTED],
            "parked": drafts.filter(state=Draft.State.PARKED).order_by("pk")[:MOST_LISTED],
            "unsent": sdi.waiting().filter(run=record).count(),
            "unprinted": printing.waiting().filter(bill__run=record).count(),
            "unread": record.bills.filter(lacks_actual_readings=True).count(),
        }
