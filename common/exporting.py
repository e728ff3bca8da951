"""What every export shares: one list of fields gives the JSON and both spreadsheets."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date
from io import BytesIO
from typing import IO, Any

from django.apps import apps
from django.core.serializers.json import DjangoJSONEncoder
from django.db.models import Model
from django.utils import translation
from django.utils.text import slugify
from django_stubs_ext import StrOrPromise

from common.tables.to_csv import stream_csv
from common.tables.to_xlsx import Tab, stream_xlsx

FORMATS = ("json", "csv", "xlsx")


@dataclass(frozen=True)
class Coded:
    """A choice: a code in JSON, and a word in a spreadsheet."""

    code: str
    label: StrOrPromise


def coded(row: Model, field: str) -> Coded | None:
    code = getattr(row, field)
    return Coded(code, getattr(row, f"get_{field}_display")()) if code else None


class _Encoder(DjangoJSONEncoder):
    def default(self, o: Any) -> Any:
        return o.code if isinstance(o, Coded) else super().default(o)


@dataclass(frozen=True)
class Export:
    kind: str
    title: StrOrPromise
    permission: str
    headers: dict[str, str]  # JSON key: spreadsheet header
    rows: Callable[[date], Iterable[dict[str, Any]]]

    def size(self) -> int:
        """About how many rows it has: those of the table that its permission is about."""
        app, _dot, codename = self.permission.partition(".")
        count: int = apps.get_model(app, codename.partition("_")[2])._default_manager.count()
        return count

    def file_name(self, file_format: str, today: date) -> str:
        return f"{slugify(self.title)}-{today}.{file_format}"

    def write(self, file_format: str, today: date) -> bytes:
        output = BytesIO()
        self.stream(output, file_format, today)
        return output.getvalue()

    def stream(self, output: IO[bytes], file_format: str, today: date) -> None:
        """Row by row, so that memory does not grow with the file."""
        with translation.override("it"):
            rows = ({key: row[key] for key in self.headers} for row in self.rows(today))
            headers = list(self.headers.values())
            cells = ([_cell(value) for value in row.values()] for row in rows)
            if file_format == "json":
                _stream_json(output, rows)
            elif file_format == "csv":
                stream_csv(output, headers, cells)
            else:
                stream_xlsx(output, [Tab(self.title, headers, cells)])


def _stream_json(output: IO[bytes], rows: Iterable[dict[str, Any]]) -> None:
    encoder, is_empty = _Encoder(ensure_ascii=False, indent=1), True
    for row in rows:
        text = encoder.encode(row).replace("\n", "\n ")
        output.write(f"{'[' if is_empty else ','}\n {text}".encode())
        is_empty = False
    output.write(b"[]\n" if is_empty else b"\n]\n")


def _cell(value: Any) -> Any:
    if isinstance(value, Coded):
        return str(value.label)
    if isinstance(value, (list, tuple)):
        return "; ".join(map(str, value))
    return value
