"""From the signature to the first day of supply: periods, fees and checks."""

from datetime import date
from decimal import Decimal
from enum import StrEnum, auto

from common.workdays import Calendar, plus, plus_months

# A condominium has a consumer's rights, by settled case law.
CONSUMERS = ("household", "condominium")
ANSWER_WITHIN_MONTHS = 4
NEAR_DAYS = 7
# An older date is more likely a slip of the keys, and would cancel the cooling-off period.
OLDEST_SIGNATURE_DAYS = 60


class Start(StrEnum):
    SWITCH = auto()
    SUBENTRO = auto()
    CONNECTION = auto()


class Channel(StrEnum):
    DISTANCE = auto()
    OFF_PREMISES = auto()
    UNSOLICITED = auto()
    OFFICE = auto()


class Topic(StrEnum):
    """What is checked before supply."""

    TAX_CODES = auto()
    CREDIT = auto()
    MANDATE = auto()
    SECURITY = auto()
    TITLE = auto()
    SUSPENDED = auto()
    SUSPENSIONS = auto()
    SWITCHES = auto()
    CMOR = auto()
    LAST_RESORT = auto()
    METER_ACCESS = auto()


FROM_THE_SII = (
    Topic.SUSPENDED,
    Topic.SUSPENSIONS,
    Topic.SWITCHES,
    Topic.CMOR,
    Topic.LAST_RESORT,
    Topic.METER_ACCESS,
)
COOLING_OFF_DAYS = {Channel.DISTANCE: 14, Channel.OFF_PREMISES: 14, Channel.UNSOLICITED: 30}


def cooling_off_days(customer_kind: str, channel: Channel) -> int:
    return COOLING_OFF_DAYS.get(channel, 0) if customer_kind in CONSUMERS else 0


def cooling_off_ends_on(customer_kind: str, channel: Channel, signed_on: date) -> date | None:
    """The last day to withdraw. A period that ends on a weekend or a holiday runs to the next working day."""
    days = cooling_off_days(customer_kind, channel)
    return Calendar().on_or_after(plus(signed_on, days)) if days else None


def earliest_start(signed_on: date, cooling_off_ends_on: date | None, early_start_on: date | None) -> date:
    if cooling_off_ends_on is None:
        return signed_on
    return min(plus(cooling_off_ends_on, 1), early_start_on or date.max)


def start_by(start: Start, signed_on: date, within_months: int) -> date | None:
    """Only a switch has a deadline of ours: the others wait for the distributor's work."""
    return plus_months(signed_on.replace(day=1), within_months) if start == Start.SWITCH else None


def answer_by(signed_on: date) -> date:
    return plus_months(signed_on.replace(day=1), ANSWER_WITHIN_MONTHS)


def tell_of_revocation_by(signed_on: date, revoked_on: date, within_days: int | None) -> date:
    return min(answer_by(signed_on), plus(revoked_on, within_days) if within_days else date.max)


def fee(start: Start, connection_fee: Decimal) -> Decimal:
    """It takes the place of the fee for a request to the distributor."""
    return Decimal(0) if start == Start.SWITCH else connection_fee


def topics(start: Start, *, by_direct_debit: bool, needs_security: bool) -> list[Topic]:
    applies = {Topic.MANDATE: by_direct_debit, Topic.SECURITY: needs_security}
    applies |= dict.fromkeys(FROM_THE_SII, start == Start.SWITCH)
    return [topic for topic in Topic if applies.get(topic, True)]
