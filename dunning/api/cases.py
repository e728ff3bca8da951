from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from common.api import fields, filters
from common.api.serializers import ModelOutput
from common.api.views import Readable
from dunning.models import IS_OPEN, Case, Event, Request, labels
from dunning.services.timeline.gather import gather
from dunning.services.timeline.standing import standing_of


class CaseSerializer(ModelOutput):
    supply_point = fields.Text(source="contract.point.code")
    customer_code = fields.Text(source="contract.customer.code")
    customer_name = fields.Text(source="contract.customer.name")
    contract_id = serializers.IntegerField()
    overdue = fields.Money(source="standing.overdue", allow_null=True, help_text="Null once it is closed.")
    status = fields.Choice(
        labels.STATUSES, source="standing.decision.status", help_text="What stands before the next step."
    )
    next_step = fields.Choice(labels.STEPS, source="standing.decision.step", allow_null=True)
    next_step_on = fields.Day(source="standing.decision.on", allow_null=True)
    reasons = serializers.ListField(child=fields.Text(), source="standing.reasons")
    reason_codes = serializers.ListField(child=fields.Text(), source="standing.reason_codes")

    class Meta:
        model = Case
        fields = (
            *("id", "supply_point", "customer_code", "customer_name", "contract_id", "opened_on"),
            *("state", "since", "supply", "overdue", "status", "next_step", "next_step_on"),
            *("reasons", "reason_codes", "flagged"),
        )


class CaseFilters(filters.FilterSet):
    customer_code = filters.customer("contract__customer")
    supply_point = filters.point("contract__point")
    state = filters.OneOf("state", labels.STAGES)
    supply = filters.OneOf("supply", labels.SUPPLIES)
    open = filters.Whether(IS_OPEN, "Whether it is still open.")
    changed_since = filters.Instant("Those whose history has a new line since this instant.", method="moved")

    def moved(self, rows: QuerySet, name: str, instant: Any) -> QuerySet:
        return rows.filter(pk__in=Event.objects.filter(recorded_at__gte=instant).values("case"))


class Cases(Readable):
    """The arrears of one contract: where they stand, what comes next, when, and why."""

    permission = "dunning.view_case"
    queryset = Case.objects.select_related("contract__customer", "contract__point")
    serializer_class = CaseSerializer
    filterset_class = CaseFilters

    def complete(self, records: Sequence[Any]) -> None:
        files = gather(Case.objects.filter(pk__in=[case.pk for case in records]))
        standings = {file.case.pk: standing_of(file, self.today) for file in files}
        for case in records:
            case.standing = standings[case.pk]


class DistributorRequestSerializer(ModelOutput):
    case_id = serializers.IntegerField()
    supply_point = fields.Text(source="case.contract.point.code")
    distributor = fields.Text(source="case.contract.point.distributor.name")
    handed_over_on = fields.Day(source="handover.handed_over_on", allow_null=True)
    revokes = fields.Text(source="revokes.number", allow_null=True)

    class Meta:
        model = Request
        fields = (
            *("id", "number", "case_id", "supply_point", "distributor", "kind", "state"),
            *("requested_on", "handed_over_on", "withdrawn_on", "revokes"),
        )


class RequestFilters(filters.FilterSet):
    customer_code = filters.customer("case__contract__customer")
    supply_point = filters.point("case__contract__point")
    case_id = filters.Id("case", "Only this case's.")
    kind = filters.OneOf("kind", Request.Kind.choices)
    state = filters.OneOf("state", Request.State.choices)
    requested_from = filters.since("requested_on")
    requested_until = filters.until("requested_on")


class Requests(Readable):
    """What was asked of distributors: suspensions, revocations, reactivations and the rest."""

    permission = "dunning.view_request"
    queryset = Request.objects.select_related("case__contract__point__distributor", "handover", "revokes")
    serializer_class = DistributorRequestSerializer
    filterset_class = RequestFilters
    lookup_field = "number"
    lookup_value_regex = "[^/]+"
