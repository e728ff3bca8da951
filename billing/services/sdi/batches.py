"""Putting bills in a ZIP for the SDI, the first time and after a rejection."""

import zipfile
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from datetime import date
from io import BytesIO

from django.db import transaction
from django.db.models import Exists, F, OuterRef, QuerySet
from django.utils.translation import gettext as _

from billing.formats.sdi.checks import Fault
from billing.models import Bill, HeldInvoice, SdiBatch, Transmission
from billing.rules import sdi
from billing.services.sdi.files import Writer
from common.errors import Refusal
from common.models import Counter, Document, User

MAX_INVOICES = 1000
# The SDI takes files of up to 5 MB. The rest is room for the last invoice and the ZIP's index.
FULL_AT_BYTES = 4_500_000


@dataclass(frozen=True)
class Outcome:
    batch: SdiBatch | None  # None if every bill was held back
    sent: int
    held: dict[Bill, list[Fault]]


def lock() -> Counter:
    """Batches and receipts take turns on the row that numbers the files. It never starts again."""
    return Counter.objects.select_for_update().get_or_create(series="SDI")[0]


def waiting() -> QuerySet[Bill]:
    """Never sent, whether held back or not yet tried."""
    # The ids come from two indexes. Bills themselves are too large to read them all.
    unsent = Bill.objects.filter(~Exists(Transmission.objects.filter(bill=OuterRef("pk")))).values("pk")
    return Bill.objects.filter(pk__in=unsent)


def faults_of(bill: Bill) -> list[Fault]:
    hold = getattr(bill, "sdi_hold", None)
    return [Fault(**each) for each in hold.faults] if hold else []


@transaction.atomic
def make_batch(today: date, author: User | None = None) -> Outcome:
    """Of the oldest bills that wait. Call it again while more do."""
    counter = lock()
    if not (bills := _first_of(waiting())):
        raise Refusal(_("No bill is waiting to be sent."))
    return _pack(bills, counter, today, author)


@transaction.atomic
def send_again(bills: Iterable[Bill] | None, today: date, author: User | None = None) -> Outcome:
    """These rejected bills, or with None all of them: same number and date, today's records, new names."""
    counter = lock()
    failed = Bill.objects.filter(pk__in=Transmission.objects.failed().values("bill"))
    if bills is not None:
        failed = failed.filter(pk__in=[bill.pk for bill in bills])
    if not (chosen := _first_of(failed)):
        raise Refusal(_("Only a rejected invoice can be sent again."))
    return _pack(chosen, counter, today, author)


def _first_of(bills: QuerySet[Bill]) -> list[Bill]:
    # Those held back come last, or enough of them would keep all the others waiting.
    ordered = bills.order_by(F("sdi_hold").asc(nulls_first=True), "pk").select_related("contract__customer")
    return sorted(ordered[:MAX_INVOICES], key=lambda bill: bill.pk)


def _pack(bills: Sequence[Bill], counter: Counter, today: date, author: User | None) -> Outcome:
    writer, buffer = Writer(bills, today), BytesIO()
    sent: list[Transmission] = []
    held: dict[Bill, list[Fault]] = {}
    with zipfile.ZipFile(buffer, "w") as archive:
        for bill in bills:
            if buffer.tell() >= FULL_AT_BYTES:
                break
            file = writer.write(bill, sdi.progressive(counter.last + 1))
            if file.faults:
                held[bill] = file.faults
                continue
            counter.last += 1
            stem = sdi.file_stem(writer.seller.vat_number, counter.last)
            writer.live[bill.pk] = each = Transmission(bill=bill, stem=stem, is_corrected=file.is_corrected)
            member = zipfile.ZipInfo(str(each), (today.year, today.month, today.day, 0, 0, 0))
            member.external_attr = 0o644 << 16
            archive.writestr(member, file.content, zipfile.ZIP_DEFLATED)
            sent.append(each)

    HeldInvoice.objects.filter(bill__in=[*held, *(each.bill for each in sent)]).delete()
    HeldInvoice.objects.bulk_create(
        HeldInvoice(bill=bill, faults=list(map(asdict, faults))) for bill, faults in held.items()
    )
    if not sent:
        return Outcome(None, 0, held)

    counter.last += 1  # the ZIP's own name must be new too
    counter.save(update_fields=["last"])
    name = f"{sdi.file_stem(writer.seller.vat_number, counter.last)}.zip"
    batch = SdiBatch.objects.create(
        document=Document.objects.keep(name, buffer.getvalue()), made_on=today, author=author
    )
    Transmission.objects.filter(bill__in=[each.bill for each in sent]).update(is_live=False)
    for each in sent:
        each.batch = batch
    Transmission.objects.bulk_create(sent)
    return Outcome(batch, len(sent), held)
