from decimal import Decimal

import django.db.models.deletion
import django_fsm
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import common.models.fields
import dunning.models.letter_text
from common.db.migrating import CreateTables


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("billing", "0001_initial"),
        ("common", "0001_initial"),
        ("contracts", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    steps = [
        migrations.CreateModel(
            name="Audit",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("day", models.DateField(verbose_name="day")),
                ("finished_at", models.DateTimeField(auto_now_add=True, verbose_name="finished at")),
                ("requests", models.PositiveIntegerField(verbose_name="requests checked")),
                ("indemnities", models.PositiveIntegerField(verbose_name="indemnities credited")),
                ("findings", models.JSONField(default=list)),
            ],
            options={
                "verbose_name": "audit",
                "verbose_name_plural": "audits",
                "ordering": ["-id"],
                "default_permissions": ("view", "add"),
            },
        ),
        migrations.CreateModel(
            name="LetterText",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("reminder", "Courtesy reminder"),
                            ("notice", "Formal notice"),
                            ("interruption", "Notice of interruption"),
                            ("termination", "Letter of termination"),
                            ("plan", "Instalment plan"),
                        ],
                        max_length=12,
                        unique=True,
                        verbose_name="letter",
                    ),
                ),
                (
                    "opening",
                    models.TextField(
                        help_text="The greeting, and anything to say first.",
                        max_length=1500,
                        validators=[dunning.models.letter_text.validate_placeholders],
                        verbose_name="opening",
                    ),
                ),
                (
                    "closing",
                    models.TextField(
                        help_text="Anything to add at the end, and the farewell.",
                        max_length=1500,
                        validators=[dunning.models.letter_text.validate_placeholders],
                        verbose_name="closing",
                    ),
                ),
                (
                    "signature",
                    models.TextField(
                        blank=True,
                        help_text="Under the seller's name.",
                        max_length=1500,
                        validators=[dunning.models.letter_text.validate_placeholders],
                        verbose_name="signature",
                    ),
                ),
            ],
            options={
                "verbose_name": "letter's wording",
                "verbose_name_plural": "letters' wording",
                "ordering": ["id"],
                "default_permissions": ("view", "change"),
            },
        ),
        migrations.CreateModel(
            name="StepPolicy",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "step",
                    models.CharField(
                        choices=[
                            ("reminder", "Courtesy reminder"),
                            ("notice", "Formal notice"),
                            ("suspension_request", "Request for suspension"),
                            ("interruption_notice", "Notice of interruption"),
                            ("interruption_request", "Request for interruption"),
                            ("termination", "Termination"),
                            ("revocation", "Revocation"),
                            ("release", "Withdrawal of all measures"),
                            ("closure", "Closing of the case"),
                            ("notification", "Notification"),
                            ("reduction", "Power reduction"),
                            ("suspension", "Suspension"),
                            ("interruption", "Interruption"),
                            ("cessation", "Cessazione amministrativa"),
                            ("reactivation", "Reactivation"),
                        ],
                        max_length=20,
                        unique=True,
                        verbose_name="step",
                    ),
                ),
                (
                    "needs_approval",
                    models.BooleanField(
                        default=False,
                        help_text="The step stays in the queue until a person approves it.",
                        verbose_name="waits for approval",
                    ),
                ),
            ],
            options={
                "verbose_name": "approval setting",
                "verbose_name_plural": "approval settings",
                "ordering": ["id"],
                "default_permissions": ("view", "change"),
            },
        ),
        migrations.CreateModel(
            name="Handover",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.CharField(max_length=20, unique=True, verbose_name="number")),
                ("agency", models.CharField(blank=True, max_length=200)),
                ("handed_over_on", models.DateField(verbose_name="handed over on")),
                ("size", models.PositiveIntegerField(verbose_name="items")),
                (
                    "author",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="author",
                    ),
                ),
                (
                    "distributor",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="contracts.distributor",
                    ),
                ),
                (
                    "document",
                    models.ForeignKey(
                        help_text="The table that went with it.",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="common.document",
                    ),
                ),
            ],
            options={
                "verbose_name": "handover",
                "verbose_name_plural": "handovers",
                "ordering": ["-id"],
                "default_permissions": ("view", "add"),
            },
        ),
        migrations.CreateModel(
            name="Case",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("opened_on", models.DateField(verbose_name="opened on")),
                (
                    "state",
                    django_fsm.FSMField(
                        choices=[
                            ("overdue", "Overdue"),
                            ("reminded", "Reminded"),
                            ("notice_issued", "Notice issued"),
                            ("notified", "Notice notified"),
                            ("suspension_requested", "Suspension requested"),
                            ("reduced", "Power reduced"),
                            ("suspended", "Suspended"),
                            ("not_feasible", "Suspension not feasible"),
                            ("interruption_notice_issued", "Warned of interruption"),
                            ("interruption_requested", "Interruption requested"),
                            ("interruption_failed", "Interruption not feasible"),
                            ("termination_requested", "Cessation requested"),
                            ("terminated", "Contract ended"),
                            ("reactivation_requested", "Reactivation requested"),
                            ("closed", "Closed"),
                        ],
                        default="overdue",
                        max_length=50,
                        protected=True,
                        verbose_name="stage",
                    ),
                ),
                ("since", models.DateField(verbose_name="since")),
                (
                    "supply",
                    models.CharField(
                        choices=[
                            ("on", "On"),
                            ("reduced", "Reduced"),
                            ("suspended", "Suspended"),
                            ("interrupted", "Interrupted"),
                        ],
                        default="on",
                        max_length=11,
                        verbose_name="supply",
                    ),
                ),
                (
                    "acted_on",
                    models.DateField(
                        help_text="The day of its latest step. It is never judged as of an earlier one."
                    ),
                ),
                (
                    "approved_step",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("reminder", "Courtesy reminder"),
                            ("notice", "Formal notice"),
                            ("suspension_request", "Request for suspension"),
                            ("interruption_notice", "Notice of interruption"),
                            ("interruption_request", "Request for interruption"),
                            ("termination", "Termination"),
                            ("revocation", "Revocation"),
                            ("release", "Withdrawal of all measures"),
                            ("closure", "Closing of the case"),
                            ("notification", "Notification"),
                            ("reduction", "Power reduction"),
                            ("suspension", "Suspension"),
                            ("interruption", "Interruption"),
                            ("cessation", "Cessazione amministrativa"),
                            ("reactivation", "Reactivation"),
                        ],
                        max_length=20,
                    ),
                ),
                ("flagged", models.BooleanField(default=False, verbose_name="irregular outcome to review")),
                ("debt", common.models.fields.MoneyField(default=Decimal("0.00"), verbose_name="overdue")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("due", "Due today"),
                            ("approval", "To approve"),
                            ("attention", "Needs a person"),
                            ("scheduled", "Scheduled"),
                            ("waiting", "Waiting"),
                            ("blocked", "Blocked"),
                            ("done", "Nothing to do"),
                        ],
                        default="done",
                        max_length=9,
                        verbose_name="status",
                    ),
                ),
                (
                    "next_step",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("reminder", "Courtesy reminder"),
                            ("notice", "Formal notice"),
                            ("suspension_request", "Request for suspension"),
                            ("interruption_notice", "Notice of interruption"),
                            ("interruption_request", "Request for interruption"),
                            ("termination", "Termination"),
                            ("revocation", "Revocation"),
                            ("release", "Withdrawal of all measures"),
                            ("closure", "Closing of the case"),
                            ("notification", "Notification"),
                            ("reduction", "Power reduction"),
                            ("suspension", "Suspension"),
                            ("interruption", "Interruption"),
                            ("cessation", "Cessazione amministrativa"),
                            ("reactivation", "Reactivation"),
                        ],
                        max_length=20,
                        verbose_name="next step",
                    ),
                ),
                ("next_step_on", models.DateField(null=True, verbose_name="date")),
                ("reasons", models.JSONField(default=list)),
                (
                    "assignee",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="assigned to",
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="cases",
                        to="contracts.contract",
                        verbose_name="contract",
                    ),
                ),
                (
                    "referral",
                    models.ForeignKey(
                        help_text="To the agency that has it now.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="cases",
                        to="dunning.handover",
                    ),
                ),
            ],
            options={
                "verbose_name": "case",
                "verbose_name_plural": "cases",
                "permissions": [
                    ("work_case", "Can record deliveries and outcomes, approve steps and assign cases"),
                    ("annotate_case", "Can write notes and report a customer's payment"),
                ],
                "default_permissions": ("view", "export"),
            },
            bases=(django_fsm.FSMModelMixin, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalLetterText",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("reminder", "Courtesy reminder"),
                            ("notice", "Formal notice"),
                            ("interruption", "Notice of interruption"),
                            ("termination", "Letter of termination"),
                            ("plan", "Instalment plan"),
                        ],
                        db_index=True,
                        max_length=12,
                        verbose_name="letter",
                    ),
                ),
                (
                    "opening",
                    models.TextField(
                        help_text="The greeting, and anything to say first.",
                        max_length=1500,
                        validators=[dunning.models.letter_text.validate_placeholders],
                        verbose_name="opening",
                    ),
                ),
                (
                    "closing",
                    models.TextField(
                        help_text="Anything to add at the end, and the farewell.",
                        max_length=1500,
                        validators=[dunning.models.letter_text.validate_placeholders],
                        verbose_name="closing",
                    ),
                ),
                (
                    "signature",
                    models.TextField(
                        blank=True,
                        help_text="Under the seller's name.",
                        max_length=1500,
                        validators=[dunning.models.letter_text.validate_placeholders],
                        verbose_name="signature",
                    ),
                ),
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
                "verbose_name": "historical letter's wording",
                "verbose_name_plural": "historical letters' wording",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalStepPolicy",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                (
                    "step",
                    models.CharField(
                        choices=[
                            ("reminder", "Courtesy reminder"),
                            ("notice", "Formal notice"),
                            ("suspension_request", "Request for suspension"),
                            ("interruption_notice", "Notice of interruption"),
                            ("interruption_request", "Request for interruption"),
                            ("termination", "Termination"),
                            ("revocation", "Revocation"),
                            ("release", "Withdrawal of all measures"),
                            ("closure", "Closing of the case"),
                            ("notification", "Notification"),
                            ("reduction", "Power reduction"),
                            ("suspension", "Suspension"),
                            ("interruption", "Interruption"),
                            ("cessation", "Cessazione amministrativa"),
                            ("reactivation", "Reactivation"),
                        ],
                        db_index=True,
                        max_length=20,
                        verbose_name="step",
                    ),
                ),
                (
                    "needs_approval",
                    models.BooleanField(
                        default=False,
                        help_text="The step stays in the queue until a person approves it.",
                        verbose_name="waits for approval",
                    ),
                ),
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
                "verbose_name": "historical approval setting",
                "verbose_name_plural": "historical approval settings",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Hold",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("payment_reported", "The customer reports a payment"),
                            ("complaint", "Written complaint about anomalous amounts or rebuilt consumption"),
                            ("instalments", "Instalment plan agreed elsewhere"),
                            ("promise", "Promise to pay"),
                            ("other", "Another reason"),
                        ],
                        max_length=20,
                        verbose_name="kind",
                    ),
                ),
                ("reason", models.CharField(max_length=300, verbose_name="reason")),
                ("starts_on", models.DateField(verbose_name="from")),
                ("ends_on", models.DateField(null=True, verbose_name="until")),
                ("promised", common.models.fields.MoneyField(null=True, verbose_name="amount promised")),
                (
                    "paid_before",
                    common.models.fields.MoneyField(
                        default=Decimal("0.00"),
                        help_text="All that was paid on the contract before the promise.",
                    ),
                ),
                ("released_on", models.DateField(null=True, verbose_name="lifted on")),
                (
                    "author",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="author",
                    ),
                ),
                (
                    "complaint",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="hold",
                        to="contracts.complaint",
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="holds",
                        to="contracts.contract",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="holds",
                        to="contracts.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "invoice",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="holds",
                        to="billing.invoice",
                    ),
                ),
                (
                    "released_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "hold",
                "verbose_name_plural": "holds",
                "default_permissions": ("view", "add", "change"),
            },
        ),
        migrations.CreateModel(
            name="Letter",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.CharField(max_length=20, unique=True, verbose_name="number")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("reminder", "Courtesy reminder"),
                            ("notice", "Formal notice"),
                            ("interruption", "Notice of interruption"),
                            ("termination", "Letter of termination"),
                            ("plan", "Instalment plan"),
                        ],
                        max_length=12,
                        verbose_name="kind",
                    ),
                ),
                (
                    "channel",
                    models.CharField(
                        choices=[("email", "E-mail"), ("pec", "PEC"), ("registered", "Registered letter")],
                        max_length=10,
                        verbose_name="channel",
                    ),
                ),
                ("address", models.CharField(max_length=400, verbose_name="sent to")),
                ("issued_on", models.DateField(verbose_name="issued on")),
                ("principal", common.models.fields.MoneyField(verbose_name="amount")),
                ("content", models.JSONField(help_text="Everything that the template prints.")),
                ("terms", models.JSONField(help_text="The general terms that it was issued under.")),
                ("warns_of_suspension", models.BooleanField(default=False)),
                ("warns_of_reduction", models.BooleanField(default=False)),
                ("is_repeat", models.BooleanField(default=False)),
                ("withdrawn_on", models.DateField(null=True, verbose_name="withdrawn on")),
                ("posted_on", models.DateField(null=True, verbose_name="sent on")),
                (
                    "result",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("delivered", "Delivered"),
                            ("held_at_office", "Avviso di giacenza left"),
                            ("returned", "Not delivered"),
                        ],
                        max_length=14,
                        verbose_name="outcome",
                    ),
                ),
                ("result_on", models.DateField(null=True, verbose_name="outcome's date")),
                (
                    "case",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="letters",
                        to="dunning.case",
                        verbose_name="case",
                    ),
                ),
                (
                    "document",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="common.document",
                    ),
                ),
                (
                    "handover",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="letters",
                        to="dunning.handover",
                    ),
                ),
                (
                    "message",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="letter",
                        to="common.message",
                    ),
                ),
            ],
            options={
                "verbose_name": "letter",
                "verbose_name_plural": "letters",
                "default_permissions": ("view", "export"),
            },
        ),
        migrations.CreateModel(
            name="Delivery",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("posted_on", models.DateField(null=True)),
                (
                    "result",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("delivered", "Delivered"),
                            ("held_at_office", "Avviso di giacenza left"),
                            ("returned", "Not delivered"),
                        ],
                        max_length=14,
                    ),
                ),
                ("result_on", models.DateField(null=True)),
                (
                    "correction",
                    models.CharField(
                        blank=True, help_text="Why it replaces what was recorded.", max_length=300
                    ),
                ),
                ("recorded_on", models.DateField()),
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
                    "proof",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="common.document",
                    ),
                ),
                (
                    "letter",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="deliveries",
                        to="dunning.letter",
                    ),
                ),
            ],
            options={
                "verbose_name": "delivery",
                "ordering": ["id"],
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="LetterLine",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("unpaid", common.models.fields.MoneyField()),
                ("supply", common.models.fields.MoneyField(help_text="The part that can justify a request.")),
                (
                    "reopened",
                    common.models.fields.MoneyField(
                        help_text="All that reversals had put back on the invoice by then."
                    ),
                ),
                (
                    "invoice",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="letter_lines",
                        to="billing.invoice",
                    ),
                ),
                (
                    "letter",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="lines", to="dunning.letter"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Parked",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("failed_on", models.DateField()),
                ("reason", models.TextField()),
                (
                    "customer",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="contracts.customer"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Request",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.CharField(max_length=20, unique=True, verbose_name="number")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("suspension", "Suspension"),
                            ("interruption", "Interruption"),
                            ("termination", "Cessazione amministrativa"),
                            ("revocation", "Revocation"),
                            ("reactivation", "Reactivation"),
                        ],
                        max_length=12,
                        verbose_name="kind",
                    ),
                ),
                ("requested_on", models.DateField(verbose_name="issued on")),
                ("amount", common.models.fields.MoneyField(verbose_name="noticed debt")),
                ("reduction_first", models.BooleanField(default=False, verbose_name="power reduction first")),
                (
                    "stage_before",
                    models.CharField(
                        choices=[
                            ("overdue", "Overdue"),
                            ("reminded", "Reminded"),
                            ("notice_issued", "Notice issued"),
                            ("notified", "Notice notified"),
                            ("suspension_requested", "Suspension requested"),
                            ("reduced", "Power reduced"),
                            ("suspended", "Suspended"),
                            ("not_feasible", "Suspension not feasible"),
                            ("interruption_notice_issued", "Warned of interruption"),
                            ("interruption_requested", "Interruption requested"),
                            ("interruption_failed", "Interruption not feasible"),
                            ("termination_requested", "Cessation requested"),
                            ("terminated", "Contract ended"),
                            ("reactivation_requested", "Reactivation requested"),
                            ("closed", "Closed"),
                        ],
                        max_length=30,
                    ),
                ),
                ("since_before", models.DateField()),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("open", "Open"),
                            ("done", "Done"),
                            ("not_feasible", "Not feasible"),
                            ("withdrawn", "Withdrawn"),
                            ("not_needed", "No need to send it"),
                        ],
                        default="open",
                        max_length=12,
                        verbose_name="state",
                    ),
                ),
                ("withdrawn_on", models.DateField(null=True, verbose_name="withdrawn on")),
                (
                    "case",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="requests",
                        to="dunning.case",
                        verbose_name="case",
                    ),
                ),
                (
                    "handover",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="requests",
                        to="dunning.handover",
                    ),
                ),
                (
                    "revokes",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="revocation",
                        to="dunning.request",
                    ),
                ),
            ],
            options={
                "verbose_name": "request to a distributor",
                "verbose_name_plural": "requests to distributors",
                "default_permissions": ("view", "export"),
            },
        ),
        migrations.CreateModel(
            name="Outcome",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "result",
                    models.CharField(
                        choices=[
                            ("reduced", "Power reduced"),
                            ("suspended", "Supply suspended"),
                            ("not_feasible", "Not feasible"),
                            ("interrupted", "Line interrupted"),
                            ("reactivated", "Supply reactivated"),
                            ("ceased", "Supply ceased"),
                        ],
                        max_length=12,
                        verbose_name="outcome",
                    ),
                ),
                ("happened_on", models.DateField(verbose_name="date")),
                ("irregularities", models.JSONField(default=list)),
                ("recorded_on", models.DateField()),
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
                    "case",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="outcomes",
                        to="dunning.case",
                    ),
                ),
                (
                    "request",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="outcomes",
                        to="dunning.request",
                    ),
                ),
            ],
            options={
                "ordering": ["happened_on", "id"],
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Event",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("opened", "Case opened"),
                            ("letter_issued", "Letter issued"),
                            ("letter_handed_over", "Handed over for posting"),
                            ("letter_withdrawn", "Letter withdrawn"),
                            ("delivery", "Letter sent"),
                            ("request_issued", "Request issued"),
                            ("request_handed_over", "Handed over to the distributor"),
                            ("outcome", "Distributor's outcome"),
                            ("released", "Measures withdrawn"),
                            ("hold_placed", "Hold placed"),
                            ("hold_lifted", "Hold lifted"),
                            ("approved", "Step approved"),
                            ("reviewed", "Irregular outcome reviewed"),
                            ("assigned", "Assignment changed"),
                            ("note", "Note"),
                            ("reminded", "Reminder by phone or in writing"),
                            ("promise_kept", "Promise kept"),
                            ("promise_broken", "Promise not kept"),
                            ("cmor_claimed", "CMOR claimed"),
                            ("cmor_withdrawn", "CMOR claim withdrawn"),
                            ("referred", "Handed to a collection agency"),
                            ("recalled", "Recalled from the collection agency"),
                            ("closed", "Case closed"),
                        ],
                        max_length=20,
                    ),
                ),
                ("happened_on", models.DateField()),
                ("recorded_at", models.DateTimeField(auto_now_add=True)),
                ("text", models.TextField(blank=True)),
                ("reasons", models.JSONField(default=list)),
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
                    "case",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="events", to="dunning.case"
                    ),
                ),
                (
                    "delivery",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="dunning.delivery",
                    ),
                ),
                (
                    "hold",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="dunning.hold",
                    ),
                ),
                (
                    "letter",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="dunning.letter",
                    ),
                ),
                (
                    "outcome",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="dunning.outcome",
                    ),
                ),
                (
                    "request",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="dunning.request",
                    ),
                ),
            ],
            options={
                "ordering": ["happened_on", "id"],
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Run",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("day", models.DateField(db_index=True, verbose_name="day")),
                ("started_at", models.DateTimeField(auto_now_add=True, verbose_name="started at")),
                (
                    "author",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="started by",
                    ),
                ),
            ],
            options={
                "verbose_name": "daily run",
                "verbose_name_plural": "daily runs",
                "ordering": ["-id"],
                "default_permissions": ("view", "add"),
            },
        ),
        migrations.CreateModel(
            name="Chunk",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("customer_ids", models.JSONField()),
                ("woken_at", models.DateTimeField()),
                ("finished_at", models.DateTimeField(null=True)),
                ("steps", models.JSONField(default=dict, help_text="How many of each step it took.")),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="chunks", to="dunning.run"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="CmorClaim",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.CharField(max_length=20, unique=True, verbose_name="number")),
                (
                    "unpaid",
                    common.models.fields.MoneyField(
                        help_text="What was unpaid on those invoices when it was made."
                    ),
                ),
                ("amount", common.models.fields.MoneyField(verbose_name="amount")),
                ("claimed_on", models.DateField(verbose_name="claimed on")),
                ("withdrawn_on", models.DateField(null=True, verbose_name="withdrawn on")),
                (
                    "withdrawal_reported_on",
                    models.DateField(null=True, verbose_name="withdrawal reported on"),
                ),
                (
                    "author",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="author",
                    ),
                ),
                (
                    "case",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="cmor_claims",
                        to="dunning.case",
                        verbose_name="case",
                    ),
                ),
                ("invoices", models.ManyToManyField(related_name="+", to="billing.invoice")),
            ],
            options={
                "verbose_name": "CMOR claim",
                "verbose_name_plural": "CMOR claims",
                "default_permissions": ("view", "add", "export"),
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("withdrawn_on", None)),
                        fields=("case",),
                        name="one_standing_claim",
                    )
                ],
            },
        ),
        migrations.AddIndex(
            model_name="case",
            index=models.Index(
                condition=models.Q(("state", "closed"), _negated=True),
                fields=["status", "next_step_on"],
                name="queue",
            ),
        ),
        migrations.AddConstraint(
            model_name="case",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state", "closed"), _negated=True),
                fields=("contract",),
                name="one_open_case",
            ),
        ),
        migrations.AddConstraint(
            model_name="hold",
            constraint=models.CheckConstraint(
                condition=models.Q(("ends_on__gte", models.F("starts_on"))), name="hold_ends_after_it_starts"
            ),
        ),
        migrations.AddConstraint(
            model_name="hold",
            constraint=models.CheckConstraint(
                condition=models.Q(("reason", ""), _negated=True), name="hold_has_a_reason"
            ),
        ),
        migrations.AddConstraint(
            model_name="hold",
            constraint=models.CheckConstraint(
                condition=models.Q(("invoice", None), ("contract__isnull", False), _connector="OR"),
                name="held_invoice_has_its_contract",
            ),
        ),
        migrations.AddIndex(
            model_name="letter",
            index=models.Index(
                condition=models.Q(("document", None)), fields=["id"], name="letters_to_render"
            ),
        ),
        migrations.AddConstraint(
            model_name="letter",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("result", ""), ("result_on", None)),
                    models.Q(models.Q(("result", ""), _negated=True), ("result_on__isnull", False)),
                    _connector="OR",
                ),
                name="letter_result_has_a_date",
            ),
        ),
        migrations.AddConstraint(
            model_name="letter",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("posted_on__gte", models.F("issued_on")),
                    ("result_on__gte", models.F("issued_on")),
                    ("result_on__gte", models.F("posted_on")),
                ),
                name="letter_dates_are_in_order",
            ),
        ),
        migrations.AddConstraint(
            model_name="letterline",
            constraint=models.UniqueConstraint(fields=("letter", "invoice"), name="invoice_once_per_letter"),
        ),
        migrations.AddConstraint(
            model_name="request",
            constraint=models.UniqueConstraint(
                condition=models.Q(
                    ("kind__in", ["suspension", "interruption", "termination"]), ("state", "open")
                ),
                fields=("case",),
                name="one_pending_request",
            ),
        ),
        migrations.AddConstraint(
            model_name="request",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("kind", "revocation"), ("revokes__isnull", False)),
                    models.Q(models.Q(("kind", "revocation"), _negated=True), ("revokes", None)),
                    _connector="OR",
                ),
                name="a_revocation_names_its_request",
            ),
        ),
        migrations.AddConstraint(
            model_name="outcome",
            constraint=models.UniqueConstraint(fields=("case", "result", "happened_on"), name="outcome_once"),
        ),
        migrations.AddIndex(
            model_name="chunk",
            index=models.Index(
                condition=models.Q(("finished_at", None)), fields=["woken_at"], name="unfinished_chunks"
            ),
        ),
    ]

    operations = [CreateTables(steps)]
