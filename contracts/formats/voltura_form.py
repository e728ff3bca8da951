"""The voltura form as a fillable PDF: making its fields work in any viewer, and reading them back."""

from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager
from io import BytesIO
from itertools import islice
from typing import Any

from django.utils.translation import gettext as _

from common.errors import Refusal

PREFIX = "voltura_"
# Every edition of the form has these, whatever the service.
TELLTALES = frozenset({"tax_code", "point_code", "wanted_on", "occupied_on"})
MOST_MEGABYTES = 10
MOST_PAGES = 20
MOST_WIDGETS = 1000
LONGEST_VALUE = 300
# For the compressed streams that hold its objects: each, and all together.
LONGEST_STREAM = 1_000_000
MOST_UNPACKED = 20_000_000

_TEXT_STYLE = "/Helv 9 Tf 0.05 0.13 0.33 rg"
_TICK_STYLE = "/ZaDb 0 Tf 0.05 0.13 0.33 rg"


def finish(drawn: bytes, values: Mapping[str, str]) -> bytes:
    """WeasyPrint's fields, in a font that every viewer can type in, and with some filled in."""
    from pypdf import PdfWriter
    from pypdf.generic import ArrayObject, DictionaryObject, NameObject, TextStringObject

    def names(**entries: str) -> Any:
        return DictionaryObject(
            {NameObject(f"/{key}"): NameObject(f"/{name}") for key, name in entries.items()}
        )

    writer = PdfWriter(clone_from=BytesIO(drawn))
    form: Any = writer.root_object["/AcroForm"]
    fonts = {
        NameObject("/Helv"): names(
            Type="Font", Subtype="Type1", BaseFont="Helvetica", Encoding="WinAnsiEncoding"
        ),
        NameObject("/ZaDb"): names(Type="Font", Subtype="Type1", BaseFont="ZapfDingbats"),
    }
    form[NameObject("/DR")] = DictionaryObject({NameObject("/Font"): DictionaryObject(fonts)})
    # A radio button belongs to its group alone, and has no name of its own.
    form[NameObject("/Fields")] = ArrayObject(
        each for each in form["/Fields"] if "/Parent" not in each.get_object()
    )
    for field in (each.get_object() for each in form["/Fields"]):
        field[NameObject("/DA")] = TextStringObject(_TICK_STYLE if field["/FT"] == "/Btn" else _TEXT_STYLE)
        if "/Kids" in field:
            for button, value in zip(field["/Kids"], field.pop("/Opt"), strict=True):
                del button.get_object()["/T"]
                _name_state(button.get_object(), value)
        elif field["/FT"] == "/Btn":
            _name_state(field, "Yes")
    for widget in (each.get_object() for page in writer.pages for each in page.annotations or ()):
        _set_upright(widget)
    if values:
        filled = {PREFIX + name: value for name, value in values.items()}
        writer.update_page_form_field_values(None, filled, auto_regenerate=True)
    buffer = BytesIO()
    writer.write(buffer)
    return buffer.getvalue()


def _set_upright(widget: Any) -> None:
    """Its corners come top first, and some viewers would draw its text in a box of negative height."""
    corners = widget["/Rect"]
    corners[1], corners[3] = sorted((corners[1], corners[3]))


def _name_state(button: Any, value: str) -> None:
    """So that a ticked button says what it means, and not its position."""
    from pypdf.generic import NameObject, TextStringObject

    looks = button["/AP"]["/N"]
    (position,) = looks
    looks[NameObject(f"/{value}")] = looks.pop(position)
    button[NameObject("/DA")] = TextStringObject(_TICK_STYLE)


def read(content: bytes) -> dict[str, str]:
    """The fields that are filled in, by name. A ticked box says "Yes", or the like."""
    if len(content) > MOST_MEGABYTES * 1024 * 1024:
        raise Refusal(_("The file is larger than %(size)d MB.") % {"size": MOST_MEGABYTES})
    if b"%PDF-" not in content[:1024]:
        raise Refusal(_("This is not a PDF. For a photo or a scan, type the request in and attach the file."))
    try:
        with _unpacking_little(content):
            fields = list(_fields(content))
    except Refusal:
        raise
    except Exception as error:  # a damaged file can make pypdf raise anything
        raise Refusal(_("The PDF is damaged and can't be read. Ask for it again.")) from error

    if not fields:
        raise Refusal(
            _(
                "This PDF has no fields to read: it is a scan, or it was printed to a file instead of saved. "
                "Type the request in, and attach the file."
            )
        )
    ours = [(name.removeprefix(PREFIX), value) for name, value in fields if name.startswith(PREFIX)]
    if not TELLTALES.issubset(name for name, _value in ours):
        raise Refusal(_("This is not our voltura form. Type the request in, and attach the file."))
    filled = {name: value for name, value in ours if value}
    if all(name.startswith("point_") for name in filled):
        raise Refusal(_("The form is still blank. It must be saved after it is filled in."))
    return filled


def _unpacking_little(content: bytes) -> AbstractContextManager[object]:
    """pypdf would let each stream grow to 75 MB, and keeps them all."""
    from pypdf import apply_configuration

    streams = content.count(b"/ObjStm") + content.count(b"/XRef")
    most = min(LONGEST_STREAM, MOST_UNPACKED // (streams + 1))
    return apply_configuration(
        zlib_maximum_output_length=most,
        lzw_maximum_output_length=most,
        run_length_maximum_output_length=most,
        brotli_maximum_output_length=most,
    )


def _fields(content: bytes) -> Iterator[tuple[str, str]]:
    """From the pages' own widgets: some viewers drop the list of fields, or leave it stale."""
    from pypdf import PdfReader
    from pypdf.errors import DependencyError

    locked = Refusal(_("The PDF is protected by a password. Ask for a copy without one."))
    try:
        reader = PdfReader(BytesIO(content))
    except DependencyError as error:  # it wants a cipher
        raise locked from error
    if reader.is_encrypted:
        raise locked
    pages: Any = islice(reader.pages, MOST_PAGES)
    annotations = (each.get_object() for page in pages if "/Annots" in page for each in page["/Annots"])
    for widget in islice(annotations, MOST_WIDGETS):
        if isinstance(widget, dict) and widget.get("/Subtype") == "/Widget":
            field = widget if "/T" in widget or "/Parent" not in widget else widget["/Parent"]
            yield _text(field.get("/T")), _value(field, widget)


def _value(field: Any, widget: Any) -> str:
    if field.get("/FT") != "/Btn":
        return _text(field.get("/V"))
    # What the signer saw decides, where a viewer has let the look and the value part ways.
    state = _text(widget.get("/AS", field.get("/V"))).removeprefix("/")
    return "" if state == "Off" else state


def _text(value: Any) -> str:
    value = None if value is None else value.get_object()
    if isinstance(value, list):
        value = value[0].get_object() if value else None
    if isinstance(value, bytes):
        value = value.decode("cp1252", "replace")
    text = value[:LONGEST_VALUE] if isinstance(value, str) else ""
    return "".join(filter(str.isprintable, " ".join(text.split())))
