"""A list page's table. The theme's own works out every heading again for each row, and is far slower."""

from collections.abc import Iterator
from datetime import date
from itertools import zip_longest
from typing import Any

from django import template
from django.contrib.admin.helpers import ACTION_CHECKBOX_NAME
from django.contrib.admin.templatetags.admin_list import result_headers
from django.contrib.admin.utils import display_for_field, display_for_value, lookup_field
from django.core.exceptions import ObjectDoesNotExist
from django.db import models
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext as _

from common.templatetags.fornitura import NOTHING, cell

register = template.Library()

CHECKBOX = "action_checkbox"


@register.inclusion_tag("screens/table.html")
def list_table(cl: Any) -> dict[str, Any]:
    """`cl` is the admin's ChangeList."""
    names = [getattr(column, "__name__", column) for column in cl.list_display]
    headings = [heading | {"name": name} for name, heading in zip(names, result_headers(cl), strict=True)]
    forms = cl.formset.forms if cl.formset else ()
    rows = [
        format_html_join("", '<td class="field-{}">{}</td>', zip(names, _cells(cl, row, form), strict=True))
        for row, form in zip_longest(cl.result_list, forms)
    ]
    return {"cl": cl, "headings": headings, "rows": rows, "forms": forms}


def _cells(cl: Any, row: models.Model, form: Any) -> Iterator[object]:
    for column in cl.list_display:
        if column == CHECKBOX:
            box = '<input type="checkbox" class="action-select" name="{}" value="{}" aria-label="{}">'
            yield format_html(box, ACTION_CHECKBOX_NAME, row.pk, _("Select this row"))
        elif form and column in form.fields:
            yield form[column].as_widget(attrs={"aria-label": str(row)})
        elif column in (cl.list_display_links or ()):
            yield format_html(
                '<a class="f-open" href="{}">{}</a>', _address(cl, row), _value(cl, row, column)
            )
        else:
            yield _value(cl, row, column)


def _address(cl: Any, row: models.Model) -> str:
    """With the list's filters, to come back to after saving."""
    return f"{cl.url_for_result(row)}?{cl.preserved_filters}".removesuffix("?")


def _value(cl: Any, row: models.Model, column: Any) -> object:
    try:
        field, _attribute, value = lookup_field(column, row, cl.model_admin)
    except ObjectDoesNotExist:
        return NOTHING
    if value is None or value == "":
        return NOTHING
    if isinstance(value, bool) or type(value) is date:
        return cell(value)
    return display_for_field(value, field, NOTHING) if field else display_for_value(value, NOTHING)
