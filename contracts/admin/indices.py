from contextlib import suppress
from datetime import date
from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.functional import cached_property
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common import clock
from common.admin.actions import Action, Button, may
from common.admin.columns import badge
from common.admin.screens import Register
from common.money import format_number
from common.workdays import plus_months
from contracts.admin.index_forms import ForwardsForm, MonthForm
from contracts.formats.prices.cells import Month
from contracts.models import IndexValue
from contracts.rules.market import Index
from contracts.rules.means import unit_of
from contracts.services import indices
from contracts.services.index_import import IndicesImporter
from contracts.services.index_overview import Overview

MEANINGS = {
    Index.PUN: gettext_lazy("The wholesale price of electricity."),
    Index.PSV: gettext_lazy("The wholesale price of gas, at the standard PCS."),
    Index.GO: gettext_lazy("The price of guarantees of origin. A month with no value takes the last one."),
    Index.PE: gettext_lazy("The regulated price of electricity."),
    Index.CMEM: gettext_lazy("The regulated price of gas, at the standard PCS."),
}


def chosen_index(request: HttpRequest) -> Index:
    return Index.__members__.get(request.GET.get("index", ""), Index.PUN)


class ValuesAction(Action):
    permission = "contracts.add_indexvalue"
    is_button = False  # the link has to carry the index

    @cached_property
    def index(self) -> Index:
        return chosen_index(self.request)

    def summary(self) -> list[Any]:
        return [(self.index.value, MEANINGS[self.index])]

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"index": self.index}

    def get_success_url(self) -> str:
        return f"{self.screen.url('changelist')}?index={self.index}"

    def store(self, first: date, last: date, data: dict[str, Any], *, is_forward: bool) -> None:
        indices.set_values(
            self.index,
            first,
            last,
            data["values"],
            is_forward=is_forward,
            origin=data["origin"],
            author=self.user,
        )


class EnterMonth(ValuesAction):
    name = "month"
    label = gettext_lazy("Enter a month")
    icon = "edit_calendar"
    intro = gettext_lazy("It replaces the month's value, if there is one. The old one stays in the history.")
    form_class = MonthForm

    def get_initial(self) -> dict[str, Any]:
        with suppress(ValueError):
            month = Month().parse(self.request.GET.get("month", ""))
            known = IndexValue.objects.filter(
                index=self.index, month=month, is_forward=False, is_invented=False
            )
            return {"month": month, **dict(known.values_list("band", "value"))}
        latest = indices.last_known(self.index, date.max)
        return {"month": plus_months(latest, 1) if latest else None}

    def perform(self, **data: Any) -> str:
        self.store(data["month"], data["month"], data, is_forward=False)
        return _("%(index)s %(month)s is saved.") % {"index": self.index, "month": f"{data['month']:%m/%Y}"}


class EnterForwards(ValuesAction):
    name = "forwards"
    label = gettext_lazy("Enter forwards")
    icon = "trending_up"
    intro = gettext_lazy(
        "Forwards serve estimates, such as the yearly spend in the scheda sintetica, and never a bill. "
        "Each month of the run gets the same values."
    )
    form_class = ForwardsForm

    def get_initial(self) -> dict[str, Any]:
        first = plus_months(self.today.replace(day=1), 1)
        return {"first": first, "last": plus_months(first, 11)}

    def perform(self, **data: Any) -> str:
        self.store(data["first"], data["last"], data, is_forward=True)
        return _("The forwards of %(index)s are saved.") % {"index": self.index}


class OneIndex(admin.SimpleListFilter):
    """The page always shows one index, and the PUN unless asked."""

    title = gettext_lazy("index")
    parameter_name = "index"

    def lookups(self, request: HttpRequest, model_admin: Any) -> Any:
        return [(index.value, index.value) for index in MEANINGS]

    def queryset(self, request: HttpRequest, queryset: QuerySet[IndexValue]) -> QuerySet[IndexValue]:
        return queryset.filter(index=chosen_index(request))


@admin.register(IndexValue)
class IndexValueAdmin(Register):
    change_list_template = "contracts/indices.html"
    page_template = "contracts/indices_value.html"
    importer = IndicesImporter
    list_actions = (EnterMonth, EnterForwards)
    list_display = ("period", "band", "price", "nature", "origin")
    list_filter = (OneIndex, "is_forward", "band", "is_invented")
    ordering = ("-month", "is_forward", "band")

    @admin.display(description=gettext_lazy("month"), ordering="month")
    def period(self, row: IndexValue) -> str:
        return f"{row.month:%m/%Y}"

    @admin.display(description=gettext_lazy("value"), ordering="value")
    def price(self, row: IndexValue) -> str:
        return format_html(
            '<span class="f-amount">{} {}</span>', format_number(row.value, 7), unit_of(Index(row.index))
        )

    @admin.display(description=gettext_lazy("kind"))
    def nature(self, row: IndexValue) -> str:
        kind = badge(_("forward"), "info") if row.is_forward else badge(_("actual"), "good")
        return format_html("{} {}", kind, badge(_("invented"), "invented")) if row.is_invented else kind

    def list_context(self, request: HttpRequest) -> dict[str, Any]:
        index, context = chosen_index(request), super().list_context(request)
        can_edit = may(request, ValuesAction.permission)
        if can_edit:
            context["buttons"][:0] = [
                Button(action.label, f"{self.url(action.name)}?index={index}", action.icon)
                for action in self.list_actions
            ]
        return context | {
            "title": _("Market indices"),
            "indices": list(MEANINGS),
            "meaning": MEANINGS[index],
            "overview": Overview(index, clock.today()),
            "can_edit": can_edit,
        }

    def record_context(self, request: HttpRequest, record: IndexValue) -> dict[str, Any]:
        buttons = []
        if may(request, ValuesAction.permission) and not record.is_forward:
            url = f"{self.url(EnterMonth.name)}?index={record.index}&month={record.month:%Y-%m}"
            buttons.append(Button(_("Correct this month"), url, "edit"))
        return {
            "buttons": buttons,
            "unit": unit_of(Index(record.index)),
            "versions": record.history.select_related("history_user"),
        }
