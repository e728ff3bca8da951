"""Market indices as the pricing engine sees them: €/kWh, or €/Smc at the standard PCS."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from enum import StrEnum

from common.workdays import Calendar, plus
from contracts.rules.bands import Band

STANDARD_PCS = Decimal("0.03852")  # GJ/Smc


class Index(StrEnum):
    PUN = "PUN"
    GO = "GO"
    PE = "PE"  # the regulated price of electricity
    PSV = "PSV"
    CMEM = "CMEM"  # the regulated price of gas


GAS_INDICES = (Index.PSV, Index.CMEM)


class Missing(LookupError):
    """A value that a price needs is not known. Nothing ever stands in for it."""

    def __init__(self, kind: str, name: str, day: date) -> None:
        super().__init__(kind, name, day)
        self.kind = kind  # index, daily, forward, tariff, gas_tax or legal_rate
        self.name = name
        self.day = day


def per_smc(euros_per_mwh: Decimal, pcs: Decimal = STANDARD_PCS) -> Decimal:
    return euros_per_mwh * pcs / Decimal("3.6")


Monthly = Mapping[tuple[Index, date, Band], Decimal]  # by the month's first day


@dataclass(frozen=True)
class Market:
    monthly: Monthly = field(default_factory=dict)
    pun_by_day: Mapping[date, Sequence[Decimal]] = field(default_factory=dict)  # each hour, or each quarter
    psv_by_day: Mapping[date, Decimal] = field(default_factory=dict)  # by day of delivery
    psv_weekend: Mapping[date, Decimal] = field(default_factory=dict)  # by the working day of the quote
    is_forward: bool = False

    def mean(self, index: Index, day: date, band: Band = Band.F0) -> Decimal:
        """The mean of that day's month."""
        month = day.replace(day=1)
        value = self.monthly.get((index, month, band))
        if value is None and self.is_forward:
            value = self.monthly.get((index, month, Band.F0))  # one forward price may serve every band
        if value is None and index == Index.GO:
            earlier = [key for key in self.monthly if key[0] == Index.GO and key[1] < month]
            value = self.monthly[max(earlier)] if earlier else None
        if value is None:
            name = index.value if band == Band.F0 or self.is_forward else f"{index} {band}"
            raise Missing("forward" if self.is_forward else "index", name, month)
        return value

    def pun_on(self, day: date) -> Sequence[Decimal]:
        if day not in self.pun_by_day:
            raise Missing("daily", Index.PUN, day)
        return self.pun_by_day[day]

    def psv_on(self, day: date) -> Decimal:
        """A weekend or a holiday takes the weekend quote of the working day before."""
        calendar, quoted_on = Calendar(), day
        while not calendar.is_working(quoted_on):
            quoted_on = plus(quoted_on, -1)
        value = self.psv_weekend.get(quoted_on) if quoted_on != day else None
        value = self.psv_by_day.get(day) if value is None else value
        if value is None:
            raise Missing("daily", Index.PSV, day)
        return value
