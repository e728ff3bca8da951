"""Finds customers by name, whatever its order, accents and legal form."""

import re
import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator

from billing.rules.matching.records import Clue, KnownPayer, Mention, Target, Weight
from billing.rules.matching.text import fold

_LEGAL_FORM = re.compile(
    r"\b(?:S\.? ?R\.? ?L(?:\.? ?S)?|S\.? ?P\.? ?A|S\.? ?N\.? ?C|S\.? ?A\.? ?S|S\.S|SOC(?:IETA)?"
    r"|COOP(?:ERATIVA)?|SIG(?:\.?RA|NORA?)?|DOTT(?:\.?SSA)?|DITTA|UNIPERSONALE|ONLUS|E)\b|& ?C\b|['’`]"
)
_WORD = re.compile(r"[A-Z]+|[0-9]+")
# After these, a name is that of a street.
_STREETS = {"VIA", "VIALE", "PIAZZA", "CORSO", "LARGO", "VICOLO", "PIAZZALE"}
_LONGEST_TEXT = 2000
_MOST_WORDS = 6
_RARE = 30  # customers who share a word that still says something about who paid

Words = tuple[str, ...]


def words_of(name: str) -> Words:
    return tuple(_WORD.findall(_LEGAL_FORM.sub("", fold(name[:_LONGEST_TEXT]))))


class Names:
    def __init__(self, payers: Iterable[KnownPayer]) -> None:
        self._words: dict[int, Words] = {}
        self._by_name: dict[Words, list[Target]] = defaultdict(list)
        self._by_word: dict[str, list[int]] = defaultdict(list)
        for payer in payers:
            if words := tuple(map(sys.intern, words_of(payer.name))):
                self._words[payer.customer_id] = words
                self._by_name[tuple(sorted(words))].append(Target(Clue.NAME, payer.customer_id))
                for word in words:
                    self._by_word[word].append(payer.customer_id)

    def find(self, payer: Words, text: Words) -> list[Mention]:
        """The names of a joint account make one mention, since the bill may be either holder's."""
        as_payer = self._by_name.get(tuple(sorted(payer))) or list(self._within(payer))
        mentions = [
            Mention(Weight.NAME, targets) for targets in (as_payer, list(self._within(text))) if targets
        ]
        if not as_payer and (targets := self._resembling(payer)):
            mentions.append(Mention(Weight.HINT, targets))
        # One word of a text may be a firm's whole name, or only a word.
        lone = [target for word in text if len(word) > 3 for target in self._by_name.get((word,), ())]
        return [*mentions, Mention(Weight.HINT, lone, is_guess=True)] if lone else mentions

    def _within(self, words: Words) -> Iterator[Target]:
        reached = 0
        for start, word in enumerate(words):
            if word not in self._by_word or (start and words[start - 1] in _STREETS):
                continue
            end = start + 1
            while end < min(len(words), start + _MOST_WORDS) and words[end] in self._by_word:
                end += 1
            # The longest name only: De Rossi Mario is not Rossi Mario.
            for stop in range(end, max(start + 1, reached), -1):
                if targets := self._by_name.get(tuple(sorted(words[start:stop]))):
                    yield from targets
                    reached = stop
                    break

    def _resembling(self, payer: Words) -> list[Target]:
        sharing = (self._by_word.get(word, ()) for word in payer if len(word) > 2)
        customers = dict.fromkeys(customer for each in sharing if len(each) <= _RARE for customer in each)
        return [Target(Clue.NAME, customer) for customer in filter(self.like(payer), customers)]

    def like(self, payer: Words) -> Callable[[int], bool]:
        """A test of a customer: one name is the other cut short, as “M. Rossi” is, and they share a word."""
        whole_words = {word for word in payer if len(word) > 2}

        def resembles(customer_id: int) -> bool:
            name = self._words.get(customer_id, ())
            if whole_words.isdisjoint(name):
                return False
            shorter, longer = (name, payer) if len(name) < len(payer) else (payer, name)
            return all(
                one.startswith(longer) or any(other.startswith(one) for other in longer) for one in shorter
            )

        return resembles
