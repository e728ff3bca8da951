from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.admin.actions import ReasonForm
from common.admin.actions import Action, Download
from common.admin.columns import euro_column, link_column
from common.admin.screens import Register
from common.errors import Refusal
from contracts.admin.columns import holder_column
from contracts.admin.long_lists import LongList
from dunning.admin.forms import DeliveryForm
from dunning.models import Letter
from dunning.rules.vocabulary import Channel
from dunning.services import desk
from dunning.services.exports import LETTERS
from dunning.services.imports import DeliveriesImporter
from dunning.services.letters import deliveries
from dunning.services.letters.rendering import document_of


class LetterPdf(Download):
    name = "pdf"
    label = gettext_lazy("PDF")
    icon = "picture_as_pdf"
    permission = "dunning.view_letter"

    def file(self) -> tuple[str, bytes]:
        return self.record.file_name, document_of(self.record).read()


class Proof(Download):
    name = "proof"
    label = gettext_lazy("Proof")
    permission = "dunning.view_letter"
    is_button = False  # each proof has its own link

    def file(self) -> tuple[str, bytes]:
        wanted = self.request.GET.get("delivery", "")
        proven = self.record.deliveries.exclude(proof=None)
        proof = get_object_or_404(proven, pk=wanted if wanted.isdecimal() else 0).proof
        return proof.name, proof.read()


class LetterAction(Action):
    permission = "dunning.work_case"
    record: Letter

    def summary(self) -> list[Any]:
        letter = self.record
        return [
            (letter.get_kind_display(), f"{letter.number} · {letter.issued_on:%d/%m/%Y}"),
            (_("Customer"), letter.case.contract.customer),
            (letter.get_channel_display(), letter.address),
        ]


class RecordDelivery(LetterAction):
    name = "delivery"
    label = gettext_lazy("Record the delivery")
    icon = "mark_email_read"
    intro = gettext_lazy(
        "A delivery or an avviso di giacenza starts the periods, so copy the date from the proof."
    )
    form_class = DeliveryForm

    @classmethod
    def is_offered(cls, record: Letter) -> bool:
        return record.needs_proof and not record.withdrawn_on

    def get_initial(self) -> dict[str, Any]:
        letter = self.record
        posted_on = letter.posted_on or (letter.handover and letter.handover.handed_over_on)
        return {"posted_on": posted_on, "result": letter.result, "result_on": letter.result_on}

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)
        if not (self.record.posted_on or self.record.result):
            del form.fields["correction"]
        return form

    def perform(self, **data: Any) -> str:
        report = deliveries.Report(data.pop("posted_on"), data.pop("result"), data.pop("result_on"))
        if not deliveries.record_delivery(self.record, report, self.today, self.user, **data):
            raise Refusal(_("This is already recorded."))
        return _("The delivery is recorded.")


class ReplaceLetter(LetterAction):
    name = "replace"
    label = gettext_lazy("Send a new letter")
    icon = "forward_to_inbox"
    intro = gettext_lazy(
        "This letter is withdrawn, and a new one goes to the present address on the first working day. "
        "If the address is wrong, correct it first. A PEC is replaced by a registered letter."
    )
    form_class = ReasonForm
    template_name = "dunning/replace_letter.html"

    @classmethod
    def is_offered(cls, record: Letter) -> bool:
        falls_back_by_itself = (
            record.kind == Letter.Kind.NOTICE and record.channel == Channel.PEC and record.is_returned
        )
        return record.can_be_replaced and not falls_back_by_itself

    @property
    def present_address(self) -> str:
        return ", ".join(self.record.case.contract.customer.postal_lines)

    def summary(self) -> list[Any]:
        return [*super().summary(), (_("Present address"), self.present_address)]

    def perform(self, **data: Any) -> str:
        desk.replace_letter(self.record, data["reason"], self.today, self.user)
        return _("The letter is withdrawn, and a new one takes its place.")


@admin.register(Letter)
class LetterAdmin(LongList, Register):
    empty_hint = gettext_lazy("The daily run issues the letters as they fall due.")
    importer = DeliveriesImporter
    export = LETTERS
    record_actions = (LetterPdf, Proof, RecordDelivery, ReplaceLetter)
    list_display = ("number", "kind", "whose", "channel", "issued_on", "amount", "progress")
    list_filter = ("kind", "channel", "result")
    list_select_related = ("case__contract__customer", "case__contract__point", "handover")
    ordering = ("-id",)
    search_fields = (
        "number",
        "case__contract__point__code",
        "case__contract__customer__name",
        "=handover__number",
    )
    code_fields = ("number", "case__contract__point__code", "handover__number")
    customer_path = "case__contract__customer"
    search_help_text = gettext_lazy("Number, name, POD or PDR")
    fields = (
        ("number", "kind", "of_case"),
        ("issued_on", "amount", "progress"),
        ("channel", "address", "batch"),
        "fingerprint",
    )
    readonly_fields = ("of_case", "batch", "amount", "progress", "fingerprint")

    whose = holder_column("case.contract")
    of_case = link_column("case", gettext_lazy("case"))
    batch = link_column("handover", gettext_lazy("batch"))
    amount = euro_column("principal", gettext_lazy("amount"))

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).defer("content", "terms")

    @admin.display(description=gettext_lazy("state"))
    def progress(self, letter: Letter) -> str:
        return render_to_string("dunning/letter_state.html", {"letter": letter})

    @admin.display(description=gettext_lazy("SHA-256 of the PDF"))
    def fingerprint(self, letter: Letter) -> str:
        return letter.document.sha256 if letter.document else "–"
