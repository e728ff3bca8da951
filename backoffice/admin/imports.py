"""Imports in the browser: django-import-export runs the upload, the preview and the confirmation."""

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import redirect
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.text import slugify
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from import_export.admin import ImportMixin
from import_export.formats.base_formats import Format, TablibFormat
from import_export.forms import ImportForm
from import_export.resources import Resource
from import_export.results import Result
from import_export.tmp_storages import MediaStorage
from unfold.widgets import UnfoldAdminFileFieldWidget

from backoffice.files import EXPORTS, IMPORTERS
from common import clock
from common.admin.actions import Download, may
from common.admin.screens import Register, import_url
from common.importing import UPLOADS, Importer, Report
from common.models import ImportedFile
from common.tables import write_template
from common.tables.limits import MAX_FILE_BYTES, MEGABYTE

MOST_PROBLEMS_SHOWN = 500


class AnyFile(TablibFormat):
    """Hands the bytes on untouched: the importer tells the format by the content."""

    def get_title(self) -> str:
        return "any"

    def create_dataset(self, in_stream: bytes) -> Any:
        return in_stream


class ReportedResult(Result):
    def __init__(self, report: Report) -> None:
        super().__init__()
        self.report = report

    def has_errors(self) -> bool:
        return bool(self.report.problems)


class WholeFile(Resource):
    """Works on the file as a set, where the library's own resources go row by row."""

    def __init__(self, importer: type[Importer]) -> None:
        super().__init__()
        self.importer = importer

    @classmethod
    def get_display_name(cls) -> str:
        return cls.__name__

    def import_data(
        self, dataset: bytes, *, dry_run: bool, file_name: str, user: Any, **kwargs: Any
    ) -> Result:
        return ReportedResult(self.importer(clock.today(), user).run(file_name, dataset, dry_run=dry_run))


class UploadForm(ImportForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["format"].widget = forms.HiddenInput()
        self.fields["import_file"].widget = UnfoldAdminFileFieldWidget()

    def clean_import_file(self) -> Any:
        file = self.cleaned_data["import_file"]
        if file.size > MAX_FILE_BYTES:
            raise forms.ValidationError(
                _("The file is larger than %(size)d MB.") % {"size": MAX_FILE_BYTES // MEGABYTE}
            )
        return file


# Files that may leave something for a person to decide.
NEXT_PAGE = {
    "statements": "admin:billing_movement_changelist",
    "readings": "admin:billing_reading_changelist",
}


def importer_of(request: HttpRequest) -> type[Importer]:
    importer = IMPORTERS.get(request.GET.get("kind", ""))
    if importer is None:
        raise Http404
    return importer


class Template(Download):
    name = "template"
    label = gettext_lazy("Download the template")
    permission = "common.add_importedfile"
    is_button = False  # each kind has its own link

    def file(self) -> tuple[str, bytes]:
        importer = importer_of(self.request)
        return f"{slugify(importer.title)}.xlsx", write_template(importer.columns)


class Original(Download):
    name = "original"
    label = gettext_lazy("Download")
    permission = "common.view_importedfile"

    def file(self) -> tuple[str, bytes]:
        if not may(self.request, IMPORTERS[self.record.kind].permission):
            raise PermissionDenied
        return self.record.document.name, self.record.document.read()


@admin.register(ImportedFile)
class ImportedFileAdmin(ImportMixin, Register):
    import_export_change_list_template = None
    list_before_template = "files/index.html"
    import_template_name = "files/import.html"
    import_form_class = UploadForm
    tmp_storage_class = MediaStorage
    list_actions = (Template,)
    record_actions = (Original,)
    list_display = ("document", "what", "imported_on", "created", "updated", "unchanged", "author")
    list_select_related = ("document", "author")
    fields = (("document", "what"), ("imported_on", "author"), ("created", "updated", "unchanged"))
    readonly_fields = ("what",)

    @admin.display(description=gettext_lazy("kind"))
    def what(self, file: ImportedFile) -> str:
        return str(IMPORTERS[file.kind].title)

    def list_context(self, request: HttpRequest) -> dict[str, Any]:
        return {
            "importers": [
                each(clock.today()) for each in IMPORTERS.values() if may(request, each.permission)
            ],
            "exports": [each for each in EXPORTS.values() if may(request, each.permission)],
        }

    def has_import_permission(self, request: HttpRequest) -> bool:
        if not super().has_import_permission(request):
            return False
        return "kind" not in request.GET or may(request, importer_of(request).permission)

    def get_import_formats(self) -> list[type[Format]]:
        return [AnyFile]

    def get_import_resource_classes(self, request: HttpRequest) -> list[type[Resource]]:
        return [WholeFile]

    def get_import_resource_kwargs(self, request: HttpRequest, **kwargs: Any) -> dict[str, Any]:
        return {"importer": importer_of(request)}

    def get_tmp_storage_class_kwargs(self) -> dict[str, Any]:
        return {"MEDIA_FOLDER": UPLOADS}

    def import_action(self, request: HttpRequest, **kwargs: Any) -> HttpResponse:
        response = super().import_action(request, **kwargs)
        importer = importer_of(request)(clock.today())
        response.context_data |= {"importer": importer, "most_problems": MOST_PROBLEMS_SHOWN, "opts": None}
        response.context_data["title"] = _("Import: %(kind)s") % {"kind": importer.title}
        return response

    def process_import(self, request: HttpRequest, **kwargs: Any) -> HttpResponse:
        try:
            return super().process_import(request, **kwargs)
        except FileNotFoundError:
            messages.warning(request, _("That upload has already been confirmed, or has expired."))
            return redirect(self.url("changelist"))

    def process_result(self, result: ReportedResult, request: HttpRequest) -> HttpResponse:
        if result.has_errors():
            message = _("Nothing was stored: the records changed after the preview. %(problem)s")
            messages.error(request, message % {"problem": result.report.problems[0]})
            return redirect(import_url(importer_of(request)))
        messages.success(request, _("Imported (%(counts)s).") % {"counts": result.report})
        if page := NEXT_PAGE.get(importer_of(request).kind):
            for note in result.report.notes[-1:]:  # the last sums up what is left to do
                messages.info(request, note)
            return redirect(page)
        back = request.GET.get("next", "")
        is_ours = url_has_allowed_host_and_scheme(back, allowed_hosts=None)
        return HttpResponseRedirect(back if is_ours else self.url("changelist"))
