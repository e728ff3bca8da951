"""Templates to PDF/A, by WeasyPrint. It is imported late, because that alone takes seconds."""

import atexit
from collections.abc import Iterable
from functools import cache
from io import BytesIO
from mimetypes import guess_type
from pathlib import Path
from typing import Any

from django.contrib.staticfiles import finders
from django.template.loader import render_to_string
from django.utils import translation

STATIC = "static://files/"
LETTERS = "css/letters.css"


def render(
    template: str, context: dict[str, Any], stylesheet: str = LETTERS, *, fillable: bool = False
) -> bytes:
    with translation.override("it"):
        return from_html(render_to_string(template, context), stylesheet, fillable=fillable)


def from_html(html: str, stylesheet: str = LETTERS, *, fillable: bool = False) -> bytes:
    from weasyprint import HTML

    css, fonts = _style(stylesheet)
    # An archival PDF may not have fields that are still to be filled in.
    options = {"pdf_forms": True} if fillable else {"pdf_variant": "pdf/a-3b"}
    page = HTML(string=html, base_url=STATIC, url_fetcher=_fetcher())
    return page.write_pdf(stylesheets=[css], font_config=fonts, finisher=_name_colour_spaces, **options)


def _name_colour_spaces(document: Any, pdf: Any) -> None:
    """WeasyPrint 69 gives a PDF/A's transparency groups the colour space `/srgb`, which PDF doesn't have."""
    for each in pdf.objects:
        if (group := getattr(each, "extra", {}).get("Group")) and group["CS"] == "/srgb":
            group["CS"] = "/DeviceRGB"


def join(parts: Iterable[bytes]) -> bytes:
    from pypdf import PdfWriter

    writer, buffer = PdfWriter(), BytesIO()
    for part in parts:
        writer.append(BytesIO(part))
    writer.write(buffer)
    return buffer.getvalue()


@cache
def _style(name: str) -> tuple[Any, Any]:
    """Parsed once a process: loading the fonts costs more than a letter."""
    from weasyprint import CSS
    from weasyprint.text.fonts import FontConfiguration

    fonts = FontConfiguration()
    atexit.register(_style.cache_clear)  # its finaliser needs modules that are gone a moment later
    return CSS(url=STATIC + name, url_fetcher=_fetcher(), font_config=fonts), fonts


@cache
def _fetcher() -> Any:
    from weasyprint.urls import URLFetcher, URLFetcherResponse

    class StaticFilesOnly(URLFetcher):
        def fetch(self, url: str, headers: Any = None) -> Any:
            path = finders.find(url.removeprefix(STATIC)) if url.startswith(STATIC) else None
            if not path:
                raise ValueError(f"A document may only use our own static files, not {url}")
            content_type = guess_type(path)[0] or "application/octet-stream"
            return URLFetcherResponse(url, Path(path).read_bytes(), {"Content-Type": content_type})

    return StaticFilesOnly(fail_on_errors=True)
