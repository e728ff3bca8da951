from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from common.db.guards import Immutable
from common.models import Document, Message
from contracts.models.care import Filed

TO_POST = Q(sent_on=None) & (Q(message=None) | Q(message__state=Message.State.REFUSED))


class CareLetter(Filed):
    """A letter about a contract's life. Its text is frozen when it is issued, and its PDF made once."""

    class Channel(models.TextChoices):
        EMAIL = "email", _("E-mail")
        PEC = "pec", _("PEC")
        POST = "post", _("Ordinary post")
        REGISTERED = "registered", _("Registered letter")

    number = models.CharField(_("number"), max_length=20, unique=True)
    kind = models.CharField(max_length=40, help_text="The name of its template.")
    title = models.CharField(_("subject"), max_length=300)
    issued_on = models.DateField(_("date"))
    channel = models.CharField(_("channel"), max_length=10, choices=Channel)
    addressee = models.JSONField(help_text="Name, street, postcode, town and province.")
    html = models.TextField()
    enclosure = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+")
    message = models.OneToOneField(Message, models.PROTECT, null=True, related_name="care_letter")
    document = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+")
    batch = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+")
    sent_on = models.DateField(_("sent on"), null=True, db_index=True)

    guards = [Immutable(write_once=("document", "batch", "sent_on"))]

    class Meta:
        verbose_name = _("letter to a customer")
        verbose_name_plural = _("letters to customers")
        default_related_name = "care_letters"
        default_permissions = ("view", "change")

    def __str__(self) -> str:
        return self.number

    @property
    def file_name(self) -> str:
        return f"{self.number}.pdf"
