import django.db.models.deletion
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import backoffice.models.reports
from common.db.migrating import CreateTables


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("common", "0001_initial"),
        ("contracts", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    steps = [
        migrations.CreateModel(
            name="FailedCalls",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("address", models.CharField(help_text="Its keyed hash.", max_length=64)),
                ("minute", models.BigIntegerField()),
                ("calls", models.PositiveIntegerField(default=0)),
            ],
            options={
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(fields=("address", "minute"), name="one_count_a_minute")
                ],
            },
        ),
        migrations.CreateModel(
            name="HistoricalReportSchedule",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                ("report", models.CharField(max_length=50, verbose_name="report")),
                (
                    "period",
                    models.CharField(
                        choices=[
                            ("today", "Today"),
                            ("yesterday", "Yesterday"),
                            ("last-week", "Last week"),
                            ("this-month", "This month"),
                            ("last-month", "Last month"),
                            ("last-quarter", "Last quarter"),
                            ("twelve-months", "Last 12 months"),
                            ("this-year", "This year"),
                            ("last-year", "Last year"),
                        ],
                        default="last-month",
                        max_length=15,
                        verbose_name="period",
                    ),
                ),
                ("commodity", models.CharField(blank=True, max_length=20, verbose_name="service")),
                (
                    "customer_kind",
                    models.CharField(blank=True, max_length=20, verbose_name="kind of customer"),
                ),
                (
                    "file_format",
                    models.CharField(
                        choices=[("xlsx", "Excel"), ("csv", "CSV"), ("pdf", "PDF")],
                        default="xlsx",
                        max_length=4,
                        verbose_name="format",
                    ),
                ),
                (
                    "frequency",
                    models.CharField(
                        choices=[
                            ("daily", "Every day"),
                            ("weekly", "Every week"),
                            ("monthly", "Every month"),
                        ],
                        default="monthly",
                        max_length=7,
                        verbose_name="how often",
                    ),
                ),
                (
                    "weekday",
                    models.PositiveSmallIntegerField(
                        choices=backoffice.models.reports.weekdays, default=0, verbose_name="day of the week"
                    ),
                ),
                (
                    "day_of_month",
                    models.PositiveSmallIntegerField(
                        default=1,
                        help_text="A shorter month uses its last day.",
                        verbose_name="day of the month",
                    ),
                ),
                ("is_active", models.BooleanField(default=True, verbose_name="active")),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "distributor",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="contracts.distributor",
                        verbose_name="distributor",
                    ),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "historical scheduled report",
                "verbose_name_plural": "historical scheduled reports",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="ReportSchedule",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("report", models.CharField(max_length=50, verbose_name="report")),
                (
                    "period",
                    models.CharField(
                        choices=[
                            ("today", "Today"),
                            ("yesterday", "Yesterday"),
                            ("last-week", "Last week"),
                            ("this-month", "This month"),
                            ("last-month", "Last month"),
                            ("last-quarter", "Last quarter"),
                            ("twelve-months", "Last 12 months"),
                            ("this-year", "This year"),
                            ("last-year", "Last year"),
                        ],
                        default="last-month",
                        max_length=15,
                        verbose_name="period",
                    ),
                ),
                ("commodity", models.CharField(blank=True, max_length=20, verbose_name="service")),
                (
                    "customer_kind",
                    models.CharField(blank=True, max_length=20, verbose_name="kind of customer"),
                ),
                (
                    "file_format",
                    models.CharField(
                        choices=[("xlsx", "Excel"), ("csv", "CSV"), ("pdf", "PDF")],
                        default="xlsx",
                        max_length=4,
                        verbose_name="format",
                    ),
                ),
                (
                    "frequency",
                    models.CharField(
                        choices=[
                            ("daily", "Every day"),
                            ("weekly", "Every week"),
                            ("monthly", "Every month"),
                        ],
                        default="monthly",
                        max_length=7,
                        verbose_name="how often",
                    ),
                ),
                (
                    "weekday",
                    models.PositiveSmallIntegerField(
                        choices=backoffice.models.reports.weekdays, default=0, verbose_name="day of the week"
                    ),
                ),
                (
                    "day_of_month",
                    models.PositiveSmallIntegerField(
                        default=1,
                        help_text="A shorter month uses its last day.",
                        verbose_name="day of the month",
                    ),
                ),
                ("is_active", models.BooleanField(default=True, verbose_name="active")),
                ("next_on", models.DateField(editable=False, verbose_name="next mailing")),
                (
                    "distributor",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="contracts.distributor",
                        verbose_name="distributor",
                    ),
                ),
                (
                    "recipients",
                    models.ManyToManyField(
                        related_name="+", to=settings.AUTH_USER_MODEL, verbose_name="recipients"
                    ),
                ),
            ],
            options={
                "verbose_name": "scheduled report",
                "verbose_name_plural": "scheduled reports",
                "ordering": ["-is_active", "next_on", "id"],
                "default_permissions": ("view", "add", "change"),
            },
        ),
        migrations.CreateModel(
            name="ReportFile",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "subject",
                    models.CharField(help_text="A report's slug, or an export's kind.", max_length=50),
                ),
                (
                    "question",
                    models.JSONField(
                        help_text="A report's dates and filters. An export has none.", null=True
                    ),
                ),
                ("file_format", models.CharField(max_length=4, verbose_name="format")),
                ("table", models.PositiveSmallIntegerField(default=1, help_text="Which one a CSV holds.")),
                ("language", models.CharField(default="it", max_length=5)),
                ("asked_at", models.DateTimeField(auto_now_add=True, verbose_name="asked at")),
                ("due_on", models.DateField(null=True)),
                ("woken_at", models.DateTimeField()),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                (
                    "alive_at",
                    models.DateTimeField(help_text="The last sign of whoever is making it.", null=True),
                ),
                ("rows_done", models.PositiveIntegerField(default=0)),
                ("rows_in_all", models.PositiveIntegerField(default=0)),
                ("finished_at", models.DateTimeField(null=True)),
                ("error", models.TextField(blank=True)),
                ("name", models.CharField(blank=True, max_length=200)),
                ("content", models.FileField(blank=True, upload_to="reports")),
                (
                    "headlines",
                    models.JSONField(default=list, help_text="Those of a page, for the first page to show."),
                ),
                (
                    "author",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="asked by",
                    ),
                ),
                (
                    "schedule",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="files",
                        to="backoffice.reportschedule",
                    ),
                ),
            ],
            options={
                "verbose_name": "prepared file",
                "verbose_name_plural": "prepared files",
                "ordering": ["-id"],
                "permissions": [
                    ("view_management_reports", "Can see the sales, accounting and quality reports")
                ],
                "default_permissions": ("view",),
            },
        ),
        migrations.CreateModel(
            name="HistoricalReportSchedule_recipients",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                ("m2m_history_id", models.AutoField(primary_key=True, serialize=False)),
                (
                    "history",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        to="backoffice.historicalreportschedule",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        db_tablespace="",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "reportschedule",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        db_tablespace="",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="backoffice.reportschedule",
                    ),
                ),
            ],
            options={
                "verbose_name": "HistoricalReportSchedule_recipients",
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="ApiToken",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100, verbose_name="name")),
                ("sha256", models.CharField(max_length=64, unique=True)),
                (
                    "ending",
                    models.CharField(
                        help_text="Its last characters, to tell which one a system has.", max_length=4
                    ),
                ),
                ("expires_on", models.DateField(null=True, verbose_name="valid until")),
                ("calls_a_minute", models.PositiveIntegerField(default=600, verbose_name="calls a minute")),
                ("made_at", models.DateTimeField(auto_now_add=True, verbose_name="made on")),
                ("revoked_at", models.DateTimeField(null=True)),
                ("last_used_at", models.DateTimeField(null=True, verbose_name="last used")),
                (
                    "minute",
                    models.BigIntegerField(default=0, help_text="The one that `calls` counts, since 1970."),
                ),
                ("calls", models.PositiveIntegerField(default=0)),
                (
                    "author",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "revoked_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="api_tokens",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="acts as",
                    ),
                ),
            ],
            options={
                "verbose_name": "API token",
                "verbose_name_plural": "API tokens",
                "default_permissions": ("view", "add", "change"),
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("revoked_at", None)),
                        fields=("user", "name"),
                        name="one_live_token_a_name",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="IdempotencyKey",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(max_length=200)),
                ("request_sha256", models.CharField(max_length=64)),
                ("status", models.PositiveSmallIntegerField(default=0)),
                ("answer", models.TextField(default="")),
                ("made_at", models.DateTimeField(auto_now_add=True, db_index=True)),
                (
                    "user",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "default_permissions": (),
                "constraints": [models.UniqueConstraint(fields=("user", "key"), name="idempotency_key_once")],
            },
        ),
        migrations.CreateModel(
            name="ReportMail",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "file",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="mails",
                        to="backoffice.reportfile",
                    ),
                ),
                (
                    "message",
                    models.OneToOneField(
                        help_text="None for one who may not have it.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="common.message",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(fields=("file", "user"), name="one_copy_a_recipient")
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="reportschedule",
            constraint=models.CheckConstraint(
                condition=models.Q(("day_of_month__range", (1, 31)), ("weekday__lte", 6)),
                name="schedule_has_real_days",
            ),
        ),
        migrations.AddConstraint(
            model_name="reportfile",
            constraint=models.UniqueConstraint(fields=("schedule", "due_on"), name="one_mailing_a_due_date"),
        ),
    ]

    operations = [CreateTables(steps)]
