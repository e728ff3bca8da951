"""Finds invoice numbers, customer codes, PODs, PDRs, tax codes and IBANs, however they were typed."""

from collections.abc import Iterable, Iterator
from itertools import islice

from billing.rules.matching.records import Clue, Mention, Target, Weight
from billing.rules.matching.targets import OPENING, Targets
from billing.rules.matching.text import (
    LONG_ENOUGH,
    Runs,
    code_key,
    fold,
    is_like_a_date,
    is_year,
    typos_of,
    year_and_serial,
)

_OURS = (Clue.INVOICE_NUMBER, Clue.CUSTOMER_CODE)  # short and in sequence, unlike the national codes
_SHORTEST_TYPO = 4
_MOST_TYPOS = 6

Span = tuple[int, int]


class Codes:
    def __init__(self, targets: Targets) -> None:
        self._targets = targets
        self._longest = max(targets.lengths, default=0)

    def account(self, iban: str) -> list[Mention]:
        targets = [each for each in self._targets.with_key(code_key(iban)) if each.clue is Clue.IBAN]
        return [Mention(Weight.LIKELY, targets)] if targets else []

    def find(self, runs: Runs) -> list[Mention]:
        """Each run is read once, in the best way, so that the year of one number doesn't start another."""
        mentions, taken = [], set[int]()
        for (start, stop), mention in sorted(self._readings(runs), key=_best_first):
            span = set(range(start, stop))
            if span.isdisjoint(taken):
                mentions.append(mention)
                if mention.is_firm:
                    taken |= span
            elif mention.is_firm:
                mentions.append(Mention(Weight.HINT, mention.targets, is_guess=True))
        return mentions + list(self._shortened(runs, taken | runs.dates_and_sums))

    def _readings(self, runs: Runs) -> Iterator[tuple[Span, Mention]]:
        """“2026/12 34” may be 2026/1234 broken by the end of a line, so 2026/12 is no longer exact."""
        found = list(self._whole_codes(runs))
        furthest = {start: stop for (start, stop), mention in found if mention.is_firm}
        for (start, stop), mention in found:
            is_contested = mention.weight is Weight.EXACT and furthest[start] > stop
            yield (start, stop), mention._replace(weight=Weight.LIKELY) if is_contested else mention

    def _whole_codes(self, runs: Runs) -> Iterator[tuple[Span, Mention]]:
        keys, openings, lengths = runs.keys, self._targets.openings, self._targets.lengths
        for start in range(len(keys)):
            key = ""
            for stop in range(start + 1, len(keys) + 1):
                key += keys[stop - 1]
                if len(key) > self._longest or (len(key) >= OPENING and key[:OPENING] not in openings):
                    break
                if len(key) in lengths and (targets := self._targets.with_key(key)):
                    weights = [_weigh(target, runs, start, stop) for target in targets]
                    if best := max(filter(None, weights), default=None):
                        fitting = [
                            each for each, weight in zip(targets, weights, strict=True) if weight == best
                        ]
                        yield (start, stop), Mention(best, fitting)

    def _shortened(self, runs: Runs, taken: set[int]) -> Iterator[Mention]:
        """Numbers and codes without their zeros, their prefix, or the order of their parts."""
        free = [index for index, is_digits in enumerate(runs.is_digits) if is_digits and index not in taken]
        for index in free:
            if index in taken:
                continue
            if index + 1 in free and (mention := self._with_year(runs, index)):
                yield mention
                if mention.is_firm:
                    taken.add(index + 1)
                    continue
            if mention := self._serial(runs, index):
                yield mention

    def _with_year(self, runs: Runs, index: int) -> Mention | None:
        first, second = runs.keys[index : index + 2]
        label, is_joined = (
            runs.label(index, index + 2),
            runs.gaps[index + 1].strip() in ("/", "-", ".", "_", "\\"),
        )
        year, serial = year_and_serial([first, second])
        if not (targets := self._targets.in_series(year, serial)):
            return None
        if is_like_a_date(runs.written(index, index + 2)):
            # “Bolletta 03/2026” is the bill for March. “Fattura 3/2026” is a number.
            is_clear = (
                bool(label)
                and not first.startswith("0")
                and "BOLL" not in runs.written(max(index - 1, 0), index)
            )
        else:
            is_clear = bool(label) or (is_joined and year in (first, second))
        if is_clear and not runs.is_fragment(index, index + 2):
            return Mention(Weight.LIKELY, targets)
        return Mention(Weight.HINT, targets, is_guess=not (label or is_joined))

    def _serial(self, runs: Runs, index: int) -> Mention | None:
        serial = runs.keys[index].lstrip("0")
        if (
            index
            and runs.gaps[index] in ("", "-")
            and (targets := self._targets.in_series(runs.words[index - 1], serial))
        ):
            is_clear = not runs.is_fragment(index - 1, index + 1)
            return Mention(Weight.LIKELY if is_clear else Weight.HINT, targets, is_guess=not is_clear)
        label = runs.label(index, index + 1)
        if label and (targets := self._targets.in_series(_year_after(runs, index), serial)):
            return Mention(Weight.LIKELY, targets)
        targets = [each for each in self._targets.with_serial(serial) if label in (None, each.clue)]
        if not targets:
            return None
        is_alone = label is not None and not runs.is_fragment(index, index + 1)
        # A serial is one customer's for good, but another invoice's each year.
        weight = Weight.LIKELY if is_alone and label is Clue.CUSTOMER_CODE else Weight.HINT
        return Mention(weight, targets, is_guess=not is_alone)

    def near(self, runs: Runs) -> Iterator[Mention]:
        """What the numbers in the text would be, had the payer made one slip."""
        for key in islice(dict.fromkeys(self._could_be_typos(runs)), _MOST_TYPOS):
            # If nothing of ours opens like this, the slip can only be in the opening.
            within = None if key[:OPENING] in self._targets.openings else OPENING
            found = self._targets.with_key(*typos_of(key, self._targets.lengths, within))
            if targets := [each for each in found if each.clue is not Clue.IBAN]:
                yield Mention(Weight.HINT, targets, is_guess=bool(self._targets.with_key(key)))
        for year, serial in islice(self._short_typos(runs), _MOST_TYPOS):
            if targets := self._targets.in_series(year, *typos_of(serial, self._targets.serial_lengths)):
                yield Mention(Weight.HINT, targets, is_guess=True)

    def _could_be_typos(self, runs: Runs) -> Iterable[str]:
        spans = [*runs.chunks(), *(span for span, mention in self._whole_codes(runs) if mention.is_firm)]
        for start, stop in spans:
            key = "".join(runs.keys[start:stop])
            if (
                len(key) >= _SHORTEST_TYPO
                and any(runs.is_digits[start:stop])
                and runs.dates_and_sums.isdisjoint(range(start, stop))
                and not self._targets.lengths.isdisjoint((len(key) - 1, len(key), len(key) + 1))
                and not is_year(key)
            ):
                yield key

    def _short_typos(self, runs: Runs) -> Iterator[tuple[str, str]]:
        for start, stop in runs.chunks():
            keys = runs.keys[start:stop]
            if (
                len(keys) == 2
                and all(runs.is_digits[start:stop])
                and not self._targets.with_key("".join(keys))
            ):
                year, serial = year_and_serial(keys)
                if year and 0 < len(serial) <= LONG_ENOUGH:
                    yield year, serial


def _best_first(found: tuple[Span, Mention]) -> tuple[int, int, int]:
    (start, stop), mention = found
    return -mention.weight, start - stop, start


def _weigh(target: Target, runs: Runs, start: int, stop: int) -> Weight | None:
    if target.clue not in _OURS:
        return Weight.LIKELY if target.clue is Clue.IBAN else Weight.EXACT
    written = runs.written(start, stop)
    is_verbatim = written == fold(target.written)
    is_labelled = runs.label(start, stop) is target.clue
    if not runs.dates_and_sums.isdisjoint(range(start, stop)):
        if not is_verbatim or runs.is_fragment(start, stop):
            return None
        return Weight.LIKELY if is_labelled else Weight.HINT
    if not _is_distinctive(written, is_labelled):
        return Weight.LIKELY if is_labelled and not runs.is_fragment(start, stop) else Weight.HINT
    return Weight.EXACT if is_verbatim and not runs.is_fragment(start, stop) else Weight.LIKELY


def _is_distinctive(written: str, is_labelled: bool) -> bool:
    """Whether it could hardly be a date, an amount, a house number or a word."""
    digits = sum(map(str.isdigit, written.replace("O", "0")))
    if written.isalpha() or (is_like_a_date(written) and not (is_labelled and digits >= LONG_ENOUGH)):
        return False
    if any(letter.isalpha() for letter in written.replace("O", "")):
        return digits >= 3
    has_parts = "/" in written or "-" in written
    return digits >= (5 if is_labelled or has_parts else LONG_ENOUGH)


def _year_after(runs: Runs, index: int) -> str:
    """The year in “n. 12 del 2026” or “n. 12 del 15/01/2026”."""
    if runs.words[index + 1 : index + 2] != ["DEL"]:
        return ""
    place = index + (4 if index + 4 in runs.dates_and_sums else 2)
    year = "".join(runs.keys[place : place + 1])
    return f"20{year[-2:]}" if is_year(year) or place in runs.dates_and_sums else ""
