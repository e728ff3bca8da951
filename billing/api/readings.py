from decimal import Decimal
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext as _

from billing.models import Reading
from billing.rules.metering.readings import Basis
from billing.services.metering import readings
from billing.services.metering.reading_import import ReadingsImporter
from common.api import fields, filters
from common.api.serializers import ModelInput, ModelOutput, example
from common.api.views import Creatable, Readable, Stored
from common.errors import Invalid
from contracts.api import keys
from contracts.models import Contract
from contracts.rules.bands import Band

DETAILS = ("supply_point", "read_on", "kind", "f0", "f1", "f2", "f3", "factor", "peak_kw", "meter", "event")
ORIGIN = "API"


class ReadingSerializer(ModelOutput):
    supply_point = fields.Text(source="point.code")
    remark = fields.Text(allow_null=True, help_text="Why it is held, or what was decided.")

    class Meta:
        model = Reading
        fields = ("id", *DETAILS, "state", "remark", "recorded_on")


@example(supply_point="IT001E10000001", read_on="2026-01-31", f1="1520", f2="1310", f3="1744")
class NewReadingSerializer(ModelInput):
    """Give the single dial as `f0`, or all of `f1`, `f2` and `f3`."""

    supply_point = keys.point()
    kind = fields.Choice(Reading.KINDS, required=False, help_text="If left out, `self`.")
    meter = fields.Code(max_length=readings.SERIAL_LENGTH, required=False, help_text="Its serial number.")

    class Meta:
        model = Reading
        fields = DETAILS
        extra_kwargs = {name: {"min_value": Decimal(0)} for name in ("f0", "f1", "f2", "f3", "peak_kw")} | {
            "factor": {"min_value": Decimal("0.1")}
        }


class ReadingFilters(filters.FilterSet):
    supply_point = filters.point("point")
    customer_code = filters.Exact("", "Only those from this customer's days of supply.", method="supplied_to")
    kind = filters.OneOf("kind", Reading.KINDS)
    state = filters.OneOf("state", Reading.State.choices)
    read_from = filters.since("read_on")
    read_until = filters.until("read_on")

    def supplied_to(self, rows: QuerySet, name: str, code: str) -> QuerySet:
        own = Contract.objects.filter(customer__code=code.upper())
        day = OuterRef("read_on")
        then = own.filter(Q(ends_on=None) | Q(ends_on__gte=day), point=OuterRef("point"), starts_on__lte=day)
        return rows.filter(Exists(then), point__in=own.values("point"))


class Readings(Readable, Creatable):
    """A meter's dials at the end of a day. Bills use only those that are `accepted`."""

    permission = "billing.view_reading"
    create_permission = "billing.add_reading"
    queryset = Reading.objects.select_related("point")
    serializer_class = ReadingSerializer
    input_class = NewReadingSerializer
    filterset_class = ReadingFilters
    field_names = {"dials": "f0"}

    def perform(self, **data: Any) -> Stored:
        """Record a reading.

        A doubtful one is stored as `held`, with the reason in `remark`, until a person decides.
        A distributor's reading (`actual` or `estimated`) needs the credit team's role, like a file of them.
        Only such a reading takes `factor`, `peak_kw`, `meter` and `event`.
        """
        point, day, kind = data.pop("point"), data.pop("read_on"), Basis(data.pop("kind", Basis.SELF))
        dials = {band: data.pop(band.lower()) for band in Band if band.lower() in data}
        if kind == Basis.SELF:
            for name in data:
                raise Invalid(name, _("A self-reading has only its dials."))
            return Stored(readings.record_self_reading(point, day, dials, self.today, self.user))
        self.require(ReadingsImporter.permission)
        row = readings.new(point, day, dials, kind, **data)
        readings.record_reported(row, self.today, ORIGIN, self.user)
        return Stored(row)
