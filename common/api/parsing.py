"""JSON in, JSON out. What no database could store is refused here, once for every route."""

import json
import re
from collections.abc import Iterable
from decimal import Decimal
from typing import IO, Any

from django.utils.translation import gettext as _
from rest_framework.exceptions import ParseError
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.parsers import BaseParser
from rest_framework.request import Request

from common.api.errors import TooLarge

MOST_MEGABYTES = 8
MOST_LEVELS = 8
MOST_VALUES = 5_000
LARGEST_EXPONENT = 30

UNSTORABLE = re.compile("[\0\ud800-\udfff]")


class JsonParser(BaseParser):
    media_type = "application/json"

    def parse(self, stream: IO[Any], media_type: Any = None, parser_context: Any = None) -> Any:
        body = stream.read(MOST_MEGABYTES * 2**20 + 1)
        if len(body) > MOST_MEGABYTES * 2**20:
            raise TooLarge(_("The request is larger than %(size)d MB.") % {"size": MOST_MEGABYTES})
        try:
            data = json.loads(body, parse_float=_number, parse_constant=_number, object_pairs_hook=_object)
        except (ValueError, ArithmeticError, RecursionError) as error:
            raise ParseError(_("The request is not JSON: %(cause)s.") % {"cause": error}) from error
        if not isinstance(data, dict):
            raise ParseError(_("The request must be a JSON object."))
        _check(data)
        return data


def _number(text: str) -> Decimal:
    number = Decimal(text)
    if not number.is_finite() or abs(number.adjusted()) > LARGEST_EXPONENT:
        raise ParseError(_("The number %(value)s is out of range.") % {"value": text[:40]})
    return number


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(found := dict(pairs)) < len(pairs):
        raise ParseError(_("An object has the same key twice."))
    return found


def _check(data: dict[str, Any]) -> None:
    waiting: list[tuple[tuple[str, ...], Any]] = [((), data)]
    for path, value in waiting:
        if isinstance(value, str) and UNSTORABLE.search(value):
            raise ParseError({".".join(path): _("The text holds a character that can't be stored.")})
        if isinstance(value, dict | list):
            if len(path) >= MOST_LEVELS or len(waiting) + len(value) > MOST_VALUES:
                raise ParseError(_("The request is nested too deeply, or has too many values."))
            members = value if isinstance(value, dict) else {str(at): each for at, each in enumerate(value)}
            # A key is looked at before its value, so no error ever quotes a bad one.
            waiting += [(path, key) for key in members]
            waiting += [((*path, key), each) for key, each in members.items()]


class AlwaysJson(DefaultContentNegotiation):
    """A client that asks for a PDF must still be able to read an error."""

    def select_renderer(self, request: Request, renderers: Iterable[Any], format_suffix: Any = None) -> Any:
        renderer = next(iter(renderers))
        return renderer, renderer.media_type
