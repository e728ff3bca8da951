"""Notices text in a Cyrillic, Greek or East Asian code page, which a Western one turns into `Èâàíîâ`."""

import re

from django.utils.translation import gettext as _

from common.errors import Refusal
from common.tables.encoding import code_page

_OUR_LETTERS = frozenset("àèéìòùÀÈÉÌÒÙäöüßÄÖÜ")  # with South Tyrol's
_PUNCTUATION = frozenset("\N{NO-BREAK SPACE}\N{SOFT HYPHEN}€£«»“”„‘’´…–—·•°ºª§¹²³¼½¾×÷±µ©®™¡¿")
_SYMBOLS = frozenset("ƒˆ")  # that Unicode counts as letters
# In East Asia a character takes two bytes, and the second may be ASCII.
_WORD = re.compile(rb"(?:[\x80-\xff][\x40-\x7e]?){3,20}")
_RUN = re.compile(r"[^\x00-\x7f]{3,}")


def refuse_other_alphabets(data: bytes) -> None:
    """Which code page it is can't be told, so it is not guessed. Unicode may be in any alphabet."""
    if not (page := code_page(data)):
        return
    for word in _WORD.finditer(data):
        if _is_garbled(word[0], page):
            message = _(
                "Line %(line)s has text that reads “%(value)s”: the file was saved in a code page for "
                "another alphabet. Save it as UTF-8 or XLSX."
            )
            line = max(data.count(end, 0, word.start()) for end in (b"\n", b"\r")) + 1
            raise Refusal(message % {"line": line, "value": word[0].decode(page, "replace")})


def _is_garbled(word: bytes, page: str) -> bool:
    """Western names have foreign letters too, but not in a row, and not beside stray symbols."""
    if "\N{REPLACEMENT CHARACTER}" not in word.decode(errors="replace")[:-1]:
        return False  # UTF-8, pasted from another source
    text = word.decode(page, "replace")
    strange = _strange(text)
    if len(strange) > 1 and any(each in _SYMBOLS or not each.isalpha() for each in strange):
        return True
    return any(map(_is_odd_run, _RUN.findall(text)))


def _is_odd_run(run: str) -> bool:
    strange, letters = len(_strange(run)), sum(each not in _PUNCTUATION for each in run)
    return (strange > 1 and letters > 2) or (strange > 0 and len(set(run)) > 4)


def _strange(text: str) -> set[str]:
    return {each for each in text if not each.isascii()} - _OUR_LETTERS - _PUNCTUATION
