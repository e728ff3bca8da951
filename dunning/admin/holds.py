from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common import clock
from common.admin.actions import Action
from common.admin.columns import link_column
from common.admin.screens import Register
from dunning.admin.forms import TextForm
from dunning.models import Hold
from dunning.services import holds


class LiftHold(Action):
    name = "lift"
    label = gettext_lazy("Lift the hold")
    icon = "play_circle"
    permission = "dunning.change_hold"
    intro = gettext_lazy(
        "The case goes on from the next daily run. For a complaint, say when it was answered."
    )
    form_class = TextForm

    @classmethod
    def is_offered(cls, record: Hold) -> bool:
        return record.released_on is None and record.complaint_id is None

    def summary(self) -> list[Any]:
        hold = self.record
        return [
            (_("Customer"), hold.customer),
            (_("It covers"), hold.scope),
            (hold.get_kind_display(), hold.reason),
        ]

    def perform(self, **data: Any) -> str:
        holds.lift_hold(self.record, self.today, self.user, data["text"])
        return _("The hold is lifted.")


class InForce(admin.SimpleListFilter):
    title = gettext_lazy("state")
    parameter_name = "state"

    def lookups(self, request: HttpRequest, model_admin: Any) -> Any:
        return [("on", _("In force"))]

    def queryset(self, request: HttpRequest, queryset: Any) -> QuerySet[Hold]:
        return queryset.not_over(clock.today()) if self.value() else queryset


@admin.register(Hold)
class HoldAdmin(Register):
    hint = gettext_lazy("To place a hold, open the case, or tick several in the queue.")
    record_actions = (LiftHold,)
    list_display = ("customer", "covers", "kind", "reason", "starts_on", "ends_on", "released_on")
    list_filter = (InForce, "kind")
    list_select_related = ("customer", "contract__point", "invoice")
    ordering = ("-id",)
    search_fields = ("customer__name", "customer__code", "contract__point__code", "reason")
    search_help_text = gettext_lazy("Name, customer code, POD or PDR")
    fields = (
        ("whose", "covers", "kind"),
        ("reason", "source", "author"),
        ("starts_on", "ends_on", "released_on"),
    )
    readonly_fields = ("whose", "covers", "source")

    whose = link_column("customer", gettext_lazy("customer"))
    source = link_column("complaint", gettext_lazy("complaint"))

    @admin.display(description=gettext_lazy("It covers"))
    def covers(self, hold: Hold) -> str:
        return hold.scope
