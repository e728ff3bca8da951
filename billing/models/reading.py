import zlib
from calendar import monthrange
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

import msgspec
from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from django_stubs_ext import StrOrPromise

from billing.rules.metering import readings
from billing.rules.metering.readings import Basis, MeterEvent
from billing.rules.metering.rebuilding import Rebuilding
from common.db.guards import Immutable
from contracts.models import Contract, Ending, SupplyPoint
from contracts.rules.bands import Band

BASES = {
    Basis.CURVE.value: _("Load curve"),
    Basis.ACTUAL.value: pgettext_lazy("reading", "Actual"),
    Basis.SELF.value: _("Self-reading"),
    Basis.ESTIMATED.value: _("Distributor's estimate"),
    Basis.HISTORY.value: _("Estimated from past use"),
    Basis.DECLARED.value: _("Estimated from the declared yearly use"),
    Basis.REBUILT.value: _("Rebuilt after a fraud"),
}


def _dial(label: StrOrPromise) -> Any:
    return models.DecimalField(label, max_digits=13, decimal_places=3, null=True, blank=True)


class Reading(models.Model):
    """A meter's dials at the end of a day. A correction is a new row, and the old one stays."""

    KINDS = {each.value: BASES[each] for each in (Basis.ACTUAL, Basis.SELF, Basis.ESTIMATED)}
    EVENTS = {
        MeterEvent.REMOVED.value: _("Last of a removed meter"),
        MeterEvent.INSTALLED.value: _("First of a new meter"),
    }

    class State(models.TextChoices):
        ACCEPTED = "accepted", pgettext_lazy("reading", "Accepted")
        HELD = "held", pgettext_lazy("reading", "To check")
        DISCARDED = "discarded", pgettext_lazy("reading", "Discarded")
        REPLACED = "replaced", pgettext_lazy("reading", "Replaced")

    point = models.ForeignKey(
        SupplyPoint, models.PROTECT, related_name="readings", verbose_name=_("supply point")
    )
    read_on = models.DateField(_("date"))
    kind = models.CharField(_("kind"), max_length=9, choices=KINDS)
    f0 = _dial(_("single dial"))
    f1 = _dial("F1")
    f2 = _dial("F2")
    f3 = _dial("F3")
    factor = models.DecimalField(
        _("coefficient C"),
        max_digits=9,
        decimal_places=6,
        null=True,
        blank=True,
        help_text=_("Gas only. Empty means the supply point's; 1 for a dial that is already in Smc."),
    )
    peak_kw = models.DecimalField(_("peak power (kW)"), max_digits=9, decimal_places=3, null=True, blank=True)
    meter = models.CharField(_("meter serial number"), max_length=30, blank=True)
    event = models.CharField(_("meter change"), max_length=9, choices=EVENTS, blank=True)

    origin = models.CharField(_("origin"), max_length=200)
    recorded_on = models.DateField(_("recorded on"))
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("recorded by")
    )

    state = models.CharField(_("state"), max_length=9, choices=State, default=State.ACCEPTED)
    remark = models.CharField(_("remark"), max_length=300, blank=True)  # why it is held, or what was decided
    decided_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")

    guards = [Immutable(mutable=("state", "remark", "decided_by"))]

    class Meta:
        verbose_name = _("reading")
        verbose_name_plural = _("readings")
        default_permissions = ("view", "add", "change")
        indexes = [
            models.Index(name="held_readings", fields=["id"], condition=Q(state="held")),
            models.Index(
                models.ExpressionWrapper(Q(state="held"), models.BooleanField()).desc(),
                models.F("read_on").desc(),
                models.F("id").desc(),
                name="readings_as_listed",
            ),
        ]
        constraints = [
            models.UniqueConstraint(
                name="one_reading_of_a_kind_a_day",
                fields=["point", "read_on", "kind", "event"],
                condition=Q(state="accepted"),
            ),
            models.CheckConstraint(
                name="reading_has_one_dial_or_three",
                condition=Q(f0__isnull=False, f1=None, f2=None, f3=None)
                | Q(f0=None, f1__isnull=False, f2__isnull=False, f3__isnull=False),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.point} · {self.read_on:%d/%m/%Y}"

    @property
    def dials(self) -> dict[Band, Decimal]:
        dials = {Band.F0: self.f0, Band.F1: self.f1, Band.F2: self.f2, Band.F3: self.f3}
        return {band: value for band, value in dials.items() if value is not None}

    def as_rules(self, point: SupplyPoint) -> readings.Reading:
        return readings.Reading(
            day=self.read_on,
            basis=Basis(self.kind),
            dials=self.dials,
            meter=self.meter,
            event=MeterEvent(self.event),
            factor=self.factor or point.volume_coefficient or Decimal(1),
            id=self.pk,
        )


class Curve(models.Model):
    """One month of a load curve: each known day's Wh by quarter of an hour, compressed."""

    point = models.ForeignKey(SupplyPoint, models.PROTECT, related_name="curves")
    month = models.DateField()
    packed = models.BinaryField()
    origin = models.CharField(max_length=200)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(name="one_curve_a_month", fields=["point", "month"])]

    @property
    def days(self) -> dict[date, list[int]]:
        rows = msgspec.msgpack.decode(zlib.decompress(self.packed)) if self.packed else []
        return {self.month.replace(day=day): row for day, row in enumerate(rows, 1) if row}

    @days.setter
    def days(self, days: Mapping[date, Sequence[int]]) -> None:
        length = monthrange(self.month.year, self.month.month)[1]
        rows = [list(days.get(self.month.replace(day=day), ())) for day in range(1, length + 1)]
        self.packed = zlib.compress(msgspec.msgpack.encode(rows))


class Reconstruction(models.Model):
    """Use that was rebuilt after a fraud. Bills take it in place of the readings, until it is cancelled."""

    contract = models.ForeignKey(Contract, models.PROTECT, related_name="reconstructions")
    ending = models.ForeignKey(Ending, models.PROTECT, related_name="reconstructions")
    first = models.DateField()
    last = models.DateField()
    stored_working = models.JSONField()
    source = models.CharField(max_length=200, help_text="The report that shows the fraud and its dates.")
    made_on = models.DateField()
    cancelled_on = models.DateField(null=True)

    guards = [Immutable(write_once=("cancelled_on",))]

    class Meta:
        default_permissions = ()

    @property
    def working(self) -> Rebuilding:
        return msgspec.convert(self.stored_working, Rebuilding)
