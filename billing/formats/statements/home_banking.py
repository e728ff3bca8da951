"""The lists of movements that home banking exports: a preamble, then one or more tables."""

import contextlib
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from django.utils.translation import gettext as _

from billing.formats.statements import labels, narrative
from billing.formats.statements.columns import Columns
from billing.formats.statements.headers import Header, Role, find_header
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
from common.money import total
from common.tables import Cell, Line, Sheet, cell_text, parse_date
from common.tables.limits import MAX_HEADER_DEPTH

_WITH_CENTS = re.compile(r"[-+€ ]*(?:\d{1,3}(?:[.,]\d{3})+|\d+)[.,]\d\d?[€ ]*")
_LONGEST_TEXT = 20_000


@dataclass
class Section:
    header: Header
    lines: list[Line] = field(default_factory=list)


def read(sheets: Sequence[Sheet]) -> list[Statement]:
    """One statement for each account, or none if no sheet holds movements."""
    drafts: dict[str, Draft] = {}
    for sheet in sheets:
        _SheetReader(sheet, drafts).read()
    filled = [draft for draft in drafts.values() if draft.amounts or draft.unbooked_lines]
    return [draft.finish() for draft in filled or list(drafts.values())[:1]]


def _sections(lines: list[Line]) -> Iterator[Section]:
    section = None
    index = 0
    while index < len(lines) and (section or index < MAX_HEADER_DEPTH):
        line = lines[index]
        if header := find_header(line, lines[index + 1] if index + 1 < len(lines) else None):
            if section:
                yield section
            section = Section(header)
        elif section:
            section.lines.append(line)
        index += header.height if header else 1
    if section:
        yield section


def _filled(line: Line) -> list[Cell]:
    return [cell for cell in line.cells if cell != ""]


def _refuse_if_movement(line: Line) -> None:
    """Above the first header, it belongs to a table whose own header we failed to recognise."""
    texts = [cell_text(cell) for cell in _filled(line)]
    if len(texts) < 3 or not any(map(_WITH_CENTS.fullmatch, texts)) or any(map(labels.is_summary, texts)):
        return
    try:
        parse_date(texts[0])
    except ValueError:
        return
    message = _(
        "This looks like a movement, but no header above it names a date, an amount and a description."
    )
    raise refusal_at(line.number, message)


class _SheetReader:
    """Every line under a header is a movement, or is known for something else, or refuses the file."""

    def __init__(self, sheet: Sheet, drafts: dict[str, Draft]) -> None:
        self.sheet = sheet
        self.drafts = drafts
        self.account = ""
        self.is_pending = bool(labels.titles_pending([sheet.name]))
        self.notes: list[Line] = []  # the lines since the last movement, which introduce the next table
        self.last: tuple[int, Draft] | None = None  # the line that the latest entry ends on

    def read(self) -> None:
        previous = None
        for section in _sections(self.sheet.lines):
            if previous is None:
                for line in self.sheet.lines[: self.sheet.lines.index(section.header.line)]:
                    _refuse_if_movement(line)
                    self._note(line)
            elif self._starts_afresh(section.header, previous):
                self.is_pending = False
            self.account = labels.account_in(self.notes) or self.account
            self.notes, previous = [], section.header
            columns = Columns(section.header, section.lines)
            if columns.figures and columns.has(Role.BOOKED_ON):
                self._read_table(columns, section.lines)

    def _starts_afresh(self, header: Header, previous: Header) -> bool:
        """A title holds for its own table, and for that table's header repeated on each page."""
        is_titled = any(labels.titles_pending(_filled(line)) for line in self.notes)
        return not is_titled and header.headings != previous.headings

    def _note(self, line: Line) -> None:
        self.notes.append(line)
        if (is_pending := labels.titles_pending(_filled(line))) is not None:
            self.is_pending = is_pending

    def _draft(self, account: str = "") -> Draft:
        account = compact(account).removeprefix("CONTO") or self.account
        if account not in self.drafts:
            self.drafts[account] = Draft("table", account)
        return self.drafts[account]

    def _read_table(self, columns: Columns, lines: list[Line]) -> None:
        columns.refuse_month_first()
        self._draft()
        for line in lines:
            if line.fault:
                raise refusal_at(line.number, line.fault)
            wording = columns.wording(line)
            if label := _summary_label(columns, line, wording):
                self._note_balance(columns, line, label)
            elif not _is_movement(columns, line):
                self._continue_or_note(columns, line, wording)
            elif self.is_pending or _is_unbooked(columns, line):
                self._draft(columns.text(line, Role.ACCOUNT)).unbooked_lines.append(line.number)
                self.notes.clear()
            elif not self._is_bare_total(columns, line):
                self._check_alignment(columns, line, lines)
                draft = self._draft(columns.text(line, Role.ACCOUNT))
                draft.book(entry := _entry(columns, line, wording))
                self.last = (line.number, draft) if entry.amount else None
                self.notes.clear()

    def _continue_or_note(self, columns: Columns, line: Line, wording: list[str]) -> None:
        """A long description may run on, alone, in the line right below its movement."""
        known = [cell for place, cell in enumerate(line.cells) if place in columns.header.headings]
        is_title = labels.titles_pending(_filled(line)) is not None
        is_only_wording = 0 < len(wording) == len(known) - known.count("") and not is_title
        if self.last and self.last[0] == line.number - 1 and is_only_wording:
            draft = self.last[1]
            entry = draft.entries[-1]
            if len(entry.text) > _LONGEST_TEXT:
                message = _("A description runs on for too many lines. Download the statement again.")
                raise refusal_at(line.number, message)
            draft.entries[-1] = replace(entry, text=narrative.joined([entry.text, *wording]))
            self.last = (line.number, draft)
        else:
            self._note(line)

    def _note_balance(self, columns: Columns, line: Line, label: str) -> None:
        self.notes.append(line)
        if self.is_pending or not (labels.is_opening(label) or labels.is_closing(label)):
            return
        draft = self._draft(columns.text(line, Role.ACCOUNT))
        # Balances only check the entries, which stand without them.
        with contextlib.suppress(Refusal):
            has_own_column = not columns.is_blank(line, Role.BALANCE)
            amount = columns.figure(line, Role.BALANCE) if has_own_column else columns.amount(line)
            if labels.is_closing(label):
                draft.closing = amount
                draft.closed_on = columns.day(line, Role.BOOKED_ON)
            elif draft.opening is None:
                draft.opening = amount

    def _is_bare_total(self, columns: Columns, line: Line) -> bool:
        """Figures with no date or word beside them, that are the sum of those above."""
        if not columns.is_blank(line, Role.BOOKED_ON):
            return False
        figures = {
            role: columns.figure(line, role) for role in columns.figures if not columns.is_blank(line, role)
        }
        net = total(-abs(figure) if role is Role.DEBIT else figure for role, figure in figures.items())
        return len(figures) == len(_filled(line)) and net == total(self._draft().amounts)

    def _check_alignment(self, columns: Columns, line: Line, lines: list[Line]) -> None:
        separator, header = self.sheet.separator, columns.header
        width = max(len(header.line.cells), max(header.headings) + 1)
        if not separator or len(line.cells) == width:
            return
        if any(line.cells[width:]) or (
            separator == "," and line.cells[width:] and columns.is_split_by_comma(line)
        ):
            message = _(
                "The line has more cells than the header. Remove the extra ones, or put quotation marks "
                "around any value that contains “%(separator)s”."
            )
            raise refusal_at(line.number, message % {"separator": separator.replace("\t", "TAB")})
        is_last = self.sheet.ends_mid_line and line is self.sheet.lines[-1]
        if is_last and len(line.cells) < min([width, *(len(other.cells) for other in lines[:-1])]):
            message = _("The file ends in the middle of this line. Download the statement again.")
            raise refusal_at(line.number, message)


def _summary_label(columns: Columns, line: Line, wording: list[str]) -> str:
    """The words that make the line a balance or a total, if it is one."""
    if columns.is_dated(line):
        is_summary = (
            all(map(labels.is_summary, wording))
            and not columns.text(line, Role.PAYER, Role.COUNTERPARTY)
            and (any(map(labels.is_exactly_summary, wording)) or not _has_figure(columns, line))
        )
        return max(wording, key=len, default="") if is_summary else ""
    texts = [cell_text(cell) for cell in _filled(line)]
    # A movement with a damaged date is not to be let off because its description starts with “saldo”.
    is_damaged = columns.text(line, Role.BOOKED_ON)[:1].isdigit()
    return next(filter(labels.is_exactly_summary if is_damaged else labels.is_summary, texts), "")


def _has_figure(columns: Columns, line: Line) -> bool:
    return not all(columns.is_blank(line, role) for role in columns.figures)


def _is_movement(columns: Columns, line: Line) -> bool:
    """Whether the line is meant as one, however damaged. Titles and footnotes are not."""
    day = columns.text(line, Role.BOOKED_ON)
    if day[:1].isdigit() or columns.is_dated(line):
        return len(line.cells) - line.cells.count("") > 1 or len(day) > len("31/12/2026 23:59:59")
    filled = _filled(line)
    if not _has_figure(columns, line) or cell_text(filled[0]).endswith(":"):
        return False
    figures = "".join(columns.text(line, role) for role in columns.figures)
    return len(filled) > 2 or sum(map(str.isdigit, figures)) > sum(map(str.isalpha, figures.strip("EUR ")))


def _is_unbooked(columns: Columns, line: Line) -> bool:
    if any(
        labels.is_unbooked(columns.text(line, role)) for role in (Role.STATUS, Role.BOOKED_ON, Role.VALUE_ON)
    ):
        return True
    # With no column for the status, a movement shows as pending by having only its value date.
    return (
        columns.is_blank(line, Role.BOOKED_ON)
        and columns.is_blank(line, Role.STATUS)
        and columns.is_dated(line, Role.VALUE_ON)
    )


def _entry(columns: Columns, line: Line, wording: list[str]) -> Entry:
    booked_on, amount = columns.day(line, Role.BOOKED_ON), columns.amount(line)
    require_euro(columns.text(line, Role.CURRENCY), line.number)
    # A bank with a single column for the other party may call it the payee, whoever paid.
    only_party = () if columns.has(Role.PAYER) else (Role.PAYEE,)
    parties = (Role.PAYER, Role.COUNTERPARTY, *only_party) if amount > 0 else (Role.PAYEE, Role.COUNTERPARTY)
    entry = Entry(
        booked_on=booked_on,
        amount=amount,
        value_on=None if columns.is_blank(line, Role.VALUE_ON) else columns.day(line, Role.VALUE_ON),
        text=narrative.joined(wording),
        counterparty=columns.text(line, *parties),
        iban=compact(columns.text(line, Role.IBAN)),
        end_to_end_id=identifier(columns.text(line, Role.END_TO_END_ID)),
        reference=_reference(columns.text(line, Role.REFERENCE)),
        mandate_id=identifier(columns.text(line, Role.MANDATE_ID)),
    )
    return narrative.classified(entry)


def _reference(text: str) -> str:
    """A long id that a spreadsheet has turned into 1,23E+15 no longer tells movements apart."""
    return "" if "E+" in text.upper() else bank_reference(text)
