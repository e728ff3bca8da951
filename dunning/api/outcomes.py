from typing import Any

from rest_framework import serializers

from common.api import fields, filters
from common.api.serializers import Input, ModelOutput, example
from common.api.views import Creatable, Readable, Stored
from dunning.models import Outcome, labels
from dunning.rules.vocabulary import Result
from dunning.services import wording
from dunning.services.imports import OutcomesImporter


class OutcomeSerializer(ModelOutput):
    case_id = serializers.IntegerField()
    supply_point = fields.Text(source="case.contract.point.code")
    request = fields.Text(source="request.number", allow_null=True, help_text="The one that it answers.")
    irregularities = serializers.SerializerMethodField(help_text="The rules that the distributor broke.")

    class Meta:
        model = Outcome
        fields = (
            *("id", "case_id", "supply_point", "request", "result", "happened_on", "recorded_on"),
            "irregularities",
        )

    def get_irregularities(self, outcome: Outcome) -> list[str]:
        return [sentence.text for sentence in wording.sentences(outcome.irregularities)]


@example(supply_point="IT001E10000001", result="reduced", happened_on="2026-02-02")
class NewOutcomeSerializer(Input):
    supply_point = fields.Code(max_length=30, help_text="The POD or PDR.")
    result = fields.Choice(labels.RESULTS)
    happened_on = fields.Day(help_text="The day it was carried out.")


class OutcomeFilters(filters.FilterSet):
    customer_code = filters.customer("case__contract__customer")
    supply_point = filters.point("case__contract__point")
    case_id = filters.Id("case", "Only this case's.")
    result = filters.OneOf("result", labels.RESULTS)
    happened_from = filters.since("happened_on")
    happened_until = filters.until("happened_on")


class Outcomes(Readable, Creatable):
    """What distributors say they did."""

    permission = "dunning.view_case"
    create_permission = OutcomesImporter.permission
    queryset = Outcome.objects.select_related("case__contract__point", "request")
    serializer_class = OutcomeSerializer
    input_class = NewOutcomeSerializer
    filterset_class = OutcomeFilters
    accepts_repeats = True
    field_names = {"pod_pdr": "supply_point", "data": "happened_on", "esito": "result"}

    def perform(self, **data: Any) -> Stored:
        """Record what a distributor did.

        One that broke a rule is a fact all the same: it is stored, and its case is flagged for a person.
        """
        report = self.import_one(OutcomesImporter, data | {"result": Result(data["result"])})
        same = Outcome.objects.filter(case__contract__point__code=data.pop("supply_point"), **data)
        return Stored(same.latest("pk"), is_new=bool(report.created))
