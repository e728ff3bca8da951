from decimal import Decimal
from typing import Any, TypeVar

from django import forms
from django.core.exceptions import ValidationError
from django.db import models
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _

from common.forms import EuroField

_Set = TypeVar("_Set", contravariant=True)
_Get = TypeVar("_Get", covariant=True)


class MoneyField(models.Field[_Set, _Get]):
    """Euros in Python, whole cents in the database: SQLite would keep a decimal as a float."""

    empty_strings_allowed = False

    # django-stubs reads the field's types from these.
    _pyi_private_set_type: Decimal
    _pyi_private_get_type: Decimal
    _pyi_lookup_exact_type: Decimal | int

    def get_internal_type(self) -> str:
        return "BigIntegerField"

    def from_db_value(self, value: int | None, *args: Any) -> Decimal | None:
        return None if value is None else Decimal(value).scaleb(-2)

    def to_python(self, value: Any) -> Decimal | None:
        try:
            return None if value is None else Decimal(value)
        except ArithmeticError:
            raise ValidationError(_("Enter an amount, such as 1.234,50.")) from None

    def get_prep_value(self, value: Any) -> int | None:
        if value is None:
            return None
        exact = Decimal(value) * 100
        if (cents := int(exact)) != exact:
            raise ValueError(f"{self.name}: {value!r} is not a whole number of cents")
        return cents

    def formfield(self, *args: Any, **kwargs: Any) -> forms.Field | None:
        return super().formfield(form_class=EuroField, **kwargs)


def money(expression: Any) -> models.ExpressionWrapper:
    """Marks arithmetic on money fields as money."""
    return models.ExpressionWrapper(expression, output_field=MoneyField())


def money_sum(expression: Any, **options: Any) -> models.Func:
    """A sum that is zero, not null, over no rows."""
    return Coalesce(models.Sum(expression, **options), 0, output_field=MoneyField())


def sum_of(rows: models.QuerySet, link: str, field: str = "amount") -> models.Func:
    """For each outer row, the sum of the `rows` that point to it through `link`."""
    sums = (
        rows.filter(**{link: models.OuterRef("pk")}).order_by().values(link).annotate(sum=models.Sum(field))
    )
    return Coalesce(models.Subquery(sums.values("sum")), 0, output_field=MoneyField())
