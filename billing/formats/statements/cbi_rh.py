"""CBI's RH flow: records of 120 characters. Positions count from 1, as in the standard."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.formats.statements import narrative
from billing.formats.statements.statement import (
    Draft,
    Entry,
    Statement,
    bank_reference,
    compact,
    identifier,
    refusal_at,
    require_euro,
)
from common.errors import Refusal
from common.tables import Money, cell_text, limits, parse_date
from common.tables.alphabets import refuse_other_alphabets
from common.tables.encoding import decode

_LENGTH = 120
_FLOW = re.compile(r"\s*RH[0-9 ]{5}[^;,\t\r\n]{5}[0-9]{6}|\s*RH[^;,\t\r\n]{0,200}\s+61[0-9]{7}")
_LINE_END = re.compile(r"\r\n|\r|\n")
_AMOUNT = re.compile(r"[0-9]+,[0-9]{2}")
_SIGNS = {"C": 1, "D": -1}
_MONEY = Money()

# Which records may come after each. A bank may leave out the closing balance, but never the flow's end.
_FOLLOWERS = {
    "RH": {"61", "EF"},
    "61": {"61", "62", "64", "EF"},
    "62": {"61", "62", "63", "64", "EF"},
    "63": {"61", "62", "63", "64", "EF"},
    "64": {"61", "65", "EF"},
    "65": {"61", "65", "EF"},
    "EF": {"RH"},
}
_FEE_CAUSES = {"16", "66"}
_RETURN_CAUSES = {"37", "42", "68"}
# Tags of record 63 that hold no words: the giro account, foreign amounts, and those read by position.
_STRUCTURED = {"YYY", "YY2", "ID1", "RI1", "RI2", "KKK", "ZZ1"}


@dataclass(frozen=True, slots=True)
class Record:
    line: int
    characters: str

    @property
    def kind(self) -> str:
        return self.characters[1:3]

    def text(self, first: int, last: int) -> str:
        return cell_text(self.characters[first - 1 : last])

    def day(self, first: int) -> date:
        text = self.characters[first - 1 : first + 5]
        try:
            return parse_date(f"{text[:2]}/{text[2:4]}/{text[4:]}")
        except ValueError:
            raise self._unreadable(
                _("“%(value)s” at position %(position)s is not a date."), first, 6
            ) from None

    def amount(self, first: int) -> Decimal:
        """A sign, then 15 characters."""
        sign, figures = _SIGNS.get(self.text(first, first).upper()), self.text(first + 1, first + 15)
        if sign and _AMOUNT.fullmatch(figures) and len(figures.lstrip("0")) < 14:
            return sign * _MONEY.parse(figures, mark=",")
        raise self._unreadable(_("“%(value)s” at position %(position)s is not an amount."), first, 16)

    def _unreadable(self, message: str, first: int, length: int) -> Refusal:
        value = self.text(first, first + length - 1)
        return refusal_at(self.line, message % {"value": value, "position": first})


def is_flow(head: str) -> bool:
    return _FLOW.match(head) is not None


def read(content: bytes) -> list[Statement]:
    """One statement for each account and day that the flows report."""
    drafts: list[Draft] = []
    for record, notes in _with_notes(_records(content)):
        if record.kind == "61":
            require_euro(record.text(75, 77), record.line)
            drafts.append(Draft("cbi-rh", _account(record), record.day(78), opening=record.amount(84)))
        elif record.kind == "62":
            drafts[-1].book(_entry(record, notes))
        elif record.kind == "64":
            drafts[-1].closing = record.amount(20)
            if record.text(14, 19):
                drafts[-1].closed_on = record.day(14)
    return [draft.finish() for draft in drafts or [Draft("cbi-rh")]]


def _records(content: bytes) -> Iterator[Record]:
    previous, number = "EF", 0
    for number, line in enumerate(_lines(content), start=1):
        if not line.strip():
            continue
        # An editor may have trimmed the blank that opens each record, and those that end it.
        record = Record(number, (" " + line.removeprefix(" ")).ljust(_LENGTH))
        if record.kind not in _FOLLOWERS[previous] or record.characters[_LENGTH:].strip():
            message = _("This is not the CBI record that should come here. Download the statement again.")
            raise refusal_at(number, message)
        previous = record.kind
        yield record
    if previous != "EF":
        raise refusal_at(number, _("The file ends before its last record. Download the statement again."))


def _lines(content: bytes) -> list[str]:
    try:
        text = decode(content).rstrip("\x1a\x00\r\n")
    except UnicodeDecodeError:
        raise Refusal(_("The file is damaged. Download the statement again.")) from None
    refuse_other_alphabets(content)
    if max(text.count("\n"), text.count("\r")) > limits.MAX_LINES:
        raise limits.too_many_cells()
    lines = []
    for line in _LINE_END.split(text):
        # Without line ends, records simply follow one another.
        is_run = len(line.rstrip()) > _LENGTH + 2
        lines += (
            [line[start : start + _LENGTH] for start in range(0, len(line), _LENGTH)] if is_run else [line]
        )
    return lines


def _with_notes(records: Iterator[Record]) -> list[tuple[Record, list[Record]]]:
    """Each record, with the 63 records that continue it."""
    groups: list[tuple[Record, list[Record]]] = []
    for record in records:
        if record.kind == "63":
            groups[-1][1].append(record)
        else:
            groups.append((record, []))
    return groups


def _account(opening: Record) -> str:
    """The IBAN, or only the Italian coordinates where its first four characters are left out."""
    return compact(opening.text(100, 103) + opening.text(52, 74))


def _entry(record: Record, notes: list[Record]) -> Entry:
    tagged = {note.text(14, 16): note for note in notes}

    def field(tag: str, first: int, last: int) -> str:
        return tagged[tag].text(first, last) if tag in tagged else ""

    # RI2 goes on from the very character where RI1 stops.
    remittance = "".join(note.characters[16:] for note in notes if note.text(14, 16) in ("RI1", "RI2"))
    free = "".join(note.characters[13:] for note in notes if note.text(14, 16) not in _STRUCTURED)
    amount, cause = record.amount(26), record.text(42, 43)
    entry = Entry(
        booked_on=record.day(20),
        amount=amount,
        value_on=record.day(14) if record.text(14, 19).strip("0") else None,
        text=narrative.joined(
            [record.text(87, 120), cell_text(remittance), cell_text(free), field("YYY", 25, 40)]
        ),
        counterparty=field("YYY", 41, 80),
        iban=compact(field("YY2", 67, 100)),
        end_to_end_id=identifier(field("ID1", 52, 86)),
        reference=bank_reference(record.text(62, 77)),
        is_return=amount < 0 and cause in _RETURN_CAUSES,
        is_fee=amount < 0 and cause in _FEE_CAUSES,
    )
    return narrative.classified(entry)
