from operator import attrgetter
from typing import Any

from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from common.admin.columns import two_lines


def holder_column(path: str) -> Any:
    """The customer over the POD or PDR, for rows that reach a contract by this path."""

    @admin.display(description=_("customer"), ordering=f"{path.replace('.', '__')}__customer__name")
    def holder(row: Any) -> str:
        contract = attrgetter(path)(row)
        return two_lines(contract.customer, contract.point)

    return staticmethod(holder)
