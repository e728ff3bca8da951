from typing import Any

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils.dates import WEEKDAYS
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from simple_history.models import HistoricalRecords

from common.models import Message
from contracts.models import Distributor


class Format(models.TextChoices):
    XLSX = "xlsx", "Excel"
    CSV = "csv", "CSV"
    PDF = "pdf", "PDF"


class Period(models.TextChoices):
    TODAY = "today", _("Today")
    YESTERDAY = "yesterday", _("Yesterday")
    LAST_WEEK = "last-week", _("Last week")
    THIS_MONTH = "this-month", _("This month")
    LAST_MONTH = "last-month", pgettext_lazy("period", "Last month")
    LAST_QUARTER = "last-quarter", _("Last quarter")
    TWELVE_MONTHS = "twelve-months", _("Last 12 months")
    THIS_YEAR = "this-year", _("This year")
    LAST_YEAR = "last-year", _("Last year")


class Frequency(models.TextChoices):
    DAILY = "daily", _("Every day")
    WEEKLY = "weekly", _("Every week")
    MONTHLY = "monthly", _("Every month")


def weekdays() -> list[tuple[int, Any]]:
    return list(WEEKDAYS.items())


class ReportSchedule(models.Model):
    """A report that is e-mailed again and again."""

    report = models.CharField(_("report"), max_length=50)
    period = models.CharField(_("period"), max_length=15, choices=Period, default=Period.LAST_MONTH)
    commodity = models.CharField(_("service"), max_length=20, blank=True)
    customer_kind = models.CharField(_("kind of customer"), max_length=20, blank=True)
    distributor = models.ForeignKey(
        Distributor, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("distributor")
    )
    file_format = models.CharField(_("format"), max_length=4, choices=Format, default=Format.XLSX)

    frequency = models.CharField(_("how often"), max_length=7, choices=Frequency, default=Frequency.MONTHLY)
    weekday = models.PositiveSmallIntegerField(_("day of the week"), choices=weekdays, default=0)
    day_of_month = models.PositiveSmallIntegerField(
        _("day of the month"), default=1, help_text=_("A shorter month uses its last day.")
    )
    recipients = models.ManyToManyField(
        settings.AUTH_USER_MODEL, related_name="+", verbose_name=_("recipients")
    )
    is_active = models.BooleanField(pgettext_lazy("schedule", "active"), default=True)
    next_on = models.DateField(_("next mailing"), editable=False)

    history = HistoricalRecords(excluded_fields=["next_on"], m2m_fields=[recipients])

    class Meta:
        verbose_name = _("scheduled report")
        verbose_name_plural = _("scheduled reports")
        default_permissions = ("view", "add", "change")
        ordering = ["-is_active", "next_on", "id"]
        constraints = [
            models.CheckConstraint(
                name="schedule_has_real_days", condition=Q(weekday__lte=6, day_of_month__range=(1, 31))
            )
        ]

    def __str__(self) -> str:
        return f"{self.get_frequency_display()} · {self.get_period_display()}"


class ReportFile(models.Model):
    """Work for the background, and what came of it. It is a passing copy, so it is no `Document`."""

    PAGE = "page"  # the format of what a screen draws

    subject = models.CharField(max_length=50, help_text="A report's slug, or an export's kind.")
    question = models.JSONField(null=True, help_text="A report's dates and filters. An export has none.")
    file_format = models.CharField(_("format"), max_length=4)
    table = models.PositiveSmallIntegerField(default=1, help_text="Which one a CSV holds.")
    language = models.CharField(max_length=5, default="it")

    author = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("asked by")
    )
    asked_at = models.DateTimeField(_("asked at"), auto_now_add=True)
    schedule = models.ForeignKey(ReportSchedule, models.PROTECT, null=True, related_name="files")
    due_on = models.DateField(null=True)

    woken_at = models.DateTimeField()
    attempts = models.PositiveSmallIntegerField(default=0)
    alive_at = models.DateTimeField(null=True, help_text="The last sign of whoever is making it.")
    rows_done = models.PositiveIntegerField(default=0)
    rows_in_all = models.PositiveIntegerField(default=0)

    finished_at = models.DateTimeField(null=True)
    error = models.TextField(blank=True)
    name = models.CharField(max_length=200, blank=True)
    content = models.FileField(upload_to="reports", blank=True)
    headlines = models.JSONField(default=list, help_text="Those of a page, for the first page to show.")

    class Meta:
        verbose_name = _("prepared file")
        verbose_name_plural = _("prepared files")
        default_permissions = ("view",)
        permissions = [("view_management_reports", "Can see the sales, accounting and quality reports")]
        ordering = ["-id"]
        constraints = [models.UniqueConstraint(name="one_mailing_a_due_date", fields=["schedule", "due_on"])]

    def __str__(self) -> str:
        return self.name or self.subject

    @property
    def percent(self) -> int | None:
        """The number of rows can be an estimate, so only the end makes it a hundred."""
        return min(100 * self.rows_done // self.rows_in_all, 99) if self.rows_in_all else None


class ReportMail(models.Model):
    """One recipient's copy of a scheduled report."""

    file = models.ForeignKey(ReportFile, models.PROTECT, related_name="mails")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    message = models.OneToOneField(
        Message, models.PROTECT, null=True, related_name="+", help_text="None for one who may not have it."
    )

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(name="one_copy_a_recipient", fields=["file", "user"])]

    def __str__(self) -> str:
        return str(self.user)
