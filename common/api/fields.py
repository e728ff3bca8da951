"""Values as the API writes them. Nothing is guessed: `1` is not true, and 12.5 is not money."""

import re
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from common.models import MoneyField
from common.money import ZERO, to_cents
from common.tables.dates import FIRST_YEAR, LAST_YEAR
from common.tables.text import tidy

LARGEST_INTEGER = 2_000_000_000
LARGEST_ID = 10**18 - 1


class Text(serializers.CharField):
    """One line, tidied as in an imported file."""

    def to_internal_value(self, data: Any) -> Any:
        if not isinstance(data, str):
            self.fail("invalid")
        if not (text := self.tidy(data)) and not self.allow_blank:
            self.fail("blank")
        return text

    def tidy(self, text: str) -> str:
        return tidy(text)


class Paragraphs(Text):
    def tidy(self, text: str) -> str:
        return "\n".join(map(tidy, text.splitlines())).strip()


class Code(Text):
    """Blanks and lower case make no difference."""

    def tidy(self, text: str) -> str:
        return tidy(text).replace(" ", "").upper()


class Known(Text):
    """A record, named by its natural key. `unknown` may quote it as `%(code)s` or `%(number)s`."""

    def __init__(self, rows: models.QuerySet, key: str, unknown: StrOrPromise, **options: Any) -> None:
        self.rows, self.key, self.unknown = rows, key, unknown
        super().__init__(max_length=200, **options)

    def run_validation(self, data: Any = serializers.empty) -> Any:
        if not (text := super().run_validation(data)):
            return None
        for spelling in dict.fromkeys((text, text.upper())):
            if found := self.rows.filter(**{self.key: spelling}).first():
                return found
        raise serializers.ValidationError(self.unknown % {"code": text, "number": text}, "not_found")


class Flag(serializers.BooleanField):
    def to_internal_value(self, data: Any) -> bool:
        if not isinstance(data, bool):
            self.fail("invalid", input=data)
        return data


class Whole(serializers.IntegerField):
    def __init__(self, *, min_value: int = 0, max_value: int = LARGEST_INTEGER, **options: Any) -> None:
        super().__init__(min_value=min_value, max_value=max_value, **options)


class Day(serializers.DateField):
    default_error_messages = {
        "invalid": _("Write the date as YYYY-MM-DD."),
        "year": _("The year must be from %(first)d to %(last)d."),
    }

    def to_internal_value(self, value: Any) -> date:
        if not isinstance(value, str) or not re.fullmatch(r"\d{4}-\d\d-\d\d", value, re.ASCII):
            self.fail("invalid")
        day = super().to_internal_value(value)
        if not FIRST_YEAR <= day.year <= LAST_YEAR:
            years = {"first": FIRST_YEAR, "last": LAST_YEAR}
            raise serializers.ValidationError(self.error_messages["year"] % years)
        return day


@extend_schema_field({"type": "string", "pattern": r"^-?[0-9]{1,10}(\.[0-9]{1,2})?$", "example": "184.30"})
class Money(serializers.Field):
    """Euros as a string: most JSON readers would turn a number into a float."""

    default_error_messages = {
        "invalid": _('Write the amount as a string with at most two decimals, such as "184.30".'),
        "min_value": _("The amount must be at least {least}."),
    }

    def __init__(self, *, least: Decimal = ZERO, **options: Any) -> None:
        self.least = least
        super().__init__(**options)

    def to_internal_value(self, data: Any) -> Decimal:
        if not isinstance(data, str) or not re.fullmatch(r"-?[0-9]{1,10}(\.[0-9]{1,2})?", data):
            self.fail("invalid")
        if (amount := to_cents(Decimal(data))) < self.least:
            self.fail("min_value", least=self.least)
        return amount or ZERO

    def to_representation(self, value: Decimal) -> str:
        return f"{value:.2f}"


@extend_schema_field({"type": "string", "pattern": r"^-?[0-9]+(\.[0-9]+)?$", "example": "4.5"})
class Quantity(serializers.DecimalField):
    """A quantity or a unit price, with no more decimals than it needs."""

    def __init__(self, max_digits: int = 20, decimal_places: int = 10, **options: Any) -> None:
        super().__init__(max_digits, decimal_places, **options)

    def to_representation(self, value: Any) -> str:
        return f"{Decimal(value).normalize():f}"


class Choice(serializers.ChoiceField):
    def __init__(self, choices: Any, **options: Any) -> None:
        super().__init__(list(choices.items() if isinstance(choices, dict) else choices), **options)

    def to_internal_value(self, data: Any) -> Any:
        if str(data) not in self.choice_strings_to_values:
            message = _("Write one of: %(words)s.") % {"words": ", ".join(self.choice_strings_to_values)}
            raise serializers.ValidationError(message, "invalid_choice")
        return super().to_internal_value(data)


@extend_schema_field(OpenApiTypes.URI)
class Link(serializers.Field):
    """The address of the route `name`, whose arguments are the field's value."""

    def __init__(self, name: str, **options: Any) -> None:
        self.name = name
        super().__init__(**options)

    def to_representation(self, value: Any) -> str:
        args = value if isinstance(value, tuple) else [value]
        return self.context["request"].build_absolute_uri(reverse(f"api:{self.name}", args=args))


def mirror(field: models.Field, *, is_input: bool) -> tuple[Callable[..., serializers.Field], dict[str, Any]]:
    """The class and options that stand for a model's field."""
    if is_input:
        is_required = not (field.blank or field.has_default())
        options: dict[str, Any] = {"required": is_required}
    else:
        options = {"allow_null": field.null or (field.blank and isinstance(field, models.CharField))}
    if field.help_text:
        options["help_text"] = field.help_text
    if field.choices:
        return Choice, options | {"choices": field.choices}
    match field:
        case MoneyField():
            return Money, options
        case models.DecimalField():
            return Quantity, options | {
                "max_digits": field.max_digits,
                "decimal_places": field.decimal_places,
            }
        case models.BooleanField():
            return Flag, options
        case models.DateField():
            return Day, options
        case models.IntegerField():
            return Whole if is_input else serializers.IntegerField, options
    return Text, options | ({"max_length": field.max_length} if is_input else {})
