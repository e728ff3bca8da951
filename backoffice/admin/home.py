"""The first page: what needs doing today and, on a new installation, how to begin."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext as _

from backoffice.admin.alerts import alerts
from backoffice.admin.care_chores import care_chores
from billing.models import Draft, Invoice, Payment
from billing.services.bolletta import printing
from billing.services.invoice_import import InvoicesImporter
from billing.services.payment_import import PaymentsImporter
from billing.services.sdi import batches
from common import clock
from common.admin.actions import may
from common.admin.chores import Chore
from common.admin.screens import import_url
from common.money import total
from contracts.models import Contract, Seller
from contracts.services.imports import SuppliesImporter
from dunning.admin import queue
from dunning.admin.chores import chores
from dunning.models import NEEDS_A_PERSON, Case, Run


@dataclass(frozen=True)
class FirstStep:
    label: str
    url: str
    is_done: bool
    is_allowed: bool


def _billing_chores(request: HttpRequest) -> Iterator[Chore]:
    for permission, waiting, label, screen, icon in (
        ("issue_bills", Draft.objects.all(), _("Bills still to issue"), "billingrun", "receipt"),
        ("add_printbatch", printing.waiting(), _("Bills to print"), "printbatch", "print"),
        ("add_sdibatch", batches.waiting(), _("Electronic invoices to send"), "sdibatch", "cloud_upload"),
    ):
        if may(request, f"billing.{permission}") and (count := waiting.count()):
            yield Chore(count, label, reverse(f"admin:billing_{screen}_changelist"), icon)


def home_context(request: HttpRequest, context: dict[str, Any]) -> dict[str, Any]:
    if not may(request, "dunning.view_case"):
        return context | {"title": _("Today")}
    today = clock.today()
    stages = queue.totals_by_stage()
    largest = max((stage.amount or 0 for stage in stages), default=0) or 1
    to_do = [*chores(request), *_billing_chores(request), *care_chores(request)]
    if may(request, "dunning.work_case") and (count := Case.objects.filter(NEEDS_A_PERSON).count()):
        to_do.insert(
            0,
            Chore(
                count, _("Cases that need a person"), queue.queue_url(view="person"), "person_alert", "warn"
            ),
        )
    last_run = Run.objects.order_by("-day").first()
    return context | {
        "title": _("Today"),
        "today": today,
        "chores": to_do,
        "stages": [(stage, round(100 * (stage.amount or 0) / largest)) for stage in stages],
        "open_cases": sum(stage.count or 0 for stage in stages),
        "overdue": total(stage.amount for stage in stages if stage.amount),
        "last_run": last_run,
        "alerts": list(alerts(request, today)),
        "first_steps": [] if Case.objects.exists() else _first_steps(request),
    }


def _first_steps(request: HttpRequest) -> list[FirstStep]:
    steps = [
        (
            _("Enter the seller's details"),
            reverse("admin:contracts_seller_changelist"),
            Seller,
            "contracts.add_seller",
        ),
        (
            _("Import the customers and supplies"),
            import_url(SuppliesImporter),
            Contract,
            SuppliesImporter.permission,
        ),
        (_("Import the invoices"), import_url(InvoicesImporter), Invoice, InvoicesImporter.permission),
        (_("Import the payments"), import_url(PaymentsImporter), Payment, PaymentsImporter.permission),
        (_("Run today's steps"), reverse("admin:dunning_case_run"), Case, "dunning.add_run"),
    ]
    return [
        FirstStep(label, url, model._default_manager.exists(), may(request, permission))
        for label, url, model, permission in steps
    ]
