"""The “Excel” file of some banks, which is a web page with a table in it."""

import re

from django.utils.translation import gettext as _
from lxml import etree

from common import xml
from common.errors import Refusal
from common.tables import Line, Sheet, cell_text, limits

_PAGE = re.compile(r"\s*(?:<\?xml[^>]*>\s*)?<(?:!doctype html|html|head|meta|style|body|div|table)\b", re.I)
_WIDEST_SPAN = 50


def is_page(head: str) -> bool:
    return _PAGE.match(head) is not None


def read_sheets(content: bytes) -> list[Sheet]:
    """All the page's rows as one sheet, numbered as a spreadsheet shows them."""
    if (page := _parse(content)) is None:
        return []
    lines, size = [], 0
    for number, row in enumerate((row for row in page.iter("tr") if row.find(".//tr") is None), start=1):
        cells = _cells(row)
        size += len(cells)
        if number > limits.MAX_LINES or size > limits.MAX_CELLS:
            raise limits.too_many_cells()
        if any(cells):
            lines.append(Line(number, cells))
    return [Sheet("", lines)]


def _parse(content: bytes) -> etree._Element | None:
    parser = etree.HTMLParser(encoding="utf-8", remove_blank_text=True)
    try:
        markup = xml.markup(content)
        page = etree.fromstring(markup, parser)
    except (UnicodeError, etree.XMLSyntaxError):
        return None
    # The parser forgives a page that is cut short or nested too deep, and gives only its first rows.
    tags = markup.lower()
    if parser.error_log.filter_from_fatals() or tags.rfind(b"<tr") > tags.rfind(b"</table"):
        raise Refusal(_("The file is damaged. Download the statement again."))
    return page


def _cells(row: etree._Element) -> list[str]:
    cells = []
    for cell in row.iter("td", "th"):
        span = cell.get("colspan", "")
        width = min(int(span), _WIDEST_SPAN) if re.fullmatch(r"[0-9]{1,4}", span) else 1
        cells += [cell_text(" ".join(map(str, cell.itertext()))), *[""] * (width - 1)]
        if len(cells) > limits.MAX_COLUMNS:
            raise limits.too_many_cells()
    return cells
