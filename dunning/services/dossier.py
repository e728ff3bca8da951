"""A case's dossier: all that proves it, in one ZIP, for a distributor, a conciliation or a court.

The files given to distributors and the post hold other customers' data, so they are only cited by hash.
"""

import zipfile
from collections.abc import Iterator
from datetime import date
from hashlib import sha256
from io import BytesIO
from typing import Any

from django.conf import settings
from django.db.models import Q
from django.utils import translation
from django.utils.text import get_valid_filename

from billing.models import Bill, Invoice
from billing.services.bolletta import rendering as bills
from billing.services.receivables import interest
from common import pdf
from common.money import total
from common.tables import write_csv
from dunning import lawfulness
from dunning.models import Case, Event, Handover
from dunning.services import history
from dunning.services.exports import periods_of
from dunning.services.gather import CaseFile, case_file
from dunning.services.rendering import document_of

# Notes and assignments are the office's own business.
INTERNAL = (Event.Kind.NOTE, Event.Kind.ASSIGNED, Event.Kind.REVIEWED)


@translation.override("it")
def build(case: Case, today: date) -> bytes:
    file = case_file(case)
    debts = _debts(file, today)
    files = dict(_documents(file))
    for bill in Bill.objects.filter(invoice__in=[invoice for invoice, _ in debts]).order_by("pk"):
        files[f"bollette/{bills.file_name(bill.number)}"] = bills.document_of(bill).read()
    files["fatture.csv"] = write_csv(
        [
            "Fattura",
            "Emessa il",
            "Scadenza",
            "Importo",
            "Di cui canone TV",
            "Da pagare",
            "Interessi maturati",
        ],
        [
            [
                each.number,
                each.issued_on,
                each.due_on,
                each.total,
                each.tv_licence,
                each.unpaid,
                accrued.amount,
            ]
            for each, accrued in debts
        ],
    )
    chronology = pdf.render("dossier/chronology.html", _context(file, debts, _hashes(files), today))
    files = {"cronologia.pdf": chronology, **files}
    files["SHA256SUMS"] = "".join(f"{digest}  {name}\n" for name, digest in _hashes(files)).encode()

    buffer = BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def _hashes(files: dict[str, bytes]) -> list[tuple[str, str]]:
    return [(name, sha256(content).hexdigest()) for name, content in files.items()]


def _documents(file: CaseFile) -> Iterator[tuple[str, bytes]]:
    for letter in (
        file.case.letters.select_related("document").prefetch_related("deliveries__proof").order_by("pk")
    ):
        if letter.has_left or not letter.withdrawn_on:
            yield f"lettere/{letter.file_name}", document_of(letter).read()
        proofs = [delivery.proof for delivery in letter.deliveries.all() if delivery.proof]
        for position, proof in enumerate(proofs, 1):
            yield f"prove/{letter.number}/{position}-{get_valid_filename(proof.name)}", proof.read()


def _debts(file: CaseFile, today: date) -> list[tuple[Invoice, Any]]:
    contract = file.case.contract
    shown = Q(letter_lines__letter__case=file.case) | Q(unpaid__gt=0, due_on__lt=today)
    accrued = interest.of_customers([contract.customer_id], today)
    return [
        (each, accrued[each.pk])
        for each in contract.invoices.filter(shown).distinct().order_by("due_on", "pk")
    ]


def _context(
    file: CaseFile, debts: list[tuple[Invoice, Any]], hashes: list[tuple[str, str]], today: date
) -> dict[str, Any]:
    case, contract = file.case, file.case.contract
    handovers = (
        Handover.objects.filter(Q(letters__case=case) | Q(requests__case=case)).distinct().order_by("pk")
    )
    return {
        "today": today,
        "is_sandbox": settings.FORNITURA_SANDBOX,
        "seller": file.seller,
        "case": case,
        "contract": contract,
        "debts": debts,
        "unpaid": total(invoice.unpaid for invoice, _ in debts),
        "interest": total(accrued.amount for _, accrued in debts),
        "last_paid": contract.invoices.filter(unpaid=0, total__gt=0).order_by("issued_on").last(),
        "letters": [
            (letter, periods_of(letter, file.facts.calendar)) for letter in case.letters.order_by("pk")
        ],
        "requests": file.requests,
        "entries": history.entries(case, without=INTERNAL),
        "breaches": lawfulness.breaches([contract.pk], max(today, case.acted_on)),
        "hashes": hashes,
        "handovers": handovers.select_related("document"),
    }
