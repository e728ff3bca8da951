"""CSV the way Italian Excel opens it with a double click."""

import codecs
import csv
import io
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache
from typing import IO

from django.utils import timezone
from django_stubs_ext import StrOrPromise

from common.tables import formulas

Value = StrOrPromise | int | Decimal | date | bool | None


def write_csv(headers: Sequence[StrOrPromise], rows: Iterable[Sequence[Value]]) -> bytes:
    output = io.BytesIO()
    stream_csv(output, headers, rows)
    return output.getvalue()


def stream_csv(output: IO[bytes], headers: Sequence[StrOrPromise], rows: Iterable[Sequence[Value]]) -> None:
    writer = csv.writer(codecs.getwriter("utf-8-sig")(output, "replace"), delimiter=";")
    writer.writerow(map(as_text, headers))
    writer.writerows(map(as_text, row) for row in rows)


def as_text(value: Value) -> str:
    match value:
        case None:
            return ""
        case bool():
            return "sì" if value else "no"
        case int():
            return str(value)
        case Decimal():
            return f"{value:f}".replace(".", ",")
        case datetime():
            return f"{wall_time(value):%d/%m/%Y %H:%M:%S}"
        case date():
            return _day(value)
        case _:
            return formulas.neutralise(str(value))


@lru_cache(maxsize=4096)  # a long file repeats few dates, and formatting one is its slowest step
def _day(day: date) -> str:
    return f"{day:%d/%m/%Y}"


def wall_time(moment: datetime) -> datetime:
    """Spreadsheets know no time zones."""
    return timezone.make_naive(moment) if timezone.is_aware(moment) else moment
