"""Reconciliation: the bank movements, and for an open one whose it may be."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.contrib import admin
from django.db.models import Q
from django.http import HttpRequest
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from billing.admin import reconciliation as actions
from billing.models import DebitBatch, Invoice, Movement, Statement
from billing.rules.duplicates import NEAR_DAYS
from billing.rules.matching import Clue
from billing.services.bank import proceeds, reconciliation
from billing.services.bank.statement_import import StatementsImporter
from billing.services.exports import MOVEMENTS
from common.admin.columns import badge, euro_column, first_those, two_lines
from common.admin.screens import Register
from common.models.fields import money_sum
from common.workdays import plus
from contracts.models import Customer
from contracts.rules.search import fold

MOST_SHOWN = 10

CLUES = {
    Clue.INVOICE_NUMBER: _("invoice number"),
    Clue.SIMILAR_NUMBER: _("similar number"),
    Clue.CUSTOMER_CODE: _("customer code"),
    Clue.POINT: _("POD or PDR"),
    Clue.TAX_ID: _("tax code"),
    Clue.IBAN: "IBAN",
    Clue.NAME: _("name"),
    Clue.AMOUNT: _("amount"),
    Clue.TOTAL_OF_INVOICES: _("sum of the invoices"),
}
TONES: dict[str, str] = {Movement.State.OPEN: "warn", Movement.State.MATCHED: "good"}


@dataclass(frozen=True)
class Option:
    customer: Customer
    invoice: Invoice | None = None
    score: int | None = None
    clues: tuple[object, ...] = ()

    @property
    def owes(self) -> Decimal:
        invoices = Invoice.objects.filter(contract__customer=self.customer)
        return invoices.aggregate(sum=money_sum("unpaid"))["sum"]


def _suggested(movement: Movement) -> list[Option]:
    return [
        Option(each.customer, each.invoice, each.score, tuple(CLUES[Clue(clue)] for clue in each.clues))
        for each in movement.suggestions.select_related("customer", "invoice")
    ]


def _found(search: str) -> list[Option]:
    codes = {search, search.upper()}
    invoices = Invoice.objects.filter(number__in=codes).select_related("contract__customer")
    everyone = Customer.objects.all()
    customers = list(
        everyone.filter(code__in=codes) or everyone.filter(contracts__point__code__in=codes).distinct()
    )
    if not customers and (words := fold(search).split()):
        customers = list(everyone.filter(*(Q(search_name__contains=word) for word in words))[:MOST_SHOWN])
    return [
        *(Option(invoice.contract.customer, invoice) for invoice in invoices),
        *map(Option, customers),
    ]


@admin.register(Movement)
class MovementAdmin(Register):
    page_template = "billing/movement.html"
    list_before_template = "billing/movement_tabs.html"
    empty_hint = _("Import the bank's statement each morning, as it comes.")
    importer = StatementsImporter
    export = MOVEMENTS
    list_actions = (actions.MatchAgain,)
    record_actions = (
        actions.Assign,
        actions.Identify,
        actions.ConfirmBatch,
        actions.Split,
        actions.SetAside,
        actions.Undo,
    )
    list_display = ("booked_on", "what", "sum", "progress")
    list_display_links = ("booked_on", "what")
    list_filter = ("state",)
    search_fields = ("counterparty", "text", "iban", "end_to_end_id", "reference")
    search_help_text = _("Payer, text, IBAN")

    sum = euro_column("amount", _("amount"))

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).prefetch_related("suggestions__customer")

    def get_ordering(self, request: HttpRequest) -> Any:
        return (first_those(Q(state=Movement.State.OPEN)), "-booked_on", "-pk")

    @admin.display(description=_("payer"))
    def what(self, movement: Movement) -> str:
        text = format_html('<span class="f-why">{}</span>', movement.text)
        return two_lines(movement.counterparty, text) if movement.counterparty else text

    @admin.display(description=_("state"), ordering="state")
    def progress(self, movement: Movement) -> str:
        likely = next(iter(movement.suggestions.all()), None)
        hint = _("Perhaps %(customer)s") % {"customer": likely.customer} if likely else movement.note
        return two_lines(badge(movement.get_state_display(), TONES.get(movement.state, "plain")), hint)

    def list_context(self, request: HttpRequest) -> dict[str, Any]:
        return super().list_context(request) | {
            "states": Movement.State.choices,
            "to_decide": Movement.objects.filter(state=Movement.State.OPEN).count(),
            "last_statement": Statement.objects.order_by("closed_on").last(),
        }

    def record_context(self, request: HttpRequest, record: Movement) -> dict[str, Any]:
        context = super().record_context(request, record) | {
            "state_badge": badge(record.get_state_display(), TONES.get(record.state, "plain")),
            "links": record.links.select_related("payment__customer", "payment__invoice").order_by("pk"),
        }
        if record.state != Movement.State.OPEN:
            return context
        context["following"] = actions.following(record)
        if record.amount < 0:
            return context | {
                "payments": reconciliation.returnable(record)[: 5 * MOST_SHOWN],
                "batches": proceeds.unreturned(DebitBatch.objects.filter(made_on__lte=record.booked_on)),
            }
        search = request.GET.get("q", "").replace("\0", "").strip()
        suggested = _suggested(record)
        # Some banks credit a batch ahead of its day, but then the credit points to no customer.
        near = (plus(record.booked_on, -NEAR_DAYS), plus(record.booked_on, 0 if suggested else NEAR_DAYS))
        return context | {
            "search": search,
            "options": _found(search) if search else suggested,
            "parts": [] if search else reconciliation.invoices_that_add_up(record),
            "payments": reconciliation.already_recorded(record)[:MOST_SHOWN],
            "batches": proceeds.not_fully_credited(record.amount).filter(collect_on__range=near),
        }
