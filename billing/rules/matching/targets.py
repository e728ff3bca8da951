"""Everything of ours that a payer may quote, kept by column because there may be a million."""

import re
import sys
from array import array
from collections.abc import Iterable, Iterator, Sequence

from billing.rules.matching.index import Index
from billing.rules.matching.records import Clue, Invoices, KnownPayer, Target
from billing.rules.matching.text import LONG_ENOUGH, code_key, fold, year_and_serial

OPENING = 3  # characters, enough to tell that most words are no code of ours

_DIGITS = re.compile(r"[0-9]+")
_PREFIXED = re.compile(r"([A-Z]+)\W?[0-9]+")


class Targets:
    def __init__(self, invoices: Invoices, payers: Sequence[KnownPayer]) -> None:
        # The invoices come first, so each has the same place here as it has there.
        self._invoices = len(invoices.numbers)
        self._clues = [Clue.INVOICE_NUMBER] * self._invoices + [Clue.CUSTOMER_CODE] * len(payers)
        self._customer_ids = invoices.customer_ids + array("q", (payer.customer_id for payer in payers))
        self._written = [*map(fold, invoices.numbers), *(fold(payer.code) for payer in payers)]
        self._index_serials()

        keys = list(map(code_key, self._written))
        for payer in payers:
            for clue, key in _national_codes(payer):
                self._clues.append(clue)
                self._customer_ids.append(payer.customer_id)
                self._written.append("")
                keys.append(key)
        self._by_key = Index(keys)
        self.openings = {key[:OPENING] for key in keys}
        self.lengths = set(map(len, keys)) - {0}

    def _index_serials(self) -> None:
        self._series: list[str] = []
        serials = []
        for written in self._written:
            series, serial = year_and_serial(_DIGITS.findall(written))
            if not series and (prefixed := _PREFIXED.fullmatch(written)):
                series = prefixed[1]
            self._series.append(sys.intern(series))
            serials.append(serial)
        self._by_serial = Index(serials)
        self.serial_lengths = set(map(len, serials)) - {0}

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
    for clue, codes in (
        (Clue.POINT, payer.point_codes),
        (Clue.TAX_ID, payer.tax_ids),
        (Clue.IBAN, payer.ibans),
    ):
        for code in codes:
            yield clue, (key := code_key(fold(code)))
            if key.startswith("0") and key.isdigit() and len(key.lstrip("0")) >= LONG_ENOUGH:
                yield clue, key.lstrip("0")
