from decimal import Decimal

import django.core.validators
import django.db.models.deletion
import django.db.models.expressions
import django_fsm
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import common.models.fields
import contracts.models.validators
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
            name="Statement",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("file_name", models.CharField(max_length=200)),
                ("source", models.CharField(help_text="The kind of file.", max_length=20)),
                ("account", models.CharField(blank=True, max_length=50)),
                ("closed_on", models.DateField(db_index=True, help_text="The last day that it covers.")),
                ("imported_on", models.DateField()),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="BillingRun",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("month", models.DateField(unique=True, verbose_name="month")),
                ("started_on", models.DateField(verbose_name="started on")),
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
                "verbose_name": "billing run",
                "verbose_name_plural": "billing runs",
                "ordering": ["-month"],
                "permissions": [("issue_bills", "Can issue bills and credit notes")],
                "default_permissions": ("view", "add"),
            },
        ),
        migrations.CreateModel(
            name="Bill",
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
                            ("opening", "Opening bill"),
                            ("periodic", "Periodic bill"),
                            ("closing", "Closing bill"),
                            ("settlement", "Settlement after closing"),
                            ("credit_note", "Credit note"),
                        ],
                        max_length=11,
                        verbose_name="kind",
                    ),
                ),
                ("issued_on", models.DateField(db_index=True, verbose_name="issued on")),
                ("first", models.DateField(verbose_name="from")),
                ("last", models.DateField(verbose_name="to")),
                ("to_pay", common.models.fields.MoneyField(verbose_name="to pay")),
                (
                    "to_debit",
                    common.models.fields.MoneyField(
                        help_text="The direct debit that it announces. No more is ever collected."
                    ),
                ),
                (
                    "lacks_actual_readings",
                    models.BooleanField(default=False, verbose_name="no actual reading for twelve months"),
                ),
                ("data", models.JSONField()),
                (
                    "approved_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "author",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="issued by",
                    ),
                ),
                (
                    "cancels",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="credit_note",
                        to="billing.bill",
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="bills",
                        to="contracts.contract",
                        verbose_name="contract",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="bills",
                        to="billing.billingrun",
                        verbose_name="billing run",
                    ),
                ),
            ],
            options={
                "verbose_name": "bill",
                "verbose_name_plural": "bills",
                "default_permissions": ("view", "export"),
            },
        ),
        migrations.CreateModel(
            name="DebitBatch",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.CharField(max_length=20, unique=True, verbose_name="number")),
                (
                    "layout",
                    models.CharField(
                        choices=[
                            ("cbi", "CBI, which most Italian banks ask for"),
                            ("pain.008", "ISO 20022 pain.008"),
                        ],
                        max_length=10,
                        verbose_name="format",
                    ),
                ),
                (
                    "scheme",
                    models.CharField(
                        choices=[("CORE", "SDD Core"), ("B2B", "SDD B2B")],
                        max_length=4,
                        verbose_name="scheme",
                    ),
                ),
                ("made_on", models.DateField(verbose_name="made on")),
                ("collect_on", models.DateField(verbose_name="collection day")),
                ("amount", common.models.fields.MoneyField(verbose_name="amount")),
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
                    "document",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="common.document"
                    ),
                ),
            ],
            options={
                "verbose_name": "direct-debit batch",
                "verbose_name_plural": "direct-debit batches",
                "ordering": ["-id"],
                "default_permissions": ("view", "add"),
            },
        ),
        migrations.CreateModel(
            name="Draft",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[("ready", "Ready"), ("held", "To check"), ("parked", "Can't be billed")],
                        max_length=6,
                        verbose_name="state",
                    ),
                ),
                ("reasons", models.JSONField(default=list, verbose_name="why")),
                ("to_pay", common.models.fields.MoneyField(null=True, verbose_name="to pay")),
                ("data", models.JSONField(null=True)),
                (
                    "approved_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "contract",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="contracts.contract",
                        verbose_name="contract",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="drafts",
                        to="billing.billingrun",
                        verbose_name="billing run",
                    ),
                ),
            ],
            options={
                "verbose_name": "draft bill",
                "verbose_name_plural": "draft bills",
                "default_permissions": ("view",),
            },
        ),
        migrations.CreateModel(
            name="GasTax",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "region",
                    models.CharField(
                        choices=[
                            ("Abruzzo", "Abruzzo"),
                            ("Basilicata", "Basilicata"),
                            ("Calabria", "Calabria"),
                            ("Campania", "Campania"),
                            ("Emilia-Romagna", "Emilia-Romagna"),
                            ("Friuli Venezia Giulia", "Friuli Venezia Giulia"),
                            ("Lazio", "Lazio"),
                            ("Liguria", "Liguria"),
                            ("Lombardia", "Lombardia"),
                            ("Marche", "Marche"),
                            ("Molise", "Molise"),
                            ("Piemonte", "Piemonte"),
                            ("Puglia", "Puglia"),
                            ("Sardegna", "Sardegna"),
                            ("Sicilia", "Sicilia"),
                            ("Toscana", "Toscana"),
                            ("Trentino-Alto Adige", "Trentino-Alto Adige"),
                            ("Umbria", "Umbria"),
                            ("Valle d'Aosta", "Valle d'Aosta"),
                            ("Veneto", "Veneto"),
                        ],
                        max_length=30,
                        verbose_name="region",
                    ),
                ),
                (
                    "town",
                    models.CharField(
                        blank=True,
                        help_text="Empty means the rest of the region.",
                        max_length=100,
                        verbose_name="town",
                    ),
                ),
                ("starts_on", models.DateField(verbose_name="valid from")),
                (
                    "excise_1",
                    models.DecimalField(
                        decimal_places=7,
                        max_digits=8,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("1")),
                        ],
                        verbose_name="up to 120 Smc",
                    ),
                ),
                (
                    "excise_2",
                    models.DecimalField(
                        decimal_places=7,
                        max_digits=8,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("1")),
                        ],
                        verbose_name="up to 480 Smc",
                    ),
                ),
                (
                    "excise_3",
                    models.DecimalField(
                        decimal_places=7,
                        max_digits=8,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("1")),
                        ],
                        verbose_name="up to 1.560 Smc",
                    ),
                ),
                (
                    "excise_4",
                    models.DecimalField(
                        decimal_places=7,
                        max_digits=8,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("1")),
                        ],
                        verbose_name="above",
                    ),
                ),
                (
                    "reduced_excise",
                    models.DecimalField(
                        decimal_places=7,
                        max_digits=8,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("1")),
                        ],
                        verbose_name="non-domestic use",
                    ),
                ),
                (
                    "surcharge_1",
                    models.DecimalField(
                        decimal_places=7,
                        max_digits=8,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("1")),
                        ],
                        verbose_name="up to 120 Smc",
                    ),
                ),
                (
                    "surcharge_2",
                    models.DecimalField(
                        decimal_places=7,
                        max_digits=8,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("1")),
                        ],
                        verbose_name="up to 480 Smc",
                    ),
                ),
                (
                    "surcharge_3",
                    models.DecimalField(
                        decimal_places=7,
                        max_digits=8,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("1")),
                        ],
                        verbose_name="up to 1.560 Smc",
                    ),
                ),
                (
                    "surcharge_4",
                    models.DecimalField(
                        decimal_places=7,
                        max_digits=8,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("1")),
                        ],
                        verbose_name="above",
                    ),
                ),
                (
                    "reduced_surcharge",
                    models.DecimalField(
                        decimal_places=7,
                        max_digits=8,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("1")),
                        ],
                        verbose_name="non-domestic use",
                    ),
                ),
                ("origin", models.CharField(max_length=200, verbose_name="origin")),
            ],
            options={
                "verbose_name": "gas taxes of a place",
                "verbose_name_plural": "gas taxes by place",
                "ordering": ["region", "town", "-starts_on"],
                "default_permissions": ("view", "add", "change"),
                "constraints": [
                    models.UniqueConstraint(
                        fields=("region", "town", "starts_on"), name="one_gas_tax_from_a_day"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="HeldInvoice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("faults", models.JSONField()),
                (
                    "bill",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="sdi_hold",
                        to="billing.bill",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="HistoricalBonus",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                ("starts_on", models.DateField(verbose_name="valid from")),
                ("ends_on", models.DateField(verbose_name="valid until")),
                (
                    "yearly",
                    common.models.fields.MoneyField(
                        help_text="Credited by day. For electricity in 2026: 146,00, 186,15 or 204,40 €.",
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(2000),
                        ],
                        verbose_name="amount for a year",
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
                    "contract",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="contracts.contract",
                        verbose_name="contract",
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
                "verbose_name": "historical social bonus",
                "verbose_name_plural": "historical social bonuses",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalGasTax",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                (
                    "region",
                    models.CharField(
                        choices=[
                            ("Abruzzo", "Abruzzo"),
                            ("Basilicata", "Basilicata"),
                            ("Calabria", "Calabria"),
                            ("Campania", "Campania"),
                            ("Emilia-Romagna", "Emilia-Romagna"),
                            ("Friuli Venezia Giulia", "Friuli Venezia Giulia"),
                            ("Lazio", "Lazio"),
                            ("Liguria", "Liguria"),
                            ("Lombardia", "Lombardia"),
                            ("Marche", "Marche"),
                            ("Molise", "Molise"),
                            ("Piemonte", "Piemonte"),
                            ("Puglia", "Puglia"),
                            ("Sardegna", "Sardegna"),
                            ("Sicilia", "Sicilia"),
                            ("Toscana", "Toscana"),
                            ("Trentino-Alto Adige", "Trentino-Alto Adige"),
                            ("Umbria", "Umbria"),
                            ("Valle d'Aosta", "Valle d'Aosta"),
                            ("Veneto", "Veneto"),
                        ],
                        max_length=30,
                        verbose_name="region",
                    ),
                ),
                (
                    "town",
                    models.CharField(
                        blank=True,
                        help_text="Empty means the rest of the region.",
                        max_length=100,
                        verbose_name="town",
                    ),
                ),
                ("starts_on", models.DateField(verbose_name="valid from")),
                (
                    "excise_1",
                    models.DecimalField(
                        decimal_places=7,
                        max_digits=8,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("1")),
                        ],
                        verbose_name="up to 120 Smc",
                    ),
                ),
                (
                    "excise_2",
                    models.DecimalField(
                        decimal_places=7,
                        max_digits=8,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("1")),
                        ],
                        verbose_name="up to 480 Smc",
                    ),
                ),
                (
                    "excise_3",
                    models.DecimalField(
                        decimal_places=7,
                        max_digits=8,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("1")),
                        ],
                        verbose_name="up to 1.560 Smc",
                    ),
                ),
                (
                    "excise_4",
                    models.DecimalField(
                        decimal_places=7,
                        max_digits=8,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("1")),
                        ],
                        verbose_name="above",
                    ),
                ),
                (
                    "reduced_excise",
                    models.DecimalField(
                        decimal_places=7,
                        max_digits=8,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("1")),
                        ],
                        verbose_name="non-domestic use",
                    ),
                ),
                (
                    "surcharge_1",
                    models.DecimalField(
                        decimal_places=7,
                        max_digits=8,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("1")),
                        ],
                        verbose_name="up to 120 Smc",
                    ),
                ),
                (
                    "surcharge_2",
                    models.DecimalField(
                        decimal_places=7,
                        max_digits=8,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("1")),
                        ],
                        verbose_name="up to 480 Smc",
                    ),
                ),
                (
                    "surcharge_3",
                    models.DecimalField(
                        decimal_places=7,
                        max_digits=8,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("1")),
                        ],
                        verbose_name="up to 1.560 Smc",
                    ),
                ),
                (
                    "surcharge_4",
                    models.DecimalField(
                        decimal_places=7,
                        max_digits=8,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("1")),
                        ],
                        verbose_name="above",
                    ),
                ),
                (
                    "reduced_surcharge",
                    models.DecimalField(
                        decimal_places=7,
                        max_digits=8,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("1")),
                        ],
                        verbose_name="non-domestic use",
                    ),
                ),
                ("origin", models.CharField(max_length=200, verbose_name="origin")),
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
                "verbose_name": "historical gas taxes of a place",
                "verbose_name_plural": "historical gas taxes by place",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalMandate",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                (
                    "reference",
                    models.CharField(
                        db_index=True,
                        max_length=35,
                        validators=[contracts.models.validators.validate_sepa_id],
                        verbose_name="mandate reference",
                    ),
                ),
                (
                    "iban",
                    models.CharField(
                        max_length=42,
                        validators=[contracts.models.validators.validate_iban],
                        verbose_name="IBAN",
                    ),
                ),
                (
                    "holder",
                    models.CharField(
                        blank=True,
                        help_text="Empty means the customer.",
                        max_length=200,
                        verbose_name="account holder",
                    ),
                ),
                (
                    "scheme",
                    models.CharField(
                        choices=[("CORE", "SDD Core"), ("B2B", "SDD B2B")],
                        default="CORE",
                        max_length=4,
                        verbose_name="scheme",
                    ),
                ),
                (
                    "signed_on",
                    models.DateField(
                        help_text="Invoices due before this day are never collected.",
                        verbose_name="signed on",
                    ),
                ),
                ("revoked_on", models.DateField(blank=True, null=True, verbose_name="revoked on")),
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
                    "customer",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="contracts.customer",
                        verbose_name="customer",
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
                "verbose_name": "historical SEPA mandate",
                "verbose_name_plural": "historical SEPA mandates",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalRate",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                (
                    "index",
                    models.CharField(
                        choices=[
                            ("ecb", "ECB main refinancing rate"),
                            ("legal", "Legal interest rate"),
                            ("commercial_reference", "Reference rate of D.Lgs. 231/2002"),
                        ],
                        max_length=20,
                        verbose_name="rate",
                    ),
                ),
                ("starts_on", models.DateField(verbose_name="valid from")),
                (
                    "percent",
                    models.DecimalField(
                        decimal_places=3,
                        help_text="As published, without the 3,5 or the 8 points.",
                        max_digits=5,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("30")),
                        ],
                        verbose_name="percent",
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
                "verbose_name": "historical interest rate",
                "verbose_name_plural": "historical interest rates",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalTariff",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                (
                    "commodity",
                    models.CharField(
                        choices=[("electricity", "Electricity"), ("gas", "Gas")],
                        max_length=11,
                        verbose_name="service",
                    ),
                ),
                (
                    "key",
                    models.CharField(
                        max_length=30,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[a-z][a-z0-9_]*\\Z", "Use small letters, digits and underscores."
                            )
                        ],
                        verbose_name="component",
                    ),
                ),
                ("starts_on", models.DateField(verbose_name="valid from")),
                ("ends_on", models.DateField(verbose_name="valid until")),
                (
                    "value",
                    models.DecimalField(
                        decimal_places=7,
                        help_text="Euros per kWh or Smc, per year, or per kW and year. VAT is a fraction, such as 0,22.",
                        max_digits=14,
                        verbose_name="value",
                    ),
                ),
                ("origin", models.CharField(max_length=200, verbose_name="origin")),
                (
                    "is_invented",
                    models.BooleanField(default=False, editable=False, verbose_name="invented for the demo"),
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
                "verbose_name": "historical tariff",
                "verbose_name_plural": "historical tariffs",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Invoice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.CharField(max_length=50, unique=True, verbose_name="number")),
                ("issued_on", models.DateField(verbose_name="issued on")),
                ("due_on", models.DateField(verbose_name="due on")),
                ("total", common.models.fields.MoneyField(verbose_name="total")),
                (
                    "tv_licence",
                    common.models.fields.MoneyField(
                        default=Decimal("0.00"), verbose_name="of which TV licence"
                    ),
                ),
                (
                    "extras",
                    common.models.fields.MoneyField(
                        default=Decimal("0.00"),
                        help_text="Fees, interest and other services. They can't lead to a suspension.",
                        verbose_name="of which not supply",
                    ),
                ),
                (
                    "consumption_from",
                    models.DateField(
                        blank=True,
                        help_text="The oldest day billed. After two years, the notice states the right to plead prescription.",
                        null=True,
                        verbose_name="consumption from",
                    ),
                ),
                (
                    "prescribed",
                    common.models.fields.MoneyField(
                        default=Decimal("0.00"),
                        help_text="It is kept out of direct debit.",
                        verbose_name="of which over two years old",
                    ),
                ),
                (
                    "is_deposit",
                    models.BooleanField(
                        default=False,
                        editable=False,
                        help_text="A debt like any other, but no sale: it bears no VAT and no late interest.",
                        verbose_name="asks for a deposit",
                    ),
                ),
                ("unpaid", common.models.fields.MoneyField(editable=False, verbose_name="still to pay")),
                ("unpaid_tv_licence", common.models.fields.MoneyField(editable=False)),
                ("unpaid_extras", common.models.fields.MoneyField(editable=False)),
                ("interest_pending", models.BooleanField(default=False, editable=False)),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="invoices",
                        to="contracts.contract",
                        verbose_name="contract",
                    ),
                ),
            ],
            options={
                "verbose_name": "invoice",
                "verbose_name_plural": "invoices",
                "default_permissions": ("view", "add", "export"),
            },
        ),
        migrations.AddField(
            model_name="bill",
            name="invoice",
            field=models.OneToOneField(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="bill",
                to="billing.invoice",
            ),
        ),
        migrations.CreateModel(
            name="ItemBatch",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.CharField(max_length=20, unique=True, verbose_name="number")),
                ("made_on", models.DateField(verbose_name="date")),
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
                    "document",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="common.document"
                    ),
                ),
            ],
            options={
                "default_permissions": ("add",),
            },
        ),
        migrations.CreateModel(
            name="Item",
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
                            ("interest", "Late interest"),
                            ("recovery_cost", "Recovery cost"),
                            ("reminder_fee", "Fee for a reminder"),
                            ("notice_fee", "Fee for a formal notice"),
                            ("postage", "Postage"),
                            ("suspension_fee", "Fee for a suspension"),
                            ("reactivation_fee", "Fee for a reactivation"),
                            ("distributor_cost", "Distributor's cost"),
                            ("indemnity", "Automatic indemnity"),
                            ("cmor", "CMOR of a former seller"),
                            ("deposit", "Deposit"),
                            ("refund_recovery", "Refund of a payment that then came back"),
                            ("request_fee", "Fee for a request to the distributor"),
                            ("connection_fee", "Fee for a connection or subentro"),
                            ("exit_fee", "Fee for early exit"),
                            ("penalty", "Penalty for notice not given"),
                            ("balancing", "Balancing costs"),
                            ("network_indemnity", "Distributor's indemnity"),
                        ],
                        max_length=20,
                        verbose_name="kind",
                    ),
                ),
                (
                    "amount",
                    common.models.fields.MoneyField(
                        help_text="Before VAT. A negative amount is owed to the customer.",
                        verbose_name="amount",
                    ),
                ),
                ("arose_on", models.DateField(verbose_name="date")),
                ("about", models.CharField(max_length=300, verbose_name="about")),
                (
                    "cause",
                    models.CharField(
                        db_index=True,
                        help_text="What gave rise to it, so that nothing is charged twice.",
                        max_length=80,
                    ),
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
                    "bill",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="items",
                        to="billing.bill",
                    ),
                ),
                (
                    "cancels",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="cancellation",
                        to="billing.item",
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="items",
                        to="contracts.contract",
                        verbose_name="contract",
                    ),
                ),
                (
                    "batch",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="items",
                        to="billing.itembatch",
                    ),
                ),
            ],
            options={
                "verbose_name": "item to bill",
                "verbose_name_plural": "items to bill",
                "default_permissions": ("view", "add", "export"),
            },
        ),
        migrations.CreateModel(
            name="Mandate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "reference",
                    models.CharField(
                        max_length=35,
                        unique=True,
                        validators=[contracts.models.validators.validate_sepa_id],
                        verbose_name="mandate reference",
                    ),
                ),
                (
                    "iban",
                    models.CharField(
                        max_length=42,
                        validators=[contracts.models.validators.validate_iban],
                        verbose_name="IBAN",
                    ),
                ),
                (
                    "holder",
                    models.CharField(
                        blank=True,
                        help_text="Empty means the customer.",
                        max_length=200,
                        verbose_name="account holder",
                    ),
                ),
                (
                    "scheme",
                    models.CharField(
                        choices=[("CORE", "SDD Core"), ("B2B", "SDD B2B")],
                        default="CORE",
                        max_length=4,
                        verbose_name="scheme",
                    ),
                ),
                (
                    "signed_on",
                    models.DateField(
                        help_text="Invoices due before this day are never collected.",
                        verbose_name="signed on",
                    ),
                ),
                ("revoked_on", models.DateField(blank=True, null=True, verbose_name="revoked on")),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="mandates",
                        to="contracts.customer",
                        verbose_name="customer",
                    ),
                ),
            ],
            options={
                "verbose_name": "SEPA mandate",
                "verbose_name_plural": "SEPA mandates",
                "default_permissions": ("view", "add", "change"),
            },
        ),
        migrations.CreateModel(
            name="Movement",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("booked_on", models.DateField(db_index=True, verbose_name="booked on")),
                ("amount", common.models.fields.MoneyField(verbose_name="amount")),
                ("counterparty", models.TextField(blank=True, verbose_name="payer")),
                ("iban", models.TextField(blank=True, verbose_name="IBAN")),
                ("text", models.TextField(blank=True, verbose_name="remittance text")),
                ("end_to_end_id", models.TextField(blank=True, verbose_name="end-to-end id")),
                ("reference", models.TextField(blank=True, verbose_name="bank's reference")),
                ("batch_id", models.TextField(blank=True)),
                ("return_reason", models.TextField(blank=True)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("open", "To decide"),
                            ("matched", "Matched"),
                            ("set_aside", "Set aside"),
                            ("outgoing", "Outgoing"),
                        ],
                        default="open",
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                ("note", models.CharField(blank=True, max_length=300, verbose_name="note")),
                (
                    "debit_batch",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="movements",
                        to="billing.debitbatch",
                    ),
                ),
                (
                    "decider",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="decided by",
                    ),
                ),
                (
                    "repeats",
                    models.ForeignKey(
                        help_text="A movement that it may be a copy of.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="billing.movement",
                    ),
                ),
                (
                    "statement",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="movements",
                        to="billing.statement",
                        verbose_name="file",
                    ),
                ),
            ],
            options={
                "verbose_name": "bank movement",
                "verbose_name_plural": "bank movements",
                "default_permissions": ("view", "add", "change", "export"),
            },
        ),
        migrations.CreateModel(
            name="Payment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("reference", models.CharField(max_length=100, unique=True, verbose_name="reference")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("money", "Payment"),
                            ("credit_note", "Credit note"),
                            ("deposit", "Drawn from the deposit"),
                            ("guarantee", "Drawn from the guarantee"),
                            ("write_off", "Write-off"),
                        ],
                        default="money",
                        max_length=12,
                        verbose_name="kind",
                    ),
                ),
                ("paid_on", models.DateField(verbose_name="paid on")),
                ("amount", common.models.fields.MoneyField(verbose_name="amount")),
                (
                    "unallocated",
                    common.models.fields.MoneyField(editable=False, verbose_name="left as credit"),
                ),
                (
                    "author",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="recorded by",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="payments",
                        to="contracts.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "invoice",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="billing.invoice",
                        verbose_name="invoice named",
                    ),
                ),
            ],
            options={
                "verbose_name": "payment",
                "verbose_name_plural": "payments",
                "default_permissions": ("view", "add", "export"),
            },
        ),
        migrations.CreateModel(
            name="Link",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "made_the_payment",
                    models.BooleanField(help_text="If not, the payment was recorded before."),
                ),
                (
                    "took_it_back",
                    models.BooleanField(default=False, help_text="It is this return that reversed it."),
                ),
                ("undone_on", models.DateField(null=True)),
                (
                    "movement",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="links",
                        to="billing.movement",
                    ),
                ),
                (
                    "payment",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="links",
                        to="billing.payment",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Debit",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("end_to_end_id", models.CharField(max_length=35, unique=True)),
                ("amount", common.models.fields.MoneyField()),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("presented", "Presented"),
                            ("collected", "Collected"),
                            ("failed", "Rejected or returned"),
                        ],
                        default="presented",
                        max_length=10,
                    ),
                ),
                ("failure", models.CharField(blank=True, max_length=300)),
                (
                    "batch",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="debits",
                        to="billing.debitbatch",
                    ),
                ),
                (
                    "invoice",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="debits",
                        to="billing.invoice",
                    ),
                ),
                (
                    "mandate",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="debits",
                        to="billing.mandate",
                    ),
                ),
                (
                    "payment",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="debit",
                        to="billing.payment",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.AddField(
            model_name="bill",
            name="credit",
            field=models.OneToOneField(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="bill",
                to="billing.payment",
            ),
        ),
        migrations.CreateModel(
            name="Allocation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "part",
                    models.CharField(
                        choices=[
                            ("supply", "Supply"),
                            ("tv_licence", "TV licence"),
                            ("extras", "Other items"),
                        ],
                        max_length=10,
                        verbose_name="part",
                    ),
                ),
                ("amount", common.models.fields.MoneyField(verbose_name="amount")),
                ("made_on", models.DateField(verbose_name="recorded on")),
                (
                    "undoes",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="undone_by",
                        to="billing.allocation",
                    ),
                ),
                (
                    "invoice",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="allocations",
                        to="billing.invoice",
                        verbose_name="invoice",
                    ),
                ),
                (
                    "payment",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="allocations",
                        to="billing.payment",
                        verbose_name="payment",
                    ),
                ),
            ],
            options={
                "verbose_name": "allocation",
                "verbose_name_plural": "allocations",
                "default_permissions": ("view",),
            },
        ),
        migrations.CreateModel(
            name="Adjustment",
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
                        choices=[("write_off", "Write-off"), ("refund", "Refund")],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("amount", common.models.fields.MoneyField(verbose_name="amount")),
                ("iban", models.CharField(blank=True, max_length=34, verbose_name="IBAN")),
                ("reason", models.CharField(max_length=300, verbose_name="reason")),
                ("proposed_on", models.DateField(verbose_name="proposed on")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("proposed", "To approve"),
                            ("approved", "Approved"),
                            ("rejected", "Rejected"),
                        ],
                        default="proposed",
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                ("decided_on", models.DateField(null=True, verbose_name="decided on")),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="contracts.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "decider",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="decided by",
                    ),
                ),
                (
                    "proposer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="proposed by",
                    ),
                ),
                (
                    "invoice",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="adjustments",
                        to="billing.invoice",
                    ),
                ),
                (
                    "payment",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="adjustments",
                        to="billing.payment",
                    ),
                ),
            ],
            options={
                "verbose_name": "write-off or refund",
                "verbose_name_plural": "write-offs and refunds",
                "default_permissions": ("view", "add", "approve", "export"),
            },
        ),
        migrations.CreateModel(
            name="Plan",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.CharField(max_length=20, unique=True, verbose_name="number")),
                (
                    "ground",
                    models.CharField(
                        choices=[
                            ("granted", "Granted by the credit team"),
                            ("anomalous", "A right: the amount is anomalous"),
                            ("late_bill", "A right: we missed the billing frequency"),
                        ],
                        max_length=10,
                        verbose_name="ground",
                    ),
                ),
                ("agreed_on", models.DateField(verbose_name="agreed on")),
                ("amount", common.models.fields.MoneyField(verbose_name="amount")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("running", "Running"),
                            ("completed", "Completed"),
                            ("broken", "Ended by a missed instalment"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="running",
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                ("ended_on", models.DateField(null=True, verbose_name="ended on")),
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
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="plans",
                        to="contracts.contract",
                        verbose_name="contract",
                    ),
                ),
            ],
            options={
                "verbose_name": "instalment plan",
                "verbose_name_plural": "instalment plans",
                "default_permissions": ("view", "add"),
            },
        ),
        migrations.CreateModel(
            name="Instalment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("due_on", models.DateField()),
                ("amount", common.models.fields.MoneyField()),
                (
                    "plan",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="instalments",
                        to="billing.plan",
                    ),
                ),
            ],
            options={
                "ordering": ["due_on"],
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="PlanLine",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "amount",
                    common.models.fields.MoneyField(help_text="What was unpaid when the plan was agreed."),
                ),
                (
                    "invoice",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="plan_lines",
                        to="billing.invoice",
                    ),
                ),
                (
                    "plan",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="lines", to="billing.plan"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="PlanRequest",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.CharField(max_length=20, unique=True, verbose_name="number")),
                ("opened_on", models.DateField(verbose_name="opened on")),
                (
                    "closed_on",
                    models.DateField(blank=True, db_index=True, null=True, verbose_name="closed on"),
                ),
                ("amount", common.models.fields.MoneyField(verbose_name="amount")),
                ("count", models.PositiveSmallIntegerField(verbose_name="instalments asked for")),
                (
                    "ground",
                    models.CharField(
                        choices=[
                            ("granted", "Granted by the credit team"),
                            ("anomalous", "A right: the amount is anomalous"),
                            ("late_bill", "A right: we missed the billing frequency"),
                        ],
                        max_length=10,
                        verbose_name="ground",
                    ),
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
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="contracts.contract",
                        verbose_name="contract",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        to="contracts.customer",
                        verbose_name="customer",
                    ),
                ),
                ("invoices", models.ManyToManyField(related_name="plan_requests", to="billing.invoice")),
                (
                    "plan",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="billing.plan",
                    ),
                ),
            ],
            options={
                "verbose_name": "request for instalments",
                "verbose_name_plural": "requests for instalments",
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="PrintBatch",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.CharField(max_length=20, unique=True, verbose_name="number")),
                ("made_on", models.DateField(verbose_name="date")),
                ("size", models.PositiveIntegerField(verbose_name="bills")),
                (
                    "addresses",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="common.document"
                    ),
                ),
                (
                    "author",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="made by",
                    ),
                ),
            ],
            options={
                "verbose_name": "print batch",
                "verbose_name_plural": "print batches",
                "default_permissions": ("view", "add"),
            },
        ),
        migrations.CreateModel(
            name="Rate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "index",
                    models.CharField(
                        choices=[
                            ("ecb", "ECB main refinancing rate"),
                            ("legal", "Legal interest rate"),
                            ("commercial_reference", "Reference rate of D.Lgs. 231/2002"),
                        ],
                        max_length=20,
                        verbose_name="rate",
                    ),
                ),
                ("starts_on", models.DateField(verbose_name="valid from")),
                (
                    "percent",
                    models.DecimalField(
                        decimal_places=3,
                        help_text="As published, without the 3,5 or the 8 points.",
                        max_digits=5,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("30")),
                        ],
                        verbose_name="percent",
                    ),
                ),
            ],
            options={
                "verbose_name": "interest rate",
                "verbose_name_plural": "interest rates",
                "ordering": ["-starts_on", "index"],
                "default_permissions": ("view", "add", "change"),
                "constraints": [
                    models.UniqueConstraint(fields=("index", "starts_on"), name="one_rate_a_day")
                ],
            },
        ),
        migrations.CreateModel(
            name="Reading",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("read_on", models.DateField(verbose_name="date")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("actual", "Actual"),
                            ("self", "Self-reading"),
                            ("estimated", "Distributor's estimate"),
                        ],
                        max_length=9,
                        verbose_name="kind",
                    ),
                ),
                (
                    "f0",
                    models.DecimalField(
                        blank=True, decimal_places=3, max_digits=13, null=True, verbose_name="single dial"
                    ),
                ),
                (
                    "f1",
                    models.DecimalField(
                        blank=True, decimal_places=3, max_digits=13, null=True, verbose_name="F1"
                    ),
                ),
                (
                    "f2",
                    models.DecimalField(
                        blank=True, decimal_places=3, max_digits=13, null=True, verbose_name="F2"
                    ),
                ),
                (
                    "f3",
                    models.DecimalField(
                        blank=True, decimal_places=3, max_digits=13, null=True, verbose_name="F3"
                    ),
                ),
                (
                    "factor",
                    models.DecimalField(
                        blank=True,
                        decimal_places=6,
                        help_text="Gas only. Empty means the supply point's; 1 for a dial that is already in Smc.",
                        max_digits=9,
                        null=True,
                        verbose_name="coefficient C",
                    ),
                ),
                (
                    "peak_kw",
                    models.DecimalField(
                        blank=True, decimal_places=3, max_digits=9, null=True, verbose_name="peak power (kW)"
                    ),
                ),
                ("meter", models.CharField(blank=True, max_length=30, verbose_name="meter serial number")),
                (
                    "event",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("removed", "Last of a removed meter"),
                            ("installed", "First of a new meter"),
                        ],
                        max_length=9,
                        verbose_name="meter change",
                    ),
                ),
                ("origin", models.CharField(max_length=200, verbose_name="origin")),
                ("recorded_on", models.DateField(verbose_name="recorded on")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("accepted", "Accepted"),
                            ("held", "To check"),
                            ("discarded", "Discarded"),
                            ("replaced", "Replaced"),
                        ],
                        default="accepted",
                        max_length=9,
                        verbose_name="state",
                    ),
                ),
                ("remark", models.CharField(blank=True, max_length=300, verbose_name="remark")),
                (
                    "author",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="recorded by",
                    ),
                ),
                (
                    "decided_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="readings",
                        to="contracts.supplypoint",
                        verbose_name="supply point",
                    ),
                ),
            ],
            options={
                "verbose_name": "reading",
                "verbose_name_plural": "readings",
                "default_permissions": ("view", "add", "change"),
            },
        ),
        migrations.CreateModel(
            name="Reconstruction",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("first", models.DateField()),
                ("last", models.DateField()),
                ("stored_working", models.JSONField()),
                (
                    "source",
                    models.CharField(
                        help_text="The report that shows the fraud and its dates.", max_length=200
                    ),
                ),
                ("made_on", models.DateField()),
                ("cancelled_on", models.DateField(null=True)),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reconstructions",
                        to="contracts.contract",
                    ),
                ),
                (
                    "ending",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reconstructions",
                        to="contracts.ending",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Reversal",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("reversed_on", models.DateField(verbose_name="reversed on")),
                ("reason", models.CharField(max_length=300, verbose_name="reason")),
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
                    "payment",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reversal",
                        to="billing.payment",
                    ),
                ),
            ],
            options={
                "default_permissions": ("add",),
            },
        ),
        migrations.CreateModel(
            name="SdiBatch",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("made_on", models.DateField(verbose_name="made on")),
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
                    "document",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="common.document",
                        verbose_name="file",
                    ),
                ),
            ],
            options={
                "verbose_name": "batch of electronic invoices",
                "verbose_name_plural": "batches of electronic invoices",
                "default_permissions": ("view", "add"),
            },
        ),
        migrations.CreateModel(
            name="SecurityRequest",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.CharField(max_length=20, unique=True, verbose_name="number")),
                ("opened_on", models.DateField(verbose_name="opened on")),
                (
                    "closed_on",
                    models.DateField(blank=True, db_index=True, null=True, verbose_name="closed on"),
                ),
                (
                    "purpose",
                    models.CharField(
                        choices=[
                            ("provide", "Deposit or guarantee to give"),
                            ("restore", "Restoring what was drawn"),
                            ("renew", "Renewal of the guarantee"),
                            ("return", "Return"),
                        ],
                        max_length=7,
                        verbose_name="kind",
                    ),
                ),
                (
                    "state",
                    django_fsm.FSMField(
                        choices=[
                            ("proposed", "To decide"),
                            ("asked", "Asked for"),
                            ("paid", "Paid in"),
                            ("guaranteed", "Guarantee received"),
                            ("returned", "Returned"),
                            ("dropped", "Dropped"),
                        ],
                        default="proposed",
                        max_length=50,
                        protected=True,
                        verbose_name="state",
                    ),
                ),
                ("reason", models.TextField(verbose_name="why")),
                ("working", models.TextField(blank=True, verbose_name="working")),
                (
                    "required",
                    common.models.fields.MoneyField(
                        help_text="What the contract should hold in all, if that is known.", null=True
                    ),
                ),
                ("amount", common.models.fields.MoneyField(null=True, verbose_name="amount")),
                (
                    "was_decided",
                    models.BooleanField(
                        default=False,
                        help_text="A person dropped it, or asked for less: the daily run lets that stand.",
                    ),
                ),
                ("asked_on", models.DateField(null=True)),
                ("due_on", models.DateField(null=True, verbose_name="due on")),
                (
                    "counted",
                    common.models.fields.MoneyField(
                        default=Decimal("0.00"),
                        help_text="What its payments have added to the contract's deposit.",
                    ),
                ),
                ("guarantor", models.CharField(blank=True, max_length=200, verbose_name="issued by")),
                (
                    "guarantee",
                    common.models.fields.MoneyField(default=Decimal("0.00"), verbose_name="bank guarantee"),
                ),
                ("guarantee_ends_on", models.DateField(null=True, verbose_name="guarantee valid until")),
                (
                    "interest",
                    common.models.fields.MoneyField(default=Decimal("0.00"), verbose_name="legal interest"),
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
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="security_requests",
                        to="contracts.contract",
                        verbose_name="contract",
                    ),
                ),
                (
                    "credit",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="deposit_return",
                        to="billing.payment",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        to="contracts.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "invoice",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="security_request",
                        to="billing.invoice",
                    ),
                ),
            ],
            options={
                "verbose_name": "request for a deposit or guarantee",
                "verbose_name_plural": "deposits and guarantees",
                "default_permissions": ("view", "add", "change"),
            },
            bases=(django_fsm.FSMModelMixin, models.Model),
        ),
        migrations.CreateModel(
            name="Sending",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("queued_on", models.DateField()),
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
                    "batch",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="sendings",
                        to="billing.printbatch",
                    ),
                ),
                (
                    "bill",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="sendings",
                        to="billing.bill",
                    ),
                ),
                (
                    "message",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="sending",
                        to="common.message",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
                "default_permissions": ("add",),
            },
        ),
        migrations.CreateModel(
            name="Sheet",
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
                            ("scheda-sintetica", "Scheda sintetica"),
                            ("condizioni-economiche", "Economic conditions"),
                            ("confrontabilita", "Comparison sheet"),
                        ],
                        max_length=24,
                    ),
                ),
                ("for_households", models.BooleanField()),
                ("issued_on", models.DateField()),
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
                    "document",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="common.document"
                    ),
                ),
                (
                    "offer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="sheets",
                        to="contracts.offer",
                    ),
                ),
            ],
            options={
                "ordering": ["-issued_on", "id"],
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Suggestion",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("score", models.PositiveSmallIntegerField()),
                ("clues", models.JSONField(default=list)),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="contracts.customer"
                    ),
                ),
                (
                    "invoice",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="billing.invoice",
                    ),
                ),
                (
                    "movement",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="suggestions",
                        to="billing.movement",
                    ),
                ),
            ],
            options={
                "ordering": ["-score", "id"],
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Tariff",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "commodity",
                    models.CharField(
                        choices=[("electricity", "Electricity"), ("gas", "Gas")],
                        max_length=11,
                        verbose_name="service",
                    ),
                ),
                (
                    "key",
                    models.CharField(
                        max_length=30,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[a-z][a-z0-9_]*\\Z", "Use small letters, digits and underscores."
                            )
                        ],
                        verbose_name="component",
                    ),
                ),
                ("starts_on", models.DateField(verbose_name="valid from")),
                ("ends_on", models.DateField(verbose_name="valid until")),
                (
                    "value",
                    models.DecimalField(
                        decimal_places=7,
                        help_text="Euros per kWh or Smc, per year, or per kW and year. VAT is a fraction, such as 0,22.",
                        max_digits=14,
                        verbose_name="value",
                    ),
                ),
                ("origin", models.CharField(max_length=200, verbose_name="origin")),
                (
                    "is_invented",
                    models.BooleanField(default=False, editable=False, verbose_name="invented for the demo"),
                ),
            ],
            options={
                "verbose_name": "tariff",
                "verbose_name_plural": "tariffs",
                "ordering": ["-starts_on", "commodity", "key"],
                "default_permissions": ("view", "add", "change"),
                "constraints": [
                    models.UniqueConstraint(
                        fields=("commodity", "key", "starts_on"), name="one_tariff_from_a_day"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("ends_on__gt", models.F("starts_on"))),
                        name="tariff_ends_after_it_starts",
                        violation_error_message="The last day is before the first.",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Transmission",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("stem", models.CharField(max_length=30, unique=True)),
                (
                    "is_corrected",
                    models.BooleanField(help_text="It has that day's records, not those on the bill."),
                ),
                ("is_live", models.BooleanField(default=True)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("sent", "Awaiting the receipt"),
                            ("rejected", "Rejected"),
                            ("undelivered", "Issued, not delivered"),
                            ("unreachable", "To deliver yourself"),
                            ("delivered", "Delivered"),
                            ("unanswered", "Delivered, with no answer"),
                            ("refused", "Refused by the public body"),
                            ("accepted", "Accepted"),
                        ],
                        default="sent",
                        max_length=11,
                    ),
                ),
                ("answered_on", models.DateField(null=True)),
                ("errors", models.JSONField(default=list)),
                (
                    "batch",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="transmissions",
                        to="billing.sdibatch",
                    ),
                ),
                (
                    "bill",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="transmissions",
                        to="billing.bill",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="SdiReceipt",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", models.CharField(max_length=2)),
                ("sdi_id", models.CharField(max_length=36)),
                ("message_id", models.CharField(max_length=36)),
                ("happened_on", models.DateField()),
                ("file_sha256", models.CharField(max_length=64)),
                ("member", models.TextField(help_text="Its name in that file, if that is a ZIP.")),
                (
                    "transmission",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="receipts",
                        to="billing.transmission",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Copy",
            fields=[
                (
                    "bill",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="copy",
                        serialize=False,
                        to="billing.bill",
                    ),
                ),
                ("woken_at", models.DateTimeField(null=True)),
                ("error", models.TextField(blank=True)),
                (
                    "document",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="common.document",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="BillingChunk",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("issues", models.BooleanField(help_text="If not, it only drafts.")),
                ("contract_ids", models.JSONField()),
                ("woken_at", models.DateTimeField()),
                ("finished_at", models.DateTimeField(null=True)),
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
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="chunks",
                        to="billing.billingrun",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
                "indexes": [
                    models.Index(
                        condition=models.Q(("finished_at", None)),
                        fields=["woken_at"],
                        name="unfinished_bill_chunks",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Bonus",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("starts_on", models.DateField(verbose_name="valid from")),
                ("ends_on", models.DateField(verbose_name="valid until")),
                (
                    "yearly",
                    common.models.fields.MoneyField(
                        help_text="Credited by day. For electricity in 2026: 146,00, 186,15 or 204,40 €.",
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(2000),
                        ],
                        verbose_name="amount for a year",
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="bonuses",
                        to="contracts.contract",
                        verbose_name="contract",
                    ),
                ),
            ],
            options={
                "verbose_name": "social bonus",
                "verbose_name_plural": "social bonuses",
                "default_permissions": ("view", "add", "change"),
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("ends_on__gte", models.F("starts_on"))),
                        name="bonus_ends_after_it_starts",
                        violation_error_message="The last day is before the first.",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Curve",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("month", models.DateField()),
                ("packed", models.BinaryField()),
                ("origin", models.CharField(max_length=200)),
                (
                    "point",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="curves",
                        to="contracts.supplypoint",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
                "constraints": [models.UniqueConstraint(fields=("point", "month"), name="one_curve_a_month")],
            },
        ),
        migrations.AddIndex(
            model_name="invoice",
            index=models.Index(
                condition=models.Q(("unpaid__gt", 0)), fields=["contract", "due_on"], name="open_invoices"
            ),
        ),
        migrations.AddIndex(
            model_name="invoice",
            index=models.Index(
                condition=models.Q(("interest_pending", True)), fields=["id"], name="interest_to_post"
            ),
        ),
        migrations.AddConstraint(
            model_name="invoice",
            constraint=models.CheckConstraint(
                condition=models.Q(("due_on__gte", models.F("issued_on"))), name="invoice_is_due_after_issue"
            ),
        ),
        migrations.AddConstraint(
            model_name="invoice",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("extras__gte", 0),
                    (
                        "total__gte",
                        models.ExpressionWrapper(
                            django.db.models.expressions.CombinedExpression(
                                models.F("tv_licence"), "+", models.F("extras")
                            ),
                            output_field=common.models.fields.MoneyField(),
                        ),
                    ),
                    ("tv_licence__gte", 0),
                ),
                name="invoice_parts_fit_the_total",
            ),
        ),
        migrations.AddConstraint(
            model_name="invoice",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    (
                        "unpaid__gte",
                        models.ExpressionWrapper(
                            django.db.models.expressions.CombinedExpression(
                                models.F("unpaid_tv_licence"), "+", models.F("unpaid_extras")
                            ),
                            output_field=common.models.fields.MoneyField(),
                        ),
                    ),
                    ("unpaid__lte", models.F("total")),
                    ("unpaid_extras__gte", 0),
                    ("unpaid_extras__lte", models.F("extras")),
                    ("unpaid_tv_licence__gte", 0),
                    ("unpaid_tv_licence__lte", models.F("tv_licence")),
                ),
                name="invoice_is_never_overpaid",
            ),
        ),
        migrations.AddConstraint(
            model_name="item",
            constraint=models.CheckConstraint(
                condition=models.Q(("amount", 0), _negated=True), name="item_is_not_zero"
            ),
        ),
        migrations.AddConstraint(
            model_name="mandate",
            constraint=models.UniqueConstraint(
                condition=models.Q(("revoked_on", None)),
                fields=("customer",),
                name="one_mandate_in_force",
                violation_error_message="This customer already has a mandate. Revoke it first.",
            ),
        ),
        migrations.AddConstraint(
            model_name="mandate",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("revoked_on", None), ("revoked_on__gte", models.F("signed_on")), _connector="OR"
                ),
                name="mandate_is_revoked_after_signing",
                violation_error_message="A mandate can't be revoked before it was signed.",
            ),
        ),
        migrations.AddIndex(
            model_name="payment",
            index=models.Index(
                condition=models.Q(("unallocated__gt", 0)), fields=["customer"], name="open_credits"
            ),
        ),
        migrations.AddConstraint(
            model_name="payment",
            constraint=models.CheckConstraint(
                condition=models.Q(("amount__gt", 0)), name="payment_is_positive"
            ),
        ),
        migrations.AddConstraint(
            model_name="payment",
            constraint=models.CheckConstraint(
                condition=models.Q(("unallocated__gte", 0), ("unallocated__lte", models.F("amount"))),
                name="payment_is_never_overspent",
            ),
        ),
        migrations.AddConstraint(
            model_name="debit",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state", "presented")),
                fields=("invoice",),
                name="invoice_is_presented_once",
            ),
        ),
        migrations.AddConstraint(
            model_name="bill",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("credit__isnull", False), ("invoice", None)),
                    models.Q(("credit", None), ("invoice__isnull", False)),
                    _connector="OR",
                ),
                name="bill_is_in_the_ledger_once",
            ),
        ),
        migrations.AddConstraint(
            model_name="allocation",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("amount__gt", 0), ("undoes", None)),
                    models.Q(("amount__lt", 0), ("undoes__isnull", False)),
                    _connector="OR",
                ),
                name="only_an_undoing_is_negative",
            ),
        ),
        migrations.AddConstraint(
            model_name="adjustment",
            constraint=models.CheckConstraint(
                condition=models.Q(("amount__gt", 0)), name="adjustment_is_positive"
            ),
        ),
        migrations.AddConstraint(
            model_name="adjustment",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("invoice__isnull", False), ("kind", "write_off"), ("payment", None)),
                    models.Q(("invoice", None), ("kind", "refund"), ("payment__isnull", False)),
                    _connector="OR",
                ),
                name="adjustment_names_its_subject",
            ),
        ),
        migrations.AddConstraint(
            model_name="adjustment",
            constraint=models.CheckConstraint(
                condition=models.Q(("state", "proposed"), ("decider__isnull", False), _connector="OR"),
                name="decided_adjustment_has_its_decider",
            ),
        ),
        migrations.AddIndex(
            model_name="plan",
            index=models.Index(
                condition=models.Q(("state", "running")), fields=["contract"], name="running_plans"
            ),
        ),
        migrations.AddConstraint(
            model_name="instalment",
            constraint=models.CheckConstraint(
                condition=models.Q(("amount__gt", 0)), name="instalment_is_positive"
            ),
        ),
        migrations.AddConstraint(
            model_name="planline",
            constraint=models.UniqueConstraint(fields=("plan", "invoice"), name="invoice_once_per_plan"),
        ),
        migrations.AddIndex(
            model_name="reading",
            index=models.Index(condition=models.Q(("state", "held")), fields=["id"], name="held_readings"),
        ),
        migrations.AddConstraint(
            model_name="reading",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state", "accepted")),
                fields=("point", "read_on", "kind", "event"),
                name="one_reading_of_a_kind_a_day",
            ),
        ),
        migrations.AddConstraint(
            model_name="reading",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("f0__isnull", False), ("f1", None), ("f2", None), ("f3", None)),
                    models.Q(
                        ("f0", None), ("f1__isnull", False), ("f2__isnull", False), ("f3__isnull", False)
                    ),
                    _connector="OR",
                ),
                name="reading_has_one_dial_or_three",
            ),
        ),
        migrations.AddConstraint(
            model_name="securityrequest",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state", "proposed")),
                fields=("contract", "purpose"),
                name="one_security_proposal_of_a_kind",
            ),
        ),
        migrations.AddConstraint(
            model_name="sending",
            constraint=models.UniqueConstraint(
                condition=models.Q(("batch", None), ("message", None)),
                fields=("bill",),
                name="bill_waits_for_print_once",
            ),
        ),
        migrations.AddConstraint(
            model_name="sending",
            constraint=models.CheckConstraint(
                condition=models.Q(("message", None), ("batch", None), _connector="OR"),
                name="sending_goes_one_way",
            ),
        ),
        migrations.AddIndex(
            model_name="movement",
            index=models.Index(
                condition=models.Q(("state", "open")), fields=["booked_on"], name="open_movements"
            ),
        ),
        migrations.AddIndex(
            model_name="transmission",
            index=models.Index(
                condition=models.Q(("is_live", True)), fields=["state"], name="live_transmissions"
            ),
        ),
        migrations.AddConstraint(
            model_name="transmission",
            constraint=models.UniqueConstraint(
                condition=models.Q(("is_live", True)), fields=("bill",), name="one_live_transmission"
            ),
        ),
        migrations.AddConstraint(
            model_name="sdireceipt",
            constraint=models.UniqueConstraint(
                fields=("transmission", "kind", "sdi_id", "message_id"), name="sdi_receipt_once"
            ),
        ),
        migrations.AddIndex(
            model_name="copy",
            index=models.Index(
                condition=models.Q(("document", None)), fields=["woken_at"], name="unrendered_bills"
            ),
        ),
    ]

    operations = [CreateTables(steps)]
