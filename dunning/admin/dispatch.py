"""The page from which letters and requests leave, and the record of those that have."""

from typing import Any

from django.contrib import admin
from django.db.models import Count, F, Q
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.utils.functional import cached_property
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common.admin.actions import Action, Download
from common.admin.screens import Register, import_url
from common.errors import Refusal
from contracts.models import Distributor
from dunning.models import Handover, Letter, Request
from dunning.services import handover
from dunning.services.imports import DeliveriesImporter, OutcomesImporter


class HandOver(Action):
    permission = "dunning.add_handover"
    is_button = False  # drawn beside what is waiting


class PostLetters(HandOver):
    name = "letters"
    label = gettext_lazy("Hand over the registered letters")
    intro = gettext_lazy(
        "Letters whose debt has been paid are dropped. The rest are recorded as handed over today, "
        "and you get their PDFs and the address list to give to the post."
    )

    def summary(self) -> list[Any]:
        return [(_("Registered letters to post"), Letter.objects.to_post().count())]

    def perform(self, **data: Any) -> str:
        self.made = handover.hand_over_letters(self.today, self.user)
        return _("The batch is recorded. Download it, and give it to the post today.")


class SendRequests(HandOver):
    name = "requests"
    label = gettext_lazy("Hand over the requests")
    intro = gettext_lazy(
        "Each request is checked again now. Those that may leave today are recorded as handed over, "
        "and you get the file to upload to the distributor."
    )

    @cached_property
    def distributor(self) -> Distributor:
        wanted = self.request.GET.get("distributor", "")
        return get_object_or_404(Distributor, pk=wanted if wanted.isdecimal() else 0)

    def summary(self) -> list[Any]:
        waiting = Request.objects.to_hand_over().filter(case__contract__point__distributor=self.distributor)
        counts = waiting.values_list("kind").annotate(Count("pk")).order_by("kind")
        return [(_("Distributor"), self.distributor), *((Request.Kind(kind).label, n) for kind, n in counts)]

    def perform(self, **data: Any) -> str:
        self.made = handover.hand_over_requests(self.distributor, self.today, self.user)
        return _("The file is recorded. Download it, and upload it to the distributor now.")


class HandoverFile(Download):
    name = "file"
    label = gettext_lazy("Download")
    permission = "dunning.view_handover"
    primary = True

    def file(self) -> tuple[str, bytes]:
        if not self.record.is_post:
            return self.record.document.name, self.record.document.read()
        if not handover.is_ready(self.record):
            done = self.record.letters.exclude(document=None).count()
            message = _("The PDFs are still being made: %(done)d of %(all)d are ready. Try again shortly.")
            raise Refusal(message % {"done": done, "all": self.record.size})
        return f"{self.record.number}.zip", handover.letters_archive(self.record)


@admin.register(Handover)
class HandoverAdmin(Register):
    list_before_template = "dunning/dispatch.html"
    change_form_after_template = "dunning/handover_items.html"
    list_actions = (PostLetters, SendRequests)
    record_actions = (HandoverFile,)
    list_display = ("number", "to", "handed_over_on", "size", "author", "file")
    list_select_related = ("distributor", "author")
    search_fields = ("number", "distributor__name", "agency")
    search_help_text = gettext_lazy("Number, distributor, agency")
    empty_hint = gettext_lazy("Nothing has been handed over yet.")
    fields = (("number", "to", "handed_over_on", "size", "author"),)
    readonly_fields = ("to",)

    @admin.display(description=gettext_lazy("handed over to"))
    def to(self, batch: Handover) -> str:
        return str(batch.distributor or batch.agency or _("The post"))

    @admin.display(description=gettext_lazy("file"))
    def file(self, batch: Handover) -> str:
        return format_html('<a class="f-link" href="{}">{}</a>', self.url("file", batch.pk), _("Download"))

    def list_context(self, request: HttpRequest) -> dict[str, Any]:
        distributor = "case__contract__point__distributor"
        waiting = (
            Request.objects.to_hand_over()
            .values(key=F(distributor), name=F(f"{distributor}__name"))
            .annotate(count=Count("pk"), urgent=Count("pk", filter=Q(kind__in=Request.URGENT)))
            .order_by("-urgent", "name")
        )
        return super().list_context(request) | {
            "to_post": Letter.objects.to_post().count(),
            "waiting": waiting,
            "outcomes_url": import_url(OutcomesImporter),
            "deliveries_url": import_url(DeliveriesImporter),
        }

    def record_context(self, request: HttpRequest, record: Handover) -> dict[str, Any]:
        items = record.letters if record.is_post else record.requests
        rows = items.select_related("case__contract__customer", "case__contract__point").order_by("number")
        return super().record_context(request, record) | {
            "items": rows,
            "cases": record.cases.select_related("contract__customer", "contract__point"),
        }
