"""Reading XML and ZIP files from outside: no entities, no network, and no more than we can hold."""

import re
from contextlib import suppress
from itertools import islice

from django.utils.translation import gettext as _
from lxml import etree

from common.errors import Refusal
from common.money import format_number
from common.tables import limits
from common.tables.alphabets import refuse_other_alphabets
from common.tables.archives import is_archive, is_zip, unzip
from common.tables.encoding import code_page, decode, opening
from common.tables.limits import refuse_if_too_large

__all__ = [
    "Element",
    "is_archive",
    "is_xml",
    "is_zip",
    "markup",
    "parse",
    "refuse_if_too_large",
    "text",
    "unzip",
]

Element = etree._Element

_BLANKS = "\ufeff \t\r\n"
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,50}encoding\s*=\s*["']([\w.-]{1,30})""")
# These say nothing of a file that is not Unicode, or are what Windows-1252 gets called.
_VAGUE = re.compile(rb"utf|ucs|unicode|(us-)?ascii|latin-?1$|iso-?8859-1$|(windows-|cp)1252", re.IGNORECASE)
_TEXT = re.compile(rb">\s*+[^<]")


def is_xml(content: bytes) -> bool:
    return opening(content, 4096).lstrip(_BLANKS).startswith("<")


def parse(content: bytes) -> Element:
    """The root, with namespaces dropped from every tag, so that one path reads any version."""
    refuse_if_too_large(content)
    parser = etree.XMLParser(
        resolve_entities=False,
        no_network=True,
        remove_blank_text=True,
        remove_comments=True,
        remove_pis=True,
        encoding="utf-8",
    )
    try:
        root = etree.fromstring(markup(content), parser)
    except (etree.XMLSyntaxError, UnicodeError) as error:
        raise Refusal(_("The XML is damaged or incomplete: %(cause)s.") % {"cause": error}) from error
    if root.getroottree().docinfo.internalDTD is not None:
        raise Refusal(_("XML with a DOCTYPE is not accepted."))
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def markup(content: bytes) -> bytes:
    """XML or HTML as UTF-8, unless its tree would be too large to hold. Damage raises UnicodeError."""
    data = _decoded(content).lstrip(_BLANKS).encode()
    room = limits.MAX_NODES - (data.count(b"<") - data.count(b"</")) - 2 * data.count(b"=")
    if room < 0 or (data.count(b">") > room and any(islice(_TEXT.finditer(data), room, None))):
        message = _("The file has more than %(limit)s tags and values. Split it into smaller files.")
        raise Refusal(message % {"limit": format_number(limits.MAX_NODES)})
    return data


def _decoded(content: bytes) -> str:
    """Editors save a file as Unicode and leave its declaration as it was, so that counts only otherwise."""
    if (declared := _DECLARED.match(content)) and not _VAGUE.match(declared[1]) and code_page(content):
        with suppress(LookupError, ValueError):
            return content.decode(declared[1].decode())
    refuse_other_alphabets(content)
    return decode(content)


def text(element: Element | None, *paths: str) -> str:
    """The first of these paths that has any text, with its blanks collapsed."""
    if element is not None:
        for path in paths:
            if found := " ".join((element.findtext(path) or "").split()):
                return found
    return ""
