from datetime import date
from typing import Self

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _
from django_fsm import FSMField, FSMModelMixin, transition
from simple_history.models import HistoricalRecords

from common.models import MoneyField
from common.money import ZERO
from contracts.models.care import Matter
from contracts.models.care_letter import CareLetter
from contracts.models.contract import Contract
from contracts.models.offer import Offer
from contracts.rules.price_notice import Notice


class Renewal(models.Model):
    """Which offer the contracts of a code get when their prices expire. A published offer can't hold it."""

    code = models.CharField(_("code"), max_length=40, unique=True)
    into = models.ForeignKey(Offer, models.PROTECT, null=True, related_name="+")
    decided_on = models.DateField()

    history = HistoricalRecords()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.code


class PriceWatch(models.Model):
    """When the daily task must next look at a contract, so that it reads few of them each day."""

    contract = models.OneToOneField(Contract, models.CASCADE, primary_key=True, related_name="price_watch")
    seen_on = models.DateField(help_text="Changes up to this day are dealt with, or were never ours.")
    look_on = models.DateField(db_index=True)
    # As they were at the last look: if someone edits either, the days ahead are other days.
    offer = models.ForeignKey(Offer, models.PROTECT, related_name="+")
    starts_on = models.DateField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.contract_id} {self.look_on}"


class PriceCampaign(models.Model):
    """One unilateral change for many contracts."""

    number = models.CharField(_("number"), max_length=20, unique=True)
    old_offer = models.ForeignKey(Offer, models.PROTECT, related_name="+")
    new_offer = models.ForeignKey(Offer, models.PROTECT, related_name="+")
    wanted_on = models.DateField(null=True)
    reason = models.TextField()
    to_write = models.JSONField(default=list, help_text="The contracts that have no letter yet.")
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.number


class PriceChangeQuerySet(models.QuerySet["PriceChange"]):
    def of_offer(self) -> Self:
        return self.exclude(new_offer=None)

    def live(self) -> Self:
        return self.exclude(state__in=(PriceChange.State.WITHDRAWN, PriceChange.State.LAPSED))

    def firm(self) -> Self:
        """The changes of offer that bills follow."""
        states = (PriceChange.State.ANNOUNCED, PriceChange.State.APPLIED)
        return self.of_offer().filter(state__in=states).order_by("effective_on", "pk")


class PriceChange(FSMModelMixin, Matter):
    class Kind(models.TextChoices):
        WRITTEN = "written", _("Rise written in the offer")
        RENEWAL = "renewal", _("Renewal with new prices")
        UNILATERAL = "unilateral", _("Unilateral change")
        MOVE = "move", _("Change of offer on request")

    class State(models.TextChoices):
        WAITING = "waiting", pgettext_lazy("price change", "Notice to send")
        ANNOUNCED = "announced", pgettext_lazy("price change", "Announced")
        APPLIED = "applied", pgettext_lazy("price change", "In force")
        WITHDRAWN = "withdrawn", pgettext_lazy("price change", "Withdrawn")
        LAPSED = "lapsed", pgettext_lazy("price change", "Lapsed")

    contract = models.ForeignKey(
        Contract, models.PROTECT, related_name="price_changes", verbose_name=_("contract")
    )
    kind = models.CharField(_("kind"), max_length=10, choices=Kind)
    state = FSMField(_("state"), default=State.WAITING.value, choices=State.choices, protected=True)
    campaign = models.ForeignKey(PriceCampaign, models.PROTECT, null=True, related_name="changes")

    old_offer = models.ForeignKey(Offer, models.PROTECT, related_name="+", verbose_name=_("offer"))
    old_since = models.DateField(help_text="The day from which the old offer's months count.")
    old_options = models.JSONField(default=list)
    new_offer = models.ForeignKey(Offer, models.PROTECT, null=True, related_name="+")
    new_options = models.JSONField(default=list)
    reason = models.TextField(_("reason"), blank=True)

    due_on = models.DateField(help_text="The day it was meant for, before any late letter put it off.")
    effective_on = models.DateField(_("new prices from"))
    is_small = models.BooleanField(_("small customer"))
    promised_months = models.PositiveSmallIntegerField(default=0)
    letter = models.OneToOneField(CareLetter, models.PROTECT, null=True, related_name="price_change")
    send_by = models.DateField(_("notice to leave by"), null=True)
    sent_on = models.DateField(_("sent on"), null=True)
    in_time = models.BooleanField(_("notice in time"), null=True)
    indemnity = MoneyField(_("indemnity"), default=ZERO)

    objects = PriceChangeQuerySet.as_manager()

    class Meta:
        verbose_name = _("price change")
        verbose_name_plural = _("price changes")
        default_permissions = ("view", "add", "change", "export")
        constraints = [
            models.UniqueConstraint(
                name="one_change_of_offer_at_a_time",
                fields=["contract"],
                condition=Q(closed_on=None, new_offer__isnull=False),
            )
        ]

    @property
    def notice(self) -> Notice:
        return Notice(
            is_small=self.is_small,
            is_written=self.kind == self.Kind.WRITTEN,
            promised_months=self.promised_months,
        )

    @property
    def is_firm(self) -> bool:
        return self.new_offer_id is not None and self.state in (self.State.ANNOUNCED, self.State.APPLIED)

    @property
    def offer_after(self) -> Offer:
        return self.new_offer or self.old_offer

    @property
    def standing(self) -> str:
        texts = {
            self.State.WAITING: gettext("%(kind)s from %(day)s. Its notice has not left yet."),
            self.State.ANNOUNCED: gettext("%(kind)s from %(day)s. Nothing is left to do until then."),
            self.State.APPLIED: gettext("%(kind)s, in force from %(day)s."),
        }
        text = texts.get(self.state) or gettext("%(kind)s, meant for %(day)s. It does not apply.")
        return text % {"kind": self.get_kind_display(), "day": f"{self.effective_on:%d/%m/%Y}"}

    @transition(state, source=State.WAITING, target=State.ANNOUNCED)
    def announce(self) -> None:
        """From now on its day is firm."""

    # A written rise applies on its day, with a notice or without.
    @transition(state, source=[State.WAITING, State.ANNOUNCED], target=State.APPLIED)
    def apply(self, today: date) -> None:
        self.closed_on = today

    @transition(state, source=[State.WAITING, State.ANNOUNCED], target=State.WITHDRAWN)
    def withdraw(self, today: date) -> None:
        self.closed_on = today

    @transition(state, source=[State.WAITING, State.ANNOUNCED], target=State.LAPSED)
    def lapse(self, today: date) -> None:
        self.closed_on = today
