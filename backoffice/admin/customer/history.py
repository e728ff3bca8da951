"""One history of everything about a customer, newest first. Each source costs one query a page."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime
from functools import cached_property, partial
from itertools import pairwise
from typing import Any, NamedTuple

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
from billing.models import Invoice, Mandate, Payment, Reading, Reversal, Sending
from billing.services.metering import reading_words
from common.admin.actions import may
from common.admin.columns import record_url
from common.db.bulk import grouped
from common.templatetags.fornitura import day, euros
from contracts.admin.matters import visible_files
from contracts.models import CareEvent, CareLetter, Contract, Customer, CustomerFile, SupplyPoint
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


class Found(NamedTuple):
    """A row of any source. Only those that reach the page are worded."""

    on: date
    at: datetime  # orders a day's lines, where it is known
    line: Callable[[], Line]


class History:
    def __init__(self, request: HttpRequest, customer: Customer, today: date) -> None:
        self.request, self.customer, self.today = request, customer, today
        asked = request.GET.get("page", "")
        self.page = min(max(int(asked[:4]), 1), MOST_PAGES) if asked.isdecimal() else 1
        self.only_notes = "notes" in request.GET
        end = self.page * PAGE_SIZE
        self.most = end + 1
        # The sort is stable, so each source keeps the order in which it was cut.
        others = () if self.only_notes else (*self._changes(), *self._papers_and_money())
        found = sorted([*self._notes_and_steps(), *others], key=lambda each: (each.on, each.at), reverse=True)
        self.lines, self.has_older = [each.line() for each in found[end - PAGE_SIZE : end]], len(found) > end

    def _latest(
        self, permission: str, rows: QuerySet, word: Callable[[Any], Line], *dates: str
    ) -> Iterator[Found]:
        if may(self.request, permission):
            for row in rows.order_by(*(f"-{name}" for name in (*dates, "pk")))[: self.most]:
                at = row.recorded_at if "recorded_at" in dates else _NO_TIME
                yield Found(getattr(row, dates[0]), at, partial(word, row))

    def _notes_and_steps(self) -> Iterator[Found]:
        care = self.customer.care_events.select_related("author", "subject_type")
        related = ("letter__handover", "request__handover", "hold__invoice", "hold__contract__point")
        arrears = (
            Event.objects.filter(case__contract__customer=self.customer)
            .exclude(kind=Event.Kind.ASSIGNED)
            .select_related("author", "delivery", "outcome", "case__contract__point", *related)
            .defer("letter__content")
        )
        if self.only_notes:
            care = care.exclude(kind=CareEvent.Kind.STEP)
            arrears = arrears.filter(kind__in=(Event.Kind.NOTE, Event.Kind.REMINDED))
        yield from self._latest("contracts.view_customer", care, _care, "happened_on", "recorded_at")
        yield from self._latest("dunning.view_case", arrears, _arrears, "happened_on", "recorded_at")

    def _papers_and_money(self) -> Iterator[Found]:
        customer = self.customer
        letters = customer.care_letters.select_related("author").defer("html")
        files = visible_files(self.request).filter(customer=customer).select_related("author")
        reversals = Reversal.objects.filter(payment__customer=customer).select_related("payment", "author")
        payments = customer.payments.select_related("author")
        copies = Sending.objects.filter(bill__contract__customer=customer).exclude(author=None)
        copies = copies.select_related("bill", "author").defer("bill__data")
        invoices = Invoice.objects.filter(contract__customer=customer)
        yield from self._latest("contracts.view_careletter", letters, _letter, "issued_on")
        yield from self._latest("contracts.view_customerfile", files, _file, "added_on")
        yield from self._latest("billing.view_payment", reversals, _reversal, "reversed_on")
        yield from self._latest("billing.view_payment", payments, _payment, "paid_on")
        yield from self._latest("billing.view_bill", copies, _copy, "queued_on")
        yield from self._latest("billing.view_invoice", invoices, _invoice, "issued_on")
        yield from self._latest("billing.view_reading", self._readings(), _reading, "read_on")

    @cached_property
    def _held(self) -> list[tuple[int, date, date]]:
        """Each point, with the first and last day on which it was this customer's."""
        contracts = self.customer.contracts.values_list("point", "starts_on", "ends_on")
        return [(point, first, last or date.max) for point, first, last in contracts]

    def _readings(self) -> QuerySet[Reading]:
        contracts = self.customer.contracts.alias(until=Coalesce("ends_on", Value(date.max)))
        on = OuterRef("read_on")
        was_theirs = Exists(contracts.filter(point=OuterRef("point"), starts_on__lte=on, until__gte=on))
        readings = Reading.objects.filter(was_theirs, point__in=[each[0] for each in self._held])
        return readings.select_related("point", "author")

    def _changes(self) -> Iterator[Found]:
        own = Q(customer=self.customer)
        for table, theirs in ((Customer, Q(id=self.customer.pk)), (Contract, own), (Mandate, own)):
            yield from (found for found, _pk in self._compared(table, theirs))
        for found, point in self._compared(SupplyPoint, Q(id__in=[each[0] for each in self._held])):
            if any(held == point and first <= found.on <= last for held, first, last in self._held):
                yield found

    def _compared(self, table: Any, own: Q) -> Iterator[tuple[Found, int]]:
        screen: Any = admin.site.get_model_admin(table)
        hidden = screen.hidden_fields(self.request) if hasattr(screen, "hidden_fields") else ()
        fields = [each for each in table.history.model.tracked_fields if each.name not in hidden]
        versions = table.history.filter(own).select_related("history_user").order_by("-history_id")
        for pk, of_one in grouped(versions, lambda version: version.id).items():
            for new, old in pairwise(of_one):
                changed = [
                    each for each in fields if getattr(old, each.attname) != getattr(new, each.attname)
                ]
                if changed and new.history_change_reason != details.FROM_THE_PAGE:
                    # A version has the machine's date, which in a sandbox can be ahead of the clock.
                    on = min(timezone.localdate(new.history_date), self.today)
                    yield Found(on, new.history_date, partial(_change, screen, changed, old, new, on)), pk


def _care(event: CareEvent) -> Line:
    table: Any = event.subject_type.model_class()
    is_step = event.kind == CareEvent.Kind.STEP
    url = "" if table is Customer else record_url(table(pk=event.subject_id))
    title = capfirst(table._meta.verbose_name) if is_step else event.get_kind_display()
    icon, tone = _ICONS[event.kind], "plain" if is_step else "info"
    return Line(event.happened_on, title, event.text, event.author, icon, tone, url)


def _arrears(event: Event) -> Line:
    told, url = entry_of(event), reverse("admin:dunning_case_change", args=[event.case_id])
    detail = " · ".join(filter(None, [told.detail, event.case.contract.point.code]))
    return Line(told.on, told.title, detail, told.author, told.icon, told.tone, url)


def _letter(letter: CareLetter) -> Line:
    detail = f"{letter} · {letter.get_channel_display()}"
    return Line(letter.issued_on, letter.title, detail, letter.author, "mail", "info", record_url(letter))


def _file(file: CustomerFile) -> Line:
    url = reverse("attachment", args=[file.pk])
    return Line(file.added_on, capfirst(_("attachment")), file.label, file.author, "attach_file", url=url)


def _invoice(invoice: Invoice) -> Line:
    title = _("Invoice %(number)s") % {"number": invoice}
    detail = _("%(amount)s, due on %(day)s") % {"amount": euros(invoice.total), "day": day(invoice.due_on)}
    return Line(invoice.issued_on, title, detail, icon="receipt_long", url=record_url(invoice))


def _copy(sending: Sending) -> Line:
    detail = f"{sending.bill} · " + (_("By e-mail") if sending.message_id else _("On paper"))
    url = record_url(sending.bill)
    return Line(sending.queued_on, _("Bill sent again"), detail, sending.author, "forward_to_inbox", url=url)


def _payment(payment: Payment) -> Line:
    title, url = f"{payment.get_kind_display()} {euros(payment.amount)}", record_url(payment)
    return Line(payment.paid_on, title, payment.reference, payment.author, "payments", "good", url)


def _reversal(reversal: Reversal) -> Line:
    title = _("Reversal of %(amount)s") % {"amount": euros(reversal.payment.amount)}
    detail, url = f"{reversal.payment} · {reversal.reason}", record_url(reversal.payment)
    return Line(reversal.reversed_on, title, detail, reversal.author, "undo", "bad", url)


def _reading(reading: Reading) -> Line:
    state = "" if reading.state == Reading.State.ACCEPTED else reading.get_state_display()
    parts = (reading.get_kind_display(), reading.point.code, reading_words.dials(reading.dials), state)
    detail = " · ".join(filter(None, parts))
    return Line(reading.read_on, _("Reading"), detail, reading.author, "speed", url=record_url(reading))


def _change(screen: Any, fields: list[models.Field], old: Any, new: Any, on: date) -> Line:
    detail = "\n".join(
        details.difference(screen.model, each.name, _value(old, each), _value(new, each)) for each in fields
    )
    title = _("Record changed: %(what)s") % {"what": screen.opts.verbose_name}
    return Line(on, title, detail, new.history_user, "edit", url=screen.url("history", new.id))


def _value(version: models.Model, field: models.Field) -> object:
    value = getattr(version, field.name)
    return ", ".join(value) if isinstance(value, list) else value
