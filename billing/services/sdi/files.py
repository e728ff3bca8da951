"""Each bill's FatturaPA file, written and checked."""

import zipfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from io import BytesIO

from django.utils.translation import gettext as _

from billing.formats.sdi.checks import Fault, check
from billing.formats.sdi.writer import Intent, write_invoice
from billing.models import Bill, SdiReceipt, Transmission
from billing.services.bills.heading import customer_of, seller_of
from common.db.bulk import fetch, grouped
from common.errors import Refusal
from common.models import Document, ImportedFile
from contracts.models import Seller, TaxDeclaration

PREVIEW = "BOZZA"


@dataclass(frozen=True)
class File:
    content: bytes
    faults: list[Fault]
    is_corrected: bool


class Writer:
    """Reads all that these bills need in a fixed number of queries. They come with their customers."""

    def __init__(self, bills: Sequence[Bill], today: date) -> None:
        self.today = today
        self.seller = Seller.objects.get()
        letters = TaxDeclaration.objects.filter(kind=TaxDeclaration.Kind.LETTER_OF_INTENT)
        self.letters = grouped(
            fetch(letters, "contract", (bill.contract_id for bill in bills)), lambda each: each.contract_id
        )
        ids = [pk for bill in bills for pk in (bill.pk, bill.cancels_id)]
        sent = fetch(Transmission.objects.filter(is_live=True).order_by(), "bill", ids)
        self.live = {each.bill_id: each for each in sent}

    def write(self, bill: Bill, progressive: str) -> File:
        """As the bill was issued, unless that has failed or would: then with the records as they are now."""
        own, cancelled = self.live.get(bill.pk), self.live.get(bill.cancels_id or 0)
        is_corrected = bool(own or (cancelled and cancelled.is_corrected))
        file = self._write(bill, progressive, is_corrected=is_corrected)
        if file.faults and not is_corrected:
            file = self._write(bill, progressive, is_corrected=True)
        # To the SDI a rejected invoice was never issued, so there is nothing to correct yet.
        if bill.content.cancels and (not cancelled or cancelled.again_by):
            file.faults.append(Fault("invoice_not_sent", bill.content.cancels.number))
        return file

    def _write(self, bill: Bill, progressive: str, *, is_corrected: bool) -> File:
        content = bill.content
        if is_corrected:
            customer, seller = customer_of(bill.contract.customer), seller_of(self.seller)
            content = replace(content, heading=replace(content.heading, customer=customer, seller=seller))
        intents = [Intent(e.starts_on, e.protocol, e.filed_on) for e in self.letters[bill.contract_id]]
        written = write_invoice(content, progressive, intents)
        own = self.live.get(bill.pk)
        used = [(bill.issued_on.year, bill.number)] if own and not own.has_failed else []
        return File(written, check(written, self.today, used), is_corrected)


def live_transmission(bill: Bill) -> Transmission | None:
    return bill.transmissions.filter(is_live=True).first()


def invoice_file(bill: Bill, today: date) -> tuple[str, bytes]:
    """The very bytes that were sent. Before that, a preview under a name that the SDI would not take."""
    if sent := live_transmission(bill):
        return str(sent), _member(sent.batch.document, str(sent))
    return f"{PREVIEW}-{bill.number}.xml", Writer([bill], today).write(bill, PREVIEW).content


def receipt_file(receipt: SdiReceipt) -> tuple[str, bytes]:
    imported = ImportedFile.objects.filter(document__sha256=receipt.file_sha256).first()
    if imported is None:
        raise Refusal(_("The file that this receipt came in is no longer here."))
    if not receipt.member:
        return imported.document.name, imported.document.read()
    return receipt.member.rpartition("/")[2], _member(imported.document, receipt.member)


def _member(archive: Document, name: str) -> bytes:
    with zipfile.ZipFile(BytesIO(archive.read())) as opened:
        return opened.read(name)
