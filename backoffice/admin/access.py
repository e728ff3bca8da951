"""The activity record's screen."""

from contextlib import suppress
from datetime import date
from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.admin.options import IncorrectLookupParameters
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.urls import NoReverseMatch, reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.http import urlencode
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from unfold.contrib.filters.admin import RelatedDropdownFilter

from backoffice.security.export import export_of
from common.admin.actions import Button, Download
from common.admin.columns import badge, two_lines
from common.admin.screens import Register
from common.errors import Refusal
from common.models import Access, User

MOST_EXPORTED = 200_000
TONES = {
    Access.Kind.CHANGE: "info",
    Access.Kind.EXPORT: "warn",
    Access.Kind.DOWNLOAD: "good",
    Access.Kind.LOCKOUT: "bad",
    Access.Kind.ROLE: "warn",
}


class ExportChosen(Download):
    name = "export"
    label = _("Export")
    permission = "common.view_access"
    is_button = False  # its link carries the list's filters

    def file(self) -> tuple[str, bytes]:
        try:
            chosen = self.screen.get_changelist_instance(self.request).queryset
        except IncorrectLookupParameters:
            raise Refusal(_("These filters are not valid. Choose them again.")) from None
        if chosen.count() > MOST_EXPORTED:
            raise Refusal(_("There are too many rows for one file. Choose a month or a user first."))
        export = export_of(chosen)
        return export.file_name("xlsx", self.today), export.write("xlsx", self.today)


def _day_in(text: str) -> date | None:
    with suppress(forms.ValidationError):
        return forms.DateField(input_formats=["%d/%m/%Y"]).clean(text)
    return None


@admin.register(Access)
class AccessAdmin(Register):
    hint = _("Who changed, exported or downloaded what, and who logged in. Nobody can edit or delete a row.")
    list_display = ("when", "who", "deed", "what", "record", "origin")
    list_filter = (("user", RelatedDropdownFilter), "kind", "channel")
    list_filter_submit = True
    list_select_related = ("user",)
    list_actions = (ExportChosen,)
    date_hierarchy = "happened_on"
    search_fields = ("what",)
    search_help_text = _("User, customer code, number, day or words")
    show_full_result_count = False
    fields = (("when", "who"), ("deed", "what"), ("record", "origin"))
    readonly_fields = ("when", "who", "deed", "record", "origin")

    @admin.display(description=pgettext_lazy("activity", "when"), ordering="id")
    def when(self, row: Access) -> str:
        moment = timezone.localtime(row.happened_at)
        return two_lines(f"{moment:%d/%m/%Y}", f"{moment:%H:%M:%S}")

    @admin.display(description=_("user"))
    def who(self, row: Access) -> str:
        return two_lines(row.user.username, row.user.get_full_name()) if row.user else "–"

    @admin.display(description=_("kind"))
    def deed(self, row: Access) -> str:
        return badge(row.get_kind_display(), TONES.get(Access.Kind(row.kind), "plain"))

    @admin.display(description=pgettext_lazy("activity", "record"))
    def record(self, row: Access) -> str:
        if not (model := row.record_model):
            return "–"
        name = capfirst(row.record_name)
        with suppress(NoReverseMatch):
            url = reverse(
                f"admin:{model._meta.app_label}_{model._meta.model_name}_change", args=[row.record_id]
            )
            name = format_html('<a class="f-link" href="{}">{}</a>', url, name)
        is_of_a_customer = row.customer_code not in ("", row.reference)
        return two_lines(name, f"{_('Customer')} {row.customer_code}" if is_of_a_customer else "")

    @admin.display(description=_("channel"))
    def origin(self, row: Access) -> str:
        return two_lines(row.get_channel_display(), row.address or "")

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Access], search_term: str
    ) -> tuple[QuerySet[Access], bool]:
        """Each word narrows the search, so “rossi 31/12/2026” is one user's day."""
        for word in search_term.replace("\0", "").split()[:10]:
            people = User.objects.filter(
                Q(username__iexact=word) | Q(first_name__iexact=word) | Q(last_name__iexact=word)
            )
            named = Q(user__in=people) | Q(customer_code__iexact=word) | Q(reference__iexact=word)
            day = _day_in(word)
            queryset = queryset.filter(Q(happened_on=day) if day else named | Q(what__icontains=word))
        return queryset, False

    def list_context(self, request: HttpRequest) -> dict[str, Any]:
        url = f"{self.url(ExportChosen.name)}?{request.GET.urlencode()}"
        return super().list_context(request) | {"buttons": [Button(ExportChosen.label, url, "download")]}

    def record_context(self, request: HttpRequest, record: Access) -> dict[str, Any]:
        same_record = {"record_type__id__exact": record.record_type_id, "record_id": record.record_id}
        wider: tuple[tuple[Any, dict[str, Any]], ...] = (
            (_("All activity on this record"), same_record),
            (_("All activity on this customer"), {"customer_code": record.customer_code}),
            (_("This user's day"), {"user__id__exact": record.user_id, "happened_on": record.happened_on}),
        )
        return {
            "buttons": [
                Button(label, f"{self.url('changelist')}?{urlencode(query)}", "filter_list")
                for label, query in wider
                if all(query.values())
            ]
        }
