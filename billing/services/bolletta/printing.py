"""Bills on paper: a ZIP of PDFs and an address list, for a print house or the office's printer."""

import zipfile
from datetime import date
from io import BytesIO

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from billing.models import Bill, PrintBatch, Sending
from billing.models.copy import FOR_THE_NEXT_BATCH
from billing.services.bolletta import rendering
from common import jobs
from common.db.bulk import batched
from common.errors import Refusal
from common.models import Counter, Document, User
from common.tables import write_csv

BILLS_PER_BATCH = 1_000
# A web request renders at most this many.
RENDER_ON_THE_SPOT = 15

COLUMNS = ("numero_bolletta", "file", "destinatario", "indirizzo", "cap", "comune", "provincia")


def waiting() -> QuerySet[Sending]:
    return Sending.objects.filter(FOR_THE_NEXT_BATCH)


@transaction.atomic
def make_batch(today: date, author: User | None = None) -> PrintBatch:
    (number,) = Counter.objects.take("STA", today.year, 1)  # its lock keeps two batches apart
    oldest = waiting().select_related("bill")[:BILLS_PER_BATCH]
    rows = {sending.pk: _address_row(sending.bill) for sending in oldest.iterator(100)}
    if not rows:
        raise Refusal(_("No bill is waiting to be printed."))
    addresses = Document.objects.keep(f"{number}.csv", write_csv(COLUMNS, sorted(rows.values())))
    batch = PrintBatch.objects.create(
        number=number, made_on=today, size=len(rows), addresses=addresses, author=author
    )
    for ids in batched(rows):
        Sending.objects.filter(pk__in=ids).update(batch=batch)
    return batch


def _address_row(bill: Bill) -> tuple[str, ...]:
    customer = bill.content.heading.customer
    to = customer.postal_address
    file = rendering.file_name(bill.number)
    return bill.number, file, customer.name, to.street, to.postcode, to.city, to.province


def archive(batch: PrintBatch) -> bytes:
    _finish_rendering(batch)
    bills = Bill.objects.filter(sendings__batch=batch).select_related("copy__document").defer("data")
    buffer = BytesIO()
    with zipfile.ZipFile(buffer, "w") as files:
        files.writestr("indirizzi.csv", batch.addresses.read())
        for bill in bills.order_by("number"):
            assert bill.copy.document
            files.writestr(rendering.file_name(bill.number), bill.copy.document.read())
    return buffer.getvalue()


def _finish_rendering(batch: PrintBatch) -> None:
    missing = rendering.unrendered().filter(bill__sendings__batch=batch)
    if (count := missing.count()) > RENDER_ON_THE_SPOT:
        message = (
            _("%(count)d PDFs of this batch are still being made. Try again in a few minutes.")
            if jobs.worker_is_running()
            else _("%(count)d PDFs of this batch are not made yet. Start the worker, or run run_billing.")
        )
        raise Refusal(message % {"count": count})
    for copy in missing.select_related("bill"):
        if not rendering.render(copy.pk):
            raise Refusal(_("The PDF of %(number)s could not be made. See the log.") % {"number": copy.bill})
