from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from common.db.guards import Immutable
from common.models import MoneyField
from contracts.models import Ending
from dunning.models import labels
from dunning.models.case import Case
from dunning.models.handover import Handover


class RequestQuerySet(models.QuerySet["Request"]):
    def to_hand_over(self) -> "RequestQuerySet":
        """A payment must not bring back a supply that is also cut for fraud or danger."""
        also_cut = Q(
            kind=Request.Kind.REACTIVATION, case__contract__in=Ending.objects.cutting().values("contract")
        )
        return self.filter(~also_cut, state=Request.State.OPEN, handover=None)


class Request(models.Model):
    """What the seller asks of a distributor."""

    class Kind(models.TextChoices):
        SUSPENSION = "suspension", _("Suspension")
        INTERRUPTION = "interruption", _("Interruption")
        TERMINATION = "termination", _("Cessazione amministrativa")
        REVOCATION = "revocation", _("Revocation")
        REACTIVATION = "reactivation", _("Reactivation")

    class State(models.TextChoices):
        OPEN = "open", pgettext_lazy("request", "Open")
        DONE = "done", pgettext_lazy("request", "Done")
        NOT_FEASIBLE = "not_feasible", pgettext_lazy("request", "Not feasible")
        WITHDRAWN = "withdrawn", pgettext_lazy("request", "Withdrawn")
        NOT_NEEDED = "not_needed", pgettext_lazy("request", "No need to send it")

    AGAINST_THE_SUPPLY = (Kind.SUSPENSION, Kind.INTERRUPTION, Kind.TERMINATION)
    URGENT = (Kind.REVOCATION, Kind.REACTIVATION)

    number = models.CharField(_("number"), max_length=20, unique=True)
    case = models.ForeignKey(Case, models.PROTECT, related_name="requests", verbose_name=_("case"))
    kind = models.CharField(_("kind"), max_length=12, choices=Kind)
    requested_on = models.DateField(_("issued on"))
    amount = MoneyField(_("noticed debt"))
    reduction_first = models.BooleanField(_("power reduction first"), default=False)
    revokes = models.OneToOneField("self", models.PROTECT, null=True, related_name="revocation")
    # Where the case stood, so that a revocation can put it back.
    stage_before = models.CharField(max_length=30, choices=labels.STAGES)
    since_before = models.DateField()

    state = models.CharField(_("state"), max_length=12, choices=State, default=State.OPEN)
    handover = models.ForeignKey(Handover, models.PROTECT, null=True, related_name="requests")
    withdrawn_on = models.DateField(_("withdrawn on"), null=True)

    objects = RequestQuerySet.as_manager()
    guards = [Immutable(mutable=("state",), write_once=("handover", "withdrawn_on"))]

    class Meta:
        verbose_name = _("request to a distributor")
        verbose_name_plural = _("requests to distributors")
        default_permissions = ("view", "export")
        constraints = [
            models.UniqueConstraint(
                name="one_pending_request",
                fields=["case"],
                condition=Q(state="open", kind__in=["suspension", "interruption", "termination"]),
            ),
            models.CheckConstraint(
                name="a_revocation_names_its_request",
                condition=Q(kind="revocation", revokes__isnull=False)
                | (~Q(kind="revocation") & Q(revokes=None)),
            ),
        ]

    def __str__(self) -> str:
        return self.number


class Outcome(models.Model):
    """What a distributor says it did."""

    case = models.ForeignKey(Case, models.PROTECT, related_name="outcomes")
    request = models.ForeignKey(Request, models.PROTECT, null=True, related_name="outcomes")
    result = models.CharField(_("outcome"), max_length=12, choices=labels.RESULTS)
    happened_on = models.DateField(_("date"))
    irregularities = models.JSONField(default=list)
    recorded_on = models.DateField()
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")

    guards = [Immutable()]

    class Meta:
        default_permissions = ()
        ordering = ["happened_on", "id"]
        constraints = [models.UniqueConstraint(name="outcome_once", fields=["case", "result", "happened_on"])]
