"""The two kinds of admin page: records that people edit, and registers that only buttons change."""

from collections.abc import Sequence
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import models
from django.http import Http404, HttpRequest, HttpResponse
from django.template.response import TemplateResponse
from django.urls import URLPattern, path, reverse
from django.utils.http import urlencode
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise
from simple_history.admin import SimpleHistoryAdmin
from simple_history.template_utils import HistoricalRecordContextHelper
from unfold.admin import ModelAdmin

from common.admin.actions import Action, Button, may
from common.admin.paging import NarrowPaginator
from common.exporting import Export
from common.forms import DayInput
from common.importing import Importer
from common.templatetags.fornitura import cell


def import_url(importer: type[Importer], back: str = "") -> str:
    query = {"kind": importer.kind} | ({"next": back} if back else {})
    return reverse("admin:common_importedfile_import", query=query)


class Screen(ModelAdmin):
    change_list_template: Any = "screens/list.html"
    change_form_template: Any = "screens/record.html"
    formfield_overrides: Any = {models.DateField: {"widget": DayInput}}
    compressed_fields = False
    list_per_page = 50
    list_max_show_all = 0
    paginator: Any = NarrowPaginator
    list_fullwidth = True
    show_add_link = False
    actions: Any = None

    list_actions: Sequence[type[Action]] = ()
    record_actions: Sequence[type[Action]] = ()
    importer: type[Importer] | None = None
    export: Export | None = None
    hint: StrOrPromise = ""  # one line above the list, on what it is for
    empty_hint: StrOrPromise = ""  # in place of an empty list: how its rows come about

    def url(self, name: str, *args: Any) -> str:
        return reverse(f"admin:{self.opts.app_label}_{self.opts.model_name}_{name}", args=args)

    def get_urls(self) -> list[URLPattern]:
        routes = [("", action) for action in self.list_actions]
        routes += [("<int:pk>/", action) for action in self.record_actions]
        own = [
            path(
                f"{prefix}{action.name}/",
                self.admin_site.admin_view(action.as_view(screen=self)),
                name=f"{self.opts.app_label}_{self.opts.model_name}_{action.name}",
            )
            for prefix, action in routes
        ]
        return own + super().get_urls()

    def buttons(self, request: HttpRequest, record: Any = None, back: str = "") -> list[Button]:
        """The actions that this user may take on a record, or on the list."""
        args = [record.pk] if record else []
        query = f"?{urlencode({'next': back})}" if back else ""
        return [
            Button(
                action.label,
                self.url(action.name, *args) + query,
                action.icon,
                action.primary,
                action.secondary,
            )
            for action in (self.record_actions if record else self.list_actions)
            if action.is_button and may(request, action.permission) and action.is_offered(record)
        ]

    def list_context(self, request: HttpRequest) -> dict[str, Any]:
        buttons = self.buttons(request)
        if self.importer and may(request, self.importer.permission):
            buttons.append(Button(_("Import"), import_url(self.importer, request.path), "upload"))
        if self.export and may(request, self.export.permission):
            buttons.append(
                Button(_("Export"), reverse("export", args=[self.export.kind, "xlsx"]), "download")
            )
        if self.has_add_permission(request):
            buttons.append(Button(_("Add"), self.url("add"), "add", primary=True))
        return {"buttons": buttons, "hint": self.hint}

    def record_context(self, request: HttpRequest, record: Any) -> dict[str, Any]:
        return {"buttons": self.buttons(request, record)}

    def get_changelist_instance(self, request: HttpRequest) -> Any:
        shown = super().get_changelist_instance(request)
        if not (shown.query or shown.has_active_filters):
            shown.full_result_count = shown.result_count  # or the title would speak of results
        return shown

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        response = super().changelist_view(request, extra_context)
        if "cl" in (getattr(response, "context_data", None) or {}):
            response.context_data |= self.list_context(request)
        return response

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> Any:
        if record := kwargs.get("obj"):
            context |= self.record_context(request, record)
        return super().render_change_form(request, context, *args, **kwargs)


class Register(Screen):
    page_template = ""  # a page of its own for a record, in place of the list of its fields

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        if not self.page_template:
            return super().change_view(request, object_id, *args, **kwargs)
        if not self.has_view_permission(request):
            raise PermissionDenied
        if (record := self.get_object(request, object_id)) is None:
            raise Http404
        context = self.admin_site.each_context(request) | {
            "opts": self.opts,
            "original": record,
            "title": record,
        }
        return TemplateResponse(request, self.page_template, context | self.record_context(request, record))

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> Any:
        return super().render_change_form(request, context | {"is_register": True}, *args, **kwargs)


class ChangesInWords(HistoricalRecordContextHelper):
    def prepare_delta_change_value(self, change: Any, value: Any) -> Any:
        if isinstance(value, list):
            return super().prepare_delta_change_value(change, value)
        labels = dict(self.model._meta.get_field(change.field).flatchoices)
        return cell(labels.get(value, value))


class Editable(SimpleHistoryAdmin, Screen):
    """Each change is kept in the record's history. Nothing is deleted."""

    warn_unsaved_form = True
    fixed_fields: Sequence[str] = ()  # chosen once, when the record is added

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Sequence[str]:
        return (*super().get_readonly_fields(request, obj), *(self.fixed_fields if obj else ()))

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def get_historical_record_context_helper(self, request: HttpRequest, historical_record: Any) -> Any:
        return ChangesInWords(self.model, historical_record)

    def history_form_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        # With "revert" turned off the library only hides the button: a POST would still restore the version.
        if request.method != "GET":
            raise PermissionDenied
        return super().history_form_view(request, *args, **kwargs)

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        field = super().formfield_for_dbfield(db_field, request, **kwargs)
        if field and hasattr(field.widget, "can_change_related"):
            field.widget.can_add_related = field.widget.can_change_related = False
        return field
