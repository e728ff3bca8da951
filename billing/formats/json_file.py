"""A small JSON file that somebody wrote by hand."""

import json
import re
from collections import Counter
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from common.errors import Refusal
from common.tables.alphabets import refuse_other_alphabets
from common.tables.encoding import decode
from common.tables.limits import MEGABYTE

MOST_MEGABYTES = 1
MOST_LEVELS = 20

# An escape can give what no database or terminal takes: a NUL, or half a character.
_UNSTORABLE = re.compile(r"[\x00\ud800-\udfff]")


def read_json(content: bytes) -> Any:
    """Fractions come as Decimal."""
    if len(content) > MOST_MEGABYTES * MEGABYTE:
        raise Refusal(_("The file is larger than %(size)d MB.") % {"size": MOST_MEGABYTES})
    refuse_other_alphabets(content)
    try:
        return _cleaned(json.loads(decode(content), parse_float=Decimal, object_pairs_hook=_object), level=0)
    except RecursionError:
        raise _too_deep() from None
    except ArithmeticError:
        raise Refusal(_("A number in the file is far too large or too small.")) from None
    except ValueError as error:
        raise Refusal(_("The file is not JSON: %(cause)s.") % {"cause": error}) from error


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = {_UNSTORABLE.sub("", key): value for key, value in pairs}
    if len(found) < len(pairs):
        [(key, _times)] = Counter(_UNSTORABLE.sub("", key) for key, _value in pairs).most_common(1)
        raise Refusal(_("The key “%(key)s” is there twice. Keep one.") % {"key": key[:50]})
    return found


def _cleaned(value: Any, level: int) -> Any:
    if level > MOST_LEVELS:
        raise _too_deep()
    if isinstance(value, dict):
        return {key: _cleaned(each, level + 1) for key, each in value.items()}
    if isinstance(value, list):
        return [_cleaned(each, level + 1) for each in value]
    return _UNSTORABLE.sub("", value) if isinstance(value, str) else value


def _too_deep() -> Refusal:
    return Refusal(_("The JSON has more than %(most)d levels, one inside the other.") % {"most": MOST_LEVELS})
