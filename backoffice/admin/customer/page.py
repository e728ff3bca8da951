"""Everything that a customer's page shows, in a fixed number of queries."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from django.contrib import admin
from django.db.models import F, Q
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from backoffice.admin.customer import debt, supplies
from backoffice.admin.customer.history import History
from backoffice.services import details
from billing.models import Bill, Invoice, Suggestion, in_a_plan
from common.admin.actions import may
from common.admin.columns import badge, first_those, record_url
from contracts.admin.matters import visible_files
from contracts.models import Customer, Matter
from dunning.models import Hold, Letter

INVOICES_SHOWN = 8
DOCUMENTS_SHOWN = 6
MOST_DOCUMENTS = 200
VULNERABILITIES = ("low_income", "minor_island", "emergency_housing", "over_75")


@dataclass(frozen=True)
class Paper:
    on: date
    title: str
    detail: str
    url: str


def customer_page(request: HttpRequest, customer: Customer, today: date) -> dict[str, Any]:
    cases = debt.arrears(customer, today)
    rows = supplies.rows(request, customer, {each.case.contract_id: each.case for each in cases}, today)
    papers = _papers(request, customer)
    context = {
        "customer": customer,
        "today": today,
        "flags": _flags(request, customer),
        "mandate": customer.mandates.filter(revoked_on=None).first(),
        "consents": _consents(customer),
        "supplies": rows,
        "chart": supplies.chart(request, [row.contract for row in rows], today),
        "matters": _matters(request, customer),
        "papers": papers[:DOCUMENTS_SHOWN],
        "older_papers": papers[DOCUMENTS_SHOWN:],
        "history": History(request, customer, today),
    }
    if may(request, "billing.view_invoice"):
        context |= {"balance": debt.balance(customer, today), "invoices": _invoices(customer, today)}
        context["credit_in_doubt"] = Suggestion.objects.filter(customer=customer).exists()
    if may(request, "dunning.view_case"):
        context |= {"cases": cases, "holds": _holds(request, customer, today)}
    return context


def _flags(request: HttpRequest, customer: Customer) -> list[str]:
    flags = [details.label_of(Customer, name) for name in VULNERABILITIES if getattr(customer, name)]
    if customer.disability:
        knows_why = may(request, "contracts.view_health_data")
        flags.append(
            details.label_of(Customer, "disability") if knows_why else pgettext("customer", "Protected")
        )
    return flags


def _consents(customer: Customer) -> list[tuple[str, date]]:
    labels = (_("Our marketing"), _("Partners' marketing"), _("Profiling"))
    dates = (getattr(customer, name) for name in details.CONSENTS)
    return [(label, since) for label, since in zip(labels, dates, strict=True) if since]


def _holds(request: HttpRequest, customer: Customer, today: date) -> list[tuple[Hold, Any]]:
    screen: Any = admin.site.get_model_admin(Hold)
    holds = (
        Hold.objects.not_over(today).filter(customer=customer).select_related("invoice", "contract__point")
    )
    return [(hold, screen.buttons(request, hold, record_url(customer))) for hold in holds.order_by("pk")]


def _matters(request: HttpRequest, customer: Customer) -> list[tuple[Matter, Any, str]]:
    found = [
        matter
        for table in Matter.__subclasses__()
        if admin.site.get_model_admin(table).has_view_permission(request)
        for matter in table._default_manager.filter(customer=customer, closed_on=None)
    ]
    found.sort(key=lambda matter: matter.opened_on, reverse=True)
    return [(matter, matter._meta.verbose_name, record_url(matter)) for matter in found]


def _invoices(customer: Customer, today: date) -> list[tuple[Any, str]]:
    """The unpaid ones, then the latest."""
    invoices = (
        Invoice.objects.filter(contract__customer=customer)
        .select_related("contract__point")
        .annotate(is_planned=in_a_plan(), bill_id=F("bill"), credit_note_id=F("bill__credit_note"))
        .annotate(first=F("bill__first"), last=F("bill__last"))
        .order_by(first_those(Q(unpaid__gt=0)), "-issued_on", "-pk")
    )
    return [(invoice, _standing(invoice, today)) for invoice in invoices[:INVOICES_SHOWN]]


def _standing(invoice: Any, today: date) -> str:
    if invoice.credit_note_id:
        return badge(pgettext("invoice", "Cancelled"))
    if not invoice.unpaid:
        return badge(pgettext("invoice", "Settled"), "good")
    if invoice.is_planned:
        return badge(_("In instalments"), "info")
    return badge(pgettext("invoice", "Overdue"), "bad") if invoice.due_on < today else badge(_("Not yet due"))


def _papers(request: HttpRequest, customer: Customer) -> list[Paper]:
    """Newest first."""
    papers: list[Paper] = []

    def latest(permission: str, rows: Any) -> Any:
        return rows.order_by("-pk")[:MOST_DOCUMENTS] if may(request, permission) else []

    def add(document: Any, title: str, detail: str) -> None:
        url = reverse(f"admin:{document._meta.app_label}_{document._meta.model_name}_pdf", args=[document.pk])
        papers.append(Paper(document.issued_on, title, f"{document} · {detail}", url))

    for file in latest("contracts.view_customerfile", visible_files(request).filter(customer=customer)):
        papers.append(
            Paper(file.added_on, file.label, file.document.name, reverse("attachment", args=[file.pk]))
        )
    for letter in latest("contracts.view_careletter", customer.care_letters.defer("html")):
        add(letter, letter.title, letter.get_channel_display())
    notices = Letter.objects.filter(case__contract__customer=customer).defer("content", "terms")
    for letter in latest("dunning.view_letter", notices):
        add(letter, letter.get_kind_display(), letter.get_channel_display())
    for bill in latest("billing.view_bill", Bill.objects.filter(contract__customer=customer).defer("data")):
        add(bill, bill.get_kind_display(), f"{bill.first:%d/%m/%Y} – {bill.last:%d/%m/%Y}")
    return sorted(papers, key=lambda paper: paper.on, reverse=True)
