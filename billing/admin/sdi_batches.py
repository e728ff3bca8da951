"""The page "Electronic invoices": the rejected ones, what waits, and the batches."""

from functools import cached_property
from typing import Any

from django.contrib import admin, messages
from django.db.models import Count, F, Q
from django.http import HttpRequest
from django.shortcuts import redirect
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext_lazy

from billing.admin.einvoices import SendAgain, asked_for, state_badge
from billing.models import Bill, SdiBatch, SdiReceipt, Transmission
from billing.rules.sdi import FAILED, State, send_by
from billing.services.sdi import batches, deadlines, files
from billing.services.sdi.receipts import SdiReceiptsImporter
from common import clock
from common.admin.actions import Action, Button, Download, may
from common.admin.columns import badge, first_those
from common.admin.screens import Register, import_url
from common.templatetags.fornitura import NOTHING, day, number

ROWS_SHOWN = 30


class MakeBatch(Action):
    name = "new"
    label = pgettext_lazy("SDI", "Make a batch")
    permission = "billing.add_sdibatch"
    is_button = False
    intro = gettext_lazy(
        "Each invoice is checked as the SDI would check it. One that fails is held back, and the rest go on."
    )

    def summary(self) -> list[tuple[Any, object]]:
        now = deadlines.standing(self.today)
        return [
            (_("Bills to send"), number(now.waiting)),
            (_("Send by"), day(now.send_by)),
            (_("Most in one batch"), number(batches.MAX_INVOICES)),
        ]

    def pack(self) -> batches.Outcome:
        return batches.make_batch(self.today, self.user)

    def form_valid(self, form: Any) -> Any:
        outcome = self.pack()
        self.made = outcome.batch
        if outcome.batch:
            text = _("Invoices in the batch: %(count)d. Download it, and upload it to your intermediary.")
            messages.success(self.request, text % {"count": outcome.sent})
        if outcome.held:
            text = _("Invoices held back: %(count)d. Electronic invoices lists the causes.")
            messages.warning(self.request, text % {"count": len(outcome.held)})
        if more := batches.waiting().filter(sdi_hold=None).count():
            messages.info(self.request, _("Bills still to send: %(count)d.") % {"count": more})
        return redirect(self.get_success_url())


class SendAllAgain(MakeBatch):
    name = "all-again"
    label = gettext_lazy("Send them all again")
    intro = gettext_lazy(
        "Correct the customers' records first. Each invoice keeps its number, date and amounts."
    )

    def summary(self) -> list[tuple[Any, object]]:
        return [(_("Rejected invoices"), number(Transmission.objects.failed().count()))]

    def pack(self) -> batches.Outcome:
        return batches.send_again(None, self.today, self.user)


class SendOneAgain(SendAgain):
    is_button = False

    @cached_property
    def bill(self) -> Bill:
        bill: Bill = asked_for(self, Bill)
        return bill


class BatchFile(Download):
    name = "file"
    label = gettext_lazy("Download")
    permission = "billing.view_sdibatch"
    primary = True

    def file(self) -> tuple[str, bytes]:
        return self.record.document.name, self.record.document.read()


class ReceiptFile(Download):
    name = "receipt"
    label = gettext_lazy("Download")
    permission = "billing.view_sdibatch"
    is_button = False

    def file(self) -> tuple[str, bytes]:
        return files.receipt_file(asked_for(self, SdiReceipt))


@admin.register(SdiBatch)
class SdiBatchAdmin(Register):
    empty_hint = gettext_lazy("A batch is a ZIP of issued bills, to upload to your SDI intermediary.")
    list_before_template = "billing/sdi/overview.html"
    change_form_after_template = "billing/sdi/batch.html"
    list_actions = (MakeBatch, SendAllAgain, SendOneAgain, ReceiptFile)
    record_actions = (BatchFile,)
    list_display = ("name", "made_on", "size", "unanswered", "rejected", "author", "file")
    list_select_related = ("document", "author")
    fields = (("made_on", "size", "author"),)
    readonly_fields = ("size",)

    def get_queryset(self, request: HttpRequest) -> Any:
        def count(*states: State) -> Count:
            return Count("transmissions", filter=Q(transmissions__state__in=states))

        counts = {"size": Count("transmissions"), "unanswered": count(State.SENT), "failed": count(*FAILED)}
        return super().get_queryset(request).annotate(**counts).order_by("-id")

    @admin.display(description=pgettext_lazy("SDI", "batch"))
    def name(self, batch: SdiBatch) -> str:
        return str(batch)

    @admin.display(description=gettext_lazy("invoices"))
    def size(self, batch: Any) -> str:
        return number(batch.size)

    @admin.display(description=pgettext_lazy("SDI", "with no receipt"))
    def unanswered(self, batch: Any) -> str:
        return badge(number(batch.unanswered), "info") if batch.unanswered else NOTHING

    @admin.display(description=pgettext_lazy("SDI", "rejected"))
    def rejected(self, batch: Any) -> str:
        return number(batch.failed or None)

    @admin.display(description=gettext_lazy("file"))
    def file(self, batch: SdiBatch) -> str:
        return format_html('<a class="f-link" href="{}">{}</a>', self.url("file", batch.pk), _("Download"))

    def list_context(self, request: HttpRequest) -> dict[str, Any]:
        context, today = super().list_context(request), clock.today()
        if may(request, SdiReceiptsImporter.permission):
            context["buttons"].append(Button(_("Import receipts"), import_url(SdiReceiptsImporter), "upload"))
        failed = Transmission.objects.failed().select_related("bill__contract__customer", "bill__sdi_hold")
        failed = failed.defer("bill__data").order_by(F("state").desc(), "answered_on", "pk")
        held = batches.waiting().exclude(sdi_hold=None).select_related("contract__customer", "sdi_hold")
        return context | {
            "today": today,
            "standing": deadlines.standing(today),
            "rejected": [(each, batches.faults_of(each.bill)) for each in failed[:ROWS_SHOWN]],
            "held": [
                (bill, batches.faults_of(bill), send_by(bill.issued_on))
                for bill in held.defer("data").order_by("pk")[:ROWS_SHOWN]
            ],
        }

    def record_context(self, request: HttpRequest, record: SdiBatch) -> dict[str, Any]:
        rows = record.transmissions.select_related("bill__contract__customer").prefetch_related("receipts")
        rows = rows.defer("bill__data").order_by(first_those(Q(state__in=FAILED)), "pk")
        return super().record_context(request, record) | {"rows": [(e, state_badge(e)) for e in rows]}
