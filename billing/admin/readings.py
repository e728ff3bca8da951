"""The register of readings, with those to check on top."""

from typing import Any

from django.contrib import admin
from django.db.models import Q
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext

from billing.admin import reading_actions as actions
from billing.models import Reading
from billing.services.metering import reading_words
from billing.services.metering.reading_import import ReadingsImporter
from common.admin.actions import Button
from common.admin.columns import badge, first_those, two_lines
from common.admin.screens import Register
from contracts.admin.long_lists import LongList

TONES: dict[str, str] = {Reading.State.HELD: "warn", Reading.State.ACCEPTED: "good"}


@admin.register(Reading)
class ReadingAdmin(LongList, Register):
    hint = _("A reading that looks wrong is held, and no bill uses it until someone accepts it.")
    empty_hint = _("Import the distributor's files, or take a customer's self-reading.")
    importer = ReadingsImporter
    list_actions = (actions.FindPoint,)
    record_actions = (actions.Accept, actions.Correct, actions.Discard)
    list_display = ("day", "supply", "shown", "progress")
    list_filter = ("state", "kind", "point__commodity")
    list_select_related = ("point",)
    search_fields = ("point__code", "meter", "point__contracts__customer__name")
    code_fields = ("point__code",)
    customer_path = "point__contracts__customer"
    search_help_text = _("Name, POD or PDR, meter")
    fields = (
        ("supply", "read_on", "progress"),
        ("shown", "meter"),
        ("peak_kw", "factor"),
        ("origin", "recorded_on"),
        ("author", "decider"),
    )
    readonly_fields = ("supply", "shown", "progress", "decider")

    def get_ordering(self, request: HttpRequest) -> Any:
        return (first_those(Q(state=Reading.State.HELD)), "-read_on", "-pk")

    def get_list_display(self, request: HttpRequest) -> Any:
        @admin.display(description="")
        def decide(reading: Reading) -> str:
            is_held = reading.state == Reading.State.HELD
            buttons = self.buttons(request, reading, request.get_full_path()) if is_held else []
            html = render_to_string("screens/buttons.html", {"buttons": buttons, "small": True})
            return format_html('<div class="f-buttons f-nowrap">{}</div>', html)

        return (*self.list_display, decide)

    @admin.display(description=_("date"), ordering="read_on")
    def day(self, reading: Reading) -> str:
        return f"{reading.read_on:%d/%m/%Y}"

    @admin.display(description=_("supply point"), ordering="point__code")
    def supply(self, reading: Reading) -> str:
        return format_html(
            '<a class="f-link" href="{}">{}</a>', actions.point_url(reading.point_id), reading.point
        )

    @admin.display(description=_("reading"))
    def shown(self, reading: Reading) -> str:
        kind = " · ".join(filter(None, (str(reading.get_kind_display()), str(reading.get_event_display()))))
        return two_lines(
            format_html('<span class="f-nowrap">{}</span>', reading_words.dials(reading.dials)), kind
        )

    @admin.display(description=_("state"), ordering="state")
    def progress(self, reading: Reading) -> str:
        return two_lines(
            badge(reading.get_state_display(), TONES.get(reading.state, "plain")), reading.remark
        )

    @admin.display(description=_("decided by"))
    def decider(self, reading: Reading) -> str:
        return str(reading.decided_by or "–")

    def record_context(self, request: HttpRequest, record: Reading) -> dict[str, Any]:
        chart = Button(pgettext("page", "Consumption"), actions.point_url(record.point_id), "bar_chart")
        return {"buttons": [*self.buttons(request, record), chart]}
