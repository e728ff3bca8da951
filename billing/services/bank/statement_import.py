"""The `statements` import: bank statements in any layout, and the bank's reports on direct debits."""

import re
from collections import Counter
from collections.abc import Sequence

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.formats import statements
from billing.formats.debit_reports import DebitReport, read_debit_report
from billing.models import Debit, Movement, Statement
from billing.rules.duplicates import Marks, pair
from billing.services.bank import automatch, debits
from common.db.bulk import fetch, grouped, insert
from common.errors import Refusal
from common.importing import Importer
from common.money import format_euros, total
from common.speed import without_gc

_NOT_A_WORD = re.compile(r"[\W_]+")


def _marks(movement: Movement) -> Marks:
    words = _NOT_A_WORD.sub("", f"{movement.counterparty}{movement.text}").casefold()
    source = movement.statement
    return Marks(source.source, source.account, movement.reference, movement.end_to_end_id, words)


def _movement(entry: statements.Entry, statement: Statement) -> Movement:
    # A debit on the account is ours to look at only if it takes back a customer's money.
    is_ours = entry.amount > 0 or (entry.is_return and not entry.is_fee)
    return Movement(
        statement=statement,
        booked_on=entry.booked_on,
        amount=entry.amount,
        counterparty=entry.counterparty,
        iban=entry.iban,
        text=entry.text,
        end_to_end_id="" if entry.is_fee else entry.end_to_end_id,
        reference=entry.reference,
        batch_id=entry.batch_id,
        return_reason=entry.return_reason,
        state=Movement.State.OPEN if is_ours else Movement.State.OUTGOING,
    )


class StatementsImporter(Importer):
    kind = "statements"
    title = gettext_lazy("Bank statements")
    description = gettext_lazy(
        "As they come from the bank: camt, CBI, or home banking's CSV or Excel. "
        "Also its reports of rejected direct debits. Files may overlap."
    )
    permission = "billing.add_movement"

    @without_gc()
    def load(self, content: bytes) -> None:
        automatch.lock_bank()
        if report := read_debit_report(content):
            self._reject_debits(report)
            return
        new, sums = self._store_all(content)
        automatch.match([movement for movement in new if movement.state == Movement.State.OPEN], self.today)
        self._describe(new, sums)

    def _store_all(self, content: bytes) -> tuple[list[Movement], dict[str, str]]:
        """The new movements, and the file's sums. The rest is let go, because matching needs the room."""
        read = statements.read_statements(content)
        self.report.notes += [warning for statement in read for warning in statement.warnings]
        sums = {
            "credits": format_euros(total(each.credits for each in read)),
            "debits": format_euros(total(each.debits for each in read)),
        }
        return [movement for statement in read for movement in self._store(statement)], sums

    def _store(self, read: statements.Statement) -> list[Movement]:
        last_day = max((entry.booked_on for entry in read.entries), default=None)
        if last_day and last_day > self.today:
            raise Refusal(
                _("A movement is booked on %(day)s, which is in the future.")
                % {"day": f"{last_day:%d/%m/%Y}"}
            )
        closed_on = read.closed_on or last_day
        if closed_on is None:
            return []
        statement = Statement.objects.create(
            file_name=self.name[-200:],
            source=read.format,
            account=read.account[:50],
            closed_on=min(closed_on, self.today),
            imported_on=self.today,
        )
        new = self._without_repeats([_movement(entry, statement) for entry in read.entries])
        self._spot_returns(new)
        self.report.created += len(new)
        self.report.unchanged += len(read.entries) - len(new)
        return insert(new)

    def _without_repeats(self, movements: Sequence[Movement]) -> list[Movement]:
        def key(movement: Movement) -> tuple[object, ...]:
            return movement.booked_on, movement.amount

        days = {movement.booked_on for movement in movements}
        known = grouped(
            fetch(Movement.objects.select_related("statement").order_by("pk"), "booked_on", days), key
        )
        repeated = set()
        for same, group in grouped(movements, key).items():
            if not known[same]:
                continue
            pairings = pair([_marks(each) for each in group], [_marks(each) for each in known[same]])
            for movement, pairing in zip(group, pairings, strict=True):
                if pairing and pairing.is_certain:
                    repeated.add(id(movement))
                elif pairing:
                    movement.repeats = known[same][pairing.known]
        return [movement for movement in movements if id(movement) not in repeated]

    def _spot_returns(self, movements: Sequence[Movement]) -> None:
        """Some banks don't mark a return, but it still carries the id that we gave the debit."""
        outgoing = [movement for movement in movements if movement.state == Movement.State.OUTGOING]
        ours = fetch(Debit.objects.all(), "end_to_end_id", (movement.end_to_end_id for movement in outgoing))
        ids = {debit.end_to_end_id for debit in ours}
        for movement in outgoing:
            if movement.end_to_end_id in ids:
                movement.state = Movement.State.OPEN

    def _describe(self, new: Sequence[Movement], sums: dict[str, str]) -> None:
        states = Counter(movement.state for movement in new)
        self.report.notes.append(
            _("Credits %(credits)s, debits %(debits)s. Matched: %(matched)d; to decide: %(open)d.")
            % {**sums, "matched": states[Movement.State.MATCHED], "open": states[Movement.State.OPEN]}
        )
        self.report.headers = [_("Date"), _("Amount"), _("State"), _("Payer"), _("Remittance text")]
        self.report.sample = [
            [each.booked_on, each.amount, Movement.State(each.state), each.counterparty, each.text]
            for each in new[: self.SAMPLE_ROWS]
        ]

    def _reject_debits(self, report: DebitReport) -> None:
        self.report.headers = [_("Direct debit"), _("Amount"), _("Reason")]
        named = fetch(
            Debit.objects.all(), "end_to_end_id", (each.end_to_end_id for each in report.rejections)
        )
        by_id = {debit.end_to_end_id: [debit.pk] for debit in named}
        codes: dict[int, str] = {}
        for rejection in report.rejections:
            batch = rejection.payment_info_id or rejection.message_id
            whole = Debit.objects.filter(batch__number=batch).values_list("pk", flat=True)
            ours = by_id.get(rejection.end_to_end_id) if rejection.end_to_end_id else list(whole)
            if not ours:
                message = _("The report rejects %(name)s, which is none of our direct debits or batches.")
                raise Refusal(message % {"name": rejection.end_to_end_id or batch})
            for pk in ours:
                codes.setdefault(pk, rejection.reason_code)
        failed = debits.fail_each(codes, self.today, self.author)
        self.report.updated, self.report.unchanged = len(failed), len(codes) - len(failed)
        self.report.sample = [
            [each.end_to_end_id, each.amount, each.failure] for each in failed[: self.SAMPLE_ROWS]
        ]
