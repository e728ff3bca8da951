"""A letter's own copy of the general terms. Thousands of letters share a few, so each is converted once."""

from functools import lru_cache
from typing import Any

import msgspec

from contracts.rules.terms import Terms


def dump(terms: Terms) -> dict[str, Any]:
    return msgspec.json.decode(_text_of(terms))


def load(stored: dict[str, Any]) -> Terms:
    return _terms_in(msgspec.json.encode(stored))


@lru_cache
def _text_of(terms: Terms) -> bytes:
    return msgspec.json.encode(terms.to_json())


@lru_cache
def _terms_in(text: bytes) -> Terms:
    return Terms.from_json(msgspec.json.decode(text))
