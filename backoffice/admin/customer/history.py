"""One history of everything about a customer, newest first. Each source costs one query a page."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime
from itertools import pairwise
from typing import Any

from django.contrib import admin
from django.db import models
from django.db.models import Exists, OuterRef, Q, QuerySet, Value
from django.db.models.functions import Coalesce
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from backoffice.services import details
from billing.models import Invoice, Mandate, Reading, Reversal, Sending
from billing.services.metering import reading_words
from common.admin.actions import may
from common.admin.columns import record_url
from common.bulk import grouped
from common.templatetags.fornitura import day, euros
from contracts.admin.matters import visible_files
from contracts.models import CareEvent, Contract, Customer, SupplyPoint
from dunning.models import Event
from dunning.services.history import entry_of

PAGE_SIZE = 15
MOST_PAGES = 200
_NO_TIME = datetime.min.replace(tzinfo=UTC)
_ICONS: dict[str, str] = {"step": "assignment", "call": "call", "note": "sticky_note_2"}


@dataclass(frozen=True)
class Line:
    on: date
    title: str
    detail: str = ""
    author: object = None
    icon: str = "assignment"
    tone: str = "plain"
    url: str = ""
    at: datetime = _NO_TIME  # orders a day's lines, where it is known


class History:
    def __init__(self, request: HttpRequest, customer: Customer, today: date) -> None:
        self.request, self.customer, self.today = request, customer, today
        asked = request.GET.get("page", "")
        self.page = min(max(int(asked[:4]), 1), MOST_PAGES) if asked.isdecimal() else 1
        self.only_notes = "notes" in request.GET
        end = self.page * PAGE_SIZE
        self.most = end + 1
        # The sort is stable, so each source keeps the order in which it was cut.
        lines = sorted(self._all(), key=lambda line: (line.on, line.at), reverse=True)
        self.lines, self.has_older = lines[end - PAGE_SIZE : end], len(lines) > end

    def _all(self) -> Iterator[Line]:
        sources = [("contracts.view_customer", self._care), ("dunning.view_case", self._dunning)]
        if not self.only_notes:
            sources += [
                ("contracts.view_customer", self._changes),
                ("contracts.view_careletter", self._letters),
                ("contracts.view_customerfile", self._files),
                ("billing.view_payment", self._reversals),
                ("billing.view_payment", self._payments),
                ("billing.view_bill", self._copies),
                ("billing.view_invoice", self._invoices),
                ("billing.view_reading", self._readings),
            ]
        for permission, source in sources:
            if may(self.request, permission):
                yield from source()

    def _latest(self, rows: QuerySet, *dates: str) -> QuerySet:
        return rows.order_by(*(f"-{name}" for name in (*dates, "pk")))[: self.most]

    def _care(self) -> Iterator[Line]:
        events = self.customer.care_events.select_related("author", "subject_type")
        events = events.exclude(kind=CareEvent.Kind.STEP) if self.only_notes else events
        for event in self._latest(events, "happened_on", "recorded_at"):
            table, is_step = event.subject_type.model_class(), event.kind == CareEvent.Kind.STEP
            url = "" if table is Customer else record_url(table(pk=event.subject_id))
            title = capfirst(table._meta.verbose_name) if is_step else event.get_kind_display()
            icon, tone = _ICONS[event.kind], "plain" if is_step else "info"
            yield Line(event.happened_on, title, event.text, event.author, icon, tone, url, event.recorded_at)

    def _dunning(self) -> Iterator[Line]:
        events = Event.objects.filter(case__contract__customer=self.customer).exclude(
            kind=Event.Kind.ASSIGNED
        )
        events = events.filter(kind__in=(Event.Kind.NOTE, Event.Kind.REMINDED)) if self.only_notes else events
        related = ("letter__handover", "request__handover", "hold__invoice", "hold__contract__point")
        events = events.select_related(
            "author", "delivery", "outcome", "case__contract__point", *related
        ).defer("letter__content")
        for event in self._latest(events, "happened_on", "recorded_at"):
            told, url = entry_of(event), reverse("admin:dunning_case_change", args=[event.case_id])
            detail = " · ".join(filter(None, [told.detail, event.case.contract.point.code]))
            yield Line(told.on, told.title, detail, told.author, told.icon, told.tone, url, event.recorded_at)

    def _letters(self) -> Iterator[Line]:
        for letter in self._latest(
            self.customer.care_letters.select_related("author").defer("html"), "issued_on"
        ):
            detail = f"{letter} · {letter.get_channel_display()}"
            yield Line(
                letter.issued_on, letter.title, detail, letter.author, "mail", "info", record_url(letter)
            )

    def _files(self) -> Iterator[Line]:
        files = visible_files(self.request).filter(customer=self.customer).select_related("author")
        for file in self._latest(files, "added_on"):
            url = reverse("attachment", args=[file.pk])
            yield Line(
                file.added_on, capfirst(_("attachment")), file.label, file.author, "attach_file", url=url
            )

    def _invoices(self) -> Iterator[Line]:
        for invoice in self._latest(Invoice.objects.filter(contract__customer=self.customer), "issued_on"):
            title = _("Invoice %(number)s") % {"number": invoice}
            detail = _("%(amount)s, due on %(day)s") % {
                "amount": euros(invoice.total),
                "day": day(invoice.due_on),
            }
            yield Line(invoice.issued_on, title, detail, icon="receipt_long", url=record_url(invoice))

    def _copies(self) -> Iterator[Line]:
        again = Sending.objects.filter(bill__contract__customer=self.customer).exclude(author=None)
        for each in self._latest(again.select_related("bill", "author").defer("bill__data"), "queued_on"):
            detail = f"{each.bill} · " + (_("By e-mail") if each.message_id else _("On paper"))
            url = record_url(each.bill)
            yield Line(each.queued_on, _("Bill sent again"), detail, each.author, "forward_to_inbox", url=url)

    def _payments(self) -> Iterator[Line]:
        for each in self._latest(self.customer.payments.select_related("author"), "paid_on"):
            title = f"{each.get_kind_display()} {euros(each.amount)}"
            yield Line(each.paid_on, title, each.reference, each.author, "payments", "good", record_url(each))

    def _reversals(self) -> Iterator[Line]:
        reversals = Reversal.objects.filter(payment__customer=self.customer).select_related(
            "payment", "author"
        )
        for each in self._latest(reversals, "reversed_on"):
            title = _("Reversal of %(amount)s") % {"amount": euros(each.payment.amount)}
            detail = f"{each.payment} · {each.reason}"
            yield Line(each.reversed_on, title, detail, each.author, "undo", "bad", record_url(each.payment))

    def _theirs(self, point: str, on: str) -> Exists:
        """The point was this customer's on that day."""
        contracts = self.customer.contracts.alias(until=Coalesce("ends_on", Value(date.max)))
        return Exists(
            contracts.filter(point=OuterRef(point), starts_on__lte=OuterRef(on), until__gte=OuterRef(on))
        )

    def _readings(self) -> Iterator[Line]:
        points = self.customer.contracts.values("point")
        readings = Reading.objects.filter(self._theirs("point", "read_on"), point__in=points)
        for each in self._latest(readings.select_related("point", "author"), "read_on"):
            state = "" if each.state == Reading.State.ACCEPTED else each.get_state_display()
            parts = (each.get_kind_display(), each.point.code, reading_words.dials(each.dials), state)
            yield Line(
                each.read_on,
                _("Reading"),
                " · ".join(filter(None, parts)),
                each.author,
                "speed",
                url=record_url(each),
            )

    def _changes(self) -> Iterator[Line]:
        contracts = list(self.customer.contracts.values_list("point", "starts_on", "ends_on"))
        yield from self._versions(Customer, Q(id=self.customer.pk))
        yield from self._versions(Contract, Q(customer=self.customer))
        yield from self._versions(Mandate, Q(customer=self.customer))
        for line, point in self._compared(SupplyPoint, Q(id__in=[each[0] for each in contracts])):
            if any(own == point and first <= line.on <= (last or date.max) for own, first, last in contracts):
                yield line

    def _versions(self, table: Any, own: Q) -> Iterator[Line]:
        return (line for line, _pk in self._compared(table, own))

    def _compared(self, table: Any, own: Q) -> Iterator[tuple[Line, int]]:
        screen: Any = admin.site.get_model_admin(table)
        hidden = screen.hidden_fields(self.request) if hasattr(screen, "hidden_fields") else ()
        fields: list[models.Field] = [
            each for each in table.history.model.tracked_fields if each.name not in hidden
        ]
        related = [each.name for each in fields if each.is_relation]
        versions = table.history.filter(own).select_related("history_user", *related).order_by("-history_id")
        for pk, of_one in grouped(versions, lambda version: version.id).items():
            for new, old in pairwise(of_one):
                changed = [
                    details.difference(table, each.name, _value(old, each), _value(new, each))
                    for each in fields
                    if getattr(old, each.attname) != getattr(new, each.attname)
                ]
                if changed and new.history_change_reason != details.FROM_THE_PAGE:
                    # A version has the machine's date, which in a sandbox can be ahead of the clock.
                    on = min(timezone.localdate(new.history_date), self.today)
                    title = _("Record changed: %(what)s") % {"what": table._meta.verbose_name}
                    url = screen.url("history", pk)
                    yield (
                        Line(
                            on,
                            title,
                            "\n".join(changed),
                            new.history_user,
                            "edit",
                            url=url,
                            at=new.history_date,
                        ),
                        pk,
                    )


def _value(version: models.Model, field: models.Field) -> object:
    value = getattr(version, field.name)
    return ", ".join(value) if isinstance(value, list) else value
