"""From the bytes of a text file to its text."""

import codecs
import re
from itertools import islice

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Excel's "CSV", "CSV (MS-DOS)" and "CSV (Macintosh)". The first wins a tie.
_CODE_PAGES = ("cp1252", "cp850", "mac_roman")
_LOOKS_ITALIAN = re.compile(r"[A-Za-z][àèéìòù]\b|[A-Z][ÀÈÉÌÒÙ]\b")
_BEYOND_ASCII = re.compile(rb"[\x80-\xff]")
# In Windows-1252, an accented vowel before closing marks, as in “CAFFÈ” or «sì…», is valid UTF-8 by chance.
_MARK = rb"[\x85\x92\x94\xa0\xbb]"
_UTF8_BY_CHANCE = re.compile(rb"[\xc8\xc9\xcc\xd2\xd9]%b|[\xe0\xe8\xe9\xec\xf2]%b{2,}" % (_MARK, _MARK))
_SAMPLE_LETTERS = 1000
_SAMPLE_BYTES = 4096


def decode(data: bytes) -> str:
    """Raises UnicodeDecodeError for a file that is damaged."""
    if wide := wide_encoding(data):
        return data.decode(wide).lstrip("\ufeff")
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode()
    except UnicodeDecodeError:
        # What is valid UTF-8 stays so, since files get pasted together from several sources.
        page = _likeliest_code_page(data)
        data = _UTF8_BY_CHANCE.sub(lambda found: found[0].decode(page).encode(), data)
        upper_half = bytes(range(0x80, 0x100))
        escapes = upper_half.decode("ascii", "surrogateescape")
        letters = upper_half.decode(page, "replace")
        return data.decode("utf-8", "surrogateescape").translate(str.maketrans(escapes, letters))


def opening(data: bytes, length: int) -> str:
    """About the first `length` bytes as text, however damaged, to tell a file's format by."""
    head = data[:length]
    return head.decode(wide, "replace").lstrip("\ufeff") if (wide := wide_encoding(head)) else decode(head)


def code_page(data: bytes) -> str | None:
    """The one that `decode` uses, or None for Unicode."""
    if data.isascii() or wide_encoding(data):
        return None
    try:
        data.decode()
    except UnicodeDecodeError:
        return _likeliest_code_page(data)
    return None


def wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows by the zero in every other byte.
    sample = data[:_SAMPLE_BYTES]
    if sample[1::2].count(0) > len(sample) / 4:
        return "utf-16-le"
    if sample[::2].count(0) > len(sample) / 4:
        return "utf-16-be"
    return None


def _likeliest_code_page(data: bytes) -> str:
    """The one in which most words end in an accented vowel."""
    places = (found.start() for found in islice(_BEYOND_ASCII.finditer(data), _SAMPLE_LETTERS))
    sample = b" ".join(data[max(at - 1, 0) : at + 2] for at in places)
    return max(_CODE_PAGES, key=lambda page: len(_LOOKS_ITALIAN.findall(sample.decode(page, "replace"))))
