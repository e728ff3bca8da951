from decimal import Decimal

import django.core.validators
import django.db.models.deletion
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
        ("contenttypes", "0002_remove_content_type_name"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    steps = [
        migrations.CreateModel(
            name="Contract",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("options", models.JSONField(blank=True, default=list, verbose_name="options")),
                (
                    "billed_from",
                    models.DateField(
                        blank=True,
                        help_text="Empty means the first day of supply, or the first billing run's period if that is later.",
                        null=True,
                        verbose_name="billed here from",
                    ),
                ),
                (
                    "pays_tv_licence",
                    models.BooleanField(default=False, verbose_name="pays the TV licence on this bill"),
                ),
                ("starts_on", models.DateField(verbose_name="first day of supply")),
                (
                    "ends_on",
                    models.DateField(
                        blank=True,
                        help_text="A customer who has left still gets notices, but no request goes to the distributor.",
                        null=True,
                        verbose_name="last day of supply",
                    ),
                ),
                (
                    "resident",
                    models.BooleanField(blank=True, null=True, verbose_name="resident at the address"),
                ),
                (
                    "yearly_use",
                    models.PositiveIntegerField(
                        blank=True, null=True, verbose_name="yearly use (kWh or Smc)"
                    ),
                ),
                (
                    "deposit",
                    common.models.fields.MoneyField(
                        default=Decimal("0.00"),
                        help_text="A debt no larger than this can't lead to a request.",
                        verbose_name="deposit held",
                    ),
                ),
                (
                    "guarantee",
                    common.models.fields.MoneyField(
                        default=Decimal("0.00"),
                        help_text="It counts like a deposit while it lasts.",
                        verbose_name="bank guarantee",
                    ),
                ),
                (
                    "guarantee_ends_on",
                    models.DateField(blank=True, null=True, verbose_name="guarantee valid until"),
                ),
            ],
            options={
                "verbose_name": "contract",
                "verbose_name_plural": "contracts",
                "permissions": [
                    ("import_supplies", "Can import supplies"),
                    ("export_contract", "Can export supplies"),
                ],
                "default_permissions": ("view", "add", "change"),
            },
        ),
        migrations.CreateModel(
            name="CareLetter",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("subject_id", models.PositiveBigIntegerField(db_index=True)),
                ("number", models.CharField(max_length=20, unique=True, verbose_name="number")),
                ("kind", models.CharField(help_text="The name of its template.", max_length=40)),
                ("title", models.CharField(max_length=300, verbose_name="subject")),
                ("issued_on", models.DateField(verbose_name="date")),
                (
                    "channel",
                    models.CharField(
                        choices=[
                            ("email", "E-mail"),
                            ("pec", "PEC"),
                            ("post", "Ordinary post"),
                            ("registered", "Registered letter"),
                        ],
                        max_length=10,
                        verbose_name="channel",
                    ),
                ),
                ("addressee", models.JSONField(help_text="Name, street, postcode, town and province.")),
                ("html", models.TextField()),
                ("sent_on", models.DateField(db_index=True, null=True, verbose_name="sent on")),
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
                    "batch",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="common.document",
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
                    "enclosure",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="common.document",
                    ),
                ),
                (
                    "message",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="care_letter",
                        to="common.message",
                    ),
                ),
                (
                    "subject_type",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="contenttypes.contenttype",
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="contracts.contract",
                        verbose_name="contract",
                    ),
                ),
            ],
            options={
                "verbose_name": "letter to a customer",
                "verbose_name_plural": "letters to customers",
                "default_permissions": ("view", "change"),
                "default_related_name": "care_letters",
            },
        ),
        migrations.CreateModel(
            name="Customer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("street", models.CharField(max_length=200, verbose_name="street and number")),
                (
                    "postcode",
                    models.CharField(
                        max_length=5,
                        validators=[contracts.models.validators.validate_postcode],
                        verbose_name="postcode",
                    ),
                ),
                ("city", models.CharField(max_length=100, verbose_name="town")),
                (
                    "province",
                    models.CharField(
                        max_length=2,
                        validators=[contracts.models.validators.validate_province],
                        verbose_name="province",
                    ),
                ),
                ("search_text", models.TextField(default="", editable=False)),
                ("code", models.CharField(max_length=30, unique=True, verbose_name="customer code")),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("household", "Household"),
                            ("condominium", "Condominium"),
                            ("business", "Business"),
                            ("public_body", "Public body"),
                        ],
                        max_length=12,
                        verbose_name="type",
                    ),
                ),
                (
                    "tax_code",
                    models.CharField(
                        blank=True,
                        db_index=True,
                        max_length=16,
                        validators=[contracts.models.validators.validate_tax_code],
                        verbose_name="codice fiscale",
                    ),
                ),
                (
                    "vat_number",
                    models.CharField(
                        blank=True,
                        db_index=True,
                        max_length=11,
                        validators=[contracts.models.validators.validate_vat_number],
                        verbose_name="partita IVA",
                    ),
                ),
                (
                    "vat_group",
                    models.CharField(
                        blank=True,
                        help_text="The group's partita IVA, if the customer belongs to one.",
                        max_length=11,
                        validators=[contracts.models.validators.validate_vat_number],
                        verbose_name="VAT group",
                    ),
                ),
                ("ateco", models.CharField(blank=True, max_length=10, verbose_name="ATECO code")),
                (
                    "small_firm",
                    models.BooleanField(
                        default=False,
                        help_text="Under 50 staff, or turnover or assets up to 10 million euros.",
                        verbose_name="small firm",
                    ),
                ),
                (
                    "billing_street",
                    models.CharField(blank=True, max_length=200, verbose_name="street and number"),
                ),
                (
                    "billing_postcode",
                    models.CharField(
                        blank=True,
                        max_length=5,
                        validators=[contracts.models.validators.validate_postcode],
                        verbose_name="postcode",
                    ),
                ),
                ("billing_city", models.CharField(blank=True, max_length=100, verbose_name="town")),
                (
                    "billing_province",
                    models.CharField(
                        blank=True,
                        max_length=2,
                        validators=[contracts.models.validators.validate_province],
                        verbose_name="province",
                    ),
                ),
                (
                    "contact_person",
                    models.CharField(blank=True, max_length=200, verbose_name="contact person"),
                ),
                ("mobile", models.CharField(blank=True, max_length=30, verbose_name="mobile")),
                (
                    "email",
                    models.EmailField(
                        blank=True,
                        help_text="Gets the courtesy reminder.",
                        max_length=254,
                        verbose_name="e-mail",
                    ),
                ),
                (
                    "pec",
                    models.EmailField(
                        blank=True,
                        help_text="Without one, notices go by registered letter.",
                        max_length=254,
                        verbose_name="PEC",
                    ),
                ),
                (
                    "recipient_code",
                    models.CharField(
                        blank=True,
                        max_length=7,
                        validators=[contracts.models.validators.validate_recipient_code],
                        verbose_name="SDI or IPA code",
                    ),
                ),
                ("cig", models.CharField(blank=True, max_length=15, verbose_name="CIG")),
                ("split_payment", models.BooleanField(default=False, verbose_name="split payment")),
                (
                    "bill_delivery",
                    models.CharField(
                        choices=[("email", "By e-mail"), ("paper", "On paper")],
                        default="paper",
                        max_length=5,
                        verbose_name="bills",
                    ),
                ),
                ("low_income", models.BooleanField(default=False, verbose_name="low income")),
                ("disability", models.BooleanField(default=False, verbose_name="disability")),
                ("minor_island", models.BooleanField(default=False, verbose_name="lives on a minor island")),
                (
                    "emergency_housing",
                    models.BooleanField(default=False, verbose_name="lives in emergency housing"),
                ),
                ("over_75", models.BooleanField(default=False, verbose_name="over 75")),
                (
                    "marketing_consent_on",
                    models.DateField(blank=True, null=True, verbose_name="consent to our marketing"),
                ),
                (
                    "partners_consent_on",
                    models.DateField(blank=True, null=True, verbose_name="consent to partners' marketing"),
                ),
                (
                    "profiling_consent_on",
                    models.DateField(blank=True, null=True, verbose_name="consent to profiling"),
                ),
                ("anonymised_on", models.DateField(editable=False, null=True, verbose_name="anonymised on")),
                ("search_name", models.TextField(default="", editable=False)),
            ],
            options={
                "verbose_name": "customer",
                "verbose_name_plural": "customers",
                "ordering": ["code"],
                "permissions": [("view_health_data", "Can see disability and life support")],
                "default_permissions": ("view", "add", "change"),
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("tax_code", ""), ("vat_number", ""), _negated=True),
                        name="customer_has_a_tax_id",
                        violation_error_message="Give a codice fiscale, a partita IVA, or both.",
                    )
                ],
            },
        ),
        migrations.AddField(
            model_name="contract",
            name="customer",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="contracts",
                to="contracts.customer",
                verbose_name="customer",
            ),
        ),
        migrations.CreateModel(
            name="Complaint",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("street", models.CharField(max_length=200, verbose_name="street and number")),
                (
                    "postcode",
                    models.CharField(
                        max_length=5,
                        validators=[contracts.models.validators.validate_postcode],
                        verbose_name="postcode",
                    ),
                ),
                ("city", models.CharField(max_length=100, verbose_name="town")),
                (
                    "province",
                    models.CharField(
                        max_length=2,
                        validators=[contracts.models.validators.validate_province],
                        verbose_name="province",
                    ),
                ),
                ("number", models.CharField(max_length=20, unique=True, verbose_name="number")),
                ("opened_on", models.DateField(verbose_name="opened on")),
                (
                    "closed_on",
                    models.DateField(blank=True, db_index=True, null=True, verbose_name="closed on"),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[("complaint", "Written complaint"), ("information", "Information request")],
                        default="complaint",
                        max_length=11,
                        verbose_name="kind",
                    ),
                ),
                (
                    "topic",
                    models.CharField(
                        choices=[
                            ("anomalous_amount", "Anomalous amount billed"),
                            ("rebuilt_consumption", "Consumption rebuilt after a meter fault"),
                            ("wrong_bill", "Another error in a bill's amounts"),
                            ("double_billing", "Double billing after a change of seller"),
                            ("bill_delivery", "Late or missing bills"),
                            ("payments", "Payments, refunds and instalments"),
                            ("arrears", "Arrears and suspension"),
                            ("contract", "Contract, prices and change of seller"),
                            ("meter", "Meter and readings"),
                            ("works", "Connections, works and technical quality"),
                            ("bonus", "Social bonus"),
                            ("other", "Another topic"),
                        ],
                        max_length=20,
                        verbose_name="topic",
                    ),
                ),
                ("received_on", models.DateField(db_index=True, verbose_name="received on")),
                (
                    "channel",
                    models.CharField(
                        choices=[
                            ("email", "E-mail"),
                            ("pec", "PEC"),
                            ("post", "Letter"),
                            ("web", "Form on the website"),
                            ("desk", "Handed in at the office"),
                        ],
                        default="email",
                        max_length=5,
                        verbose_name="arrived by",
                    ),
                ),
                ("name", models.CharField(max_length=200, verbose_name="written by")),
                (
                    "reply_email",
                    models.EmailField(blank=True, max_length=254, verbose_name="e-mail for the reply"),
                ),
                (
                    "commodity",
                    models.CharField(
                        choices=[("electricity", "Electricity"), ("gas", "Gas")],
                        max_length=11,
                        verbose_name="service",
                    ),
                ),
                ("supply_address", models.CharField(max_length=320, verbose_name="supply address")),
                (
                    "customer_type",
                    models.CharField(
                        choices=[
                            ("low_voltage_home", "Low voltage, household"),
                            ("low_voltage_other", "Low voltage, not household"),
                            ("medium_voltage", "Medium voltage"),
                            ("gas", "Gas"),
                        ],
                        max_length=17,
                    ),
                ),
                ("invoice_number", models.CharField(blank=True, max_length=50, verbose_name="disputed bill")),
                ("four_monthly", models.BooleanField(default=False, verbose_name="bills are four-monthly")),
                ("facts", models.TextField(verbose_name="what the customer writes")),
                (
                    "state",
                    django_fsm.FSMField(
                        choices=[
                            ("to_answer", "To answer"),
                            ("to_send", "Answer to send"),
                            ("to_credit", "To credit"),
                            ("conciliation", "In conciliation"),
                            ("closed", "Closed"),
                            ("void", "Recorded by mistake"),
                        ],
                        default="to_answer",
                        max_length=50,
                        protected=True,
                        verbose_name="state",
                    ),
                ),
                ("due_on", models.DateField(blank=True, null=True, verbose_name="next deadline")),
                (
                    "outcome",
                    models.CharField(
                        blank=True,
                        choices=[("upheld", "Upheld"), ("partly", "Partly upheld"), ("rejected", "Rejected")],
                        max_length=8,
                        verbose_name="outcome",
                    ),
                ),
                ("answered_on", models.DateField(blank=True, null=True, verbose_name="answered on")),
                ("conciliation_reference", models.CharField(blank=True, max_length=50)),
                ("conciliation_opened_on", models.DateField(blank=True, null=True)),
                ("conciliation_ended_on", models.DateField(blank=True, null=True)),
                (
                    "conciliation_outcome",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("agreed", "Agreement reached"),
                            ("not_agreed", "No agreement"),
                            ("dropped", "Withdrawn or dismissed"),
                        ],
                        max_length=10,
                    ),
                ),
                (
                    "assignee",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="in the hands of",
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
                    "letter",
                    models.OneToOneField(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="contracts.careletter",
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="complaints",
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
            ],
            options={
                "verbose_name": "complaint",
                "verbose_name_plural": "complaints",
                "default_permissions": ("view", "add", "change", "export"),
            },
            bases=(django_fsm.FSMModelMixin, models.Model),
        ),
        migrations.AddField(
            model_name="careletter",
            name="customer",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, to="contracts.customer", verbose_name="customer"
            ),
        ),
        migrations.CreateModel(
            name="CareEvent",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("subject_id", models.PositiveBigIntegerField(db_index=True)),
                (
                    "kind",
                    models.CharField(
                        choices=[("step", "Step"), ("call", "Call"), ("note", "Note")],
                        default="step",
                        max_length=4,
                        verbose_name="kind",
                    ),
                ),
                ("happened_on", models.DateField(verbose_name="date")),
                ("recorded_at", models.DateTimeField(auto_now_add=True)),
                ("text", models.TextField(verbose_name="text")),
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
                    "subject_type",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="contenttypes.contenttype",
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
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
            ],
            options={
                "verbose_name": "note",
                "verbose_name_plural": "history and notes",
                "permissions": [("handle_personal_data", "Can copy and anonymise a customer's data")],
                "default_permissions": ("add",),
                "default_related_name": "care_events",
            },
        ),
        migrations.CreateModel(
            name="CustomerFile",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("subject_id", models.PositiveBigIntegerField(db_index=True)),
                ("label", models.CharField(max_length=200, verbose_name="description")),
                ("added_on", models.DateField(verbose_name="date")),
                ("is_health_data", models.BooleanField(default=False, verbose_name="holds health data")),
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
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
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
                (
                    "document",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="common.document"
                    ),
                ),
                (
                    "subject_type",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="contenttypes.contenttype",
                    ),
                ),
            ],
            options={
                "verbose_name": "attachment",
                "verbose_name_plural": "attachments",
                "default_permissions": ("view", "add"),
                "default_related_name": "files",
            },
        ),
        migrations.CreateModel(
            name="Deadline",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "standard",
                    models.CharField(
                        choices=[
                            ("answer", "Reasoned answer to a complaint"),
                            ("correction", "Billing correction"),
                            ("double_billing", "Refund of double billing"),
                            ("information", "Answer to an information request"),
                        ],
                        max_length=14,
                    ),
                ),
                ("days", models.PositiveSmallIntegerField()),
                (
                    "base",
                    common.models.fields.MoneyField(
                        help_text="The indemnity before it is doubled or tripled."
                    ),
                ),
                ("due_on", models.DateField()),
                (
                    "owed_on",
                    models.DateField(help_text="A correction is owed only once it is admitted.", null=True),
                ),
                ("met_on", models.DateField(null=True)),
                ("met_recorded_on", models.DateField(null=True)),
                (
                    "cause",
                    models.CharField(
                        choices=[
                            ("seller", "The seller's fault"),
                            ("outside", "Outside causes: the customer or a third party"),
                            ("force_majeure", "Force majeure"),
                        ],
                        default="seller",
                        max_length=13,
                    ),
                ),
                ("excuse", models.CharField(blank=True, max_length=300)),
                ("excused_on", models.DateField(null=True)),
                (
                    "indemnity",
                    common.models.fields.MoneyField(
                        default=Decimal("0.00"), help_text="All that has accrued."
                    ),
                ),
                (
                    "paid_by_hand_on",
                    models.DateField(help_text="With no contract, no bill can carry it.", null=True),
                ),
                (
                    "amount",
                    common.models.fields.MoneyField(
                        help_text="Of a correction: as promised, and then as credited.", null=True
                    ),
                ),
                ("proof_id", models.PositiveBigIntegerField(null=True)),
                (
                    "complaint",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="deadlines",
                        to="contracts.complaint",
                    ),
                ),
                (
                    "proof_type",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="contenttypes.contenttype",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Distributor",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200, unique=True, verbose_name="name")),
                (
                    "prefix",
                    models.CharField(
                        blank=True,
                        help_text="Imported points whose code starts so (IT001, 0088) go to this distributor.",
                        max_length=5,
                        verbose_name="code prefix",
                    ),
                ),
                (
                    "emergency_phone",
                    models.CharField(
                        blank=True,
                        help_text="Its free 24-hour number, which each bill must show.",
                        max_length=30,
                        verbose_name="number for faults and emergencies",
                    ),
                ),
                (
                    "interruption_cost",
                    common.models.fields.MoneyField(
                        blank=True,
                        help_text="Empty means the seller's own estimate.",
                        null=True,
                        verbose_name="estimated cost of an interruption",
                    ),
                ),
                (
                    "suspension_cost",
                    common.models.fields.MoneyField(
                        blank=True,
                        help_text="Each, before VAT. If empty, only what the general terms state is passed on.",
                        null=True,
                        verbose_name="cost of a suspension or a reactivation",
                    ),
                ),
            ],
            options={
                "verbose_name": "distributor",
                "verbose_name_plural": "distributors",
                "ordering": ["name"],
                "default_permissions": ("view", "add", "change"),
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("prefix", ""), _negated=True),
                        fields=("prefix",),
                        name="one_distributor_per_prefix",
                        violation_error_message="Another distributor has this prefix.",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Ending",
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
                    "kind",
                    models.CharField(
                        choices=[
                            ("switch", "Withdrawal, to change seller"),
                            ("closure", "Withdrawal, to close the supply"),
                            ("seller", "Seller's notice"),
                            ("cause", "Termination for cause"),
                            ("suspension", "Suspension for fraud or danger"),
                        ],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                (
                    "state",
                    django_fsm.FSMField(
                        choices=[
                            ("proposed", "To approve"),
                            ("to_send", "Letter to send"),
                            ("running", "Notice running"),
                            ("ended", "Accounts to close"),
                            ("suspending", "Suspension requested"),
                            ("suspended", "Supply suspended"),
                            ("reactivating", "Reactivation requested"),
                            ("done", "Finished"),
                            ("rejected", "Not approved"),
                            ("taken_back", "Taken back"),
                            ("lapsed", "Lapsed"),
                        ],
                        default="proposed",
                        max_length=50,
                        protected=True,
                        verbose_name="state",
                    ),
                ),
                (
                    "ground",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("false_statements", "False statements"),
                            ("fraud", "Energy taken by fraud"),
                            ("no_guarantee", "No deposit or guarantee given"),
                            ("unpaid", "Bills left unpaid"),
                            ("danger", "Danger to people or things"),
                        ],
                        max_length=16,
                        verbose_name="ground",
                    ),
                ),
                ("reason", models.TextField(blank=True, verbose_name="reason")),
                ("last_day", models.DateField(null=True, verbose_name="last day of supply")),
                ("stored_notice", models.JSONField(null=True)),
                (
                    "ended_before",
                    models.DateField(help_text="The contract's own last day, to put back.", null=True),
                ),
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
                        verbose_name="author",
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="endings",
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
                (
                    "letter",
                    models.ForeignKey(
                        help_text="Ours, from which periods run.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="contracts.careletter",
                    ),
                ),
            ],
            options={
                "verbose_name": "ending",
                "verbose_name_plural": "endings",
                "default_permissions": ("view", "add", "change", "approve"),
            },
            bases=(django_fsm.FSMModelMixin, models.Model),
        ),
        migrations.CreateModel(
            name="EndingCharge",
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
                            ("exit_fee", "Fee for early exit"),
                            ("penalty", "Penalty for notice not given"),
                            ("balancing", "Balancing costs"),
                        ],
                        max_length=9,
                    ),
                ),
                ("stored_working", models.JSONField()),
                (
                    "amount",
                    common.models.fields.MoneyField(
                        help_text="Empty while it can't be shown, and so can't be charged.", null=True
                    ),
                ),
                ("waived_on", models.DateField(null=True)),
                (
                    "ending",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="charges",
                        to="contracts.ending",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="GeneralTerms",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "code",
                    models.SlugField(
                        help_text="What the “condizioni” column of an import says.",
                        max_length=30,
                        unique=True,
                        verbose_name="code",
                    ),
                ),
                ("name", models.CharField(max_length=100, verbose_name="name")),
                (
                    "reminder_after_days",
                    models.PositiveSmallIntegerField(
                        help_text="Days after the due date.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="courtesy reminder",
                    ),
                ),
                (
                    "notice_after_days",
                    models.PositiveSmallIntegerField(
                        default=2,
                        help_text="Days after the due date. At least 2.",
                        validators=[
                            django.core.validators.MinValueValidator(
                                2,
                                "The regulation asks for at least %(limit_value)s days. Terms may be kinder, never harsher.",
                            ),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="formal notice",
                    ),
                ),
                (
                    "smallest_debt",
                    common.models.fields.MoneyField(
                        help_text="Less than this gets no notice.",
                        validators=[django.core.validators.MinValueValidator(Decimal("0.01"))],
                        verbose_name="smallest debt",
                    ),
                ),
                (
                    "protected_by_post_only",
                    models.BooleanField(
                        default=False,
                        verbose_name="registered letter only, for points that can't be disconnected",
                    ),
                ),
                (
                    "pec_days",
                    models.PositiveSmallIntegerField(
                        help_text="From its delivery.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="days to pay after a PEC",
                    ),
                ),
                (
                    "registered_days",
                    models.PositiveSmallIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="days to pay after a registered letter",
                    ),
                ),
                (
                    "counts_from_posting",
                    models.BooleanField(
                        default=False,
                        help_text="If not, from its notification. If posting can't be shown, from its issue.",
                        verbose_name="a registered letter counts from posting",
                    ),
                ),
                (
                    "repeat_pec_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="days from a PEC's delivery",
                    ),
                ),
                (
                    "repeat_posting_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="days from posting",
                    ),
                ),
                (
                    "repeat_issue_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="days from issue, if posting can't be shown",
                    ),
                ),
                (
                    "grace_days",
                    models.PositiveSmallIntegerField(
                        default=0,
                        help_text="Days after the payment deadline.",
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="grace",
                    ),
                ),
                (
                    "working_days_after_deadline",
                    models.PositiveSmallIntegerField(
                        default=3,
                        help_text="At least 3.",
                        validators=[
                            django.core.validators.MinValueValidator(
                                3,
                                "The regulation asks for at least %(limit_value)s days. Terms may be kinder, never harsher.",
                            ),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="working days after the deadline",
                    ),
                ),
                (
                    "wait_days_reducible",
                    models.PositiveSmallIntegerField(
                        default=25,
                        help_text="Days from notification. At least 25.",
                        validators=[
                            django.core.validators.MinValueValidator(
                                25,
                                "The regulation asks for at least %(limit_value)s days. Terms may be kinder, never harsher.",
                            ),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="wait, where power can be reduced",
                    ),
                ),
                (
                    "wait_days_other",
                    models.PositiveSmallIntegerField(
                        default=40,
                        help_text="Days from notification. At least 40.",
                        validators=[
                            django.core.validators.MinValueValidator(
                                40,
                                "The regulation asks for at least %(limit_value)s days. Terms may be kinder, never harsher.",
                            ),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="wait, for other points and for gas",
                    ),
                ),
                (
                    "termination_after_days",
                    models.PositiveSmallIntegerField(
                        help_text="Days of suspension before the contract is terminated.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="termination",
                    ),
                ),
                (
                    "commercial_interest",
                    models.BooleanField(
                        default=False,
                        help_text="D.Lgs. 231/2002. If not, everyone pays the household rate: the ECB's plus 3,5 points.",
                        verbose_name="businesses pay the commercial rate",
                    ),
                ),
                (
                    "recovery_cost",
                    models.BooleanField(
                        default=False, verbose_name="40 € for each invoice paid late at the commercial rate"
                    ),
                ),
                (
                    "reminder_fee",
                    common.models.fields.MoneyField(
                        default=Decimal("0.00"),
                        help_text="The courtesy e-mail is free.",
                        verbose_name="written or phone reminder",
                    ),
                ),
                (
                    "notice_fee",
                    common.models.fields.MoneyField(default=Decimal("0.00"), verbose_name="formal notice"),
                ),
                (
                    "charges_postage",
                    models.BooleanField(
                        default=False, verbose_name="the postage of a registered notice is passed on"
                    ),
                ),
                (
                    "suspension_fee",
                    common.models.fields.MoneyField(
                        default=Decimal("0.00"),
                        help_text="Besides the distributor's cost.",
                        verbose_name="suspension",
                    ),
                ),
                (
                    "reactivation_fee",
                    common.models.fields.MoneyField(
                        default=Decimal("0.00"),
                        help_text="Besides the distributor's cost.",
                        verbose_name="reactivation",
                    ),
                ),
                (
                    "gas_distributor_cost",
                    common.models.fields.MoneyField(
                        default=Decimal("0.00"),
                        help_text="For each, where the distributor has none entered.",
                        verbose_name="gas distributor's cost",
                    ),
                ),
                (
                    "days_to_pay",
                    models.PositiveSmallIntegerField(
                        default=20,
                        help_text="From its issue. At least 20.",
                        validators=[
                            django.core.validators.MinValueValidator(20),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="days to pay a bill",
                    ),
                ),
                (
                    "bill_within_days",
                    models.PositiveSmallIntegerField(
                        default=45,
                        help_text="From its last day of consumption.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="days to issue a bill",
                    ),
                ),
                (
                    "closing_within_days",
                    models.PositiveSmallIntegerField(
                        default=42,
                        help_text="At most 42.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="days to issue a closing bill",
                    ),
                ),
                (
                    "late_bill_is_always_60",
                    models.BooleanField(
                        default=False,
                        help_text="If not, from 6 € to 60 € by the delay.",
                        verbose_name="a late bill always earns 60 €",
                    ),
                ),
                (
                    "email_discount",
                    common.models.fields.MoneyField(
                        default=Decimal("0.00"),
                        help_text="On each bill, before VAT.",
                        verbose_name="discount for a bill by e-mail",
                    ),
                ),
                (
                    "request_fee",
                    common.models.fields.MoneyField(
                        default=Decimal("23"),
                        help_text="None for a switch or a meter check.",
                        verbose_name="a request passed to the distributor",
                    ),
                ),
                (
                    "connection_fee",
                    common.models.fields.MoneyField(
                        default=Decimal("50"), verbose_name="a new connection or subentro"
                    ),
                ),
                (
                    "gas_voltura_cost",
                    common.models.fields.MoneyField(
                        default=Decimal("38"), verbose_name="the distributor's charge for a gas voltura"
                    ),
                ),
                (
                    "starts_within_months",
                    models.PositiveSmallIntegerField(
                        default=2,
                        help_text="With 2, it starts by the first day of the second month after signing.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(4),
                        ],
                        verbose_name="months to start supply after a switch",
                    ),
                ),
                (
                    "revocation_within_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Empty means by the fourth month.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="days to tell of a revocation",
                    ),
                ),
                (
                    "deposit_at_signing",
                    models.BooleanField(
                        default=True,
                        help_text="If not, only after irregular payment.",
                        verbose_name="a deposit may be asked for at signing",
                    ),
                ),
                (
                    "switch_word_after_the_tenth",
                    models.BooleanField(
                        default=False,
                        verbose_name="word of a switch may arrive on the first working day after the 10th",
                    ),
                ),
            ],
            options={
                "verbose_name": "general terms",
                "verbose_name_plural": "general terms",
                "ordering": ["id"],
                "default_permissions": ("view", "add", "change"),
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            ("notice_after_days__gte", 2),
                            ("wait_days_other__gte", 40),
                            ("wait_days_reducible__gte", 25),
                            ("working_days_after_deadline__gte", 3),
                        ),
                        name="terms_respect_the_floor",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("smallest_debt__gt", 0)), name="smallest_debt_is_positive"
                    ),
                ],
            },
        ),
        migrations.AddField(
            model_name="contract",
            name="terms",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                to="contracts.generalterms",
                verbose_name="general terms",
            ),
        ),
        migrations.CreateModel(
            name="HistoricalCustomer",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                ("street", models.CharField(max_length=200, verbose_name="street and number")),
                (
                    "postcode",
                    models.CharField(
                        max_length=5,
                        validators=[contracts.models.validators.validate_postcode],
                        verbose_name="postcode",
                    ),
                ),
                ("city", models.CharField(max_length=100, verbose_name="town")),
                (
                    "province",
                    models.CharField(
                        max_length=2,
                        validators=[contracts.models.validators.validate_province],
                        verbose_name="province",
                    ),
                ),
                ("code", models.CharField(db_index=True, max_length=30, verbose_name="customer code")),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("household", "Household"),
                            ("condominium", "Condominium"),
                            ("business", "Business"),
                            ("public_body", "Public body"),
                        ],
                        max_length=12,
                        verbose_name="type",
                    ),
                ),
                (
                    "tax_code",
                    models.CharField(
                        blank=True,
                        db_index=True,
                        max_length=16,
                        validators=[contracts.models.validators.validate_tax_code],
                        verbose_name="codice fiscale",
                    ),
                ),
                (
                    "vat_number",
                    models.CharField(
                        blank=True,
                        db_index=True,
                        max_length=11,
                        validators=[contracts.models.validators.validate_vat_number],
                        verbose_name="partita IVA",
                    ),
                ),
                (
                    "vat_group",
                    models.CharField(
                        blank=True,
                        help_text="The group's partita IVA, if the customer belongs to one.",
                        max_length=11,
                        validators=[contracts.models.validators.validate_vat_number],
                        verbose_name="VAT group",
                    ),
                ),
                ("ateco", models.CharField(blank=True, max_length=10, verbose_name="ATECO code")),
                (
                    "small_firm",
                    models.BooleanField(
                        default=False,
                        help_text="Under 50 staff, or turnover or assets up to 10 million euros.",
                        verbose_name="small firm",
                    ),
                ),
                (
                    "billing_street",
                    models.CharField(blank=True, max_length=200, verbose_name="street and number"),
                ),
                (
                    "billing_postcode",
                    models.CharField(
                        blank=True,
                        max_length=5,
                        validators=[contracts.models.validators.validate_postcode],
                        verbose_name="postcode",
                    ),
                ),
                ("billing_city", models.CharField(blank=True, max_length=100, verbose_name="town")),
                (
                    "billing_province",
                    models.CharField(
                        blank=True,
                        max_length=2,
                        validators=[contracts.models.validators.validate_province],
                        verbose_name="province",
                    ),
                ),
                (
                    "contact_person",
                    models.CharField(blank=True, max_length=200, verbose_name="contact person"),
                ),
                ("mobile", models.CharField(blank=True, max_length=30, verbose_name="mobile")),
                (
                    "email",
                    models.EmailField(
                        blank=True,
                        help_text="Gets the courtesy reminder.",
                        max_length=254,
                        verbose_name="e-mail",
                    ),
                ),
                (
                    "pec",
                    models.EmailField(
                        blank=True,
                        help_text="Without one, notices go by registered letter.",
                        max_length=254,
                        verbose_name="PEC",
                    ),
                ),
                (
                    "recipient_code",
                    models.CharField(
                        blank=True,
                        max_length=7,
                        validators=[contracts.models.validators.validate_recipient_code],
                        verbose_name="SDI or IPA code",
                    ),
                ),
                ("cig", models.CharField(blank=True, max_length=15, verbose_name="CIG")),
                ("split_payment", models.BooleanField(default=False, verbose_name="split payment")),
                (
                    "bill_delivery",
                    models.CharField(
                        choices=[("email", "By e-mail"), ("paper", "On paper")],
                        default="paper",
                        max_length=5,
                        verbose_name="bills",
                    ),
                ),
                ("low_income", models.BooleanField(default=False, verbose_name="low income")),
                ("disability", models.BooleanField(default=False, verbose_name="disability")),
                ("minor_island", models.BooleanField(default=False, verbose_name="lives on a minor island")),
                (
                    "emergency_housing",
                    models.BooleanField(default=False, verbose_name="lives in emergency housing"),
                ),
                ("over_75", models.BooleanField(default=False, verbose_name="over 75")),
                (
                    "marketing_consent_on",
                    models.DateField(blank=True, null=True, verbose_name="consent to our marketing"),
                ),
                (
                    "partners_consent_on",
                    models.DateField(blank=True, null=True, verbose_name="consent to partners' marketing"),
                ),
                (
                    "profiling_consent_on",
                    models.DateField(blank=True, null=True, verbose_name="consent to profiling"),
                ),
                ("anonymised_on", models.DateField(editable=False, null=True, verbose_name="anonymised on")),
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
                "verbose_name": "historical customer",
                "verbose_name_plural": "historical customers",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalDistributor",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                ("name", models.CharField(db_index=True, max_length=200, verbose_name="name")),
                (
                    "prefix",
                    models.CharField(
                        blank=True,
                        help_text="Imported points whose code starts so (IT001, 0088) go to this distributor.",
                        max_length=5,
                        verbose_name="code prefix",
                    ),
                ),
                (
                    "emergency_phone",
                    models.CharField(
                        blank=True,
                        help_text="Its free 24-hour number, which each bill must show.",
                        max_length=30,
                        verbose_name="number for faults and emergencies",
                    ),
                ),
                (
                    "interruption_cost",
                    common.models.fields.MoneyField(
                        blank=True,
                        help_text="Empty means the seller's own estimate.",
                        null=True,
                        verbose_name="estimated cost of an interruption",
                    ),
                ),
                (
                    "suspension_cost",
                    common.models.fields.MoneyField(
                        blank=True,
                        help_text="Each, before VAT. If empty, only what the general terms state is passed on.",
                        null=True,
                        verbose_name="cost of a suspension or a reactivation",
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
                "verbose_name": "historical distributor",
                "verbose_name_plural": "historical distributors",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalGeneralTerms",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                (
                    "code",
                    models.SlugField(
                        help_text="What the “condizioni” column of an import says.",
                        max_length=30,
                        verbose_name="code",
                    ),
                ),
                ("name", models.CharField(max_length=100, verbose_name="name")),
                (
                    "reminder_after_days",
                    models.PositiveSmallIntegerField(
                        help_text="Days after the due date.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="courtesy reminder",
                    ),
                ),
                (
                    "notice_after_days",
                    models.PositiveSmallIntegerField(
                        default=2,
                        help_text="Days after the due date. At least 2.",
                        validators=[
                            django.core.validators.MinValueValidator(
                                2,
                                "The regulation asks for at least %(limit_value)s days. Terms may be kinder, never harsher.",
                            ),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="formal notice",
                    ),
                ),
                (
                    "smallest_debt",
                    common.models.fields.MoneyField(
                        help_text="Less than this gets no notice.",
                        validators=[django.core.validators.MinValueValidator(Decimal("0.01"))],
                        verbose_name="smallest debt",
                    ),
                ),
                (
                    "protected_by_post_only",
                    models.BooleanField(
                        default=False,
                        verbose_name="registered letter only, for points that can't be disconnected",
                    ),
                ),
                (
                    "pec_days",
                    models.PositiveSmallIntegerField(
                        help_text="From its delivery.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="days to pay after a PEC",
                    ),
                ),
                (
                    "registered_days",
                    models.PositiveSmallIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="days to pay after a registered letter",
                    ),
                ),
                (
                    "counts_from_posting",
                    models.BooleanField(
                        default=False,
                        help_text="If not, from its notification. If posting can't be shown, from its issue.",
                        verbose_name="a registered letter counts from posting",
                    ),
                ),
                (
                    "repeat_pec_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="days from a PEC's delivery",
                    ),
                ),
                (
                    "repeat_posting_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="days from posting",
                    ),
                ),
                (
                    "repeat_issue_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="days from issue, if posting can't be shown",
                    ),
                ),
                (
                    "grace_days",
                    models.PositiveSmallIntegerField(
                        default=0,
                        help_text="Days after the payment deadline.",
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="grace",
                    ),
                ),
                (
                    "working_days_after_deadline",
                    models.PositiveSmallIntegerField(
                        default=3,
                        help_text="At least 3.",
                        validators=[
                            django.core.validators.MinValueValidator(
                                3,
                                "The regulation asks for at least %(limit_value)s days. Terms may be kinder, never harsher.",
                            ),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="working days after the deadline",
                    ),
                ),
                (
                    "wait_days_reducible",
                    models.PositiveSmallIntegerField(
                        default=25,
                        help_text="Days from notification. At least 25.",
                        validators=[
                            django.core.validators.MinValueValidator(
                                25,
                                "The regulation asks for at least %(limit_value)s days. Terms may be kinder, never harsher.",
                            ),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="wait, where power can be reduced",
                    ),
                ),
                (
                    "wait_days_other",
                    models.PositiveSmallIntegerField(
                        default=40,
                        help_text="Days from notification. At least 40.",
                        validators=[
                            django.core.validators.MinValueValidator(
                                40,
                                "The regulation asks for at least %(limit_value)s days. Terms may be kinder, never harsher.",
                            ),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="wait, for other points and for gas",
                    ),
                ),
                (
                    "termination_after_days",
                    models.PositiveSmallIntegerField(
                        help_text="Days of suspension before the contract is terminated.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="termination",
                    ),
                ),
                (
                    "commercial_interest",
                    models.BooleanField(
                        default=False,
                        help_text="D.Lgs. 231/2002. If not, everyone pays the household rate: the ECB's plus 3,5 points.",
                        verbose_name="businesses pay the commercial rate",
                    ),
                ),
                (
                    "recovery_cost",
                    models.BooleanField(
                        default=False, verbose_name="40 € for each invoice paid late at the commercial rate"
                    ),
                ),
                (
                    "reminder_fee",
                    common.models.fields.MoneyField(
                        default=Decimal("0.00"),
                        help_text="The courtesy e-mail is free.",
                        verbose_name="written or phone reminder",
                    ),
                ),
                (
                    "notice_fee",
                    common.models.fields.MoneyField(default=Decimal("0.00"), verbose_name="formal notice"),
                ),
                (
                    "charges_postage",
                    models.BooleanField(
                        default=False, verbose_name="the postage of a registered notice is passed on"
                    ),
                ),
                (
                    "suspension_fee",
                    common.models.fields.MoneyField(
                        default=Decimal("0.00"),
                        help_text="Besides the distributor's cost.",
                        verbose_name="suspension",
                    ),
                ),
                (
                    "reactivation_fee",
                    common.models.fields.MoneyField(
                        default=Decimal("0.00"),
                        help_text="Besides the distributor's cost.",
                        verbose_name="reactivation",
                    ),
                ),
                (
                    "gas_distributor_cost",
                    common.models.fields.MoneyField(
                        default=Decimal("0.00"),
                        help_text="For each, where the distributor has none entered.",
                        verbose_name="gas distributor's cost",
                    ),
                ),
                (
                    "days_to_pay",
                    models.PositiveSmallIntegerField(
                        default=20,
                        help_text="From its issue. At least 20.",
                        validators=[
                            django.core.validators.MinValueValidator(20),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="days to pay a bill",
                    ),
                ),
                (
                    "bill_within_days",
                    models.PositiveSmallIntegerField(
                        default=45,
                        help_text="From its last day of consumption.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="days to issue a bill",
                    ),
                ),
                (
                    "closing_within_days",
                    models.PositiveSmallIntegerField(
                        default=42,
                        help_text="At most 42.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="days to issue a closing bill",
                    ),
                ),
                (
                    "late_bill_is_always_60",
                    models.BooleanField(
                        default=False,
                        help_text="If not, from 6 € to 60 € by the delay.",
                        verbose_name="a late bill always earns 60 €",
                    ),
                ),
                (
                    "email_discount",
                    common.models.fields.MoneyField(
                        default=Decimal("0.00"),
                        help_text="On each bill, before VAT.",
                        verbose_name="discount for a bill by e-mail",
                    ),
                ),
                (
                    "request_fee",
                    common.models.fields.MoneyField(
                        default=Decimal("23"),
                        help_text="None for a switch or a meter check.",
                        verbose_name="a request passed to the distributor",
                    ),
                ),
                (
                    "connection_fee",
                    common.models.fields.MoneyField(
                        default=Decimal("50"), verbose_name="a new connection or subentro"
                    ),
                ),
                (
                    "gas_voltura_cost",
                    common.models.fields.MoneyField(
                        default=Decimal("38"), verbose_name="the distributor's charge for a gas voltura"
                    ),
                ),
                (
                    "starts_within_months",
                    models.PositiveSmallIntegerField(
                        default=2,
                        help_text="With 2, it starts by the first day of the second month after signing.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(4),
                        ],
                        verbose_name="months to start supply after a switch",
                    ),
                ),
                (
                    "revocation_within_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Empty means by the fourth month.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="days to tell of a revocation",
                    ),
                ),
                (
                    "deposit_at_signing",
                    models.BooleanField(
                        default=True,
                        help_text="If not, only after irregular payment.",
                        verbose_name="a deposit may be asked for at signing",
                    ),
                ),
                (
                    "switch_word_after_the_tenth",
                    models.BooleanField(
                        default=False,
                        verbose_name="word of a switch may arrive on the first working day after the 10th",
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
                "verbose_name": "historical general terms",
                "verbose_name_plural": "historical general terms",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalIndexValue",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                (
                    "index",
                    models.CharField(
                        choices=[
                            ("PUN", "PUN"),
                            ("GO", "GO"),
                            ("PE", "PE"),
                            ("PSV", "PSV"),
                            ("CMEM", "CMEM"),
                        ],
                        max_length=10,
                        verbose_name="index",
                    ),
                ),
                ("month", models.DateField(verbose_name="month")),
                (
                    "band",
                    models.CharField(
                        choices=[("F0", "F0"), ("F1", "F1"), ("F2", "F2"), ("F3", "F3")],
                        max_length=2,
                        verbose_name="band",
                    ),
                ),
                ("is_forward", models.BooleanField(default=False, verbose_name="forward")),
                ("value", models.DecimalField(decimal_places=7, max_digits=10, verbose_name="value")),
                ("origin", models.CharField(max_length=200, verbose_name="origin")),
                ("is_invented", models.BooleanField(default=False, verbose_name="invented")),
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
                "verbose_name": "historical index value",
                "verbose_name_plural": "historical market indices",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalOffer",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                (
                    "code",
                    models.CharField(
                        help_text="What the “offerta” column of an import says.",
                        max_length=40,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Z0-9][A-Z0-9-]*\\Z", "Use capital letters, digits and hyphens."
                            )
                        ],
                        verbose_name="code",
                    ),
                ),
                (
                    "version",
                    models.PositiveSmallIntegerField(default=1, editable=False, verbose_name="version"),
                ),
                ("name", models.CharField(max_length=100, verbose_name="name")),
                (
                    "commodity",
                    models.CharField(
                        choices=[("electricity", "Electricity"), ("gas", "Gas")],
                        max_length=11,
                        verbose_name="service",
                    ),
                ),
                (
                    "regulator_code",
                    models.CharField(
                        blank=True,
                        help_text="Its 32 characters in the Portale Offerte. It is needed to publish.",
                        max_length=32,
                        validators=[contracts.models.validators.validate_regulator_code],
                        verbose_name="codice offerta",
                    ),
                ),
                ("for_households", models.BooleanField(default=False, verbose_name="households")),
                ("for_condominiums", models.BooleanField(default=False, verbose_name="condominiums")),
                ("for_businesses", models.BooleanField(default=False, verbose_name="businesses")),
                ("for_public_bodies", models.BooleanField(default=False, verbose_name="public bodies")),
                (
                    "voltage",
                    models.CharField(
                        blank=True,
                        choices=[("BT", "Low voltage"), ("MT", "Medium voltage")],
                        help_text="Empty means any.",
                        max_length=2,
                        verbose_name="voltage",
                    ),
                ),
                ("valid_from", models.DateField(verbose_name="can be signed from")),
                ("valid_until", models.DateField(blank=True, null=True, verbose_name="can be signed until")),
                (
                    "frequency",
                    models.CharField(
                        choices=[
                            ("usual", "Every two months up to 16,5 kW; monthly above that, and for gas"),
                            ("monthly", "Every month"),
                            ("two_monthly", "Every two months"),
                            (
                                "summer_pairs",
                                "Monthly, with one bill for May and June and one for July and August",
                            ),
                        ],
                        default="usual",
                        max_length=12,
                        verbose_name="bills",
                    ),
                ),
                ("by_direct_debit", models.BooleanField(default=True, verbose_name="direct debit")),
                ("by_card", models.BooleanField(default=True, verbose_name="payment card")),
                ("by_transfer", models.BooleanField(default=True, verbose_name="bank transfer")),
                (
                    "renewal_notice_months",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Only if it promises more than the rules: 3 months for small customers, 1 for others.",
                        null=True,
                        verbose_name="months of notice before a renewal",
                    ),
                ),
                ("stored_prices", models.JSONField(default=dict, editable=False, verbose_name="prices")),
                ("published_on", models.DateField(editable=False, null=True, verbose_name="published on")),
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
                (
                    "terms",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="contracts.generalterms",
                        verbose_name="general terms",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical offer",
                "verbose_name_plural": "historical offers",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalSeller",
            fields=[
                ("street", models.CharField(max_length=200, verbose_name="street and number")),
                (
                    "postcode",
                    models.CharField(
                        max_length=5,
                        validators=[contracts.models.validators.validate_postcode],
                        verbose_name="postcode",
                    ),
                ),
                ("city", models.CharField(max_length=100, verbose_name="town")),
                (
                    "province",
                    models.CharField(
                        max_length=2,
                        validators=[contracts.models.validators.validate_province],
                        verbose_name="province",
                    ),
                ),
                ("id", models.PositiveSmallIntegerField(db_index=True, default=1, editable=False)),
                ("name", models.CharField(max_length=200, verbose_name="company name")),
                (
                    "vat_number",
                    models.CharField(
                        max_length=11,
                        validators=[contracts.models.validators.validate_vat_number],
                        verbose_name="partita IVA",
                    ),
                ),
                ("phone", models.CharField(max_length=30, verbose_name="customer service phone")),
                (
                    "email",
                    models.EmailField(
                        help_text="Where customers report a payment.", max_length=254, verbose_name="e-mail"
                    ),
                ),
                ("pec", models.EmailField(max_length=254, verbose_name="PEC")),
                ("website", models.CharField(blank=True, max_length=200, verbose_name="website")),
                (
                    "iban",
                    models.CharField(
                        help_text="The account that letters ask to pay into.",
                        max_length=42,
                        validators=[contracts.models.validators.validate_iban],
                        verbose_name="IBAN",
                    ),
                ),
                (
                    "interruption_cost",
                    common.models.fields.MoneyField(
                        blank=True,
                        help_text="Quoted in the notice of interruption, unless the distributor has an estimate of its own.",
                        null=True,
                        verbose_name="estimated cost of an interruption",
                    ),
                ),
                (
                    "postage",
                    common.models.fields.MoneyField(
                        blank=True,
                        help_text="Before VAT. Charged under the general terms that say so.",
                        null=True,
                        verbose_name="postage of a registered letter",
                    ),
                ),
                (
                    "creditor_id",
                    models.CharField(
                        blank=True,
                        max_length=35,
                        validators=[contracts.models.validators.validate_creditor_id],
                        verbose_name="SEPA creditor identifier",
                    ),
                ),
                (
                    "cuc",
                    models.CharField(
                        blank=True,
                        help_text="Your bank gives it, for CBI files.",
                        max_length=8,
                        verbose_name="CUC code",
                    ),
                ),
                (
                    "checks_statements",
                    models.BooleanField(
                        default=True,
                        help_text="Once a statement has been imported, no request leaves if the latest is over 5 working days old.",
                        verbose_name="requests wait for a recent bank statement",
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
                "verbose_name": "historical seller",
                "verbose_name_plural": "historical seller",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalSupplyPoint",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                ("street", models.CharField(max_length=200, verbose_name="street and number")),
                (
                    "postcode",
                    models.CharField(
                        max_length=5,
                        validators=[contracts.models.validators.validate_postcode],
                        verbose_name="postcode",
                    ),
                ),
                ("city", models.CharField(max_length=100, verbose_name="town")),
                (
                    "province",
                    models.CharField(
                        max_length=2,
                        validators=[contracts.models.validators.validate_province],
                        verbose_name="province",
                    ),
                ),
                (
                    "code",
                    models.CharField(
                        db_index=True,
                        max_length=15,
                        validators=[contracts.models.validators.validate_point_code],
                        verbose_name="POD or PDR",
                    ),
                ),
                (
                    "commodity",
                    models.CharField(
                        choices=[("electricity", "Electricity"), ("gas", "Gas")],
                        editable=False,
                        max_length=11,
                        verbose_name="service",
                    ),
                ),
                ("meter", models.CharField(blank=True, max_length=30, verbose_name="meter serial number")),
                (
                    "meter_accessible",
                    models.BooleanField(default=True, verbose_name="the meter is accessible"),
                ),
                (
                    "disconnectable",
                    models.BooleanField(
                        default=True,
                        help_text="If not, it is never reduced, suspended or interrupted.",
                        verbose_name="can be disconnected",
                    ),
                ),
                (
                    "protection",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("life_support", "Life support"),
                            ("public_service", "Public service"),
                            ("emergency_plan", "Grid emergency plan"),
                        ],
                        max_length=14,
                        verbose_name="why it can't",
                    ),
                ),
                (
                    "cadastral_data",
                    models.CharField(
                        blank=True,
                        help_text="Town code, sheet, parcel and unit.",
                        max_length=200,
                        verbose_name="cadastral data",
                    ),
                ),
                (
                    "voltage",
                    models.CharField(
                        blank=True,
                        choices=[("BT", "Low voltage"), ("MT", "Medium voltage")],
                        max_length=2,
                        verbose_name="voltage",
                    ),
                ),
                (
                    "power_kw",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        max_digits=9,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.001"))],
                        verbose_name="committed power (kW)",
                    ),
                ),
                (
                    "available_power_kw",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        help_text="Empty means the committed power, plus a tenth up to 30 kW.",
                        max_digits=9,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.001"))],
                        verbose_name="available power (kW)",
                    ),
                ),
                (
                    "reducible",
                    models.BooleanField(
                        default=False,
                        help_text="Low voltage only. The request then waits 25 days instead of 40.",
                        verbose_name="the meter can reduce power",
                    ),
                ),
                ("is_public_lighting", models.BooleanField(default=False, verbose_name="public lighting")),
                (
                    "bands",
                    models.CharField(
                        blank=True,
                        choices=[("single", "Single rate"), ("bands", "By band"), ("hourly", "Hourly")],
                        max_length=6,
                        verbose_name="band treatment",
                    ),
                ),
                (
                    "meter_class",
                    models.CharField(
                        blank=True, help_text="For example, G4.", max_length=6, verbose_name="meter class"
                    ),
                ),
                (
                    "volume_coefficient",
                    models.DecimalField(
                        blank=True,
                        decimal_places=6,
                        max_digits=9,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.001"))],
                        verbose_name="coefficient C",
                    ),
                ),
                (
                    "calorific_value",
                    models.DecimalField(
                        blank=True,
                        decimal_places=6,
                        max_digits=9,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.001"))],
                        verbose_name="PCS (GJ/Smc)",
                    ),
                ),
                ("tariff_area", models.CharField(blank=True, max_length=40, verbose_name="tariff area")),
                (
                    "use_category",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("C1", "C1"),
                            ("C2", "C2"),
                            ("C3", "C3"),
                            ("C4", "C4"),
                            ("C5", "C5"),
                            ("T1", "T1"),
                            ("T2", "T2"),
                        ],
                        max_length=2,
                        verbose_name="use category",
                    ),
                ),
                (
                    "withdrawal_class",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        choices=[
                            (1, "1: seven days a week"),
                            (2, "2: six days a week"),
                            (3, "3: five days a week"),
                        ],
                        null=True,
                        verbose_name="withdrawal class",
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
                "verbose_name": "historical supply point",
                "verbose_name_plural": "historical supply points",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalTaxDeclaration",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("reduced_vat", "Reduced VAT"),
                            ("reduced_excise", "Reduced excise"),
                            ("self_paid_excise", "Excise paid by the customer"),
                            ("mixed_use", "Mixed use"),
                            ("letter_of_intent", "Exporter's letter of intent"),
                        ],
                        max_length=16,
                        verbose_name="kind",
                    ),
                ),
                ("starts_on", models.DateField(verbose_name="valid from")),
                ("ends_on", models.DateField(blank=True, null=True, verbose_name="valid until")),
                (
                    "share",
                    models.PositiveSmallIntegerField(
                        default=100,
                        help_text="The percentage of consumption that it covers.",
                        verbose_name="share of use",
                    ),
                ),
                (
                    "protocol",
                    models.CharField(
                        blank=True,
                        help_text="For a letter of intent: on the Agenzia's receipt. Each electronic invoice quotes it.",
                        max_length=24,
                        validators=[contracts.models.validators.validate_intent_protocol],
                        verbose_name="protocol number",
                    ),
                ),
                ("filed_on", models.DateField(blank=True, null=True, verbose_name="date of that receipt")),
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
                    "document",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="common.document",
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
                "verbose_name": "historical tax declaration",
                "verbose_name_plural": "historical tax declarations",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="IndexDay",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "series",
                    models.CharField(
                        choices=[("PUN", "PUN"), ("PSV", "PSV"), ("PSV weekend", "PSV weekend")],
                        max_length=12,
                    ),
                ),
                ("day", models.DateField()),
                ("packed", models.TextField()),
                ("origin", models.CharField(max_length=200)),
                ("is_invented", models.BooleanField(default=False)),
            ],
            options={
                "default_permissions": (),
                "constraints": [models.UniqueConstraint(fields=("series", "day"), name="one_index_day")],
            },
        ),
        migrations.CreateModel(
            name="IndexValue",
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
                            ("PUN", "PUN"),
                            ("GO", "GO"),
                            ("PE", "PE"),
                            ("PSV", "PSV"),
                            ("CMEM", "CMEM"),
                        ],
                        max_length=10,
                        verbose_name="index",
                    ),
                ),
                ("month", models.DateField(verbose_name="month")),
                (
                    "band",
                    models.CharField(
                        choices=[("F0", "F0"), ("F1", "F1"), ("F2", "F2"), ("F3", "F3")],
                        max_length=2,
                        verbose_name="band",
                    ),
                ),
                ("is_forward", models.BooleanField(default=False, verbose_name="forward")),
                ("value", models.DecimalField(decimal_places=7, max_digits=10, verbose_name="value")),
                ("origin", models.CharField(max_length=200, verbose_name="origin")),
                ("is_invented", models.BooleanField(default=False, verbose_name="invented")),
            ],
            options={
                "verbose_name": "index value",
                "verbose_name_plural": "market indices",
                "default_permissions": ("view", "add"),
                "constraints": [
                    models.UniqueConstraint(
                        fields=("index", "month", "band", "is_forward"), name="one_index_value"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("month__day", 1)), name="index_month_starts_on_the_first"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("index", "PUN"), ("band", "F0"), _connector="OR"),
                        name="only_pun_has_bands",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Offer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "code",
                    models.CharField(
                        help_text="What the “offerta” column of an import says.",
                        max_length=40,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Z0-9][A-Z0-9-]*\\Z", "Use capital letters, digits and hyphens."
                            )
                        ],
                        verbose_name="code",
                    ),
                ),
                (
                    "version",
                    models.PositiveSmallIntegerField(default=1, editable=False, verbose_name="version"),
                ),
                ("name", models.CharField(max_length=100, verbose_name="name")),
                (
                    "commodity",
                    models.CharField(
                        choices=[("electricity", "Electricity"), ("gas", "Gas")],
                        max_length=11,
                        verbose_name="service",
                    ),
                ),
                (
                    "regulator_code",
                    models.CharField(
                        blank=True,
                        help_text="Its 32 characters in the Portale Offerte. It is needed to publish.",
                        max_length=32,
                        validators=[contracts.models.validators.validate_regulator_code],
                        verbose_name="codice offerta",
                    ),
                ),
                ("for_households", models.BooleanField(default=False, verbose_name="households")),
                ("for_condominiums", models.BooleanField(default=False, verbose_name="condominiums")),
                ("for_businesses", models.BooleanField(default=False, verbose_name="businesses")),
                ("for_public_bodies", models.BooleanField(default=False, verbose_name="public bodies")),
                (
                    "voltage",
                    models.CharField(
                        blank=True,
                        choices=[("BT", "Low voltage"), ("MT", "Medium voltage")],
                        help_text="Empty means any.",
                        max_length=2,
                        verbose_name="voltage",
                    ),
                ),
                ("valid_from", models.DateField(verbose_name="can be signed from")),
                ("valid_until", models.DateField(blank=True, null=True, verbose_name="can be signed until")),
                (
                    "frequency",
                    models.CharField(
                        choices=[
                            ("usual", "Every two months up to 16,5 kW; monthly above that, and for gas"),
                            ("monthly", "Every month"),
                            ("two_monthly", "Every two months"),
                            (
                                "summer_pairs",
                                "Monthly, with one bill for May and June and one for July and August",
                            ),
                        ],
                        default="usual",
                        max_length=12,
                        verbose_name="bills",
                    ),
                ),
                ("by_direct_debit", models.BooleanField(default=True, verbose_name="direct debit")),
                ("by_card", models.BooleanField(default=True, verbose_name="payment card")),
                ("by_transfer", models.BooleanField(default=True, verbose_name="bank transfer")),
                (
                    "renewal_notice_months",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Only if it promises more than the rules: 3 months for small customers, 1 for others.",
                        null=True,
                        verbose_name="months of notice before a renewal",
                    ),
                ),
                ("stored_prices", models.JSONField(default=dict, editable=False, verbose_name="prices")),
                ("published_on", models.DateField(editable=False, null=True, verbose_name="published on")),
                (
                    "terms",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        to="contracts.generalterms",
                        verbose_name="general terms",
                    ),
                ),
            ],
            options={
                "verbose_name": "offer",
                "verbose_name_plural": "offers",
                "ordering": ["code", "-version"],
                "default_permissions": ("view", "add", "change"),
            },
        ),
        migrations.CreateModel(
            name="HistoricalRenewal",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                ("code", models.CharField(db_index=True, max_length=40, verbose_name="code")),
                ("decided_on", models.DateField()),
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
                (
                    "into",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="contracts.offer",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical renewal",
                "verbose_name_plural": "historical renewals",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.AddField(
            model_name="contract",
            name="offer",
            field=models.ForeignKey(
                blank=True,
                help_text="Empty if billed elsewhere.",
                limit_choices_to={"published_on__isnull": False},
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="contracts",
                to="contracts.offer",
                verbose_name="offer",
            ),
        ),
        migrations.CreateModel(
            name="Pack",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "parts",
                    models.JSONField(
                        help_text="Frozen pages and ids of documents, until they become the PDF."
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
                    "signed_copy",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="contracts.customerfile",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="PriceCampaign",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.CharField(max_length=20, unique=True, verbose_name="number")),
                ("wanted_on", models.DateField(null=True)),
                ("reason", models.TextField()),
                (
                    "to_write",
                    models.JSONField(default=list, help_text="The contracts that have no letter yet."),
                ),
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
                    "new_offer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.offer"
                    ),
                ),
                (
                    "old_offer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.offer"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="PriceChange",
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
                    "kind",
                    models.CharField(
                        choices=[
                            ("written", "Rise written in the offer"),
                            ("renewal", "Renewal with new prices"),
                            ("unilateral", "Unilateral change"),
                            ("move", "Change of offer on request"),
                        ],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                (
                    "state",
                    django_fsm.FSMField(
                        choices=[
                            ("waiting", "Notice to send"),
                            ("announced", "Announced"),
                            ("applied", "In force"),
                            ("withdrawn", "Withdrawn"),
                            ("lapsed", "Lapsed"),
                        ],
                        default="waiting",
                        max_length=50,
                        protected=True,
                        verbose_name="state",
                    ),
                ),
                ("old_since", models.DateField(help_text="The day from which the old offer's months count.")),
                ("old_options", models.JSONField(default=list)),
                ("new_options", models.JSONField(default=list)),
                ("reason", models.TextField(blank=True, verbose_name="reason")),
                (
                    "due_on",
                    models.DateField(
                        help_text="The day it was meant for, before any late letter put it off."
                    ),
                ),
                ("effective_on", models.DateField(verbose_name="new prices from")),
                ("is_small", models.BooleanField(verbose_name="small customer")),
                ("promised_months", models.PositiveSmallIntegerField(default=0)),
                ("send_by", models.DateField(null=True, verbose_name="notice to leave by")),
                ("sent_on", models.DateField(null=True, verbose_name="sent on")),
                ("in_time", models.BooleanField(null=True, verbose_name="notice in time")),
                (
                    "indemnity",
                    common.models.fields.MoneyField(default=Decimal("0.00"), verbose_name="indemnity"),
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
                    "campaign",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="changes",
                        to="contracts.pricecampaign",
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="price_changes",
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
                (
                    "letter",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="price_change",
                        to="contracts.careletter",
                    ),
                ),
                (
                    "new_offer",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="contracts.offer",
                    ),
                ),
                (
                    "old_offer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="contracts.offer",
                        verbose_name="offer",
                    ),
                ),
            ],
            options={
                "verbose_name": "price change",
                "verbose_name_plural": "price changes",
                "default_permissions": ("view", "add", "change", "export"),
            },
            bases=(django_fsm.FSMModelMixin, models.Model),
        ),
        migrations.CreateModel(
            name="Renewal",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(max_length=40, unique=True, verbose_name="code")),
                ("decided_on", models.DateField()),
                (
                    "into",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="contracts.offer",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Seller",
            fields=[
                ("street", models.CharField(max_length=200, verbose_name="street and number")),
                (
                    "postcode",
                    models.CharField(
                        max_length=5,
                        validators=[contracts.models.validators.validate_postcode],
                        verbose_name="postcode",
                    ),
                ),
                ("city", models.CharField(max_length=100, verbose_name="town")),
                (
                    "province",
                    models.CharField(
                        max_length=2,
                        validators=[contracts.models.validators.validate_province],
                        verbose_name="province",
                    ),
                ),
                (
                    "id",
                    models.PositiveSmallIntegerField(
                        default=1, editable=False, primary_key=True, serialize=False
                    ),
                ),
                ("name", models.CharField(max_length=200, verbose_name="company name")),
                (
                    "vat_number",
                    models.CharField(
                        max_length=11,
                        validators=[contracts.models.validators.validate_vat_number],
                        verbose_name="partita IVA",
                    ),
                ),
                ("phone", models.CharField(max_length=30, verbose_name="customer service phone")),
                (
                    "email",
                    models.EmailField(
                        help_text="Where customers report a payment.", max_length=254, verbose_name="e-mail"
                    ),
                ),
                ("pec", models.EmailField(max_length=254, verbose_name="PEC")),
                ("website", models.CharField(blank=True, max_length=200, verbose_name="website")),
                (
                    "iban",
                    models.CharField(
                        help_text="The account that letters ask to pay into.",
                        max_length=42,
                        validators=[contracts.models.validators.validate_iban],
                        verbose_name="IBAN",
                    ),
                ),
                (
                    "interruption_cost",
                    common.models.fields.MoneyField(
                        blank=True,
                        help_text="Quoted in the notice of interruption, unless the distributor has an estimate of its own.",
                        null=True,
                        verbose_name="estimated cost of an interruption",
                    ),
                ),
                (
                    "postage",
                    common.models.fields.MoneyField(
                        blank=True,
                        help_text="Before VAT. Charged under the general terms that say so.",
                        null=True,
                        verbose_name="postage of a registered letter",
                    ),
                ),
                (
                    "creditor_id",
                    models.CharField(
                        blank=True,
                        max_length=35,
                        validators=[contracts.models.validators.validate_creditor_id],
                        verbose_name="SEPA creditor identifier",
                    ),
                ),
                (
                    "cuc",
                    models.CharField(
                        blank=True,
                        help_text="Your bank gives it, for CBI files.",
                        max_length=8,
                        verbose_name="CUC code",
                    ),
                ),
                (
                    "checks_statements",
                    models.BooleanField(
                        default=True,
                        help_text="Once a statement has been imported, no request leaves if the latest is over 5 working days old.",
                        verbose_name="requests wait for a recent bank statement",
                    ),
                ),
            ],
            options={
                "verbose_name": "seller",
                "verbose_name_plural": "seller",
                "default_permissions": ("view", "add", "change"),
                "constraints": [models.CheckConstraint(condition=models.Q(("id", 1)), name="one_seller")],
            },
        ),
        migrations.CreateModel(
            name="ServiceRequest",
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
                    "kind",
                    models.CharField(
                        choices=[
                            ("meter_check", "Meter check"),
                            ("power_change", "Change of power"),
                            ("disconnection", "Disconnection"),
                            ("fraud_suspension", "Suspension for fraud or danger"),
                            ("reactivation", "Reactivation"),
                        ],
                        max_length=16,
                        verbose_name="kind",
                    ),
                ),
                (
                    "state",
                    django_fsm.FSMField(
                        choices=[
                            ("received", "To send"),
                            ("sent", "Sent"),
                            ("done", "Done"),
                            ("not_feasible", "Not feasible"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        default="received",
                        max_length=50,
                        protected=True,
                        verbose_name="state",
                    ),
                ),
                ("wanted_on", models.DateField(blank=True, null=True, verbose_name="day asked for")),
                (
                    "power_kw",
                    models.DecimalField(
                        decimal_places=3, max_digits=9, null=True, verbose_name="power asked for (kW)"
                    ),
                ),
                (
                    "note",
                    models.CharField(blank=True, max_length=300, verbose_name="note for the distributor"),
                ),
                ("fee", common.models.fields.MoneyField(default=Decimal("0.00"), verbose_name="our fee")),
                ("sent_on", models.DateField(null=True, verbose_name="sent on")),
                ("done_on", models.DateField(null=True, verbose_name="day of the work")),
                (
                    "finding",
                    models.CharField(
                        blank=True,
                        choices=[("sound", "The meter is sound"), ("faulty", "The meter is faulty")],
                        max_length=6,
                        verbose_name="outcome of the check",
                    ),
                ),
                (
                    "distributor_cost",
                    common.models.fields.MoneyField(
                        default=Decimal("0.00"), verbose_name="distributor's charge"
                    ),
                ),
                ("outcome_note", models.CharField(blank=True, max_length=300, verbose_name="reason")),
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
                        related_name="service_requests",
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
                (
                    "file",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="common.document",
                    ),
                ),
                (
                    "revocation_file",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="common.document",
                    ),
                ),
            ],
            options={
                "verbose_name": "service request",
                "verbose_name_plural": "service requests",
                "default_permissions": ("view", "add", "change"),
            },
            bases=(django_fsm.FSMModelMixin, models.Model),
        ),
        migrations.AddField(
            model_name="ending",
            name="request",
            field=models.ForeignKey(
                help_text="The latest.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="contracts.servicerequest",
            ),
        ),
        migrations.CreateModel(
            name="SupplyPoint",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("street", models.CharField(max_length=200, verbose_name="street and number")),
                (
                    "postcode",
                    models.CharField(
                        max_length=5,
                        validators=[contracts.models.validators.validate_postcode],
                        verbose_name="postcode",
                    ),
                ),
                ("city", models.CharField(max_length=100, verbose_name="town")),
                (
                    "province",
                    models.CharField(
                        max_length=2,
                        validators=[contracts.models.validators.validate_province],
                        verbose_name="province",
                    ),
                ),
                ("search_text", models.TextField(default="", editable=False)),
                (
                    "code",
                    models.CharField(
                        max_length=15,
                        unique=True,
                        validators=[contracts.models.validators.validate_point_code],
                        verbose_name="POD or PDR",
                    ),
                ),
                (
                    "commodity",
                    models.CharField(
                        choices=[("electricity", "Electricity"), ("gas", "Gas")],
                        editable=False,
                        max_length=11,
                        verbose_name="service",
                    ),
                ),
                ("meter", models.CharField(blank=True, max_length=30, verbose_name="meter serial number")),
                (
                    "meter_accessible",
                    models.BooleanField(default=True, verbose_name="the meter is accessible"),
                ),
                (
                    "disconnectable",
                    models.BooleanField(
                        default=True,
                        help_text="If not, it is never reduced, suspended or interrupted.",
                        verbose_name="can be disconnected",
                    ),
                ),
                (
                    "protection",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("life_support", "Life support"),
                            ("public_service", "Public service"),
                            ("emergency_plan", "Grid emergency plan"),
                        ],
                        max_length=14,
                        verbose_name="why it can't",
                    ),
                ),
                (
                    "cadastral_data",
                    models.CharField(
                        blank=True,
                        help_text="Town code, sheet, parcel and unit.",
                        max_length=200,
                        verbose_name="cadastral data",
                    ),
                ),
                (
                    "voltage",
                    models.CharField(
                        blank=True,
                        choices=[("BT", "Low voltage"), ("MT", "Medium voltage")],
                        max_length=2,
                        verbose_name="voltage",
                    ),
                ),
                (
                    "power_kw",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        max_digits=9,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.001"))],
                        verbose_name="committed power (kW)",
                    ),
                ),
                (
                    "available_power_kw",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        help_text="Empty means the committed power, plus a tenth up to 30 kW.",
                        max_digits=9,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.001"))],
                        verbose_name="available power (kW)",
                    ),
                ),
                (
                    "reducible",
                    models.BooleanField(
                        default=False,
                        help_text="Low voltage only. The request then waits 25 days instead of 40.",
                        verbose_name="the meter can reduce power",
                    ),
                ),
                ("is_public_lighting", models.BooleanField(default=False, verbose_name="public lighting")),
                (
                    "bands",
                    models.CharField(
                        blank=True,
                        choices=[("single", "Single rate"), ("bands", "By band"), ("hourly", "Hourly")],
                        max_length=6,
                        verbose_name="band treatment",
                    ),
                ),
                (
                    "meter_class",
                    models.CharField(
                        blank=True, help_text="For example, G4.", max_length=6, verbose_name="meter class"
                    ),
                ),
                (
                    "volume_coefficient",
                    models.DecimalField(
                        blank=True,
                        decimal_places=6,
                        max_digits=9,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.001"))],
                        verbose_name="coefficient C",
                    ),
                ),
                (
                    "calorific_value",
                    models.DecimalField(
                        blank=True,
                        decimal_places=6,
                        max_digits=9,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.001"))],
                        verbose_name="PCS (GJ/Smc)",
                    ),
                ),
                ("tariff_area", models.CharField(blank=True, max_length=40, verbose_name="tariff area")),
                (
                    "use_category",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("C1", "C1"),
                            ("C2", "C2"),
                            ("C3", "C3"),
                            ("C4", "C4"),
                            ("C5", "C5"),
                            ("T1", "T1"),
                            ("T2", "T2"),
                        ],
                        max_length=2,
                        verbose_name="use category",
                    ),
                ),
                (
                    "withdrawal_class",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        choices=[
                            (1, "1: seven days a week"),
                            (2, "2: six days a week"),
                            (3, "3: five days a week"),
                        ],
                        null=True,
                        verbose_name="withdrawal class",
                    ),
                ),
                (
                    "distributor",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        to="contracts.distributor",
                        verbose_name="distributor",
                    ),
                ),
            ],
            options={
                "verbose_name": "supply point",
                "verbose_name_plural": "supply points",
                "ordering": ["code"],
                "default_permissions": ("view", "add", "change"),
            },
        ),
        migrations.CreateModel(
            name="PowerChange",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("effective_on", models.DateField()),
                ("old_power_kw", models.DecimalField(decimal_places=3, max_digits=9)),
                ("old_available_kw", models.DecimalField(decimal_places=3, max_digits=9)),
                ("new_power_kw", models.DecimalField(decimal_places=3, max_digits=9)),
                ("new_available_kw", models.DecimalField(decimal_places=3, max_digits=9)),
                (
                    "request",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="power_change",
                        to="contracts.servicerequest",
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="power_changes",
                        to="contracts.supplypoint",
                    ),
                ),
            ],
            options={
                "ordering": ["effective_on"],
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="HistoricalContract",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                ("options", models.JSONField(blank=True, default=list, verbose_name="options")),
                (
                    "billed_from",
                    models.DateField(
                        blank=True,
                        help_text="Empty means the first day of supply, or the first billing run's period if that is later.",
                        null=True,
                        verbose_name="billed here from",
                    ),
                ),
                (
                    "pays_tv_licence",
                    models.BooleanField(default=False, verbose_name="pays the TV licence on this bill"),
                ),
                ("starts_on", models.DateField(verbose_name="first day of supply")),
                (
                    "ends_on",
                    models.DateField(
                        blank=True,
                        help_text="A customer who has left still gets notices, but no request goes to the distributor.",
                        null=True,
                        verbose_name="last day of supply",
                    ),
                ),
                (
                    "resident",
                    models.BooleanField(blank=True, null=True, verbose_name="resident at the address"),
                ),
                (
                    "yearly_use",
                    models.PositiveIntegerField(
                        blank=True, null=True, verbose_name="yearly use (kWh or Smc)"
                    ),
                ),
                (
                    "deposit",
                    common.models.fields.MoneyField(
                        default=Decimal("0.00"),
                        help_text="A debt no larger than this can't lead to a request.",
                        verbose_name="deposit held",
                    ),
                ),
                (
                    "guarantee",
                    common.models.fields.MoneyField(
                        default=Decimal("0.00"),
                        help_text="It counts like a deposit while it lasts.",
                        verbose_name="bank guarantee",
                    ),
                ),
                (
                    "guarantee_ends_on",
                    models.DateField(blank=True, null=True, verbose_name="guarantee valid until"),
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
                (
                    "terms",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="contracts.generalterms",
                        verbose_name="general terms",
                    ),
                ),
                (
                    "offer",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        help_text="Empty if billed elsewhere.",
                        limit_choices_to={"published_on__isnull": False},
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="contracts.offer",
                        verbose_name="offer",
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="contracts.supplypoint",
                        verbose_name="supply point",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical contract",
                "verbose_name_plural": "historical contracts",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.AddField(
            model_name="contract",
            name="point",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="contracts",
                to="contracts.supplypoint",
                verbose_name="supply point",
            ),
        ),
        migrations.CreateModel(
            name="Application",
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
                    "state",
                    django_fsm.FSMField(
                        choices=[
                            ("cooling_off", "Cooling-off"),
                            ("checking", "Being checked"),
                            ("confirmed", "Confirmed"),
                            ("active", "Activated"),
                            ("withdrawn", "Withdrawn"),
                            ("revoked", "Revoked"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="cooling_off",
                        max_length=50,
                        protected=True,
                        verbose_name="state",
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("switch", "Switch"),
                            ("subentro", "Subentro"),
                            ("connection", "New connection"),
                        ],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("options", models.JSONField(blank=True, default=list)),
                ("yearly_use", models.PositiveIntegerField(verbose_name="yearly use (kWh or Smc)")),
                ("resident", models.BooleanField(blank=True, null=True)),
                ("pays_tv_licence", models.BooleanField(default=False)),
                (
                    "title",
                    models.CharField(
                        choices=[
                            ("ownership", "Ownership"),
                            ("lease", "Lease"),
                            ("usufruct", "Usufruct"),
                            ("other", "Another title"),
                        ],
                        max_length=9,
                    ),
                ),
                ("previous_seller", models.CharField(blank=True, max_length=200)),
                (
                    "channel",
                    models.CharField(
                        choices=[
                            ("distance", "At a distance: by phone or online"),
                            ("off_premises", "Away from our offices"),
                            ("unsolicited", "After an unsolicited visit"),
                            ("office", "In our offices"),
                        ],
                        max_length=12,
                    ),
                ),
                ("signed_on", models.DateField(verbose_name="signed on")),
                (
                    "payment",
                    models.CharField(
                        choices=[
                            ("direct_debit", "Direct debit"),
                            ("card", "Payment card"),
                            ("transfer", "Bank transfer"),
                        ],
                        max_length=12,
                    ),
                ),
                (
                    "mandate_reference",
                    models.CharField(blank=True, help_text="Only of a new mandate.", max_length=35),
                ),
                ("iban", models.CharField(blank=True, max_length=42)),
                ("holder", models.CharField(blank=True, max_length=200)),
                ("fee", common.models.fields.MoneyField(default=Decimal("0.00"))),
                (
                    "security",
                    common.models.fields.MoneyField(
                        default=Decimal("0.00"), help_text="The deposit or guarantee announced at signing."
                    ),
                ),
                ("security_reason", models.TextField(blank=True)),
                (
                    "security_due_on",
                    models.DateField(help_text="Only if it is owed before supply starts.", null=True),
                ),
                ("cooling_off_ends_on", models.DateField(null=True)),
                (
                    "early_start_on",
                    models.DateField(help_text="When the customer asked not to wait.", null=True),
                ),
                ("start_by", models.DateField(null=True)),
                ("starts_on", models.DateField(null=True, verbose_name="first day of supply")),
                ("distributor_cost", common.models.fields.MoneyField(default=Decimal("0.00"))),
                (
                    "opening",
                    models.JSONField(default=dict, help_text="The meter's dials, until supply starts."),
                ),
                (
                    "due_on",
                    models.DateField(
                        help_text="Of whatever we must do next.", null=True, verbose_name="deadline"
                    ),
                ),
                ("obstacle", models.TextField(blank=True, help_text="Why the daily run could not go on.")),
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
                    "answer",
                    models.ForeignKey(
                        help_text="It confirms, or it revokes.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="contracts.careletter",
                    ),
                ),
                (
                    "contract",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="application",
                        to="contracts.contract",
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
                    "offer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="contracts.offer",
                        verbose_name="offer",
                    ),
                ),
                (
                    "pack",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="applications",
                        to="contracts.pack",
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="applications",
                        to="contracts.supplypoint",
                        verbose_name="supply point",
                    ),
                ),
            ],
            options={
                "verbose_name": "new contract",
                "verbose_name_plural": "new contracts",
                "default_permissions": ("view", "add", "change"),
            },
            bases=(django_fsm.FSMModelMixin, models.Model),
        ),
        migrations.CreateModel(
            name="TaxDeclaration",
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
                            ("reduced_vat", "Reduced VAT"),
                            ("reduced_excise", "Reduced excise"),
                            ("self_paid_excise", "Excise paid by the customer"),
                            ("mixed_use", "Mixed use"),
                            ("letter_of_intent", "Exporter's letter of intent"),
                        ],
                        max_length=16,
                        verbose_name="kind",
                    ),
                ),
                ("starts_on", models.DateField(verbose_name="valid from")),
                ("ends_on", models.DateField(blank=True, null=True, verbose_name="valid until")),
                (
                    "share",
                    models.PositiveSmallIntegerField(
                        default=100,
                        help_text="The percentage of consumption that it covers.",
                        verbose_name="share of use",
                    ),
                ),
                (
                    "protocol",
                    models.CharField(
                        blank=True,
                        help_text="For a letter of intent: on the Agenzia's receipt. Each electronic invoice quotes it.",
                        max_length=24,
                        validators=[contracts.models.validators.validate_intent_protocol],
                        verbose_name="protocol number",
                    ),
                ),
                ("filed_on", models.DateField(blank=True, null=True, verbose_name="date of that receipt")),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="tax_declarations",
                        to="contracts.contract",
                        verbose_name="contract",
                    ),
                ),
                (
                    "document",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="common.document",
                    ),
                ),
            ],
            options={
                "verbose_name": "tax declaration",
                "verbose_name_plural": "tax declarations",
                "default_permissions": ("view", "add", "change"),
            },
        ),
        migrations.CreateModel(
            name="Voltura",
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
                    "state",
                    django_fsm.FSMField(
                        choices=[
                            ("received", "To answer"),
                            ("documents_missing", "Documents missing"),
                            ("accepted", "Accepted"),
                            ("carried_out", "Carried out"),
                            ("refused", "Refused"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        default="received",
                        max_length=50,
                        protected=True,
                        verbose_name="state",
                    ),
                ),
                ("signed_on", models.DateField(verbose_name="signed on")),
                ("wanted_on", models.DateField()),
                (
                    "title",
                    models.CharField(
                        choices=[
                            ("ownership", "Ownership"),
                            ("usufruct", "Usufruct"),
                            ("lease", "Lease"),
                            ("other", "Another title"),
                        ],
                        max_length=9,
                    ),
                ),
                ("title_details", models.CharField(blank=True, max_length=200)),
                ("occupied_on", models.DateField()),
                (
                    "has_no_tie",
                    models.BooleanField(
                        default=False, help_text="The statement of having no tie to the old debt."
                    ),
                ),
                ("read_on", models.DateField(blank=True, null=True)),
                ("f0", models.DecimalField(blank=True, decimal_places=3, max_digits=13, null=True)),
                ("f1", models.DecimalField(blank=True, decimal_places=3, max_digits=13, null=True)),
                ("f2", models.DecimalField(blank=True, decimal_places=3, max_digits=13, null=True)),
                ("f3", models.DecimalField(blank=True, decimal_places=3, max_digits=13, null=True)),
                ("yearly_use", models.PositiveIntegerField(blank=True, null=True)),
                ("resident", models.BooleanField(default=False)),
                ("pays_tv_licence", models.BooleanField(default=False)),
                ("use_category", models.CharField(blank=True, max_length=2)),
                (
                    "withdrawal_class",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        choices=[
                            (1, "1: seven days a week"),
                            (2, "2: six days a week"),
                            (3, "3: five days a week"),
                        ],
                        null=True,
                    ),
                ),
                ("iban", models.CharField(blank=True, max_length=42)),
                ("account_holder", models.CharField(blank=True, max_length=200)),
                ("pays_by_card", models.BooleanField(default=False)),
                ("effective_on", models.DateField(verbose_name="effective date")),
                (
                    "basis",
                    models.CharField(
                        choices=[
                            ("asked", "asked"),
                            ("no_tie", "no_tie"),
                            ("occupation", "occupation"),
                            ("old_start", "old_start"),
                            ("change_of_seller", "change_of_seller"),
                        ],
                        max_length=16,
                    ),
                ),
                ("arrears", common.models.fields.MoneyField(default=Decimal("0.00"))),
                ("fee", common.models.fields.MoneyField(default=Decimal("0.00"))),
                ("distributor_cost", common.models.fields.MoneyField(default=Decimal("0.00"))),
                ("answer_by", models.DateField(verbose_name="answer by")),
                (
                    "reason",
                    models.TextField(blank=True, help_text="What is missing, or why it came to nothing."),
                ),
                ("carried_out_on", models.DateField(null=True)),
                (
                    "awaits_bill",
                    models.BooleanField(default=False, help_text="Our closing bill is still to be issued."),
                ),
                (
                    "awaits_elsewhere",
                    models.BooleanField(default=False, help_text="Another system has accounts to close."),
                ),
                (
                    "answer",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="contracts.careletter",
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
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="voltura_in",
                        to="contracts.contract",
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
                    "identity_copy",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="contracts.customerfile",
                    ),
                ),
                (
                    "offer",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="contracts.offer",
                        verbose_name="offer",
                    ),
                ),
                (
                    "old_contract",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="volture_out",
                        to="contracts.contract",
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="volture",
                        to="contracts.supplypoint",
                        verbose_name="supply point",
                    ),
                ),
                (
                    "terms",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="contracts.generalterms",
                    ),
                ),
            ],
            options={
                "verbose_name": "voltura",
                "verbose_name_plural": "volture",
                "default_permissions": ("view", "add", "change", "export"),
            },
            bases=(django_fsm.FSMModelMixin, models.Model),
        ),
        migrations.CreateModel(
            name="Check",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "topic",
                    models.CharField(
                        choices=[
                            ("tax_codes", "Tax codes"),
                            ("credit", "Credit check"),
                            ("mandate", "Direct-debit mandate"),
                            ("security", "Deposit or guarantee"),
                            ("title", "Title to the premises"),
                            ("suspended", "SII: supply suspended now"),
                            ("suspensions", "SII: suspension requests in the last 12 months"),
                            ("switches", "SII: switches in the last 12 months"),
                            ("cmor", "SII: CMOR pending"),
                            ("last_resort", "SII: coming from a last-resort service"),
                            ("meter_access", "SII: meter not accessible"),
                        ],
                        max_length=12,
                    ),
                ),
                (
                    "outcome",
                    models.CharField(
                        blank=True,
                        choices=[("passed", "Passed"), ("failed", "Failed"), ("waived", "Waived")],
                        max_length=6,
                    ),
                ),
                ("reason", models.CharField(blank=True, max_length=300)),
                ("checked_on", models.DateField(null=True)),
                (
                    "application",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="checks",
                        to="contracts.application",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(fields=("application", "topic"), name="one_check_a_topic"),
                    models.CheckConstraint(
                        condition=models.Q(
                            ("outcome__in", ["", "passed"]),
                            models.Q(("reason", ""), _negated=True),
                            _connector="OR",
                        ),
                        name="check_not_passed_has_a_reason",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="PriceWatch",
            fields=[
                (
                    "contract",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="price_watch",
                        serialize=False,
                        to="contracts.contract",
                    ),
                ),
                (
                    "seen_on",
                    models.DateField(help_text="Changes up to this day are dealt with, or were never ours."),
                ),
                ("look_on", models.DateField(db_index=True)),
                ("starts_on", models.DateField()),
                (
                    "offer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.offer"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.AddConstraint(
            model_name="complaint",
            constraint=models.CheckConstraint(
                condition=models.Q(("answered_on__gte", models.F("received_on"))),
                name="complaint_is_answered_after_receipt",
            ),
        ),
        migrations.AddConstraint(
            model_name="careevent",
            constraint=models.CheckConstraint(
                condition=models.Q(("text", ""), _negated=True), name="care_event_says_something"
            ),
        ),
        migrations.AddIndex(
            model_name="deadline",
            index=models.Index(
                condition=models.Q(("met_on", None)), fields=["due_on"], name="unmet_deadlines"
            ),
        ),
        migrations.AddConstraint(
            model_name="deadline",
            constraint=models.UniqueConstraint(
                fields=("complaint", "standard"), name="one_deadline_a_standard"
            ),
        ),
        migrations.AddConstraint(
            model_name="deadline",
            constraint=models.CheckConstraint(
                condition=models.Q(("cause", "seller"), ("excused_on__isnull", False), _connector="OR"),
                name="an_excuse_has_its_reason",
            ),
        ),
        migrations.AddConstraint(
            model_name="endingcharge",
            constraint=models.UniqueConstraint(fields=("ending", "kind"), name="one_ending_charge_of_a_kind"),
        ),
        migrations.AddConstraint(
            model_name="offer",
            constraint=models.UniqueConstraint(fields=("code", "version"), name="offer_version_once"),
        ),
        migrations.AddConstraint(
            model_name="offer",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("valid_until", None), ("valid_until__gte", models.F("valid_from")), _connector="OR"
                ),
                name="offer_ends_after_it_starts",
                violation_error_message="The last day is before the first.",
            ),
        ),
        migrations.AddConstraint(
            model_name="pricechange",
            constraint=models.UniqueConstraint(
                condition=models.Q(("closed_on", None), ("new_offer__isnull", False)),
                fields=("contract",),
                name="one_change_of_offer_at_a_time",
            ),
        ),
        migrations.AddConstraint(
            model_name="servicerequest",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state__in", ("received", "sent"))),
                fields=("contract", "kind"),
                name="one_pending_service_request_of_a_kind",
            ),
        ),
        migrations.AddConstraint(
            model_name="ending",
            constraint=models.UniqueConstraint(
                condition=models.Q(
                    ("kind__in", ("switch", "closure")),
                    models.Q(("state__in", ("rejected", "taken_back", "lapsed")), _negated=True),
                ),
                fields=("contract",),
                name="a_customer_withdraws_once",
            ),
        ),
        migrations.AddConstraint(
            model_name="ending",
            constraint=models.UniqueConstraint(
                condition=models.Q(("closed_on", None)),
                fields=("contract", "kind"),
                name="one_open_ending_of_a_kind",
            ),
        ),
        migrations.AddConstraint(
            model_name="supplypoint",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("code__startswith", "IT"), ("commodity", "electricity")),
                    models.Q(("commodity", "gas"), models.Q(("code__startswith", "IT"), _negated=True)),
                    _connector="OR",
                ),
                name="point_code_tells_commodity",
            ),
        ),
        migrations.AddConstraint(
            model_name="supplypoint",
            constraint=models.CheckConstraint(
                condition=models.Q(("reducible", False), ("voltage", "BT"), _connector="OR"),
                name="only_low_voltage_is_reducible",
                violation_error_message="Only a low-voltage meter can reduce power.",
            ),
        ),
        migrations.AddConstraint(
            model_name="supplypoint",
            constraint=models.CheckConstraint(
                condition=models.Q(("protection", ""), ("disconnectable", False), _connector="OR"),
                name="protected_point_is_not_disconnectable",
                violation_error_message="A protected point can't be marked as one that can be disconnected.",
            ),
        ),
        migrations.AddConstraint(
            model_name="powerchange",
            constraint=models.UniqueConstraint(
                fields=("point", "effective_on"), name="one_power_change_a_day"
            ),
        ),
        migrations.AddConstraint(
            model_name="contract",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("ends_on", None), ("ends_on__gte", models.F("starts_on")), _connector="OR"
                ),
                name="contract_ends_after_it_starts",
                violation_error_message="The last day of supply is before the first.",
            ),
        ),
        migrations.AddConstraint(
            model_name="contract",
            constraint=models.CheckConstraint(
                condition=models.Q(("deposit__gte", 0), ("guarantee__gte", 0)), name="deposit_is_not_negative"
            ),
        ),
        migrations.AddConstraint(
            model_name="application",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state__in", ["cooling_off", "checking", "confirmed"])),
                fields=("point",),
                name="one_pending_application",
            ),
        ),
        migrations.AddConstraint(
            model_name="application",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("state", "active"), _negated=True), ("contract__isnull", False), _connector="OR"
                ),
                name="active_application_has_a_contract",
            ),
        ),
        migrations.AddConstraint(
            model_name="taxdeclaration",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("ends_on", None), ("ends_on__gte", models.F("starts_on")), _connector="OR"
                ),
                name="declaration_ends_after_it_starts",
                violation_error_message="The last day is before the first.",
            ),
        ),
        migrations.AddConstraint(
            model_name="taxdeclaration",
            constraint=models.CheckConstraint(
                condition=models.Q(("share__range", (1, 100))),
                name="declared_share_is_a_percentage",
                violation_error_message="The share must be between 1 and 100.",
            ),
        ),
        migrations.AddConstraint(
            model_name="voltura",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state__in", ("received", "documents_missing", "accepted"))),
                fields=("point",),
                name="one_pending_voltura",
            ),
        ),
        migrations.AddConstraint(
            model_name="voltura",
            constraint=models.CheckConstraint(
                condition=models.Q(("effective_on__gte", models.F("occupied_on"))),
                name="voltura_follows_occupation",
            ),
        ),
    ]

    operations = [CreateTables(steps)]
