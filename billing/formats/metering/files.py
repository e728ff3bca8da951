"""Tells a metering file's format by its content."""

from django.utils.translation import gettext as _

from billing.formats.metering import load_curve, sii, table
from billing.formats.metering.found import Found, NotMetering
from common import xml
from common.errors import Refusal
from common.tables import archives, cell_text, read_sheets
from common.tables.header import spellings

# The SII sends a file a point, and so a month's can be many.
MAX_FILES_IN_ZIP = 20_000


def read_metering(content: bytes, name: str = "") -> Found:
    """Raises Refusal, or NotMetering if it is another kind of file. A curve's POD may be in `name`."""
    xml.refuse_if_too_large(content)
    found = Found()
    if xml.is_archive(content):
        _read_archive(content, found, load_curve.pod_in(name))
    else:
        _read_file(content, found, "", load_curve.pod_in(name))
    found.entries.sort(key=lambda entry: entry.is_correction)
    return found


def _read_file(content: bytes, found: Found, file: str, pod: str) -> None:
    if xml.is_xml(content):
        if b"datip" not in content.replace(b"\0", b"").lower():
            raise NotMetering(_("The XML is not one of the SII's flows of readings."))
        sii.read(content, found, file)
        return
    try:
        sheets = read_sheets(content, [*load_curve.DAY_HEADERS, *spellings(table.COLUMNS)])
    except Refusal as refusal:
        raise NotMetering(str(refusal)) from refusal
    if not load_curve.read(sheets, found, file, pod):
        table.read(content, found, file)


def _read_archive(content: bytes, found: Found, pod: str) -> None:
    others = []
    members = archives.members(content)
    if len(members) > MAX_FILES_IN_ZIP:
        raise Refusal(_("The ZIP holds more than %(limit)s files. Split it.") % {"limit": MAX_FILES_IN_ZIP})
    # The SII's names carry the time at which a file was made, so that later ones come later.
    for member in sorted(members, key=lambda each: each.name):
        name, data = cell_text(member.name), member.read()
        try:
            if xml.is_archive(data):
                raise NotMetering
            _read_file(data, found, name, load_curve.pod_in(name) or pod)
        except NotMetering:
            others.append(name)
        except Refusal as refusal:
            raise Refusal(f"{name}: {refusal}") from refusal
    if not found.formats:
        raise NotMetering(_("The ZIP holds no readings. If it holds other ZIPs, unpack it first."))
    if others:
        found.note(
            _("These files in the ZIP were not read as readings: %(names)s.") % {"names": ", ".join(others)}
        )
