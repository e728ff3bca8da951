from collections.abc import Iterator
from datetime import date
from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext, pgettext_lazy

from billing.admin.price_changes import actions
from billing.admin.price_changes.campaign import ChangeMany
from billing.admin.price_changes.chores import WaitFilter
from billing.services.price_changes import letters, rights
from billing.services.price_changes.export import PRICE_NOTICES
from common import clock
from common.admin.columns import badge, record_url, two_lines
from common.templatetags.fornitura import day
from common.workdays import plus
from contracts.admin.matters import AddNote, Attach, MatterScreen, OpenFilter
from contracts.models import PriceChange

State = PriceChange.State


def _timeliness(change: PriceChange) -> str:
    if change.in_time is None:
        return ""
    if change.in_time:
        return badge(pgettext("notice", "In time"), "good")
    return badge(pgettext("notice", "Late"), "bad")


def _working(change: PriceChange) -> Iterator[tuple[date, str, str]]:
    """From the day the letter left or, until then, from the last on which it can."""
    if change.send_by is None:
        return
    notice, sent_on = change.notice, change.sent_on or change.send_by
    yield change.send_by, _("Last day for the letter to leave"), _("Counted back from the day of the change.")
    if change.sent_on:
        yield sent_on, _("The letter left"), change.letter.get_channel_display() if change.letter else ""
    yield (
        notice.received_on(sent_on),
        _("Receipt is presumed"),
        _("%(days)d days after it leaves.") % {"days": notice.receipt_days},
    )
    yield (
        notice.runs_from(sent_on),
        _("The notice begins"),
        _("The first of the month after receipt.")
        if notice.counts_whole_months
        else _("The day after receipt."),
    )
    why = (
        _("Months of notice: %(months)d, as the offer promises.")
        if notice.is_promised
        else _("Months of notice: %(months)d.")
    )
    yield plus(notice.earliest_change(sent_on), -1), _("The notice ends"), why % {"months": notice.months}
    moved = _("Put off from %(day)s, because the letter left late.") % {"day": day(change.due_on)}
    yield (
        change.effective_on,
        _("First day at the new prices"),
        moved if change.effective_on != change.due_on else "",
    )


@admin.register(PriceChange)
class PriceChangeAdmin(MatterScreen):
    page_template = "care/price_changes/page.html"
    tones = {State.WAITING: "warn", State.ANNOUNCED: "info", State.APPLIED: "good"}
    hint = gettext_lazy(
        "The daily run writes the notices of rises and renewals. Each counts from the day it leaves."
    )
    export = PRICE_NOTICES
    list_actions = (ChangeMany,)
    record_actions = (actions.Withdraw, actions.CallOffMove, actions.WithdrawCampaign, AddNote, Attach)
    list_display = ("who", "what", "starts", "its_notice", "status")
    list_filter = (OpenFilter, WaitFilter, "state", "in_time", "kind", "old_offer")
    list_select_related = ("customer", "contract__point", "old_offer", "new_offer")
    search_fields = (*MatterScreen.search_fields, "campaign__number")

    @admin.display(description=gettext_lazy("kind"), ordering="kind")
    def what(self, change: PriceChange) -> str:
        return two_lines(change.get_kind_display(), f"{change.offer_after} · {change.number}")

    @admin.display(description=gettext_lazy("new prices from"), ordering="effective_on")
    def starts(self, change: PriceChange) -> str:
        return day(change.effective_on)

    @admin.display(description=pgettext_lazy("price change", "notice"), ordering="send_by")
    def its_notice(self, change: PriceChange) -> str:
        if change.send_by is None:
            return "–"
        when = _("left on %(day)s") if change.sent_on else _("deadline %(day)s")
        return two_lines(_timeliness(change), when % {"day": day(change.sent_on or change.send_by)})

    def record_context(self, request: HttpRequest, record: Any) -> dict[str, Any]:
        may_leave = record.kind == PriceChange.Kind.UNILATERAL and not record.closed_on
        return super().record_context(request, record) | {
            "timeliness": _timeliness(record),
            "offer_url": record_url(record.offer_after),
            "rows": letters.comparison(record),
            "working": list(_working(record)),
            "may_leave": may_leave,
            "free_exit": may_leave and rights.free_exit(record.contract, clock.today()),
            "answer_by": record.sent_on and record.notice.answer_by(record.sent_on),
        }
