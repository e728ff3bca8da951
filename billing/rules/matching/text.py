"""A payment's text, cut into runs of digits and runs of letters."""

import re
import unicodedata
from collections.abc import Container, Iterator
from string import digits

from billing.rules.matching.records import Clue

LONG_ENOUGH = 8  # digits that no date, amount or house number will have by chance

_LONGEST_TEXT = 2000
_ACCENTS = re.compile(r"[\u0300-\u036f]")
_NOT_ALPHANUMERIC = re.sub(rb"[A-Z0-9]", b"", bytes(range(128)))
_O_AS_ZERO = bytes.maketrans(b"O", b"0")
# Among digits, an O is a zero.
_RUN = re.compile(r"(O*[0-9][0-9O]*(?![A-Z0-9])|[0-9]+|[A-Z]+)")

_DAY, _MONTH, _YEAR = r"(?:0?[1-9]|[12]\d|3[01])", r"(?:0?[1-9]|1[012])", r"20\d\d"
_DATE_OR_SUM = re.compile(
    rf"(?<![\d/])(?:{_DAY}([/.-]){_MONTH}\1(?:20)?\d\d|{_YEAR}-\d\d-\d\d|(?<!-)[\d.]{{1,12}},\d\d)(?![\d/])"
)
_LIKE_A_DATE = re.compile(
    rf"{_MONTH}[-/. ](?:20)?\d\d|{_YEAR}[-/. ](?:0[1-9]|1[012])|{_YEAR}[-/ ]{_YEAR}"
    rf"|{_YEAR}(?:0[1-9]|1[012])(?:0[1-9]|[12]\d|3[01])|(?:0[1-9]|[12]\d|3[01])(?:0[1-9]|1[012]){_YEAR}"
)

_INVOICE_WORDS = "FATTURA FATTURE FATT FAT FT FTT FATTN FTN BOLLETTA BOLLETTE BOLL DOC DOCUMENTO INVOICE INV"
_LABELS = dict.fromkeys(_INVOICE_WORDS.split(), Clue.INVOICE_NUMBER) | dict.fromkeys(
    ("CLIENTE", "CLI", "CL", "UTENTE", "CUSTOMER"), Clue.CUSTOMER_CODE
)
_FILLERS = {"N", "NR", "NO", "NUM", "NUMERO", "COD", "CODICE", "RIF", "LUCE", "GAS"}


def fold(text: str) -> str:
    """In capitals, without accents."""
    return (text if text.isascii() else _ACCENTS.sub("", unicodedata.normalize("NFKD", text))).upper()


def code_key(code: str) -> str:
    """What a code's spellings share, whatever their blanks and punctuation."""
    return fold(code).encode("ascii", "ignore").translate(_O_AS_ZERO, _NOT_ALPHANUMERIC).decode()


def is_year(number: str) -> bool:
    return len(number) == 4 and number.startswith("20") and number.isdigit()


def year_and_serial(numbers: list[str]) -> tuple[str, str]:
    """`2026/0012`, `12/26` and `20260012` all give 2026 and 12. The year is empty if there is none."""
    if len(numbers) == 1 and len(numbers[0]) >= LONG_ENOUGH and is_year(numbers[0][:4]):
        numbers = [numbers[0][:4], numbers[0][4:]]
    year = serial = ""
    if len(numbers) > 1:
        for number in numbers:
            if is_year(number):
                year = number
                break
            if len(number) == 2:
                year = number
    skipped = year
    for number in numbers:
        if number == skipped:
            skipped = ""
        elif len(number) >= len(serial):
            serial = number
    return f"20{year}" if len(year) == 2 else year, serial.lstrip("0")


def is_like_a_date(written: str) -> bool:
    return _LIKE_A_DATE.fullmatch(written) is not None


def typos_of(key: str, lengths: Container[int], within: int | None = None) -> list[str]:
    """What is of these lengths and one slip away: a digit dropped, wrong or added, or two swapped."""
    cuts = [(key[:at], here, key[at + 1 :]) for at, here in enumerate(key[:within]) if here.isdigit()]
    typos: set[str] = set()
    if len(key) - 1 in lengths:
        typos |= {before + after for before, _, after in cuts}
    if len(key) in lengths:
        typos |= {f"{before}{digit}{after}" for before, _, after in cuts for digit in digits}
        typos |= {f"{before}{after[:1]}{here}{after[1:]}" for before, here, after in cuts}
    if len(key) + 1 in lengths:
        typos |= {f"{before}{digit}{here}{after}" for before, here, after in cuts for digit in digits}
        typos |= {key + digit for digit in digits}
    return sorted(typos - {key})


class Runs:
    """`FATT.2026/1` is FATT, 2026 and 1. Spans of runs are given as for a slice."""

    def __init__(self, text: str, *, is_reference: bool = False) -> None:
        text = fold(text[:_LONGEST_TEXT])
        self._pieces = _RUN.split(text)
        self.words = self._pieces[1::2]
        self.gaps = self._pieces[0::2]  # each before its run, and one after the last
        self.keys = [word.replace("O", "0") for word in self.words]
        self.is_digits = [not word.isalpha() for word in self.words]
        self.dates_and_sums = self._covered_by([match.span() for match in _DATE_OR_SUM.finditer(text)])
        self._is_reference = is_reference

    def _covered_by(self, spans: list[tuple[int, int]]) -> set[int]:
        covered, offset = set(), 0
        for index, word in enumerate(self.words if spans else ()):
            offset += len(self.gaps[index])
            if self.is_digits[index] and any(start <= offset < end for start, end in spans):
                covered.add(index)
            offset += len(word)
        return covered

    def written(self, start: int, stop: int) -> str:
        return "".join(self._pieces[2 * start + 1 : 2 * stop])

    def label(self, start: int, stop: int) -> Clue | None:
        """What the words before the span say that it is, as in “fatt. n.”."""
        if self._is_reference and (start, stop) == (0, len(self.words)):
            return Clue.INVOICE_NUMBER
        for word in reversed(self.words[max(start - 3, 0) : start]):
            if word not in _FILLERS:
                return _LABELS.get(word)
        return None

    def is_fragment(self, start: int, stop: int) -> bool:
        """Whether the span is only part of some longer code."""
        return self._is_tied(start - 1, self.gaps[start]) or self._is_tied(stop, self.gaps[stop])

    def _is_tied(self, neighbour: int, gap: str) -> bool:
        if not 0 <= neighbour < len(self.words):
            return False
        word = self.words[neighbour]
        if self.is_digits[neighbour]:
            return gap in ("", "/", "-", ".")
        return not gap and word not in _LABELS and word not in _FILLERS

    def chunks(self) -> Iterator[tuple[int, int]]:
        """The spans that were typed as one word, less a label stuck in front."""
        start = 0
        for stop in range(1, len(self.words) + 1):
            if stop == len(self.words) or self.gaps[stop] not in ("", "/", "-"):
                yield start, stop
                if stop - start > 1 and not self.is_digits[start]:
                    yield start + 1, stop
                start = stop
