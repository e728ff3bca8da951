"""The regulatory floor, and the general terms that may be kinder than it but never harsher."""

from dataclasses import asdict, dataclass, replace
from decimal import Decimal
from typing import Any, Self

from common.money import ZERO

# The least that each period of the terms may last, in days.
FLOOR = {
    "notice_after_days": 2,
    "working_days_after_deadline": 3,
    "wait_days_reducible": 25,
    "wait_days_other": 40,
}

REDUCED_POWER_SHARE = Decimal("0.15")
REDUCTION_DAYS = 15
INTERRUPTION_WORKING_DAYS = 10
REPEAT_WITHIN_DAYS = 90


@dataclass(frozen=True)
class Deadline:
    """Days to pay, by what they count from."""

    pec: int
    registered: int
    from_posting: bool  # else a registered letter counts from its notification
    from_issue: int  # stands in for a posting date that can't be shown


@dataclass(frozen=True)
class Fees:
    """Before VAT."""

    reminder_fee: Decimal = ZERO
    notice_fee: Decimal = ZERO
    suspension_fee: Decimal = ZERO
    reactivation_fee: Decimal = ZERO
    gas_distributor_cost: Decimal = ZERO
    charges_postage: bool = False


@dataclass(frozen=True)
class Terms:
    name: str
    reminder_after_days: int
    notice_after_days: int
    smallest_debt: Decimal
    deadline: Deadline
    repeat_deadline: Deadline | None  # for new invoices soon after a request for suspension
    grace_days: int
    working_days_after_deadline: int
    wait_days_reducible: int
    wait_days_other: int
    protected_by_post_only: bool
    termination_after_days: int
    fees: Fees = Fees()

    def floored(self) -> Self:
        """These terms, with any period under the floor raised to it."""
        raised: dict[str, Any] = {name: least for name, least in FLOOR.items() if getattr(self, name) < least}
        return replace(self, **raised) if raised else self

    def to_json(self) -> dict[str, Any]:
        return asdict(self, dict_factory=lambda pairs: {name: _to_json(value) for name, value in pairs})

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        typed: dict[str, Any] = {
            "smallest_debt": Decimal(data["smallest_debt"]),
            "fees": Fees(**{name: _from_json(value) for name, value in data["fees"].items()}),
            "deadline": Deadline(**data["deadline"]),
            "repeat_deadline": data["repeat_deadline"] and Deadline(**data["repeat_deadline"]),
        }
        return cls(**data | typed)


def _to_json(value: Any) -> Any:
    return str(value) if isinstance(value, Decimal) else value


def _from_json(value: Any) -> Any:
    return Decimal(value) if isinstance(value, str) else value
