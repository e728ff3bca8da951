from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Exists, OuterRef, QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext
from unfold.widgets import (
    UnfoldAdminCheckboxSelectMultipleWidget,
    UnfoldAdminIntegerFieldWidget,
    UnfoldAdminSelectWidget,
)

from backoffice.admin.reports.files import state_of, terms_of
from backoffice.admin.reports.forms import filter_field
from backoffice.models import ReportSchedule
from backoffice.models.reports import Frequency, Period
from backoffice.reports import library
from backoffice.reports.base import FILTERS, Shelf
from backoffice.reports.jobs import mailing, schedules
from backoffice.reports.questions import ask_about, find
from common import clock
from common.admin.columns import badge, two_lines
from common.admin.screens import Editable
from common.errors import Invalid
from common.mail import outbox
from common.models import Message, User
from common.templatetags.fornitura import day
from contracts.models import Distributor

MAILINGS_SHOWN = 12


def _reports() -> list[Any]:
    reports = library.REPORTS.values()
    shelves = [
        (shelf.label, [(each.slug, each.title) for each in reports if each.shelf == shelf]) for shelf in Shelf
    ]
    return [("", "---------"), *(shelf for shelf in shelves if shelf[1])]


class RecipientsField(forms.ModelMultipleChoiceField):
    def label_from_instance(self, obj: User) -> str:
        address = obj.email or _("no e-mail address")
        return f"{obj} ({address})"


class ScheduleForm(forms.ModelForm):
    report = forms.ChoiceField(label=_("Report"), choices=_reports, widget=UnfoldAdminSelectWidget)
    commodity = filter_field("commodity")
    customer_kind = filter_field("customer_kind")
    distributor = forms.ModelChoiceField(
        Distributor.objects.order_by("name"),
        label=_("Distributor"),
        empty_label=_("All"),
        required=False,
        widget=UnfoldAdminSelectWidget,
    )
    day_of_month = forms.IntegerField(
        label=_("Day of the month"),
        help_text=_("A shorter month uses its last day."),
        initial=1,
        min_value=1,
        max_value=31,
        widget=UnfoldAdminIntegerFieldWidget,
    )
    recipients = RecipientsField(
        User.objects.filter(is_active=True, is_staff=True).order_by("username"),
        label=_("Recipients"),
        help_text=_("Only users who may see the report. That is checked again each time it is sent."),
        widget=UnfoldAdminCheckboxSelectMultipleWidget,
    )

    class Meta:
        help_texts = {
            "period": _(
                "Counted from the day it is sent. A report on one day shows the period's last, "
                "and a yearly one its whole year."
            )
        }

    def clean(self) -> None:
        super().clean()
        data = self.cleaned_data
        if "report" not in data or "period" not in data:
            return
        filters = {name: getattr(data.get(name), "pk", data.get(name)) for name in FILTERS}
        try:
            ask_about(find(data["report"]), Period(data["period"]), clock.today(), **filters)
        except Invalid as invalid:
            self.add_error(invalid.field, str(invalid))
        if not data.get("is_active"):
            return
        for user in data.get("recipients", ()):
            if not user.email:
                self.add_error("recipients", _("%(user)s has no e-mail address.") % {"user": user})
            elif not mailing.may_receive(user, data["report"]):
                self.add_error("recipients", _("%(user)s may not see this report.") % {"user": user})


@admin.register(ReportSchedule)
class ScheduleAdmin(Editable):
    hint = _("Reports that are e-mailed by themselves, in the first minutes of the day.")
    empty_hint = _("Open a report, and choose “Send by e-mail”.")
    form = ScheduleForm
    change_form_after_template = "reports/mailings.html"
    list_display = ("what", "when", "who", "state")
    fieldsets = (
        (
            None,
            {"fields": (("report", "period", "file_format"), ("commodity", "customer_kind", "distributor"))},
        ),
        (
            _("When, and to whom"),
            {"fields": ("frequency", "weekday", "day_of_month", "recipients", "is_active")},
        ),
    )
    conditional_fields = {"weekday": "frequency == 'weekly'", "day_of_month": "frequency == 'monthly'"}

    def get_queryset(self, request: HttpRequest) -> QuerySet[ReportSchedule]:
        is_failing = Exists(mailing.failing().filter(pk=OuterRef("pk")))
        return ReportSchedule.objects.annotate(is_failing=is_failing).prefetch_related("recipients")

    def save_model(self, request: HttpRequest, obj: ReportSchedule, form: Any, change: bool) -> None:
        schedules.save(obj, clock.today())

    @admin.display(description=_("report"))
    def what(self, schedule: ReportSchedule) -> str:
        report = library.REPORTS.get(schedule.report)
        details = f"{schedule.get_period_display()} · {schedule.get_file_format_display()}"
        return two_lines(report.title if report else schedule.report, details)

    @admin.display(description=_("next mailing"), ordering="next_on")
    def when(self, schedule: ReportSchedule) -> str:
        rhythm = schedule.get_frequency_display()
        if schedule.frequency == Frequency.WEEKLY:
            rhythm = f"{rhythm} · {schedule.get_weekday_display()}"
        return two_lines(day(schedule.next_on if schedule.is_active else None), rhythm)

    @admin.display(description=_("recipients"))
    def who(self, schedule: ReportSchedule) -> str:
        return ", ".join(map(str, schedule.recipients.all()))

    @admin.display(description=_("state"))
    def state(self, schedule: Any) -> str:
        if not schedule.is_active:
            return badge(pgettext("schedule", "Paused"))
        if schedule.is_failing:
            return badge(_("The last one did not leave"), "bad")
        return badge(pgettext("schedule", "Active"), "good")

    def record_context(self, request: HttpRequest, record: ReportSchedule) -> dict[str, Any]:
        files = record.files.order_by("-due_on").prefetch_related("mails__user", "mails__message")
        return {
            "mailings": [(file, terms_of(file), state_of(file)) for file in files[:MAILINGS_SHOWN]],
            "no_email": not outbox.is_set_up(Message.Channel.EMAIL),
        }
