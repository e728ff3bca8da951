from datetime import date
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from unfold.widgets import UnfoldAdminSelectWidget

from backoffice.reports.base import Report, Span
from backoffice.reports.periods import whole_year
from backoffice.reports.questions import FILTER_LABELS, FIRST_YEAR, Question, ask, filter_choices
from common.errors import Invalid
from common.forms import StyledForm

SPAN_FIELDS = {Span.DAY: (), Span.PERIOD: ("first", "last"), Span.YEAR: ("year",)}


def filter_field(name: str) -> forms.ChoiceField:
    def choices() -> list[tuple[Any, Any]]:
        return [("", _("All")), *filter_choices(name)]

    return forms.ChoiceField(
        label=FILTER_LABELS[name], choices=choices, required=False, widget=UnfoldAdminSelectWidget
    )


class QuestionForm(StyledForm):
    """The dates and filters above a report. Whatever is left blank takes its usual value."""

    first = forms.DateField(label=pgettext_lazy("period", "From"), required=False)
    last = forms.DateField(label=pgettext_lazy("period", "To"), required=False)
    year = forms.IntegerField(label=_("Year"), required=False, min_value=FIRST_YEAR, max_value=9999)
    as_of = forms.DateField(label=_("As it stood on"), required=False)
    commodity = filter_field("commodity")
    customer_kind = filter_field("customer_kind")
    distributor = filter_field("distributor")

    def __init__(self, report: type[Report], today: date, data: QueryDict) -> None:
        super().__init__(data)
        self.report, self.today = report, today
        self.fields = {
            name: self.fields[name] for name in (*SPAN_FIELDS[report.span], "as_of", *report.filters)
        }

    def question(self) -> Question | None:
        if not self.is_valid():
            return None
        values = dict(self.cleaned_data)
        if year := values.pop("year", None):
            values["first"], values["last"] = whole_year(year)
        try:
            question = ask(self.report, self.today, **values)
        except Invalid as invalid:
            self.add_error(invalid.field if invalid.field in self.fields else None, str(invalid))
            return None
        self.data = question.parameters()  # so that the fields show the dates that were used
        return question
