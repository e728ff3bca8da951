"""The `sdi-receipts` file: what the SDI answered about the files that we sent."""

from collections.abc import Sequence
from dataclasses import asdict
from hashlib import sha256

from django.db.models import F
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.formats.sdi.receipts import Receipt, read_receipts
from billing.models import SdiReceipt, Transmission
from billing.models.sdi import STATES
from billing.rules.sdi import State
from billing.services.sdi import batches
from common.db.bulk import BATCH, fetch, grouped, save_all
from common.errors import Refusal
from common.importing import Importer

NAMES_SHOWN = 5


class SdiReceiptsImporter(Importer):
    kind = "sdi-receipts"
    title = gettext_lazy("SDI receipts")
    description = gettext_lazy("What the SDI answered about your electronic invoices: XML files, or a ZIP.")
    permission = "billing.add_sdibatch"

    def load(self, content: bytes) -> None:
        if not (receipts := read_receipts(content)):
            raise Refusal(_("This is not an SDI receipt, or a ZIP that has one."))
        batches.lock()
        self.digest = sha256(content).hexdigest()
        about = self._transmissions(receipts)
        if unknown := sorted({each.file_name for each in receipts if not about[each.stem]}):
            names = {"count": len(unknown), "names": ", ".join(unknown[:NAMES_SHOWN])}
            message = _("Files that no batch of ours has: %(count)d (%(names)s).") % names
            # An intermediary's ZIP may also answer for invoices that another program made.
            if not any(about.values()):
                raise Refusal(message)
            self.report.notes.append(message + " " + _("Their receipts are skipped."))
        pairs = [(receipt, sent) for receipt in receipts for sent in about[receipt.stem]]
        self._record(pairs)
        self.report.headers = [_("File"), _("Invoice"), _("Date"), _("Outcome"), _("Errors")]
        self.report.sample = [
            [
                receipt.file_name,
                sent.number,  # type: ignore[attr-defined]
                receipt.happened_on,
                str(STATES[receipt.state]),
                "; ".join(f"{error.code} {error.description}" for error in receipt.errors),
            ]
            for receipt, sent in sorted(pairs, key=lambda pair: not pair[0].errors)[: self.SAMPLE_ROWS]
        ]

    def _transmissions(self, receipts: Sequence[Receipt]) -> dict[str, list[Transmission]]:
        """By the stem that a receipt names. A rejected ZIP takes all its files with it."""
        rows = Transmission.objects.annotate(number=F("bill__number"), archive=F("batch__document__name"))
        archives = (f"{each.stem}.zip" for each in receipts if each.state == State.REJECTED)
        found = [*fetch(rows, "stem", (each.stem for each in receipts)), *fetch(rows, "archive", archives)]
        distinct: list[Transmission] = list({each.pk: each for each in found}.values())
        about = grouped(distinct, lambda each: each.stem)
        for each in distinct:
            about[each.archive.removesuffix(".zip")].append(each)  # type: ignore[attr-defined]
        return about

    def _record(self, pairs: Sequence[tuple[Receipt, Transmission]]) -> None:
        stored = fetch(SdiReceipt.objects.all(), "transmission", (sent.pk for _receipt, sent in pairs))
        seen = {(each.transmission_id, each.kind, each.sdi_id, each.message_id) for each in stored}
        new, changed = [], {}
        for receipt, sent in pairs:
            key = (sent.pk, receipt.kind, receipt.sdi_id, receipt.message_id)
            self.report.count(is_new=key not in seen)
            if key in seen:
                continue
            seen.add(key)
            day = receipt.happened_on or self.today
            new.append(
                SdiReceipt(
                    transmission=sent,
                    kind=receipt.kind,
                    sdi_id=receipt.sdi_id,
                    message_id=receipt.message_id,
                    happened_on=day,
                    file_sha256=self.digest,
                    member=receipt.member,
                )
            )
            if receipt.state.rank > State(sent.state).rank:
                sent.state, sent.answered_on = receipt.state.value, day
                sent.errors = list(map(asdict, receipt.errors))
                changed[sent.pk] = sent
        SdiReceipt.objects.bulk_create(new, batch_size=BATCH)
        save_all(list(changed.values()), ["state", "answered_on", "errors"])
        for sent in changed.values():
            if not sent.is_live and not sent.has_failed:
                _revive(sent)


def _revive(sent: Transmission) -> None:
    """A file uploaded twice is rejected once and taken once. If it was taken, its replacement won't be."""
    later = Transmission.objects.filter(
        bill=sent.bill_id, is_live=True, state__in=[State.SENT, State.REJECTED]
    )
    if later.update(is_live=False):
        Transmission.objects.filter(pk=sent.pk).update(is_live=True)
