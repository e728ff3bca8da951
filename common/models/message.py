from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from common.db.guards import Immutable
from common.models.document import Document


class Message(models.Model):
    """An e-mail or a PEC in the outbox. It can leave once its attachment is there."""

    class Channel(models.TextChoices):
        EMAIL = "email", _("E-mail")
        PEC = "pec", _("PEC")

    class State(models.TextChoices):
        WAITING = "waiting", pgettext_lazy("message", "Waiting")
        SENDING = "sending", pgettext_lazy("message", "Being sent")
        SENT = "sent", pgettext_lazy("message", "Sent")
        UNSURE = "unsure", pgettext_lazy("message", "May have been sent")
        REFUSED = "refused", pgettext_lazy("message", "Refused by the server")
        CANCELLED = "cancelled", pgettext_lazy("message", "Cancelled")

    channel = models.CharField(_("channel"), max_length=5, choices=Channel)
    sender = models.EmailField(_("sender"))
    recipient = models.EmailField(_("recipient"))
    subject = models.CharField(_("subject"), max_length=300)
    body = models.TextField(_("text"))
    attachment = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+")
    message_id = models.CharField("Message-ID", max_length=200, unique=True)
    queued_on = models.DateField(_("queued on"))

    state = models.CharField(_("state"), max_length=10, choices=State, default=State.WAITING, db_index=True)
    tried_at = models.DateTimeField(_("last attempt"), null=True)
    sent_on = models.DateField(_("sent on"), null=True)
    error = models.TextField(_("last error"), blank=True)

    guards = [Immutable(mutable=("state", "tried_at", "sent_on", "error"), write_once=("attachment",))]

    class Meta:
        verbose_name = _("message")
        verbose_name_plural = _("outgoing messages")
        default_permissions = ("view", "change")
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.subject
