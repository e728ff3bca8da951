"""Direct-debit batches. They live here because they must leave out what dunning has on hold."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Count, Exists, OuterRef, Q
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.utils.functional import cached_property
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.models import Debit, DebitBatch, Scheme
from billing.services.bank import debits, proceeds
from common import clock
from common.admin.actions import Action, Download
from common.admin.columns import euro_column, first_those
from common.admin.screens import Register
from common.forms import StyledForm
from common.money import format_euros
from contracts.rules.search import fold
from dunning.models import Hold

# Banks want the file at least a working day ahead, and most ask for more.
USUAL_WORKING_DAYS_AHEAD = 3
MOST_SHOWN = 100  # of a batch's debits


class BatchForm(StyledForm):
    collect_on = forms.DateField(
        label=gettext_lazy("Collection day"),
        help_text=gettext_lazy("It takes the unpaid invoices that are due by then."),
    )
    layout = forms.ChoiceField(label=gettext_lazy("Format"), choices=DebitBatch.Layout.choices)
    scheme = forms.ChoiceField(label=gettext_lazy("Scheme"), choices=Scheme.choices)
    retry = forms.BooleanField(label=gettext_lazy("Also those that came back unpaid before"), required=False)


class MakeBatch(Action):
    name = "new"
    label = gettext_lazy("Make a batch")
    icon = "add"
    primary = True
    permission = "billing.add_debitbatch"
    intro = gettext_lazy(
        "The invoices count as paid from the collection day, until the bank rejects or returns a debit. "
        "Those on hold or in an instalment plan stay out."
    )
    form_class = BatchForm

    def get_initial(self) -> dict[str, Any]:
        return {"collect_on": clock.calendar().after(self.today, USUAL_WORKING_DAYS_AHEAD)}

    def perform(self, **data: Any) -> str:
        holds = Hold.objects.not_over(self.today).filter(
            Q(contract=None) | Q(contract=OuterRef("contract")),
            Q(invoice=None) | Q(invoice=OuterRef("pk")),
            customer=OuterRef("contract__customer"),
        )
        invoices = debits.collectable(data["collect_on"], data["scheme"], retry=data.pop("retry"))
        self.made = debits.present(
            invoices.exclude(Exists(holds)), **data, today=self.today, author=self.user
        )
        return _("The batch is recorded. Download it, and upload it to your bank.")


class BatchFile(Download):
    name = "file"
    label = gettext_lazy("Download")
    permission = "billing.view_debitbatch"
    primary = True

    def file(self) -> tuple[str, bytes]:
        return self.record.document.name, self.record.document.read()


class FailureForm(StyledForm):
    code = forms.CharField(
        label=gettext_lazy("Reason"),
        max_length=200,
        help_text=gettext_lazy("The bank's code, such as AM04, or a few words."),
    )


class RecordFailure(Action):
    """Of the debit whose row was pressed, or else of the whole batch."""

    name = "failure"
    label = gettext_lazy("Record a rejection")
    permission = "billing.add_reversal"
    is_button = False  # beside the debits
    intro = gettext_lazy(
        "For when the bank sends no file, or the batch never reached it. The invoice is owed again."
    )
    form_class = FailureForm

    @cached_property
    def debit(self) -> Debit | None:
        wanted = self.request.GET.get("debit")
        return None if wanted is None else get_object_or_404(self.record.debits, end_to_end_id=wanted)

    def summary(self) -> list[Any]:
        if self.debit:
            return [(_("Direct debit"), self.debit)]
        return [(_("The whole batch"), f"{self.record} · {format_euros(self.record.amount)}")]

    def perform(self, **data: Any) -> str:
        chosen = self.record.debits.filter(pk=self.debit.pk) if self.debit else self.record.debits.all()
        failed = debits.fail(chosen, data["code"], self.today, self.user)
        return _("Direct debits rejected: %(count)d.") % {"count": len(failed)}


@admin.register(DebitBatch)
class DebitBatchAdmin(Register):
    change_form_outer_after_template = "billing/debits.html"
    hint = gettext_lazy(
        "Import the bank's rejections with the statements: they reopen the invoices by themselves."
    )
    empty_hint = gettext_lazy("A batch collects the invoices of the customers who have a SEPA mandate.")
    list_actions = (MakeBatch,)
    record_actions = (BatchFile, RecordFailure)
    list_display = ("number", "collect_on", "scheme", "size", "sum", "failed")
    fields = (("number", "collect_on", "sum"), ("layout", "scheme", "author"))
    readonly_fields = ("sum",)

    sum = euro_column("amount", gettext_lazy("amount"))

    def get_queryset(self, request: HttpRequest) -> Any:
        failed = Count("debits", filter=Q(debits__state=Debit.State.FAILED))
        return super().get_queryset(request).annotate(size=Count("debits"), failed=failed).order_by("-id")

    @admin.display(description=gettext_lazy("direct debits"))
    def size(self, batch: Any) -> int:
        return batch.size

    @admin.display(description=gettext_lazy("rejected or returned"))
    def failed(self, batch: Any) -> int:
        return batch.failed

    def record_context(self, request: HttpRequest, record: DebitBatch) -> dict[str, Any]:
        rows = record.debits.select_related("invoice", "mandate__customer")
        if search := request.GET.get("q", "").replace("\0", "").strip():
            named = Q(*(Q(mandate__customer__search_name__contains=word) for word in fold(search).split()))
            rows = rows.filter(named | Q(invoice__number__iexact=search) | Q(end_to_end_id__iexact=search))
        return super().record_context(request, record) | {
            "search": search,
            "debits": rows.order_by(first_those(Q(state=Debit.State.FAILED)), "pk")[:MOST_SHOWN],
            "more": max(rows.count() - MOST_SHOWN, 0),
            "unreturned": proceeds.unreturned(DebitBatch.objects.filter(pk=record.pk)).get(record),
        }
