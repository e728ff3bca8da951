"""How far each case had got on a day, and the step after which each amount came in."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db import models
from django.db.models import Exists, F, OuterRef, Q, QuerySet, Subquery, Value, When
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from backoffice.reports.base import Query
from backoffice.reports.shared.ledger import Ledger
from billing.models import Payment
from dunning.models import Case, Event, Letter, Request
from dunning.rules.vocabulary import Result

Kind = Event.Kind


@dataclass(frozen=True)
class Step:
    key: str
    label: StrOrPromise
    events: Q | None = None  # none for the opening, which every case has


def _letter(kind: str) -> Q:
    return Q(kind=Kind.LETTER_ISSUED, letter__kind=kind)


def _request(*kinds: str) -> Q:
    return Q(kind=Kind.REQUEST_ISSUED, request__kind__in=kinds)


def _outcome(*results: Result) -> Q:
    return Q(kind=Kind.OUTCOME, outcome__result__in=[result.value for result in results])


# A step's rank is its position here.
STEPS = (
    Step("opened", _("Case opened")),
    Step("reminder", _("Courtesy reminder"), _letter(Letter.Kind.REMINDER)),
    Step("notice", _("Formal notice"), _letter(Letter.Kind.NOTICE)),
    Step("request", _("Request for suspension"), _request(Request.Kind.SUSPENSION)),
    Step("reduction", _("Power reduction"), _outcome(Result.REDUCED)),
    Step("suspension", _("Suspension"), _outcome(Result.SUSPENDED)),
    Step(
        "termination",
        _("Interruption or termination requested"),
        _request(Request.Kind.INTERRUPTION, Request.Kind.TERMINATION),
    ),
    Step("ended", _("Contract ended"), _outcome(Result.INTERRUPTED, Result.CEASED)),
)


@dataclass(frozen=True)
class Cohort:
    """The cases opened in the query's period, followed up to its `as_of`."""

    query: Query

    def _events(self) -> QuerySet[Event]:
        day = self.query.as_of
        return Event.objects.filter(Q(outcome=None) | Q(outcome__recorded_on__lte=day), happened_on__lte=day)

    def steps(self) -> QuerySet[Any]:
        """The events that are steps, each with its `rank`: the furthest first, and then the earliest."""
        ranks = [When(step.events, then=rank) for rank, step in enumerate(STEPS) if step.events]
        kinds = (Kind.LETTER_ISSUED, Kind.REQUEST_ISSUED, Kind.OUTCOME)
        events: QuerySet[Any] = (
            self._events().filter(kind__in=kinds).annotate(rank=models.Case(*ranks, default=0))
        )
        return events.filter(rank__gt=0).order_by("-rank", "happened_on")

    def cases(self) -> QuerySet[Case]:
        return Case.objects.filter(self.query.contracts(), opened_on__range=self.query.so_far.days)

    def shares(self) -> QuerySet[Any]:
        """What settled overdue invoices, each under the one `case` that was pursuing its invoice."""
        latest = Case.objects.filter(
            contract=OuterRef("invoice__contract"), opened_on__lte=OuterRef("made_on")
        ).order_by("-pk")
        # Money may follow a case's end, but not for an invoice that fell due after it.
        had_ended = self._last_turn(OuterRef("case"), OuterRef("invoice__due_on"))
        # The last filter implies it, but from this one the database can skip all who had no case.
        in_period = Case.objects.filter(opened_on__range=self.query.so_far.days)
        shares: QuerySet[Any] = (
            Ledger(self.query, self.query.as_of)
            .standing_allocations()
            .filter(Exists(in_period.filter(contract=OuterRef("invoice__contract"))))
            .filter(invoice__due_on__lt=F("payment__paid_on"), made_on__gte=self.query.first)
            .annotate(case=Subquery(latest.values("pk")[:1]))
            .alias(opened_on=Subquery(latest.values("opened_on")[:1]), turn=had_ended)
        )
        return shares.filter(opened_on__range=self.query.so_far.days).exclude(turn=Kind.CLOSED)

    def recoveries(self) -> QuerySet[Any]:
        """The shares that are money, each with the `rank` and the day (`step_on`) of the step before it."""
        before = self.steps().filter(case=OuterRef("case"), happened_on__lte=OuterRef("payment__paid_on"))
        return (
            self.shares()
            .filter(payment__kind=Payment.Kind.MONEY)
            .annotate(
                rank=Coalesce(Subquery(before.values("rank")[:1]), 0),
                step_on=Coalesce(Subquery(before.values("happened_on")[:1]), "opened_on"),
            )
        )

    def _last_turn(self, case: OuterRef, day: OuterRef | date) -> Coalesce:
        """Reopening a case leaves no event of its own, but a request or a letter always follows it."""
        kinds = (Kind.CLOSED, Kind.REQUEST_ISSUED, Kind.LETTER_ISSUED)
        turns = Event.objects.filter(case=case, kind__in=kinds, happened_on__lte=day).order_by("-pk")
        return Coalesce(Subquery(turns.values("kind")[:1]), Value(""))

    def fates(self) -> QuerySet[Any]:
        """The cases, each with its furthest `rank` and its `fate`: open, paid or closed (in another way)."""
        own = self.shares().filter(invoice__contract=OuterRef("contract"), case=OuterRef("pk"))
        paid, written_off = (
            Exists(own.filter(payment__kind=kind)) for kind in (Payment.Kind.MONEY, Payment.Kind.WRITE_OFF)
        )
        cases: QuerySet[Any] = self.cases().alias(turn=self._last_turn(OuterRef("pk"), self.query.as_of))
        return cases.annotate(
            rank=Coalesce(Subquery(self.steps().filter(case=OuterRef("pk")).values("rank")[:1]), 0),
            fate=models.Case(
                When(~Q(turn=Kind.CLOSED), then=Value("open")),
                When(paid & ~written_off, then=Value("paid")),
                default=Value("closed"),
            ),
        )
