"""A case's dossier: all that proves it, in one ZIP, for a distributor, a conciliation or a court.

The files given to distributors and the post hold other customers' data, so they are only cited by hash.
"""

import zipfile
from collections.abc import Iterator
from datetime import date
from hashlib import sha256
from io import BytesIO
from operator import attrgetter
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
from contracts.models import Contract
from contracts.models.application import Pack
from dunning import lawfulness
from dunning.models import Case, Event, Handover
from dunning.services import history
from dunning.services.letters.rendering import document_of
from dunning.services.timeline.gather import CaseFile, case_file
from dunning.services.timeline.standing import periods_of

# Notes and assignments are the office's own business.
INTERNAL = (Event.Kind.NOTE, Event.Kind.ASSIGNED, Event.Kind.REVIEWED)
SIGNED = "contratto/firmato-"


@translation.override("it")
def build(case: Case, today: date) -> bytes:
    file = case_file(case)
    debts = _debts(file, today)
    files = dict(_contract(case.contract)) | dict(_letters(file))
    # The last paid bill stands in for a contract that is not on file.
    shown = [invoice for invoice, _ in debts] + list(filter(None, [_last_paid(case.contract)]))
    for bill in Bill.objects.filter(invoice__in=shown).order_by("pk"):
        files[f"bollette/{bills.file_name(bill.number)}"] = bills.document_of(bill).read()
    files["fatture.csv"] = _table(debts)
    chronology = pdf.render("dossier/chronology.html", _context(file, debts, _hashes(files), today))
    files = {"cronologia.pdf": chronology, **files}
    files["SHA256SUMS"] = "".join(f"{digest}  {name}\n" for name, digest in _hashes(files)).encode()

    buffer = BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def _table(debts: list[tuple[Invoice, Any]]) -> bytes:
    columns = attrgetter("number", "issued_on", "due_on", "total", "tv_licence", "unpaid")
    headers = ["Fattura", "Emessa il", "Scadenza", "Importo", "Di cui canone TV", "Da pagare"]
    rows = [(*columns(invoice), accrued.amount) for invoice, accrued in debts]
    return write_csv([*headers, "Interessi maturati"], rows)


def _hashes(files: dict[str, bytes]) -> list[tuple[str, str]]:
    return [(name, sha256(content).hexdigest()) for name, content in files.items()]


def _contract(contract: Contract) -> Iterator[tuple[str, bytes]]:
    """The papers as they were sent and as they came back signed, if the contract was made here."""
    for pack in Pack.objects.filter(applications__contract=contract):
        if pack.document:
            yield f"contratto/{pack.document.name}", pack.document.read()
        if pack.signed_copy:
            signed = pack.signed_copy.document
            yield f"{SIGNED}{get_valid_filename(signed.name)}", signed.read()


def _last_paid(contract: Contract) -> Invoice | None:
    return contract.invoices.filter(unpaid=0, total__gt=0, is_deposit=False).order_by("issued_on").last()


def _letters(file: CaseFile) -> Iterator[tuple[str, bytes]]:
    letters = file.case.letters.select_related("document").prefetch_related("deliveries__proof")
    for letter in letters.order_by("pk"):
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
        "last_paid": _last_paid(contract),
        "is_signed": any(name.startswith(SIGNED) for name, _ in hashes),
        "letters": [
            (letter, periods_of(letter, file.facts.calendar)) for letter in case.letters.order_by("pk")
        ],
        "requests": file.requests,
        "entries": history.entries(case, without=INTERNAL),
        "breaches": lawfulness.breaches([contract.pk], max(today, case.acted_on)),
        "hashes": hashes,
        "handovers": handovers.select_related("document"),
    }
