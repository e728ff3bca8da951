"""An offer's prices as they are stored. Defaults are left out, so they must never change."""

from dataclasses import MISSING, fields, is_dataclass
from datetime import date
from decimal import Decimal
from typing import Any

import msgspec

from contracts.rules.offer import Prices


def dump(value: Any) -> Any:
    if is_dataclass(value):
        own = {each.name: getattr(value, each.name) for each in fields(value) if _is_set(value, each)}
        return {name: dump(each) for name, each in own.items()}
    if isinstance(value, tuple):
        return [dump(each) for each in value]
    return str(value) if isinstance(value, Decimal | date | str) else value


def _is_set(value: Any, field: Any) -> bool:
    return field.default is MISSING or getattr(value, field.name) != field.default


def load(data: dict[str, Any]) -> Prices:
    return msgspec.convert(data, Prices)
