"""The `deliveries` and `outcomes` files: what the post and the distributors report back."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common.db.bulk import fetch, grouped
from common.errors import Invalid, Refusal
from common.importing import BadRow, Importer
from common.mail import pec
from common.tables import Choice, Code, Column, Day, Problem, Row, archives
from contracts.models import Contract, Customer
from contracts.services.columns import POINT
from dunning.models import DeliveryResult, Letter
from dunning.rules.vocabulary import Result
from dunning.services import outcomes
from dunning.services.letters import deliveries, receipts
from dunning.services.timeline.advance import react


class ReportsImporter(Importer):
    """Rows that go one by one through the same service as the button on the case's page."""

    permission = "dunning.work_case"
    column_of: dict[str, str]

    def record(self, service: Callable[..., bool]) -> None:
        try:
            is_new = service(today=self.today, author=self.author)
        except Invalid as invalid:
            raise BadRow(self.column_of[invalid.field], str(invalid)) from invalid
        self.report.count(is_new=is_new)


class DeliveriesImporter(ReportsImporter):
    kind = "deliveries"
    title = gettext_lazy("Deliveries of letters")
    description = gettext_lazy(
        "When each letter left and whether it arrived: a table, or PEC receipts (.eml, or a ZIP of them)."
    )
    columns = (
        Column(
            "numero_comunicazione",
            Code(upper=True),
            help=gettext_lazy("The letter's number."),
            example="COM-2026-000001",
        ),
        Column(
            "data_invio", Day(), help=gettext_lazy("The day it was posted or sent."), example="02/02/2026"
        ),
        Column("data_esito", Day(), required=False, example="06/02/2026"),
        Column(
            "esito",
            Choice(
                {
                    "consegnata": DeliveryResult.DELIVERED,
                    "giacenza": DeliveryResult.HELD_AT_OFFICE,
                    "non_recapitata": DeliveryResult.RETURNED,
                }
            ),
            required=False,
            help=gettext_lazy("consegnata, giacenza or non_recapitata. Empty if not known yet."),
            example="consegnata",
        ),
    )
    column_of = {"posted_on": "data_invio", "result": "esito", "result_on": "data_esito"}

    def load(self, content: bytes) -> None:
        """A table, a PEC receipt, or a ZIP of receipts."""
        members = archives.members(content) if archives.is_archive(content) else []
        files = [member for member in members if member.name.lower().endswith(".eml")]
        if not files and not pec.read_receipt(content):
            return super().load(content)
        self.report.headers = [_("Receipt"), _("Date"), _("Recipient"), _("Subject")]
        read = []
        for file in files or [archives.Member("", lambda: content)]:
            with self._noting(file.name):
                if (receipt := pec.read_receipt(file.read())) is None:
                    raise Refusal(_("This is not an e-mail message."))
                read.append((file, receipt))
        letters = filter(None, (receipts.letter_of(receipt) for _file, receipt in read))
        Customer.objects.lock(letter.case.contract.customer_id for letter in letters)
        # In the order in which they happened, since the first one dates the sending.
        for file, receipt in sorted(read, key=lambda each: each[1].happened_at):
            with self._noting(file.name):
                self._take_receipt(receipt, file.read())
        return None

    @contextmanager
    def _noting(self, name: str) -> Iterator[None]:
        try:
            yield
        except Refusal as refusal:
            self.report.problems.append(Problem(None, "", f"{name}: {refusal}" if name else str(refusal)))

    def _take_receipt(self, receipt: pec.Receipt, content: bytes) -> None:
        self.report.count(is_new=receipts.take(receipt, content, self.today, self.author))
        if len(self.report.sample) < self.SAMPLE_ROWS:
            self.report.sample.append([receipt.kind, receipt.happened_on, receipt.recipient, receipt.subject])

    def store(self, rows: list[Row]) -> None:
        numbers = {row["numero_comunicazione"] for row in rows}
        letters = Letter.objects.select_related("case__contract").defer("content")
        customer_ids = {letter.case.contract.customer_id for letter in fetch(letters, "number", numbers)}
        Customer.objects.lock(customer_ids)
        self.letters = {letter.number: letter for letter in fetch(letters, "number", numbers)}
        self.each(rows, self._store_row)
        react(customer_ids, self.today, self.author)

    def _store_row(self, row: Row) -> None:
        number = row["numero_comunicazione"]
        if number not in self.letters:
            raise BadRow("numero_comunicazione", _("No letter has the number %(number)s."), number=number)
        report = deliveries.Report(row["data_invio"], row["esito"] or "", row["data_esito"])
        self.record(partial(deliveries.apply, self.letters[number], report))


class OutcomesImporter(ReportsImporter):
    kind = "outcomes"
    title = gettext_lazy("Distributors' outcomes")
    description = gettext_lazy(
        "Reductions, suspensions, reactivations and the rest. An irregular one is flagged."
    )
    columns = (
        POINT,
        Column("data", Day(), help=gettext_lazy("The day it was carried out."), example="03/03/2026"),
        Column(
            "esito",
            Choice(
                {
                    "potenza_ridotta": Result.REDUCED,
                    "sospesa": Result.SUSPENDED,
                    "non_eseguibile": Result.NOT_FEASIBLE,
                    "interrotta": Result.INTERRUPTED,
                    "riattivata": Result.REACTIVATED,
                    "cessata": Result.CEASED,
                }
            ),
            help=gettext_lazy("potenza_ridotta, sospesa, non_eseguibile, interrotta, riattivata or cessata."),
            example="potenza_ridotta",
        ),
    )
    column_of = {"on": "data", "result": "esito"}

    def store(self, rows: list[Row]) -> None:
        contracts = Contract.objects.select_related("point").order_by("starts_on")
        on_points = fetch(contracts, "point__code", (row["pod_pdr"] for row in rows))
        customer_ids = {contract.customer_id for contract in on_points}
        Customer.objects.lock(customer_ids)
        self.contracts = grouped(on_points, lambda contract: contract.point.code)
        # In the order in which they happened, whatever the file's order.
        self.each(
            sorted(rows, key=lambda row: (row["data"], list(Result).index(row["esito"]))), self._store_row
        )
        react(customer_ids, self.today, self.author)

    def _store_row(self, row: Row) -> None:
        on_point = self.contracts[row["pod_pdr"]]
        if not on_point:
            raise BadRow("pod_pdr", _("No contract has this POD or PDR. Import the supplies first."))
        begun = [contract for contract in on_point if contract.starts_on <= row["data"]] or on_point[:1]
        self.record(partial(outcomes.apply, begun[-1], row["esito"], row["data"]))
