"""Text as a search compares it: no accents, capitals, apostrophes or punctuation."""

import re
import unicodedata

_APOSTROPHES = str.maketrans(dict.fromkeys("’‘`´ʼ", "'"))
_NOT_DECOMPOSED = str.maketrans({"ł": "l", "ø": "o", "đ": "d", "ı": "i", "æ": "ae", "œ": "oe"})
# After a consonant it is an elision, which some follow with a blank; after a vowel it may be an accent.
_APOSTROPHE = re.compile(r"(?<=[b-df-hj-np-tv-z])'\s*|'")
_DOT_IN_INITIALS = re.compile(r"(?<=\b[a-z])\.(?=[a-z]\b)")
_HOUSE_LETTER = re.compile(r"\b(\d{1,3})([a-z])\b")
_WORD = re.compile(r"(?:[^\W_]|@)+")
_PHONE = re.compile(r"[\d\s+()./-]+")
_ITALY = re.compile(r"^(\+39|0039|39(?=\d{10}$))")

FEWEST_PHONE_DIGITS = 6
MOST_WORDS = 8


def fold(text: str) -> str:
    """`D'Alò S.r.l.` is `dalo srl`."""
    decomposed = unicodedata.normalize("NFKD", text.translate(_APOSTROPHES)).casefold()
    plain = "".join(each for each in decomposed if not unicodedata.combining(each)).translate(_NOT_DECOMPOSED)
    joined = _DOT_IN_INITIALS.sub("", _APOSTROPHE.sub("", plain))
    return " ".join(_WORD.findall(_HOUSE_LETTER.sub(r"\1 \2", joined)))


def phone(text: str) -> str:
    """Its digits, without Italy's prefix."""
    return _ITALY.sub("", re.sub(r"[^\d+]", "", text)).replace("+", "")


def haystack(*texts: str) -> str:
    """With a blank at each end, so that a needle can ask for a whole word."""
    return f" {' '.join(filter(None, map(fold, texts)))} "


def needles(query: str) -> list[str]:
    """What a haystack must contain, in any order."""
    if _PHONE.fullmatch(query) and len(phone(query)) >= FEWEST_PHONE_DIGITS:
        return [phone(query)]
    folded = fold(query)
    if "@" in folded:
        return [folded]
    return [_needle(word) for word in dict.fromkeys(folded.split())][:MOST_WORDS]


def _needle(word: str) -> str:
    """A house number or a letter or two would be found inside almost anything."""
    if word.isdecimal() and len(word) <= 3:
        return f" {word} "
    return f" {word}" if len(word) <= 2 else word
