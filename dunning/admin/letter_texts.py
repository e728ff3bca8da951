from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from common.admin.actions import Download
from common.admin.screens import Editable
from common.errors import Refusal
from dunning.models import LetterText
from dunning.models.letter_text import PLACEHOLDERS
from dunning.services.letters import specimen

FIELDS = ("opening", "closing", "signature")


class Preview(Download):
    """A POST shows the text as it stands in the form, saved or not."""

    name = "preview"
    label = _("Preview")
    permission = "dunning.view_lettertext"
    is_button = False  # it submits the form
    http_method_names = ["get", "post"]

    def file(self) -> tuple[str, bytes]:
        form = forms.modelform_factory(LetterText, fields=FIELDS)(
            self.request.POST or None, instance=self.record
        )
        if form.is_bound and not form.is_valid():
            raise Refusal(" ".join(str(error) for errors in form.errors.values() for error in errors))
        return "anteprima.pdf", specimen.preview(self.record, self.today)

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        return self.get(request)


@admin.register(LetterText)
class LetterTextAdmin(Editable):
    change_form_before_template = "dunning/letter_text_preview.html"
    hint = _(
        "A change applies to later letters. Amounts, deadlines and the required statements stay as they are."
    )
    record_actions = (Preview,)
    list_display = ("kind", "opening", "signature")
    fixed_fields = ("kind",)
    fields = ("kind", *FIELDS)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        field = super().formfield_for_dbfield(db_field, request, **kwargs)
        field.widget.attrs["rows"] = 2 if db_field.name == "signature" else 4
        return field

    def record_context(self, request: HttpRequest, record: LetterText) -> dict[str, Any]:
        return {"placeholders": [f"{{{name}}}" for name in PLACEHOLDERS]}
