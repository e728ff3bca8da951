from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from common.db.guards import Immutable
from dunning.models.case import Case
from dunning.models.hold import Hold
from dunning.models.letter import Delivery, Letter
from dunning.models.request import Outcome, Request


class Event(models.Model):
    """One line of a case's history, with the reasons as they stood that day."""

    class Kind(models.TextChoices):
        OPENED = "opened", _("Case opened")
        LETTER_ISSUED = "letter_issued", _("Letter issued")
        LETTER_HANDED_OVER = "letter_handed_over", _("Handed over for posting")
        LETTER_WITHDRAWN = "letter_withdrawn", _("Letter withdrawn")
        DELIVERY = "delivery", _("Letter sent")
        REQUEST_ISSUED = "request_issued", _("Request issued")
        REQUEST_HANDED_OVER = "request_handed_over", _("Handed over to the distributor")
        OUTCOME = "outcome", _("Distributor's outcome")
        RELEASED = "released", _("Measures withdrawn")
        HOLD_PLACED = "hold_placed", _("Hold placed")
        HOLD_LIFTED = "hold_lifted", _("Hold lifted")
        APPROVED = "approved", _("Step approved")
        REVIEWED = "reviewed", _("Irregular outcome reviewed")
        ASSIGNED = "assigned", _("Assignment changed")
        NOTE = "note", _("Note")
        REMINDED = "reminded", _("Reminder by phone or in writing")
        PROMISE_KEPT = "promise_kept", _("Promise kept")
        PROMISE_BROKEN = "promise_broken", _("Promise not kept")
        CMOR_CLAIMED = "cmor_claimed", _("CMOR claimed")
        CMOR_WITHDRAWN = "cmor_withdrawn", _("CMOR claim withdrawn")
        REFERRED = "referred", _("Handed to a collection agency")
        RECALLED = "recalled", _("Recalled from the collection agency")
        CLOSED = "closed", _("Case closed")

    case = models.ForeignKey(Case, models.PROTECT, related_name="events")
    kind = models.CharField(max_length=20, choices=Kind)
    happened_on = models.DateField()
    recorded_at = models.DateTimeField(auto_now_add=True)
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    text = models.TextField(blank=True)
    reasons = models.JSONField(default=list)

    # Read through the case, so an index on each would only slow the run.
    letter = models.ForeignKey(Letter, models.PROTECT, null=True, related_name="+", db_index=False)
    delivery = models.ForeignKey(Delivery, models.PROTECT, null=True, related_name="+", db_index=False)
    request = models.ForeignKey(Request, models.PROTECT, null=True, related_name="+", db_index=False)
    outcome = models.ForeignKey(Outcome, models.PROTECT, null=True, related_name="+", db_index=False)
    hold = models.ForeignKey(Hold, models.PROTECT, null=True, related_name="+", db_index=False)

    guards = [Immutable()]

    class Meta:
        default_permissions = ()
        ordering = ["happened_on", "id"]
