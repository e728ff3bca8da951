"""The way from an empty database to the first notices, shown on the first page until a letter has left."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext as _

from billing.models import Invoice, Payment
from billing.services.receivables.invoice_import import InvoicesImporter
from billing.services.receivables.payment_import import PaymentsImporter
from common.admin.actions import may
from common.admin.screens import import_url
from common.importing import Importer
from contracts.models import Contract
from contracts.services.imports import SuppliesImporter
from dunning.models import Chunk, Letter


@dataclass(frozen=True)
class Step:
    label: str
    why: str
    url: str
    is_done: bool = False


def first_steps(request: HttpRequest) -> dict[str, Any] | None:
    if not may(request, "dunning.add_run") or Letter.objects.exclude(handover=None, posted_on=None).exists():
        return None
    steps = _steps()
    # One that was passed over stays behind: a retailer may have no payments to import.
    done = max((number for number, step in enumerate(steps, 1) if step.is_done), default=0)
    return {
        "steps": steps,
        "next": steps[done],
        "settings": list(_settings(request)),
    }


def _importing(importer: type[Importer], rows: QuerySet, label: str, why: str) -> Step:
    return Step(label, why, import_url(importer, reverse("admin:index")), rows.exists())


def _steps() -> list[Step]:
    return [
        _importing(
            SuppliesImporter,
            Contract.objects.all(),
            _("Import the customers and supplies"),
            _("A spreadsheet with a row for each contract. The page has a template."),
        ),
        _importing(
            InvoicesImporter,
            Invoice.objects.all(),
            _("Import the invoices"),
            _("Those that another system has issued: at least all that are still open."),
        ),
        _importing(
            PaymentsImporter,
            Payment.objects.all(),
            _("Import the payments"),
            _("On the same day as the invoices: at six each morning, those that look unpaid get a notice."),
        ),
        Step(
            _("Run today's steps"),
            _("It opens a case for each overdue debt, and writes the notices."),
            reverse("admin:dunning_case_run", query={"next": reverse("admin:index")}),
            Chunk.objects.exists(),
        ),
        Step(
            _("Send the first notices"),
            _("Registered letters leave in a batch of PDFs for the post. PECs leave from the outbox."),
            reverse("admin:dunning_handover_changelist"),
        ),
    ]


def _settings(request: HttpRequest) -> Iterator[Step]:
    for app, model, label, why in (
        (
            "contracts",
            "seller",
            _("Seller"),
            _("Your details, the postage, and the codes for direct debits."),
        ),
        (
            "contracts",
            "generalterms",
            _("General terms"),
            _("The days to pay and the fees must be those of your own contracts."),
        ),
        (
            "dunning",
            "steppolicy",
            _("Approvals"),
            _("Every step is automatic. At first, you may want notices and suspensions to wait for you."),
        ),
        ("common", "user", _("Users"), _("A login for each colleague, with their role.")),
    ):
        if may(request, f"{app}.change_{model}"):
            yield Step(label, why, reverse(f"admin:{app}_{model}_changelist"))
