"""Everything of ours that a payer may quote, kept by column because there may be a million."""

import re
import sys
from array import array
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from string import digits

from billing.rules.matching.index import Index
from billing.rules.matching.records import Clue, Invoices, KnownPayer, Target
from billing.rules.matching.text import LONG_ENOUGH, code_key, fold, year_and_serial

OPENING = 3  # characters, enough to tell that most words are no code of ours

_NATIONAL = (Clue.POINT, Clue.TAX_ID, Clue.IBAN)
_DIGITS = re.compile(r"[0-9]+")
_PREFIXED = re.compile(r"([A-Z]+)\W?[0-9]+")


class Targets:
    def __init__(self, invoices: Invoices, payers: Sequence[KnownPayer]) -> None:
        # The invoices come first, so each has the same place here as it has there.
        self._invoices = len(invoices.numbers)
        self._clues = [Clue.INVOICE_NUMBER] * self._invoices + [Clue.CUSTOMER_CODE] * len(payers)
        self._customer_ids = invoices.customer_ids + array("q", (payer.customer_id for payer in payers))
        self._written = [*invoices.numbers, *(payer.code for payer in payers)]
        self._series: list[str] = []
        self.serial_lengths: set[int] = set()
        self._by_serial = Index(self._serials())

        for payer in payers:
            for clue, code in _national_codes(payer):
                self._clues.append(clue)
                self._customer_ids.append(payer.customer_id)
                self._written.append(code)
        self.openings: set[str] = set()
        self.lengths: set[int] = set()
        self._by_key = Index(self._keys())

    def _serials(self) -> Iterator[str]:
        for written in self._written:
            series, serial = _series_and_serial(written)
            self._series.append(series)
            self.serial_lengths.add(len(serial))
            yield serial

    def _keys(self) -> Iterator[str]:
        for written in self._written:
            key = code_key(written)
            self.openings.add(key[:OPENING])
            self.lengths.add(len(key))
            yield key

    def with_key(self, *keys: str) -> list[Target]:
        places = self._by_key.places(*keys)
        return self._at(places) if places else []

    def with_serial(self, serial: str) -> list[Target]:
        """Our numbers and customer codes, by their running number without its zeros."""
        return self._at(self._by_serial.places(serial)) if serial else []

    def in_series(self, series: str, *serials: str) -> list[Target]:
        """A series is a year or, for what has none, a prefix."""
        places = self._by_serial.places(*filter(None, serials)) if series else []
        return self._at(place for place in places if self._series[place] == series)

    def _at(self, places: Iterable[int]) -> list[Target]:
        clues, owners, written, invoices = self._clues, self._customer_ids, self._written, self._invoices
        return [Target(clues[at], owners[at], at if at < invoices else None, written[at]) for at in places]


def _national_codes(payer: KnownPayer) -> Iterator[tuple[Clue, str]]:
    for clue, codes in zip(_NATIONAL, (payer.point_codes, payer.tax_ids, payer.ibans), strict=True):
        for code in codes:
            yield clue, code
            key = code_key(code)
            if key.startswith("0") and key.isdigit() and len(key.lstrip("0")) >= LONG_ENOUGH:
                yield clue, key.lstrip("0")


def _series_and_serial(written: str) -> tuple[str, str]:
    head = written.rstrip(digits)
    if series := _series_before(head, len(written) - len(head)):
        return series, written[len(head) :].lstrip("0")
    folded = fold(written)
    year, serial = year_and_serial(_DIGITS.findall(folded))
    prefixed = None if year else _PREFIXED.fullmatch(folded)
    return sys.intern(prefixed[1] if prefixed else year), serial


@lru_cache(maxsize=1024)
def _series_before(head: str, length: int) -> str:
    """The year of all the numbers that are this head and a long serial, which is most of a large book."""
    numbers, any_serial = _DIGITS.findall(fold(head)), "9" * length
    year, serial = year_and_serial([*numbers, any_serial])
    return year if length > len("2026") and serial == any_serial else ""
