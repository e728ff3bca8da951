"""What every flow of customer care shares: its number, its history and its attachments."""

from typing import Self

from django.conf import settings
from django.contrib.contenttypes.fields import GenericForeignKey
from django.contrib.contenttypes.models import ContentType
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from common.db.guards import Immutable
from common.models import Document
from contracts.models.contract import Contract
from contracts.models.customer import Customer


class Matter(models.Model):
    """Something that the office has in hand for a customer: a new contract, a voltura, a complaint."""

    number = models.CharField(_("number"), max_length=20, unique=True)
    customer = models.ForeignKey(Customer, models.PROTECT, verbose_name=_("customer"))
    opened_on = models.DateField(_("opened on"))
    closed_on = models.DateField(_("closed on"), null=True, blank=True, db_index=True)
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("author")
    )

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.number

    @property
    def standing(self) -> str:
        """One line for the customer's page: where it stands, and what comes next. It makes no query."""
        raise NotImplementedError


class FiledQuerySet(models.QuerySet):
    def about(self, subject: models.Model) -> Self:
        return self.filter(subject_type=ContentType.objects.get_for_model(subject), subject_id=subject.pk)


class Filed(models.Model):
    """A row of a customer's file. Its subject is a matter, a contract, or the customer."""

    customer = models.ForeignKey(Customer, models.PROTECT, verbose_name=_("customer"))
    contract = models.ForeignKey(Contract, models.PROTECT, null=True, verbose_name=_("contract"))
    subject_type = models.ForeignKey(ContentType, models.PROTECT, related_name="+")
    subject_id = models.PositiveBigIntegerField(db_index=True)
    subject = GenericForeignKey("subject_type", "subject_id")
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("author")
    )

    objects = FiledQuerySet.as_manager()

    class Meta:
        abstract = True

    def file_under(self, subject: Matter | Contract | Customer) -> Self:
        self.subject = subject
        self.customer_id = subject.pk if isinstance(subject, Customer) else subject.customer_id
        own = subject.pk if isinstance(subject, Contract) else getattr(subject, "contract_id", None)
        self.contract_id = self.contract_id or own
        return self


class CareEvent(Filed):
    """A line of the customer's history, in Italian like the letters."""

    class Kind(models.TextChoices):
        STEP = "step", _("Step")
        CALL = "call", _("Call")
        NOTE = "note", _("Note")

    kind = models.CharField(_("kind"), max_length=4, choices=Kind, default=Kind.STEP)
    happened_on = models.DateField(_("date"))
    recorded_at = models.DateTimeField(auto_now_add=True)
    text = models.TextField(_("text"))

    guards = [Immutable()]

    class Meta:
        verbose_name = _("note")
        verbose_name_plural = _("history and notes")
        default_related_name = "care_events"
        default_permissions = ("add",)
        permissions = [("handle_personal_data", "Can copy and anonymise a customer's data")]
        constraints = [models.CheckConstraint(name="care_event_says_something", condition=~Q(text=""))]


class CustomerFile(Filed):
    """A paper kept for a customer: a copy of an identity card, a signed form, a contract pack."""

    label = models.CharField(_("description"), max_length=200)
    added_on = models.DateField(_("date"))
    document = models.ForeignKey(Document, models.PROTECT, related_name="+")
    is_health_data = models.BooleanField(_("holds health data"), default=False)

    guards = [Immutable()]

    class Meta:
        verbose_name = _("attachment")
        verbose_name_plural = _("attachments")
        default_related_name = "files"
        default_permissions = ("view", "add")

    def __str__(self) -> str:
        return self.label
