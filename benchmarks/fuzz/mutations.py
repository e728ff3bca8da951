"""Ways to damage a file: blindly, or field by field so that it gets past the first checks."""

import json
import re
import zipfile
from base64 import b64decode, encodebytes
from collections.abc import Callable
from copy import deepcopy
from io import BytesIO
from random import Random
from typing import Any

from lxml import etree

Mutation = Callable[[bytes, Random], bytes]

NUMBERS = (
    *("0", "-0", "-1", "0,001", "0.005", "1.234", "1,5", "25", "101", "2147483648", "9999999999"),
    *("9999999999,99", "99999999999.99", "-9999999999.99", "9" * 19, "9" * 40, "9" * 5000),
    *("0." + "0" * 40 + "1", "1e999", "1E-999", "1e" + "9" * 30, "NaN", "-Infinity", "²", "١٢٣", "1_0"),
)
DATES = (
    *("29/02/2026", "00/00/0000", "01/01/0001", "01/01/1970", "31/12/2099", "31/12/9999", "12/31/2025"),
    *("0001-01-01", "1900-01-01", "1970-01-01", "2099-12-31", "2999-12-31", "9999-12-31", "2026-W05-1"),
    *("0001-01-01T00:00:00+23:59", "9999-12-31T23:59:59-23:59", "29/03/2026", "26/10/2025", "24:00:00"),
    *("0001-01", "2000-01", "2099-12", "9999-12", "12/2099", "13/2026", "99999", "20991231", "010170"),
)
TEXTS = (
    *("", " ", "\0", "a\0b", "\n", '"', "'", "=1+1", "#N/A", "%s %(x)s {0}", "<b>&amp;", "../x", "ß" * 30),
    *("\ud800", "\ufffd", "\u200b", "İ", "😀", "x" * 51, "x" * 201, "=?utf-7?q?+2AA-?=", "=?idna?b?/w?="),
    Random(0).randbytes(4000).hex(),  # too long for an index, even compressed
)
BYTES = (b"", b"\0", b"\xff", b"\x80", b"\xff\xff\xff\x7f", b"\n", b"\r", b";", b",", b'"', b"<", b"-", b"9")

_WORD = re.compile(rb"[\w./:+,@-]+")
_BASE64_XML = re.compile(rb"PD94[A-Za-z0-9+/=\r\n]+")
_NOT_IN_XML = re.compile("[\0\ud800]")


def odd_value(dice: Random) -> str:
    return dice.choice(dice.choice((NUMBERS, DATES, TEXTS)))


def _encoded(text: str) -> bytes:
    return text.encode(errors="surrogatepass")


def _change_one(items: list[Any], dice: Random, odd: Any) -> None:
    """One is dropped, doubled, or replaced by another or by something odd."""
    at = dice.randrange(len(items))
    items[at : at + 1] = dice.choice(([], [items[at]] * 2, [dice.choice(items)], [odd], [odd], [odd]))


def in_bytes(content: bytes, dice: Random) -> bytes:
    at = dice.randrange(len(content) + 1)
    if dice.random() < 0.1:
        return content[:at]
    piece = dice.choice((dice.choice(BYTES), dice.randbytes(1), content[dice.randint(0, at) :][:40]))
    return content[:at] + piece + content[at + dice.choice((0, 1, len(piece), len(piece), 16)) :]


def in_words(content: bytes, dice: Random) -> bytes:
    if not (words := list(_WORD.finditer(content))):
        return content
    word = dice.choice(words)
    new = dice.choice((_encoded(odd_value(dice)), dice.choice(words)[0]))
    if dice.random() < 0.5:  # where positions count: in a CBI record, or a PDF
        new = new[: len(word[0])].ljust(len(word[0]))
    return content[: word.start()] + new + content[word.end() :]


def in_lines(content: bytes, dice: Random) -> bytes:
    lines = content.split(b"\n")
    _change_one(lines, dice, b"")
    return b"\n".join(lines)


def in_cells(content: bytes, dice: Random) -> bytes:
    rows = [line.split(b";") for line in content.splitlines()] or [[b""]]
    row, odd = dice.choice(rows[1:] or rows), _encoded(odd_value(dice))
    if dice.random() < 0.2:
        _change_one(row, dice, odd)
    else:
        row[dice.randrange(len(row))] = odd
    return b"".join(b";".join(row) + b"\n" for row in rows)


def in_elements(content: bytes, dice: Random) -> bytes:
    try:
        root = etree.fromstring(content, etree.XMLParser(resolve_entities=False))
    except etree.XMLSyntaxError:
        return in_words(content, dice)
    elements = list(root.iter("*"))
    element, odd = dice.choice(elements), _NOT_IN_XML.sub("", odd_value(dice))
    parent, roll = element.getparent(), dice.random()
    if parent is not None and roll < 0.15:
        parent.remove(element)
    elif parent is not None and roll < 0.3:
        dice.choice((parent, parent, dice.choice(elements))).append(deepcopy(element))
    elif roll < 0.35:
        element.clear()
    elif element.attrib and roll < 0.7:
        element.set(dice.choice(element.keys()), odd)
    else:
        dice.choice([each for each in elements if not len(each)]).text = odd
    return etree.tostring(root, encoding="utf-8")


def in_keys(content: bytes, dice: Random) -> bytes:
    try:
        whole = holder = json.loads(content)
    except ValueError:
        return content
    while holder and isinstance(holder, dict | list):
        key = dice.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
        if holder[key] and isinstance(holder[key], dict | list) and dice.random() < 0.85:
            holder = holder[key]
            continue
        if dice.random() < 0.15:
            del holder[key]
        else:
            holder[key] = dice.choice((*[odd_value(dice)] * 8, None, True, [], {}, [holder[key]] * 2, 1e308))
        break
    return json.dumps(whole).encode()


def in_attachment(content: bytes, dice: Random) -> bytes:
    return _BASE64_XML.sub(lambda found: encodebytes(in_elements(_decoded(found[0]), dice)), content, count=1)


def _decoded(digits: bytes) -> bytes:
    try:
        return b64decode(digits)
    except ValueError:
        return digits


def in_members(content: bytes, dice: Random) -> bytes:
    try:
        with zipfile.ZipFile(BytesIO(content)) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
        name = dice.choice([name for name in members if "theme" not in name and "docProps" not in name])
    except Exception:  # an earlier mutation has broken it
        return content
    if (roll := dice.random()) < 0.1:
        del members[name]
    elif roll < 0.2:
        members[_NOT_IN_XML.sub("", odd_value(dice)) + name] = members.pop(name)
    elif roll < 0.3:
        members[f"copia/{name}"] = members[name]
    else:
        members[name] = mutate(members[name], dice)
    return zipped(members)


def zipped(members: dict[str, bytes]) -> bytes:
    """With no date in it, so that a seed gives the same bytes each time."""
    with zipfile.ZipFile(output := BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return output.getvalue()


def _suited_to(content: bytes) -> tuple[Mutation, ...]:
    if content.startswith(b"PK"):
        return (in_members,)
    if content.startswith(b"<"):
        return in_elements, in_elements, in_elements, in_words
    if content.startswith(b"{"):
        return in_keys, in_keys, in_keys, in_words
    if b"daticert.xml" in content:
        return in_attachment, in_attachment, in_words, in_lines
    if b";" in content[:200]:
        return in_cells, in_cells, in_cells, in_lines
    return in_words, in_words, in_lines


def mutate(content: bytes, dice: Random) -> bytes:
    suited = _suited_to(content)
    for _ in range(dice.choice((1, 1, 1, 2, 2, 4))):
        content = (in_bytes if dice.random() < 0.25 else dice.choice(suited))(content, dice)
    return content
