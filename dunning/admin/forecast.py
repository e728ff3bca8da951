"""The forecast page: the coming steps by week, and a form to try other terms."""

from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from common import charts
from common.admin.actions import Action
from common.forms import StyledForm
from common.workdays import plus
from contracts.models import GeneralTerms
from dunning.models import labels
from dunning.rules.vocabulary import Step
from dunning.services.timeline.forecast import DAYS, STEPS, Tally, forecast

CHART_SIZE = (840, 170)
PAIRS = (
    ("notice_after_days", "smallest_debt"),
    ("pec_days", "registered_days"),
    ("wait_days_reducible", "wait_days_other"),
    ("grace_days", "termination_after_days"),
)


class WhatIfForm(StyledForm, forms.ModelForm):
    """Checked like the terms' own form, floor included, and never saved."""

    class Meta:
        model = GeneralTerms
        fields = [name for pair in PAIRS for name in pair]

    rows = [("", pair) for pair in PAIRS]


def _count(tally: Tally, step: Step, first: date, days: int) -> int:
    return sum(tally[plus(first, offset), step] for offset in range(days))


class ForecastPage(Action):
    name = "forecast"
    label = _("Forecast")
    permission = "dunning.export_case"
    is_button = False  # it is in the menu
    template_name = "dunning/forecast.html"
    http_method_names = ["get"]

    def get_form(self, form_class: Any = None) -> WhatIfForm:
        query, all_terms = self.request.GET, GeneralTerms.objects.all()
        terms = all_terms.filter(code=query.get("terms")).first() or all_terms.earliest("pk")
        return WhatIfForm(query if "grace_days" in query else None, instance=terms)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context = super().get_context_data(**kwargs)
        form, today = context["form"], self.today
        result = forecast(today, {form.instance.pk: form.instance.as_rules()} if form.is_valid() else {})

        def figures(first: date, days: int) -> list[tuple[int, int]]:
            return [
                (_count(result.as_is, step, first, days), _count(result.changed, step, first, days))
                for step in STEPS
            ]

        mondays = [plus(today, offset) for offset in range(-today.weekday(), DAYS, 7)]
        series = {
            str(labels.STEPS[step]): [_count(result.as_is, step, monday, 7) for monday in mondays]
            for step in STEPS
        }
        weeks = [f"{monday:%d/%m}" for monday in mondays]
        return context | {
            "last_day": plus(today, DAYS - 1),
            "is_estimate": result.is_estimate,
            "all_terms": GeneralTerms.objects.all(),
            "chart": charts.draw("bars", weeks, series, size=CHART_SIZE, least_step=Decimal(1)),
            "steps": list(series),
            "weeks": [*((monday, figures(monday, 7)) for monday in mondays), (None, figures(today, DAYS))],
        }
