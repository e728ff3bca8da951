"""A case's events and payments as one chronology, in words."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.db.models import Q
from django.utils.translation import gettext as _

from billing.models import Allocation, PlanLine
from common.db.bulk import grouped
from common.money import format_euros, total
from dunning.models import Case, Delivery, DeliveryResult, Event, Request, labels
from dunning.rules.vocabulary import Result
from dunning.services import wording

Kind = Event.Kind

_ICONS: dict[str, str] = {
    Kind.OPENED: "folder_open",
    Kind.LETTER_ISSUED: "mail",
    Kind.LETTER_HANDED_OVER: "local_post_office",
    Kind.LETTER_WITHDRAWN: "cancel",
    Kind.DELIVERY: "mark_email_read",
    Kind.REQUEST_ISSUED: "send",
    Kind.REQUEST_HANDED_OVER: "outbox",
    Kind.OUTCOME: "electric_meter",
    Kind.RELEASED: "undo",
    Kind.HOLD_PLACED: "pause_circle",
    Kind.HOLD_LIFTED: "play_circle",
    Kind.APPROVED: "check_circle",
    Kind.REVIEWED: "flag",
    Kind.ASSIGNED: "person",
    Kind.NOTE: "sticky_note_2",
    Kind.REMINDED: "call",
    Kind.PROMISE_KEPT: "handshake",
    Kind.PROMISE_BROKEN: "handshake",
    Kind.CMOR_CLAIMED: "request_quote",
    Kind.CMOR_WITHDRAWN: "undo",
    Kind.REFERRED: "business_center",
    Kind.RECALLED: "undo",
    Kind.CLOSED: "task_alt",
}


@dataclass
class Entry:
    on: date
    title: str
    detail: str = ""
    author: str = ""
    icon: str = "payments"
    tone: str = "plain"
    is_milestone: bool = False
    reasons: list[wording.Sentence] = field(default_factory=list)


def entries(case: Case, without: Sequence[str] = ()) -> list[Entry]:
    """Oldest first. A day's payments come before its events, which they usually caused."""
    events = list(
        case.events.exclude(kind__in=without)
        .select_related(
            "author",
            "letter__handover",
            "delivery",
            "request__handover",
            "outcome",
            "hold__invoice",
            "hold__contract__point",
        )
        .defer("letter__content")
    )
    return sorted([*_payments(case), *map(entry_of, events)], key=lambda entry: entry.on)


def _payments(case: Case) -> Iterator[Entry]:
    shares = Allocation.objects.filter(invoice__contract=case.contract_id, made_on__gte=case.opened_on)
    if not case.is_open:  # but the instalments that were agreed in it are still its story
        planned = PlanLine.objects.filter(plan__agreed_on__range=(case.opened_on, case.acted_on))
        shares = shares.filter(Q(made_on__lte=case.acted_on) | Q(invoice__in=planned.values("invoice")))
    shares = shares.select_related("payment__author", "invoice").order_by("pk")
    for (payment, day, is_undone), own in grouped(
        shares, lambda s: (s.payment, s.made_on, s.amount < 0)
    ).items():
        amount = format_euros(abs(total(share.amount for share in own)))
        detail = _("%(reference)s of %(day)s, on invoice %(invoices)s") % {
            "reference": payment.reference,
            "day": f"{payment.paid_on:%d/%m/%Y}",
            "invoices": ", ".join(dict.fromkeys(share.invoice.number for share in own)),
        }
        if is_undone:
            title = _("Reversal of %(amount)s") % {"amount": amount}
            yield Entry(day, title, detail, icon="undo", tone="bad", is_milestone=True)
        else:
            title = f"{payment.get_kind_display()} {amount}"
            yield Entry(day, title, detail, str(payment.author or ""), tone="good", is_milestone=True)


def entry_of(event: Event) -> Entry:
    entry = Entry(
        event.happened_on,
        event.get_kind_display(),
        event.text,
        str(event.author or ""),
        _ICONS[event.kind],
        reasons=wording.sentences(event.reasons),
    )
    details: list[Any] = []
    if letter := event.letter:
        details = [letter.number]
        if event.kind == Kind.LETTER_ISSUED:
            entry.title, entry.tone, entry.is_milestone = letter.get_kind_display(), "info", True
            details += [letter.get_channel_display(), format_euros(letter.principal)]
        elif event.kind == Kind.LETTER_HANDED_OVER:
            details.append(str(letter.handover))
        elif event.delivery:
            _describe_delivery(entry, event.delivery)
    elif request := event.request:
        details = [request.number]
        if event.kind == Kind.REQUEST_ISSUED:
            entry.title = _("Request: %(kind)s") % {"kind": request.get_kind_display().lower()}
            entry.tone, entry.is_milestone = "good" if request.kind in Request.URGENT else "warn", True
        else:
            details.append(str(request.handover))
    elif outcome := event.outcome:
        entry.title, entry.is_milestone = outcome.get_result_display(), True
        entry.tone = "good" if outcome.result == Result.REACTIVATED else "bad"
        details = [_("Irregular")] if outcome.irregularities else []
    elif hold := event.hold:
        entry.tone = "warn"
        details = [
            hold.get_kind_display(),
            hold.scope,
            hold.promised and format_euros(hold.promised),
            hold.reason,
        ]
    elif event.kind == Kind.APPROVED:
        entry.detail = str(labels.STEPS[event.text])
    elif event.kind == Kind.CLOSED:
        entry.tone, entry.is_milestone = "good", True
    entry.detail = " · ".join(filter(None, [*details, entry.detail]))
    return entry


def _describe_delivery(entry: Entry, delivery: Delivery) -> None:
    if delivery.result:
        entry.title, entry.is_milestone = delivery.get_result_display(), True
        entry.tone = "info"
    if delivery.result == DeliveryResult.RETURNED:
        entry.icon, entry.tone = "keyboard_return", "bad"
    if delivery.correction:
        entry.title = _("Corrected: %(what)s") % {"what": entry.title}
